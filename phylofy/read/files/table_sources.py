"""Opening the table that a source names, for the tables that go beside the trees."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from phylofy.errors import PhylofyError, listing
from phylofy.r.host import Serialised
from phylofy.read.files import paths
from phylofy.read.files.kinds import container_kind
from phylofy.read.r_data.r_tables import is_r_table, r_table
from phylofy.read.r_data.r_values import RValue, parse_r_data
from phylofy.read.streams import decoded, joined, text_chunks, whole_content
from phylofy.read.tables import frames
from phylofy.read.tables.limits import limited
from phylofy.read.tables.splitting import content_and_remarks
from phylofy.read.tables.table import Table, text_table, typed_table


def open_table(
    source: Any, place: str, decimal: str | None, encoding: str | None
) -> tuple[Table, str | None]:
    """The table, and the column named after a colon. ``place`` names one that has no file."""
    if isinstance(source, Table):
        return source, None
    library = paths.library_of(source)
    if library == "pandas":
        frame = source if source.ndim == 2 else _paired(source)
        return frames.pandas_table(frame, place, decimal), None
    if isinstance(source, Serialised):
        return _r_table(source, place, None, decimal)
    if library == "rpy2":
        from phylofy.r.datasets import serialised

        return _r_table(serialised(source), place, None, decimal)
    with ExitStack() as stack:
        if hasattr(source, "read"):
            return _file_table(paths.spooled(source, stack), place, None, decimal, encoding)
        if not isinstance(source, str | os.PathLike):
            return _rows_table(source, place, decimal), None
        text = os.fspath(source)
        if located := paths.split_path(text):
            path, selector = located
            return _file_table(paths.open_file(path, stack), str(path), selector, decimal, encoding)
    if dataset := paths.split_dataset(text):
        return _r_table(paths.dataset_content(*dataset[:2]), text, dataset[2], decimal)
    raise paths.not_found(text, "Give the path of a table, a workbook or an R data file.")


def _paired(series: Any) -> Any:
    import pandas

    return pandas.DataFrame({0: series.index, 1: series.to_numpy()})


def _rows_table(rows: Any, place: str, decimal: str | None) -> Table:
    cells = np.array(rows, dtype=object)
    if cells.ndim != 2:
        raise PhylofyError(
            f"{place}: it is not a table. Give a file, a DataFrame or a list of rows."
        )
    titles = [cell for cell in cells[0] if isinstance(cell, str)] if len(cells) else []
    return typed_table(cells, place, decimal, None if len(titles) > 1 else [])


def _file_table(
    handle: IO[bytes], place: str, selector: str | None, decimal: str | None, encoding: str | None
) -> tuple[Table, str | None]:
    kind = container_kind(handle, place)
    if kind == "r":
        return _r_table(whole_content(handle, place), place, selector, decimal)
    if kind == "workbook":
        return sheet(whole_content(handle, place), place, selector, decimal)
    text = joined(limited(text_chunks(handle, place, encoding), place), place)
    if kind != "text" or b"\0" in text[:200]:
        raise PhylofyError(f"{place}: it is no table. Give text, a workbook or an R data file.")
    lines, remarks = content_and_remarks(decoded(text))
    return text_table(lines, remarks, place, decimal, has_column=True, wide=True), selector


def sheet(
    content: bytes, place: str, selector: str | None, decimal: str | None
) -> tuple[Table, str | None]:
    """The sheet that is named, or else the one that is more than remarks; and the column."""
    sheets = frames.sheets(content, place, decimal)
    if not any((selector or "").startswith(name) for name in sheets):
        numeric = {name: s for name, s in sheets.items() if s.numeric and len(s.rows) > 1}
        wide = {name: s for name, s in sheets.items() if len(s.titles) > 1}
        sheets = numeric or wide or sheets
    name, column = _pick(sheets, selector, place, "sheets")
    return sheets[name], column


def _r_table(
    content: bytes, place: str, selector: str | None, decimal: str | None
) -> tuple[Table, str | None]:
    found = dict(_r_tables(parse_r_data(content, place), ""))
    if not found:
        raise PhylofyError(f"{place}: it holds no data frame or matrix. Save one from R.")
    name, column = _pick(found, selector, place, "tables")
    return r_table(found[name], f"{place}, object {name}" if name else place, decimal), column


def _r_tables(objects: dict[str, RValue], above: str) -> Iterator[tuple[str, RValue]]:
    """Data frames, matrices and named vectors, also within plain lists."""
    for name, value in objects.items():
        path = f"{above}${name}" if above else name
        named_vector = value.kind in ("numbers", "strings") and value.strings("names")
        if is_r_table(value) or named_vector:
            yield path, value
        elif value.kind == "list" and not value.strings("class"):
            yield from _r_tables(value.members, path)


def _pick(
    names: Collection[str], selector: str | None, place: str, plural: str
) -> tuple[str, str | None]:
    """The name that starts the selector, or else the only name; and the rest of the selector."""
    for name in sorted(filter(None, names), key=len, reverse=True):
        pattern = "[$/:]".join(map(re.escape, name.split("$"))) + "(?:[$/:](.+))?"
        if match := re.fullmatch(pattern, selector or ""):
            return name, match[1]
    first = next(iter(names))
    if len(names) > 1:
        raise PhylofyError(
            f"{place}: it holds several {plural}: {listing(list(names), 20)}. "
            f"Name one after a colon, as in {place}:{first}"
        )
    return first, selector
