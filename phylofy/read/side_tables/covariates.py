"""A covariate's table: its ages, in the tree's unit of time, and its values.

The ages are the column headed as an age, a time or a unit of time, or else the first of two; never
a depth or a calendar year. The values are headed value or by the covariate's name, or else are the
only column that is no age, depth, error or count. A row that lacks either is left out, with a
warning. A number far from the rest that is no known code for a gap is used, and a warning names it.
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, counted, emit, listing
from phylofy.read.side_tables.opening import Columns, Picks, opened, without_footnotes
from phylofy.read.side_tables.time_scales import as_ages
from phylofy.read.tables import headings
from phylofy.read.tables.cells import number
from phylofy.read.tables.choosing import Role, TableUse, choose, column_names
from phylofy.read.tables.layout import with_heading
from phylofy.read.tables.missing import far_values, missing_codes
from phylofy.read.tables.rows import Notes, without_summaries
from phylofy.read.tables.table import Table, is_missing
from phylofy.values import Array

_KEYS = ("age", "value", "unit", "tree_unit", "past", "missing")
# Codes for a gap start at 99. Ages are often spaced unevenly, as in 0, 1, 5, 100, so only larger
# ones are in doubt.
_LEAST_VALUE_CODE, _LEAST_AGE_CODE = 99, 999
_AGES = Role("ages", "--covariate NAME=FILE:age=COLUMN")
_VALUES = Role("values", "--covariate NAME=FILE:COLUMN")


@dataclass(frozen=True, eq=False)
class Series:
    """Ages and values in the table's order, with repeats kept."""

    ages: Array
    values: Array
    use: TableUse
    warnings: Notes


def read_covariate(source: Any) -> tuple[Array, Array]:
    """The ages and values alone. A `Series` keeps its warnings; any other source's are raised."""
    if not isinstance(source, Series):
        source = read_series(source)
        emit(source.warnings)
    return source.ages, source.values


def read_series(source: Any, name: str = "") -> Series:
    """``source`` is a table or a pair (ages, values), and ``name`` is what formulas call it.

    A tuple of two is always that pair; a list or an array of two by two is two rows.
    """
    given = Columns(source)
    table, picks = opened(Columns(_paired(given.source), **given.picks), "the covariate", _KEYS)
    table = without_footnotes(with_heading(table, _is_heading))
    if len(table.heading or ()) > len(table.titles):  # spaces split the heading in other places
        table = replace(table, heading=[], remarks=(*table.remarks, " ".join(table.heading or ())))
    if len(table.titles) == 2 and table.titles[0] == "" and headings.names_ages(table.titles[1]):
        table = replace(table, heading=[table.names[1]])  # a lone heading, and no row names
    rows, notes = without_summaries(table)
    table = replace(table, rows=rows)
    table.check_widths()
    if len(table.with_figures) < 2 or len(table.rows) < 2:
        raise PhylofyError(
            f"{table.place}: a covariate needs a column of ages and one of values, with two rows "
            "or more. Give both."
        )
    age, value, doubts = _columns(table, picks, name)
    times, values, left_out = _numbers(table, age, value, picks.get("missing"))
    ages, unit, converted_to, scaling = as_ages(table, age, times, picks)
    notes += table.notes + doubts + left_out + table.uncertainty_notes(age, value) + scaling
    use = TableUse(
        f"covariate {name}".strip(),
        table.place,
        column_names(table, age=age, value=value),
        unit,
        converted_to,
    )
    return Series(ages, values, use, tuple(f"{table.place}: {note}" for note in notes))


def _paired(source: Any) -> Any:
    """Rows in place of a pair of columns."""
    if not isinstance(source, tuple | list) or len(source) != 2 or np.ndim(source[0]) != 1:
        return source
    if isinstance(source, list) and len(source[0]) == 2:
        return source
    if np.shape(source[0]) != np.shape(source[1]):
        raise PhylofyError("the covariate's ages and values differ in number. Give one for each.")
    return {"age": source[0], "value": source[1]}


def _is_heading(cell: str) -> bool:
    return headings.is_known(cell) or cell.casefold() == "value"


def _columns(table: Table, picks: Picks, name: str) -> tuple[int, int, Notes]:
    """A column whose figures are unreadable is a candidate too, or another would be read for it."""
    titles, asked = table.titles, picks.get("value", picks.get("column"))
    taken = None if asked is None else table.find(asked)
    data = [k for k in table.with_figures if not headings.names_rows(titles[k])]
    data = data if len(data) > 1 else table.with_figures
    free = [k for k in data if k != taken]
    dated = [k for k in free if headings.names_ages(titles[k])]
    named = [k for k in dated if headings.names_times(titles[k], "ages")]
    first = free[:1] if _may_be_ages(table, free, data) else []
    age = choose(table, _AGES, picks.get("age"), named, dated, first)
    others = [k for k in data if k != age]
    measured = [k for k in others if k not in dated and not headings.is_ancillary(titles[k])]
    called = [k for k in others if headings.words(titles[k]) in (["value"], [name.casefold()])]
    value = choose(table, _VALUES, asked, called, measured, others)
    if age == value:
        raise PhylofyError(f"{table.place}: the ages and the values are one column. Name two.")
    if asked is None and value not in (*called, *measured):
        note = f"the column {table.names[value]!r} was taken as the values, for want of another."
        return age, value, (f"{note} If that is right, name it with {_VALUES.flag}.",)
    plain = len(data) == 2 and re.fullmatch("[xXt]|V1|X1|", titles[age] or "")
    if "age" in picks or dated or plain:
        return age, value, ()
    note = f"the column {table.names[age]!r} was taken as the ages, though no heading says so."
    return age, value, (f"{note} If that is right, name it with {_AGES.flag}.",)


def _may_be_ages(table: Table, free: list[int], data: list[int]) -> bool:
    """By custom the ages come first, unless the heading or the order of the rows says otherwise."""
    if not free or headings.is_ancillary(title := table.titles[free[0]]) or (title and data[2:]):
        return False
    if re.search(r"[(\[][ck]?m[)\]]", title or ""):
        return False
    ordered = [_is_ordered(table, k) for k in free[:2]]
    return (
        ordered != [False, True]
        or len(table.rows) < 4  # one in three sets of three values is in order by chance
        or not (table.heading or table.unit == "line")
    )


def _is_ordered(table: Table, column: int) -> bool:
    steps = np.diff(_column(table, column))
    return not ((steps > 0).any() and (steps < 0).any())


def _column(table: Table, column: int) -> Array:
    return np.array(
        [np.nan if is_missing(row.cell(column)) else table.value(row, column) for row in table.rows]
    )


def _numbers(table: Table, age: int, value: int, code: str | None) -> tuple[Array, Array, Notes]:
    """Without the rows that lack either. ``code`` is the values' own, in place of -999 and such."""
    columns = {k: _column(table, k) for k in (age, value)}
    absent, spellings = np.zeros(len(table.rows), bool), dict[str, None]()
    for k, numbers in columns.items():
        told = code is not None and k == value
        coded = numbers == number(code or "", ".") if told else missing_codes(table, numbers)
        own = np.isnan(numbers) | coded
        spellings |= {table.rows[at].cell(k) or "empty": None for at in np.flatnonzero(own)}
        absent |= own
    lines = [str(table.rows[at].line) for at in np.flatnonzero(absent)]
    note = (
        f"left out {counted(len(lines), 'row')} with a missing value ({listing(list(spellings))}; "
        f"{table.unit} {listing(lines)})."
    )
    if len(table.rows) - len(lines) < 2:
        raise PhylofyError(f"{table.place}: fewer than two rows have an age and a value. Add some.")
    ages, values = columns[age][~absent], columns[value][~absent]
    notes = [note] if lines else []
    for k, far, remedy in (
        (age, far_values(ages, _LEAST_AGE_CODE), "remove those rows"),
        (value, far_values(values, _LEAST_VALUE_CODE), "give NAME=FILE:missing=CODE"),
    ):
        if rows := [table.rows[at] for at in np.flatnonzero(np.isin(columns[k], far) & ~absent)]:
            cells = listing(list(dict.fromkeys(row.cell(k) for row in rows)))
            where = f"{table.unit} {listing([str(row.line) for row in rows])}"
            notes.append(
                f"the column {table.names[k]!r} has {cells} ({where}), far from the rest, and "
                f"that was used as written. If it stands for a missing value, {remedy}."
            )
    return ages, values, tuple(notes)
