"""JSON and CSV, a piece at a time so that a large set is never held twice."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import orjson

from phylofy.display import Record
from phylofy.report.export.records import tree_record
from phylofy.report.export.rows import columns_of, csv_rows
from phylofy.report.text import printable
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.version import __version__

if TYPE_CHECKING:
    from phylofy.sets.clades import Clade

SCHEMA = 1


def json_pieces(
    results: Sequence[TreeResult],
    summary: Summary | None,
    seed: int | None = None,
    tables: Sequence[Any] = (),
) -> Iterator[str]:
    yield f'{{"schema": {SCHEMA}, "version": "{__version__}", "seed": {as_json(seed)},\n'
    if tables:
        yield f' "tables": {as_json([table.to_dict() for table in tables])},\n'
    yield ' "trees": [\n'
    for position, record in enumerate(map(tree_record, results)):
        text = as_json(record, indent=1) if len(results) == 1 else _json_line(record)
        yield (",\n" if position else "") + text
    yield f'\n ],\n "summary": {as_json(summary.to_dict() if summary else {}, indent=1)}}}\n'


def as_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, allow_nan=False, default=lambda array: array.tolist())


def _json_line(value: Any) -> str:
    """orjson is several times quicker, but it leaves what is not plain ASCII unescaped."""
    with suppress(orjson.JSONEncodeError):
        text = orjson.dumps(value, default=lambda array: array.tolist()).decode()
        if text.isascii() and "\x7f" not in text:
            return text
    return as_json(value)


def csv_pieces(results: Sequence[TreeResult], clades: Sequence[Clade] = ()) -> Iterator[str]:
    by_name = {clade.name: clade for clade in clades}
    columns = columns_of(next(csv_rows(result, by_name.get(result.clade))) for result in results)
    yield csv_lines([columns])
    for result in results:
        rows = csv_rows(result, by_name.get(result.clade))
        yield csv_lines([[row.get(column) for column in columns] for row in rows])


def table_pieces(columns: Sequence[str], rows: Iterable[Record]) -> Iterator[str]:
    yield csv_lines([list(columns)])
    yield from (csv_lines([[row.get(column) for column in columns]]) for row in rows)


def csv_lines(rows: list[list[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(_cell, row) for row in rows])
    return buffer.getvalue()


def _cell(value: Any) -> Any:
    """Logicals are written as R reads them. An apostrophe stops a spreadsheet running text."""
    if isinstance(value, str):
        return ("'" if (value.lstrip().startswith(("=", "+", "-", "@"))) else "") + printable(value)
    return str(value).upper() if isinstance(value, bool) else value
