"""The lists of times in a table: a spreadsheet, a CSV file, a data frame or R's console.

A column headed wait holds waits. Times that are all negative are before the present, and times
from 0 at the root, with a row for each tip, are turned into ages; both bring a warning. A unit in
the heading is never converted: a warning gives the scale that would.
"""

import re
from dataclasses import replace

import numpy as np

from phylofy.errors import PhylofyError, attempt, listing, shorten
from phylofy.read.entries import Entry
from phylofy.read.numbers import all_negative, tip_ages, with_tie_warnings
from phylofy.read.options import Reading
from phylofy.read.tables import columns, groups, headings, own_formats
from phylofy.read.tables.cells import Row, number
from phylofy.read.tables.choosing import TableUse, column_names
from phylofy.read.tables.layout import with_heading
from phylofy.read.tables.missing import FILL_VALUE, missing_codes
from phylofy.read.tables.rows import Notes, without_bare_total, without_summaries, without_tips
from phylofy.read.tables.splitting import content_and_remarks
from phylofy.read.tables.table import BROKEN_VALUE, Table, text_table
from phylofy.read.tables.units import time_unit
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array

_CONSOLE_INDEX = re.compile(r"\s*\[\d+\]")
_VECTOR = re.compile(r"\s*(?:[\w.]+\s*(?:<-|=)\s*)?(?:c\((.*)\)|\[(.*)\])\s*", re.DOTALL)
# How `simulate` ends a list of waits whose last was still running.
_STILL_RUNNING = re.compile(r"^# then no event for (\d[-+.\de]*)\s*\Z", re.MULTILINE)


def text_table_entries(text: str, file: str, options: Reading) -> list[Entry]:
    if (vector := _VECTOR.fullmatch(text)) and not _CONSOLE_INDEX.match(text + " "):
        items = (vector[1] or vector[2] or "").split(",")
        return _every_cell(
            Table(file, [Row(1, [item.rpartition("=")[2].strip() for item in items])])
        )
    lines, remarks = content_and_remarks(text)
    if any(_CONSOLE_INDEX.match(content) for _, content in lines):
        rows = [
            Row(k, row[at.end() :].split()) for k, row in lines if (at := _CONSOLE_INDEX.match(row))
        ]
        return _every_cell(Table(file, rows, options.decimal or "."))
    table = text_table(lines, remarks, file, options.decimal, options.column is not None, False)
    entries = table_entries(table, options)
    running, numbers = _STILL_RUNNING.search(text[-80:]), entries[0].content
    if running and isinstance(numbers, np.ndarray) and options.input != "events":
        waits = with_tie_warnings(WaitingTimes(numbers, censored=number(running[1], ".")))
        return [entries[0].changed(content=waits)]
    return entries


def table_entries(table: Table, options: Reading) -> list[Entry]:
    """One entry, or one for each tree where a column tells trees apart."""
    if table.heading is None and options.column is None and _is_named_vector(table):
        return _every_cell(replace(table, rows=table.rows[1::2]))
    table = with_heading(table, headings.is_known)
    if not table.numeric:
        raise PhylofyError(
            f"{table.place}: it holds no tree and no numbers. Give Newick, Nexus, NeXML, PhyloXML, "
            "an R data file or a table of times."
        )
    if own_formats.is_own_table(table, options):
        return own_formats.own_table_entries(table, options)
    rows, notes = without_summaries(table)
    table, notes = replace(table, rows=rows), table.notes + notes
    if options.column is None and _is_run_of_numbers(table):
        filled = [Row(row.line, [cell for cell in row.cells if cell]) for row in rows]
        return [entry.noting(*notes) for entry in _every_cell(replace(table, rows=filled))]
    keys = groups.group_columns(table, options.by)
    if options.input == "ages" and not keys and options.by is None:
        notes += columns.richness_note(table, options.column)
    column = columns.times_column(table, keys, options.input, options.column)
    keys, title = [k for k in keys if k != column], table.titles[column]
    notes += table.uncertainty_notes(column)
    if options.column is None:
        if options.input == "ages":
            columns.refuse_lineage_counts(table, column)
        if options.input == "ages" and title and headings.names_times(title, "waits"):
            options = replace(options, input="waits")
            notes += (f"the column {title!r} was read as waits, as its heading says, not as ages.",)
        notes += columns.choice_note(table, column, options.input)
    used = column_names(table, **{options.input.removesuffix("s"): column})
    used |= {"by": listing([table.names[k] for k in keys])} if keys else {}
    use = TableUse(options.input, table.place, used, time_unit(title))
    reading = replace(options, table=use if title or len(table.titles) > 1 else None)
    if not keys:
        notes += groups.doubts(table, column) if options.by is None else ()
        values, more = _times(table, rows, column, options.input)
        return [Entry(values, table.place, notes=notes + more, reading=reading)]
    entries = []
    for clade, name, own in groups.split(table, keys):
        result = attempt(_times, table, own, column, options.input)
        content, more = (result, ()) if isinstance(result, PhylofyError) else result
        entries.append(
            Entry(content, table.place, name, notes + more, clade=clade, reading=reading)
        )
    return entries


def _times(table: Table, rows: list[Row], column: int, kind: str) -> tuple[Array, Notes]:
    rows, notes = without_bare_total(table, rows, column)
    if kind == "ages":
        rows, tips = without_tips(table, rows, column)
        notes += tips
    values = _values(table, [(row, column) for row in rows], kind)
    if (coded := missing_codes(table, values) & (np.abs(values) < FILL_VALUE)).any():
        row = rows[int(coded.argmax())]
        where = f"{row.cell(column)!r} ({table.unit} {row.line})"
        notes += (f"{where} was read as a time. Remove it if it stands for a missing value.",)
    return values, notes


def _every_cell(table: Table) -> list[Entry]:
    cells = [(row, k) for row in table.rows for k in range(len(row.cells))]
    return [Entry(_values(table, cells, "ages"), table.place)]


def _values(table: Table, cells: list[tuple[Row, int]], kind: str) -> Array:
    values = np.array([table.value(row, k) for row, k in cells])
    negative = values < 0
    if negative.any() and kind == "ages":
        negative &= ~tip_ages(values) & (not all_negative(values))
    if negative.any():
        row, k = cells[int(negative.argmax())]
        raise table.fault(
            row, f"{shorten(row.cell(k))!r} is negative. Correct it or remove the row."
        )
    return values


def _is_named_vector(table: Table) -> bool:
    """R prints ``branching.times(tree)`` as lines of node names above lines of values."""
    above, below, decimal = table.rows[::2], table.rows[1::2], table.decimal
    if (
        not below
        or len(above[0].cells) < 2
        or [len(row.cells) for row in above] != [len(row.cells) for row in below]
    ):
        return False
    names = [cell for row in above for cell in row.cells]
    worded = len(above) > 1 and all(number(name, decimal) is None for name in names)
    valued = all(
        BROKEN_VALUE.fullmatch(c) or number(c, decimal) for row in below for c in row.cells
    )
    return valued and (worded or headings.counts_up(names))


def _is_run_of_numbers(table: Table) -> bool:
    """One row of numbers, or several wrapped like a paragraph."""
    widths = [sum(map(bool, row.cells)) for row in table.rows]
    # Up to three columns with a short last row are more likely a table with a cell missing.
    wrapped = len(set(widths[:-1])) == 1 and widths[-1] < widths[0] and widths[0] > 3
    one_row = len(widths) == 1 and (widths[0] > 1 or not table.heading)
    starts = number(table.rows[0].cell(0), table.decimal) is not None
    return starts and (one_row or (wrapped and not table.heading))
