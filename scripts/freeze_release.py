"""Record what a release offers and computes, for tests/test_release.py to hold later ones to.

    PYTHONPATH=FOLDER_OF_THE_RELEASE python scripts/freeze_release.py NAME

It needs R, and writes fixtures/release/NAME. The tests call the same functions on today's code,
so those use only public names and the command line. Left out are wording, Akaike weights, the set
and order of a comparison's rows, its Monte Carlo p-values and its verdict.
"""

import json
import re
import sys
from typing import Any

from freezing import interface, records, values
from freezing.commands import FOLDER, STORED, opened, opened_details, run

import phylofy


def layouts() -> dict[str, Any]:
    found = {line: interface.layout(line) for line in interface.LAYOUTS}
    found["python"] = dict(interface.python_layouts())
    for line, kinds in found.items():
        for kind, keys in kinds.items():
            if "compar" in f"{line} {kind}".lower() and "--models" not in line:
                kinds[kind] = interface.whatever_the_rows(keys)
    return found


def main(release: str) -> None:
    folder = FOLDER / release
    folder.mkdir()  # a frozen release is never written again
    for name, line in STORED.items():
        (folder / name).write_text(run(line))
    for name, record in {
        "names": {
            "exports": phylofy.__all__,
            "signatures": interface.signatures(),
            "attributes": interface.all_attributes(),
        },
        "flags": {command: interface.flags(command) for command in interface.COMMANDS},
        "layouts": layouts(),
        "values": {name: compute() for name, compute in values.RUNS.items()},
        "records": {line: records.record(line) for line in records.LINES},
        "ages": {name: opened(folder / name) for name in STORED},
        "details": {name: opened_details(folder / name) for name in STORED},
    }.items():
        text = json.dumps(record, indent=1)
        # A list or a dictionary of plain values takes one line.
        flat = r"[\[{]\n[^\[\]{}]*?\n *[\]}]"
        text = re.sub(flat, lambda match: json.dumps(json.loads(match[0])), text)
        (folder / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
