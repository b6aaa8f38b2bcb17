"""Record what a release offers and computes, for tests/test_release.py to hold later ones to.

    PYTHONPATH=FOLDER_OF_THE_RELEASE python scripts/freeze_release.py NAME

It needs R, and writes fixtures/release/NAME. The tests call the same functions on today's code,
so those use only public names and the command line. Left out are wording, Akaike weights, the set
and order of a comparison's rows, its Monte Carlo p-values and its verdict, and whatever an earlier
release has frozen already.
"""

import json
import re
import sys
from collections.abc import Iterable
from typing import Any

from freezing import interface, lineages, records, values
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


def added(now: Any, earlier: list[Any]) -> Any:
    """The entries of a dictionary, or the names in a list, that no earlier release has."""
    if isinstance(now, dict):
        found = {key: added(now[key], [e[key] for e in earlier if key in e]) for key in now}
        return {key: own for key, own in found.items() if own or all(key not in e for e in earlier)}
    if isinstance(now, list) and all(isinstance(name, str) for name in now):
        return [name for name in now if not any(name in (each or ()) for each in earlier)]
    return None if now in earlier else now


def main(release: str) -> None:
    def earlier(kind: str) -> list[Any]:
        return [json.loads(path.read_text()) for path in FOLDER.glob(f"*/{kind}.json")]

    def new(kind: str, names: Iterable[str]) -> list[str]:
        held = {name for record in earlier(kind) for name in record}
        return [name for name in names if name not in held]

    folder = FOLDER / release
    folder.mkdir()  # a frozen release is never written again
    stored = {name: run(STORED[name]) for name in new("ages", STORED)}
    stored |= {name: lineages.rates().to_nexus() for name in new("ages", ["annotated.nex"])}
    for name, text in stored.items():
        (folder / name).write_text(text)
    names = {
        "exports": phylofy.__all__,
        "signatures": interface.signatures(),
        "attributes": interface.all_attributes(),
    }
    flags = {command: interface.flags(command) for command in interface.COMMANDS}
    for name, record in {
        "names": {"exports": []} | added(names, earlier("names")),
        "flags": added(flags, earlier("flags")),
        "layouts": added(layouts(), earlier("layouts")),
        "values": {name: values.RUNS[name]() for name in new("values", values.RUNS)},
        "records": {line: records.record(line) for line in new("records", records.LINES)},
        "ages": {name: opened(folder / name) for name in stored},
        "details": {name: opened_details(folder / name) for name in stored},
    }.items():
        text = json.dumps(record, indent=1)
        # A list or a dictionary of plain values takes one line.
        flat = r"[\[{]\n[^\[\]{}]*?\n *[\]}]"
        text = re.sub(flat, lambda match: json.dumps(json.loads(match[0])), text)
        (folder / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
