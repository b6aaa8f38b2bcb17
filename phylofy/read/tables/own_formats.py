"""What ``phylofy times`` and ``simulate`` write, read back as the trees and waits that it holds."""

import re
from collections.abc import Iterator
from typing import Any

import orjson

from phylofy.errors import DamagedFileError, PhylofyError, attempt
from phylofy.read.entries import Entry, TreeText
from phylofy.read.numbers import with_tie_warnings
from phylofy.read.options import Reading
from phylofy.read.tables.cells import Row
from phylofy.read.tables.headings import counts_up
from phylofy.read.tables.table import Table, is_missing
from phylofy.trees.times import BranchingTimes, Data
from phylofy.trees.waits import WaitingTimes

_TRUE = ("true", "t", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar")
Record = dict[str, Any]


def json_entries(text: str, file: str, options: Reading) -> list[Entry]:
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise DamagedFileError(
            f"{file}, line {error.lineno}: the JSON is broken ({error.msg}). Write it again."
        ) from None
    trees = document.get("trees")
    sound = isinstance(trees, list) and all(isinstance(tree, dict) for tree in trees)
    if document.get("schema") != 1 or not sound or not any("waits" in tree for tree in trees):
        raise PhylofyError(
            f"{file}: this JSON holds no times. Give the tree, or what `times --json` wrote."
        )
    return _entries(trees, file, options)


def is_own_table(table: Table, options: Reading) -> bool:
    column = {"ages": "age", "waits": "wait"}.get(options.input)
    asked = column and options.column in (None, column) and options.by is None
    if not asked or not {"j", "wait", "censored"} <= set(table.names):
        return False
    # Every tree ends with a censored wait, unless the table has been made into something else.
    return "age" not in table.names or any(_is_censored(table, row) for row in table.rows)


def _is_censored(table: Table, row: Row) -> bool:
    return _cell(table, row, "censored").casefold() in _TRUE


def own_table_entries(table: Table, options: Reading) -> list[Entry]:
    return _entries([_record(table, rows) for rows in _trees(table)], table.place, options)


def _cell(table: Table, row: Row, column: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    cell = row.cell(table.names.index(column)) if column in table.names else ""
    return re.sub(r"^'(?=\s*[-=+@])", "", cell)


def _trees(table: Table) -> Iterator[list[Row]]:
    """Trees may share a name, so one also ends where its ``j`` comes round again."""
    started: list[dict[str, Row]] = []
    latest: dict[tuple[str, str], dict[str, Row]] = {}
    for row in table.rows:
        key, j = (_cell(table, row, "clade"), _cell(table, row, "name")), _cell(table, row, "j")
        if key not in latest or j in latest[key] or is_missing(j) or "" in latest[key]:
            started.append({})
            latest[key] = started[-1]
        latest[key]["" if is_missing(j) else j] = row
    return (list(rows.values()) for rows in started)


def _record(table: Table, rows: list[Row]) -> Record:
    """The rows of one tree, as its JSON would be."""
    record: Record = {key: _cell(table, rows[0], key) for key in ("name", "clade", "error")}
    record = {key: cell for key, cell in record.items() if cell not in ("", "NA")}
    if "error" in record:
        return record
    j, wait = table.find("j"), table.find("wait")
    rows = sorted(rows, key=lambda row: table.value(row, j))
    running = _is_censored(table, rows[-1])
    complete = rows[: len(rows) - running]
    ages = None
    if not all(is_missing(_cell(table, row, "age")) for row in rows):
        if not running or not counts_up([row.cell(j) for row in rows]):
            cause = f"rows of {record.get('name', 'the tree')} are missing. Write the table again."
            raise table.fault(rows[-1], cause)
        stem = is_missing(_cell(table, rows[0], "age")) and rows[0].cell(j) != "2"
        ages = [table.value(row, table.find("age")) for row in rows[stem:]]
    waits = {
        "durations": [table.value(row, wait) for row in complete],
        "index": [table.value(row, j) for row in complete],
        "censored": table.value(rows[-1], wait) if running else None,
    }
    return record | {"branching_times": ages, "waits": waits}


def _entries(records: list[Record], place: str, options: Reading) -> list[Entry]:
    """Each clade's entries come together."""
    clades: dict[str, list[Entry]] = {}
    for record in records:
        name, clade = (str(record.get(key) or "") for key in ("name", "clade"))
        content = attempt(_content, record, name, place, options)
        clades.setdefault(clade, []).append(Entry(content, place, name, clade=clade))
    return [entry for entries in clades.values() for entry in entries]


def _content(record: Record, name: str, place: str, options: Reading) -> Data | TreeText:
    if record.get("error"):
        raise PhylofyError(f"it had no times when this was written: {record['error']}")
    waits, ages = record.get("waits") or {}, record.get("branching_times")
    if not isinstance(waits, dict):
        raise PhylofyError("its waits are not as phylofy writes them. Write the file again.")
    held = WaitingTimes(
        waits.get("durations", []), waits.get("index"), waits.get("censored"), name=name
    )
    if ages is None or options.input == "waits":
        return with_tie_warnings(held)
    if isinstance(newick := record.get("newick"), str):
        return TreeText(newick.encode().rstrip(b";"), place, 1)
    times = BranchingTimes(ages, name=name)
    if len(held) == len(times):
        times = BranchingTimes(ages, stem=float(held.durations[0]), name=name)
    notes: tuple[str, ...] = ()
    if len(held) and held.index[-1] != len(times):
        notes = (f"these times were written with --first-index {held.index[0]}. Pass it again.",)
    return with_tie_warnings(times, notes)
