"""A table of text cells, whatever it came from, and where its heading ends and its body starts."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from phylofy.errors import DamagedFileError, PhylofyError, shorten, suggestion
from phylofy.read.streams import composed
from phylofy.read.tables.cells import Row, decimal_mark, number, split_rows

# A cell that is meant as a value, and so cannot be a heading.
BROKEN_VALUE = re.compile(r"[-+<>~?]?[\d.,]+\S{0,3}|#?n/?a|nan|null|-?inf|#\w+[!?]", re.IGNORECASE)
DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}")
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", *DASHES}


@dataclass(frozen=True)
class Table:
    """``heading`` is None while it is still among the rows, and empty if there is none.

    ``unit`` is what a row's number counts in messages: a file's lines, or a sheet's rows.
    """

    place: str
    rows: list[Row]
    decimal: str = "."
    heading: list[str] | None = None
    unit: str = "line"

    @cached_property
    def titles(self) -> list[str | None]:
        """Each column's heading, or None."""
        heading = self.heading or []
        width = max((len(row.cells) for row in self.rows), default=len(heading))
        return [heading[k] if k < len(heading) else None for k in range(width)]

    @cached_property
    def names(self) -> list[str]:
        return [title or str(k + 1) for k, title in enumerate(self.titles)]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold any number."""
        return [
            k
            for k in range(len(self.titles))
            if any(number(row.cell(k), self.decimal) is not None for row in self.rows)
        ]

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def find(self, column: str) -> int:
        """The column with this heading, in any case, or with this number from 1."""
        numbers = [str(k + 1) for k in range(len(self.names))]
        for labels in (self.names, [name.casefold() for name in self.names], numbers):
            for wanted in (column, column.casefold()):
                if labels.count(wanted) == 1:
                    return labels.index(wanted)
        raise PhylofyError(
            f"{self.place}: no one column is called {column!r}. {suggestion(column, self.names)}"
        )

    def value(self, row: Row, column: int) -> float:
        cell = row.cell(column)
        value = number(cell, self.decimal)
        if value is None or abs(value) == float("inf"):
            what = repr(shorten(cell)) if cell else "an empty cell"
            cause = "is not a number" if value is None else "is too large"
            raise self.fault(row, f"{what} {cause}. Correct it or remove the row.")
        return value

    def fault(self, row: Row, cause: str) -> DamagedFileError:
        return DamagedFileError(f"{self.place}, {self.unit} {row.line}: {cause}")

    def check_widths(self) -> None:
        """A row with a cell too many, as from a decimal comma, has its numbers out of place."""
        ragged = len({len(row.cells) for row in self.rows}) > 1
        if ragged and len(self.titles) > len(self.heading or []) and len(self.numeric) > 1:
            width = len(self.heading or self.rows[0].cells)
            row = next(row for row in self.rows if len(row.cells) != width)
            raise self.fault(row, "this row's cells do not match the columns. Mend it there.")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def content_lines(text: str) -> list[tuple[int, str]]:
    """The numbered lines that are not blank, remarks or R's prompts."""
    return [
        (line, content)
        for line, content in enumerate(composed(text).split("\n"), start=1)
        if content.strip() and not re.match(r"\s*(?:#(?![A-Z/]{3})|> )|>$", content)
    ]


def text_table(text: str, place: str, decimal: str | None, has_column: bool) -> Table:
    return Table(place, *split_rows(content_lines(text), place, decimal, has_column))


def typed_table(
    values: Iterable[Sequence[Any]], place: str, decimal: str | None, heading: list[str] | None
) -> Table:
    """Rows of numbers and text, as a sheet or a data frame holds them."""
    rows = [Row(k, [cell_text(value) for value in row]) for k, row in enumerate(values, start=1)]
    if heading is None:  # a sheet's empty rows are layout, where a data frame's are missing values
        rows = [row for row in rows if any(row.cells)]
    return Table(place, rows, decimal or decimal_mark(rows, "", place), heading, "row")


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return "NA" if value != value else repr(float(value)).removesuffix(".0")
    return "NA" if value is None else composed(str(value)).strip()


def with_heading(table: Table, known: Collection[str]) -> Table:
    """The body starts at the first row with numbers where most rows have them.

    ``known`` are headings, in lower case, that plainly are headings.
    """
    if table.heading is not None:
        return table
    rows = table.rows
    shapes = [
        frozenset(
            k
            for k, cell in enumerate(row.cells)
            if cell in DASHES or number(cell, table.decimal) is not None
        )
        for row in rows
    ]
    if not any(shapes):
        return replace(table, heading=[])
    usual = Counter(shape for shape in reversed(shapes) if shape).most_common(1)[0][0]
    first = next(k for k, shape in enumerate(shapes) if shape >= usual)
    # Rows just above may be damaged data, which must not pass for titles.
    while first and _is_damaged_data(rows[first - 1], usual, len(rows[first].cells)):
        first -= 1
    # Nor may anything below a row that is plainly the heading.
    headed = [k for k in range(first) if any(rows[k].cell(c).casefold() in known for c in usual)]
    if headed and rows[headed[-1] + 1].line == rows[headed[-1]].line + 1:
        first = headed[-1] + 1
    return body_from(table, first)


def body_from(table: Table, first: int) -> Table:
    """The table whose heading is the row above ``first``."""
    heading = table.rows[first - 1].cells if first else []
    body = [row for row in table.rows[first:] if row.cells != heading]
    # R's write.table gives the row names no heading.
    unnamed = heading and all(len(row.cells) == len(heading) + 1 for row in body)
    return replace(table, rows=body, heading=["", *heading] if unnamed else heading)


def _is_damaged_data(row: Row, numeric: frozenset[int], width: int) -> bool:
    if row.cells == ["", "0"] or len(row.cells) != width:  # pandas' heading, or a title
        return False
    return any(BROKEN_VALUE.fullmatch(row.cell(k)) for k in numeric)
