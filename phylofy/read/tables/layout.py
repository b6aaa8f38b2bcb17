"""Where a table's heading ends and its body starts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from phylofy.read.tables import headings
from phylofy.read.tables.cells import DASHES, Row, number
from phylofy.read.tables.splitting import SAMPLE, usual
from phylofy.read.tables.table import BROKEN_VALUE, Table

Known = Callable[[str], bool]


def with_heading(table: Table, known: Known) -> Table:
    """The body starts at the first row with numbers where most rows have them.

    ``known`` says of a cell that it plainly is a heading.
    """
    if table.heading is not None:
        return _with_units(table)
    rows = table.rows

    def shape(row: Row) -> frozenset[int]:
        return frozenset(
            k
            for k, cell in enumerate(row.cells)
            if cell in DASHES or number(cell, table.decimal) is not None
        )

    shapes = Counter(filter(None, map(shape, rows[:: -(1 + len(rows) // SAMPLE)])))
    if not shapes:
        return _body_from(table, 0)
    numeric = shapes.most_common(1)[0][0]
    first = next(k for k, row in enumerate(rows) if shape(row) >= numeric)
    # Rows just above may be damaged data, which must not pass for titles.
    while first and _is_damaged_data(rows[first - 1], numeric, len(rows[first].cells)):
        first -= 1
    # Nor may anything below a row that is plainly the heading.
    headed = [k for k in range(first) if any(known(rows[k].cell(c)) for c in numeric)]
    if headed and rows[headed[-1] + 1].line == rows[headed[-1]].line + 1:
        first = headed[-1] + 1
    return _body_from(table, first)


def with_worded_heading(table: Table, known: Known) -> Table:
    """In a table of names the body is text too, so the heading is sought by its words."""
    if table.heading is not None:
        return _with_units(table)
    width = usual([len(row.cells) for row in table.rows[-SAMPLE:]])
    scores = [
        sum(map(known, row.cells))
        if sum(map(bool, row.cells)) > 1 or len(row.cells) == width
        else 0
        # Titles and remarks above a heading are not longer than this.
        for row in table.rows[:100]
    ]
    if any(scores):
        first = scores.index(max(scores)) + 1
        if all(number(cell, ".") is None for cell in table.rows[first - 1].cells):
            return _body_from(table, first)
    headed = with_heading(table, known)
    # A title and a heading are few rows. More are names that happen to have no numbers by them.
    return headed if len(table.rows) - len(headed.rows) < 4 else _body_from(table, 0)


def _body_from(table: Table, first: int) -> Table:
    """The table whose heading is the row above ``first``, or else the remark above it."""
    rows = table.rows
    if first > 1 and headings.are_units(rows[first - 1].cells, rows[first - 2].cells):
        first -= 1
    heading = rows[first - 1].cells if first else []
    body = [row for row in rows[first:] if row.cells != heading]
    if table.remarked and (not first or headings.are_units(heading, table.remarked)):
        heading, body = table.remarked, rows
    # R's write.table gives the row names no heading.
    unnamed = heading and all(len(row.cells) == len(heading) + 1 for row in body)
    titles = (" ".join(row.cells) for row in rows[: max(first - 1, 0)])
    return _with_units(
        replace(
            table,
            rows=body,
            heading=["", *heading] if unnamed else heading,
            remarks=(*table.remarks, *titles),
        )
    )


def _with_units(table: Table) -> Table:
    """A row of units joins the heading above it."""
    if (
        not table.heading
        or not table.rows
        or not headings.are_units(table.rows[0].cells, table.heading)
    ):
        return table
    heading = headings.with_units(table.heading, table.rows[0].cells)
    return replace(table, rows=table.rows[1:], heading=heading)


def _is_damaged_data(row: Row, numeric: frozenset[int], width: int) -> bool:
    if row.cells == ["", "0"] or len(row.cells) != width:  # pandas' heading, or a title
        return False
    return any(BROKEN_VALUE.fullmatch(row.cell(k)) for k in numeric)
