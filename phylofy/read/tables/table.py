"""A table of text cells, whatever it came from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from phylofy.errors import DamagedFileError, PhylofyError, shorten, suggestion
from phylofy.read.streams import composed
from phylofy.read.tables import headings, taxa
from phylofy.read.tables.cells import (
    DASHES,
    UNCERTAINTY,
    Row,
    decimal_mark,
    number,
    without_thousands_points,
)
from phylofy.read.tables.limits import MAX_ROWS, check_size
from phylofy.read.tables.splitting import Lines, filled, split, split_rows

# A cell that is meant as a value, and so cannot be a heading.
BROKEN_VALUE = re.compile(
    r"[-+<>~?]?[\d.,]+\S{0,3}|#?n/?a|nan|null|-?inf|#[\w/]+[!?]|=.+", re.IGNORECASE
)
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "n.a.", "n.d.", "nd", *DASHES}
_FIGURE = re.compile(r"(?:ca?\.? ?|[-+<>~≈≤≥(\u2212] ?)?[.,]?\d")


@dataclass(frozen=True)
class Table:
    """``heading`` is None while it is still among the rows, and empty if there is none.

    ``unit`` is what a row's number counts in messages: a file's lines, or a sheet's rows.
    ``remarks`` are the lines around the table, ``remarked`` is one of them that could be its
    heading, and ``notes`` are warnings about its source.
    """

    place: str
    rows: list[Row]
    decimal: str = "."
    heading: list[str] | None = None
    unit: str = "line"
    remarks: tuple[str, ...] = ()
    remarked: list[str] | None = None
    notes: tuple[str, ...] = ()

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

    @cached_property
    def with_figures(self) -> list[int]:
        """The columns that are meant as numbers, readable or not: half their cells start as one."""
        found = []
        for k in range(len(self.titles)):
            cells = (row.cell(k) for row in self.rows)
            # Enough to tell a majority, at a cost that does not grow with the table.
            sample = list(islice((cell for cell in cells if not is_missing(cell)), 200))
            if sample and 2 * sum(bool(_FIGURE.match(cell)) for cell in sample) >= len(sample):
                found.append(k)
        return found

    def is_distinct(self, column: int) -> bool:
        return len(set(self.cells(column))) == len(self.rows)

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def find(self, column: str) -> int:
        """The column with this heading, in any case and with or without its unit; or its number."""
        numbers = [str(k + 1) for k in range(len(self.names))]
        folded = [name.casefold() for name in self.names]
        unitless = [re.sub(r" ?[(\[].*", "", name) for name in folded]
        for labels in (self.names, folded, numbers, unitless):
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

    def uncertainty_notes(self, *columns: int) -> tuple[str, ...]:
        examples = (next(filter(UNCERTAINTY.search, self.cells(k)), None) for k in columns)
        return tuple(
            f"only the first number was read from cells such as {cell!r}."
            for cell in examples
            if cell
        )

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


def text_table(
    lines: Lines, remarks: Lines, place: str, decimal: str | None, has_column: bool, wide: bool
) -> Table:
    """``wide`` says that it must have two columns or more."""
    rows, separator = split_rows(lines, place, decimal, has_column, wide)
    mark = decimal or decimal_mark(rows, separator, place)
    if mark == ",":
        rows = without_thousands_points(rows, place, decimal is not None)
    above = [text for line, text in remarks if rows and line < rows[0].line]
    remarked = _heading_among(above, separator, len(rows[-1].cells), place) if above else None
    return Table(place, rows, mark, remarks=tuple(text for _, text in remarks), remarked=remarked)


def _heading_among(remarks: list[str], separator: str, width: int, place: str) -> list[str] | None:
    """One of the last remarks, if it has a cell for each column and reads as a heading."""
    found = []
    for remark in [text for text in remarks if any(map(str.isalpha, text))][-2:]:
        # A lone # may head the rows' numbers.
        for text in (remark.lstrip("#% ").lstrip("\t"), remark.replace("#", "no", 1)):
            cells = split(text.rstrip(), separator, width, place, 0)
            known = any(headings.suggests_times(cell) or taxa.is_heading(cell) for cell in cells)
            # Longer cells are the clauses of a sentence.
            brief = separator == "\t" or all(len(headings.words(cell)) < 6 for cell in cells)
            if len(cells) == width and brief and (known or (separator == "\t" and width > 1)):
                found.append(cells)
                break
    if len(found) == 2 and headings.are_units(found[1], found[0]):
        return headings.with_units(*found)
    return found[-1] if found else None


def typed_table(
    values: Iterable[Sequence[Any]], place: str, decimal: str | None, heading: list[str] | None
) -> Table:
    """Rows of numbers and text, as a sheet or a data frame holds them."""
    values = list(islice(values, MAX_ROWS + 1))
    check_size(place, len(values), sum(map(len, values)))
    rows = [Row(k, [cell_text(value) for value in row]) for k, row in enumerate(values, start=1)]
    if heading is None:  # a sheet's empty rows are layout, where a data frame's are missing values
        rows = filled(rows)
    return Table(place, rows, decimal or decimal_mark(rows, "", place), heading, "row")


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return "NA" if value != value else repr(float(value)).removesuffix(".0")
    return "NA" if value is None else composed(str(value)).strip()
