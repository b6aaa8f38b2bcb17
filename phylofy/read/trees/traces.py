"""Tables with a tree in each row, as RevBayes writes them."""

import re
from collections.abc import Iterator

from phylofy.errors import PhylofyError, listing, suggestion
from phylofy.read.entries import CutOff, Entry
from phylofy.read.trees.damage import damage
from phylofy.read.trees.lexing import Statement, unquoted
from phylofy.read.trees.treefiles import tree_entry

_TREE_CELL = re.compile(rb'\s*"?\s*(?:\[[^\]]*\]\s*)*\(')
_QUOTED_CELL = rb'(?:^|%s)("(?>(?:[^"]++|"")*)"|[^%s]*)'


def trace_entries(
    chunks: Iterator[bytes], file: str, column: str | None
) -> Iterator[Entry | CutOff]:
    heading: list[str] = []
    chosen = -1
    for number, line in enumerate(_lines(chunks), start=1):
        if not line.strip(b" \t\n,;") or line.startswith(b"#"):
            continue
        cells = _cells(line.rstrip(b"\n"))
        trees = [k for k, cell in enumerate(cells) if _TREE_CELL.match(cell)]
        names = [] if trees else [unquoted(cell.strip()) for cell in cells]
        if not trees and (chosen < 0 or names == heading):
            heading = names
            continue
        if chosen < 0:
            chosen = _tree_column(trees, heading, len(cells), column, file)
        if chosen in trees:
            yield _row_entry(cells, chosen, Statement(line, number, line.endswith(b"\n")), file)
        elif line.endswith(b"\n"):
            cause = f"column {chosen + 1} holds no tree. Mend or remove the row."
            yield Entry(damage(file, number, cause), file)
        else:
            yield CutOff(file, number)


def _lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        yield from chunk.splitlines(keepends=True)


def _cells(line: bytes) -> list[bytes]:
    if b"\t" in line:
        return line.split(b"\t")
    separator = b";" if b";" in line.partition(b"(")[0] else b","
    return re.findall(_QUOTED_CELL % (separator, separator), line)


def _row_entry(cells: list[bytes], chosen: int, row: Statement, file: str) -> Entry | CutOff:
    text = cells[chosen].strip()
    if text.startswith(b'"'):
        text = text[1:].removesuffix(b'"').replace(b'""', b'"').strip()
    tree = Statement(text.removesuffix(b";"), row.line, row.ended or text.endswith(b";"))
    opening = _TREE_CELL.match(tree.text)
    name = unquoted(cells[0].strip()) if chosen and not _TREE_CELL.match(cells[0]) else ""
    return tree_entry(tree, opening.end() - 1 if opening else -1, name, file)


def _tree_column(
    trees: list[int], heading: list[str], width: int, column: str | None, file: str
) -> int:
    # R's write.table gives the row names no heading.
    heading = ["", *heading] if len(heading) == width - 1 else heading
    names = {k: heading[k] if k < len(heading) and heading[k] else str(k + 1) for k in trees}
    if column is None and len(trees) > 1:
        raise PhylofyError(
            f"{file}: several columns hold trees ({listing(list(names.values()))}). "
            "Name one with --column."
        )
    for k, name in names.items():
        if column is None or column.casefold() in (name.casefold(), str(k + 1)):
            return k
    hint = suggestion(str(column), names.values())
    raise PhylofyError(f"{file}: no column of trees is called {column!r}. {hint}")
