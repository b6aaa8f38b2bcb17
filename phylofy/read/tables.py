"""One list of times from a spreadsheet, a CSV file or R's console."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from phylofy.errors import PhylofyError, listing, shorten, suggestion
from phylofy.read.cells import Row, number, split_rows
from phylofy.read.damage import damage
from phylofy.values import Array

_CONSOLE_INDEX = re.compile(r"\s*\[\d+\]")
_VECTOR = re.compile(r"\s*(?:[\w.]+\s*(?:<-|=)\s*)?(?:c\((.*)\)|\[(.*)\])\s*", re.DOTALL)
_ROW_NAMES = {"", "id", "index", "j", "n", "no", "node", "nr", "row", "unnamed: 0"}
_HEADINGS = {
    "ages": {"age", "ages", "branching_time", "branching_times", "height", "time", "times"},
    "waits": {"wait", "waits", "waiting_time", "waiting_times", "duration", "durations"},
    "events": {"event", "events", "event_time", "event_times", "time", "times"},
}
# A cell that is meant as a value, and so cannot be a heading.
_BROKEN_VALUE = re.compile(r"[-+<>~?]?[\d.,]+\S{0,3}|#?n/?a|nan|null|-?inf|#\w+[!?]", re.IGNORECASE)


def read_table(text: str, file: str, kind: str, column: str | None, decimal: str | None) -> Array:
    """``kind`` is ages, waits or events, and helps to choose among columns."""
    if (vector := _VECTOR.fullmatch(text)) and not _CONSOLE_INDEX.match(text + " "):
        items = (vector[1] or vector[2] or "").split(",")
        return _values([Row(1, [item.rpartition("=")[2].strip() for item in items])], file, ".")
    lines = [
        (line, content)
        for line, content in enumerate(text.split("\n"), start=1)
        if content.strip() and not re.match(r"\s*(?:#(?![A-Z/]{3})|> )|>$", content)
    ]
    if any(_CONSOLE_INDEX.match(content) for _, content in lines):
        lines = [(k, row[at.end() :]) for k, row in lines if (at := _CONSOLE_INDEX.match(row))]
        return _values([Row(k, row.split()) for k, row in lines], file, decimal or ".")
    rows, decimal = split_rows(lines, file, decimal, column is not None)
    if column is None and _is_named_vector(rows, decimal):
        return _values(rows[1::2], file, decimal)
    heading, body = _heading_and_body(rows, file, decimal)
    if column is None and _is_run_of_numbers(heading, body, decimal):
        filled = [Row(row.line, [cell for cell in row.cells if cell]) for row in body]
        return _values(filled, file, decimal)
    chosen = _choose_column(heading, body, file, kind, column, decimal)
    return _values([Row(row.line, [_cell(row, chosen)]) for row in body], file, decimal)


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _values(rows: list[Row], file: str, decimal: str) -> Array:
    values = []
    for row in rows:
        for cell in row.cells:
            value = number(cell, decimal)
            if value is None or not 0 <= value < np.inf:
                what = repr(shorten(cell)) if cell else "an empty cell"
                cause = (
                    "is not a number" if value is None else "is negative or too large for a time"
                )
                raise damage(file, row.line, f"{what} {cause}. Correct it or remove the row.")
            values.append(value)
    return np.array(values)


def _counts_up(cells: list[str]) -> bool:
    digits = all(cell.isascii() and cell.isdigit() and len(cell) < 15 for cell in cells)
    return digits and len(cells) > 1 and all(int(b) == int(a) + 1 for a, b in pairwise(cells))


def _is_named_vector(rows: list[Row], decimal: str) -> bool:
    """R prints ``branching.times(tree)`` as lines of node names above lines of values."""
    above, below = rows[::2], rows[1::2]
    if not below or [len(row.cells) for row in above] != [len(row.cells) for row in below]:
        return False
    names = [cell for row in above for cell in row.cells]
    worded = len(above) > 1 and all(number(name, decimal) is None for name in names)
    valued = all(
        _BROKEN_VALUE.fullmatch(c) or number(c, decimal) for row in below for c in row.cells
    )
    return len(above[0].cells) > 1 and valued and (worded or _counts_up(names))


def _heading_and_body(rows: list[Row], file: str, decimal: str) -> tuple[list[str], list[Row]]:
    """The body starts at the first row with numbers where most rows have them."""
    shapes = [
        frozenset(k for k, cell in enumerate(row.cells) if number(cell, decimal) is not None)
        for row in rows
    ]
    if not any(shapes):
        raise PhylofyError(
            f"{file}: it holds no tree and no numbers. Give Newick, Nexus, NeXML, an R data file "
            "or a table of times."
        )
    usual = Counter(shape for shape in reversed(shapes) if shape).most_common(1)[0][0]
    first = next(k for k, shape in enumerate(shapes) if shape >= usual)
    known = _ROW_NAMES.union(*_HEADINGS.values(), {"x"}) - {""}
    # Rows just above may be damaged data, which must not pass for titles.
    while first and _is_damaged_data(rows[first - 1], usual, len(rows[first].cells)):
        first -= 1
    # Nor may anything below a row that is plainly the heading.
    headed = [k for k in range(first) if any(_cell(rows[k], c).casefold() in known for c in usual)]
    if headed and rows[headed[-1] + 1].line == rows[headed[-1]].line + 1:
        first = headed[-1] + 1
    heading = rows[first - 1].cells if first else []
    body = [row for row in rows[first:] if row.cells != heading]
    # R's write.table gives the row names no heading.
    unnamed = heading and all(len(row.cells) == len(heading) + 1 for row in body)
    return ["", *heading] if unnamed else heading, body


def _is_damaged_data(row: Row, numeric: frozenset[int], width: int) -> bool:
    if row.cells == ["", "0"] or len(row.cells) != width:  # pandas' heading, or a title
        return False
    return any(_BROKEN_VALUE.fullmatch(_cell(row, k)) for k in numeric)


def _is_run_of_numbers(heading: list[str], body: list[Row], decimal: str) -> bool:
    """One row of numbers, or several wrapped like a paragraph."""
    widths = [sum(map(bool, row.cells)) for row in body]
    if len(body) == 1:
        return number(body[0].cells[0], decimal) is not None
    wrapped = len(set(widths[:-1])) == 1 and widths[-1] < widths[0] and widths[0] > 3
    return wrapped and not heading and number(body[0].cells[0], decimal) is not None


def _choose_column(
    heading: list[str], body: list[Row], file: str, kind: str, column: str | None, decimal: str
) -> int:
    columns = range(max(len(row.cells) for row in body))
    titles = [heading[k] if k < len(heading) else None for k in columns]
    names = [title or str(k + 1) for k, title in enumerate(titles)]
    if column is not None:
        for labels in (names, [name.casefold() for name in names], [str(k + 1) for k in columns]):
            for wanted in (column, column.casefold()):
                if labels.count(wanted) == 1:
                    return labels.index(wanted)
        raise PhylofyError(
            f"{file}: no one column is called {column!r}. {suggestion(column, names)}"
        )
    cells = [[_cell(row, k) for row in body] for k in columns]
    numeric = [k for k in columns if any(number(c, decimal) is not None for c in cells[k])]
    if (
        len(columns) > len(heading)
        and len({len(row.cells) for row in body}) > 1
        and len(numeric) > 1
    ):
        width = len(heading) or len(body[0].cells)
        line = next(row.line for row in body if len(row.cells) != width)
        raise damage(file, line, "this row's cells do not match the columns. Mend it there.")
    headed = [k for k in numeric if names[k].casefold().replace(" ", "_") in _HEADINGS[kind]]
    labels_rows = [k for k in numeric if str(titles[k]).casefold() in _ROW_NAMES]
    if _counts_up(cells[0]):
        labels_rows.append(0)
    if len(columns) > 1 and all(str(titles[k]).casefold() in _ROW_NAMES for k in numeric):
        raise PhylofyError(
            f"{file}: the only numbers seem to be row names. Fill in the {kind}, or name their "
            "column with --column."
        )
    for candidates in (numeric, headed, [k for k in numeric if k not in labels_rows]):
        if len(candidates) == 1:
            return candidates[0]
    raise PhylofyError(
        f"{file}: {len(numeric)} columns could be the {kind} "
        f"({listing([names[k] for k in numeric])}). Name one with --column."
    )
