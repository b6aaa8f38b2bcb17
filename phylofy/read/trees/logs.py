"""The reports of dating programs, which print the dated tree among undated ones and tables."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from phylofy.errors import PhylofyError
from phylofy.read.entries import CutOff, Entry
from phylofy.read.streams import joined
from phylofy.read.trees.lexing import Statement, unquoted
from phylofy.read.trees.treefiles import tree_entry

_TREE = rb"(?P<tree>\([^;]*;?)"
_TREE_FILE = re.compile(rb"(?i)\s*(?:\[[^\]]*\]\s*)*(?:\(|#nexus)")
_R8S_TREE = rb" DESCRIPTION of tree[^\]]*\]\s*tree\s+(?P<name>[^=\n]*?)\s*=[^(;]*" + _TREE


class Report(NamedTuple):
    """Patterns for the start of a program's report, its dated trees, and its other trees."""

    program: str
    signature: bytes
    dated: bytes
    undated: bytes


_REPORTS = (
    Report(
        "PATHd8",
        rb"(?m)^\* +(?:d 8|M P L) +C A L C|^ *(?:d8|MPL) tree *:",
        rb"(?m)^ *d8 tree *:\s*" + _TREE,
        rb"(?m)^ *MPL tree *:\s*" + _TREE,
    ),
    Report(
        "r8s",
        rb"(?m)^[ \t\[]*r8s version \d|^\[[A-Z]+ DESCRIPTION of tree",
        rb"\[(?:TREE|CHRONO)" + _R8S_TREE,
        rb"\[(?!TREE|CHRONO)[A-Z]+" + _R8S_TREE,
    ),
    Report(
        "MCMCtree",
        rb"(?m)^MCMCTREE \(paml|^Species tree for FigTree",
        # The dated tree follows one with no lengths, and is then repeated with its intervals.
        rb"(?m)^Species tree for FigTree.*\s*(?:\([^;:]*;\s*)?" + _TREE,
        rb"(?m)^rategram locus.*\s*" + _TREE,
    ),
)


def recognised(chunks: Iterator[bytes]) -> tuple[Report | None, Iterator[bytes]]:
    """The kind of report that the text is, if any, and all its chunks."""
    first = next(chunks)
    head = first[: 2**16]
    report = next((report for report in _REPORTS if re.search(report.signature, head)), None)
    # An ordinary tree file may quote the program that made it.
    if report and _TREE_FILE.match(head) and not re.search(report.undated, first):
        report = None
    return report, chain([first], chunks)


def report_entries(report: Report, chunks: Iterator[bytes], file: str) -> Iterator[Entry | CutOff]:
    text = joined(chunks, file)
    dated, undated = (list(re.finditer(kind, text)) for kind in (report.dated, report.undated))
    if not dated and not undated:
        raise PhylofyError(
            f"{file}: it is a report of {report.program} with no tree in it. Let the run finish, "
            "and have it print its dated tree."
        )
    note = (
        f"{report.program}'s dated tree was read, and its trees of substitutions or rates were not."
        if dated
        else f"{report.program} wrote no dated tree here, so these lengths are not times. "
        "Run it with a calibration, and have it print its dated tree."
    )
    line, position = 1, 0
    for match in dated or undated:
        line += text.count(b"\n", position, match.start("tree"))
        tree, position = match["tree"], match.start("tree")
        name = unquoted(match.groupdict().get("name", b""))
        statement = Statement(tree.removesuffix(b";"), line, tree.endswith(b";"))
        entry = tree_entry(statement, 0, name, file)
        yield entry.noting(note) if undated and isinstance(entry, Entry) else entry
