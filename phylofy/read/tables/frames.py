"""Tables whose cells have types: workbooks, and R's and pandas' data frames and matrices."""

import io
from typing import Any

import numpy as np

from phylofy.errors import DamagedFileError, PhylofyError, shorten
from phylofy.read.r_data.r_values import RValue
from phylofy.read.tables.table import Table, cell_text, typed_table


def sheets(content: bytes, place: str, decimal: str | None) -> dict[str, Table]:
    """The sheets that hold anything, from .xlsx, .xls or .ods. A formula gives its saved value."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        values = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except CalamineError as error:
        raise DamagedFileError(
            f"{place}: it cannot be read as a workbook ({shorten(str(error), 150)}). "
            "Remove any password, or save the sheet as CSV."
        ) from None
    filled = {name: rows for name, rows in values.items() if rows}
    if not filled:
        raise PhylofyError(f"{place}: every sheet is empty. Give a workbook with a table.")
    return {
        name: typed_table(rows, f"{place}:{name}" if len(filled) > 1 else place, decimal, None)
        for name, rows in filled.items()
    }


def pandas_table(frame: Any, place: str, decimal: str | None) -> Table:
    """The index is a column too, if it has a name or holds text."""
    if any(frame.index.names) or frame.index.inferred_type == "string":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    named = any(isinstance(name, str) for name in frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return typed_table(rows, place, decimal, list(map(str, frame.columns)) if named else [])


def is_r_table(value: RValue) -> bool:
    shape = value.attributes.get("dim")
    if shape is not None and value.kind in ("numbers", "strings"):
        return len(shape.items) == 2 and min(shape.items) > 1
    return value.kind == "list" and "data.frame" in value.strings("class")


def r_table(value: RValue, place: str, decimal: str | None) -> Table:
    """A data frame or a matrix, or a vector as one column. Row names come last, with no heading."""
    columns = r_columns(value)
    heading = [name for name, _ in columns]
    cells = [column for _, column in columns]
    if (labels := _row_names(value)) and not all(label.isdigit() for label in labels):
        heading, cells = [*heading, ""], [*cells, labels]
    rows = zip(*cells, strict=False)
    return typed_table(rows, place, decimal, heading if any(heading) else [])


def r_columns(value: RValue) -> list[tuple[str, Any]]:
    if value.kind == "list":
        return [
            (name, column.items)
            for name, column in zip(value.strings("names"), value.items, strict=False)
            if column.kind in ("numbers", "strings") and not is_r_table(column)
        ]
    if not is_r_table(value):
        return [("", value.items)]
    columns = np.array(value.items, object).reshape(int(value.attributes["dim"].items[1]), -1)
    return list(zip(_dimension_names(value, 1) or [""] * len(columns), columns, strict=False))


def _row_names(value: RValue) -> list[str]:
    if value.kind == "list":
        return value.strings("row.names")
    return _dimension_names(value, 0) or value.strings("names")


def _dimension_names(value: RValue, axis: int) -> list[str]:
    names = value.attributes.get("dimnames", RValue("other")).items
    return list(map(cell_text, names[axis].items)) if len(names) > axis else []
