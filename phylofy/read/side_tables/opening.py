"""Opening a side table, with what the user said of its columns."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from phylofy.errors import PhylofyError, suggestion
from phylofy.read.files.table_sources import open_table
from phylofy.read.tables import headings, taxa
from phylofy.read.tables.cells import Row
from phylofy.read.tables.table import Table, typed_table
from phylofy.values import as_name

Picks = dict[str, str]
_HOW_TO_READ = ("decimal", "encoding")


class Pairs(list[tuple[Any, Any]]):
    """Rows from a mapping. None of them is a heading, whatever its words."""


class Columns:
    """A side table's source, with what the user says of it.

    ``{"table": frame, "age": "Ma"}`` says of any table what ``"climate.csv:age=Ma"`` does of a
    file. The source's own picks come before those that are added here.
    """

    def __init__(self, source: Any, **picks: str | None) -> None:
        own: Mapping[str, Any] = {}
        if isinstance(source, Columns):
            source, own = source.source, source.picks
        elif isinstance(source, Mapping) and not isinstance(source.get("table", 0), int | float):
            source, own = source["table"], {k: v for k, v in source.items() if k != "table"}
        self.source: Any = source
        self.picks: Picks = {k: as_name(v) for k, v in {**picks, **own}.items() if v is not None}


def opened(
    source: Any, place: str, keys: Sequence[str], decimal: str | None = None
) -> tuple[Table, Picks]:
    """The table and the user's picks, in which a bare ``FILE:COLUMN`` has the key ``column``."""
    given = Columns(source)
    source, picks, known = given.source, given.picks, (*keys, *_HOW_TO_READ)
    for key in picks.keys() - set(known):
        raise PhylofyError(f"{place} takes no {key!r}. {suggestion(key, known)}")
    decimal = picks.get("decimal", decimal)
    if isinstance(source, Mapping) and is_columns(source, picks):
        if len({len(column) for column in source.values()}) > 1:
            raise PhylofyError(f"{place}: its columns differ in length. Give a value in each row.")
        rows = zip(*source.values(), strict=True)
        return typed_table(rows, place, decimal, list(map(str, source))), picks
    if isinstance(source, Mapping | Pairs):
        pairs = source.items() if isinstance(source, Mapping) else source
        source = typed_table(pairs, place, decimal, [])
    table, selector = open_table(source, place, decimal, picks.get("encoding"))
    if not table.rows:
        raise PhylofyError(f"{table.place}: it is empty. Give a table with rows.")
    bare, *rest = re.split(rf"(?:^|[,:]) ?({'|'.join(keys)})=", selector or "")
    typed = dict(zip(rest[::2], rest[1::2], strict=True))
    return table, picks | typed | ({"column": bare} if bare else {})


def is_list(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str)


def is_columns(source: Mapping[Any, Any], picks: Picks) -> bool:
    """A mapping of headings to columns, as an R data frame may arrive."""
    titles = list(map(str, source))
    headed = any(
        title in picks.values() or taxa.is_heading(title) or headings.names_ages(title)
        for title in titles
    )
    return headed and all(map(is_list, source.values()))


def without_footnotes(table: Table) -> Table:
    """Rows of prose below the data become remarks."""
    end = len(table.rows)
    while end and _is_prose(table.rows[end - 1], len(table.heading or table.rows[0].cells)):
        end -= 1
    notes = (" ".join(row.cells) for row in table.rows[end:])
    return replace(table, rows=table.rows[:end], remarks=(*table.remarks, *notes))


def _is_prose(row: Row, width: int) -> bool:
    text = " ".join(row.cells)
    if re.match(r"(?i)(?:notes?|sources?|references?)\s*:|[*†]", text):
        return True
    # A name has up to two words.
    return width > 1 and not any(row.cells[1:]) and len(headings.words(text)) > 2


def name_in(table: Table, row: Row, column: int) -> str:
    if row.cell(column) in ("", "NA"):
        raise table.fault(row, "a name is missing. Fill it in or remove the row.")
    return row.cell(column)
