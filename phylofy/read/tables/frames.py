"""Tables whose cells have types: workbooks and pandas' data frames."""

import io
from typing import Any

from phylofy.errors import DamagedFileError, PhylofyError, shorten
from phylofy.read.tables.table import Table, typed_table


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
