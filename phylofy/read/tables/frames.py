"""Tables whose cells have types: workbooks and pandas' data frames."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from phylofy.errors import DamagedFileError, PhylofyError, listing, shorten
from phylofy.read.streams import reading
from phylofy.read.tables.limits import check_size
from phylofy.read.tables.table import Table, typed_table

# What reticulate and rpy2 leave of a missing integer in a data frame.
_R_INTEGER_NA = -(2**31)
_SHEET = re.compile(r"xl/worksheets/[^/]*\.xml|content\.xml")
# Calamine gives these cells as empty ones, so each is first rewritten as its text.
_AS_TEXT = (
    (rb"""\bt=["']e["']""", rb't="str"'),
    (rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>', None),
    (rb'office:value-type="\w+"[^>]*calcext:value-type="error"', rb'office:value-type="string"'),
)
_UNSAVED_FORMULA = rb'<c \1 t="str"><v>=\2</v></c>'


def sheets(content: bytes, place: str, decimal: str | None) -> dict[str, Table]:
    """The sheets that hold anything, from .xlsx, .xls or .ods. A formula gives its saved value."""
    from python_calamine import CalamineError, CalamineWorkbook

    shown = _with_errors_shown(content, place)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(shown or content))
        values = {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            rows, columns = sheet.end or (0, 0)
            check_size(place, cells=(rows + 1) * (columns + 1))
            values[name] = sheet.to_python(skip_empty_area=False)
    except CalamineError as error:
        raise DamagedFileError(
            f"{place}: it cannot be read as a workbook ({shorten(str(error), 150)}). "
            "Remove any password, or save the sheet as CSV."
        ) from None
    filled = {name: rows for name, rows in values.items() if rows}
    if not filled:
        raise PhylofyError(f"{place}: every sheet is empty. Give a workbook with a table.")
    return {
        name: replace(
            typed_table(rows, f"{place}:{name}" if len(filled) > 1 else place, decimal, None),
            notes=() if shown else _hidden_errors(rows),
        )
        for name, rows in filled.items()
    }


def _with_errors_shown(content: bytes, place: str) -> bytes | None:
    """None for the binary formats, .xls and .xlsb."""
    if not content.startswith(b"PK"):
        check_size(place, workbook=len(content))
        return None
    copy = io.BytesIO()
    with reading(place), zipfile.ZipFile(io.BytesIO(content)) as book:
        check_size(place, workbook=sum(part.file_size for part in book.infolist()))
        if not any(map(_SHEET.fullmatch, book.namelist())):
            return None
        with zipfile.ZipFile(copy, "w") as rewritten:
            for name in dict.fromkeys(book.namelist()):
                part = book.read(name)
                for pattern, text in _AS_TEXT if _SHEET.fullmatch(name) else ():
                    part = re.sub(pattern, text or _UNSAVED_FORMULA, part)
                rewritten.writestr(name, part)
    return copy.getvalue()


def _hidden_errors(rows: list[list[Any]]) -> tuple[str, ...]:
    start = next((k for k, row in enumerate(rows) if float in map(type, row)), len(rows))
    gaps = [str(k + 1) for k in range(max(start - 1, 0), len(rows)) if set(rows[k]) == {""}]
    note = (
        f"row {listing(gaps)} was left out: it is empty or holds an error such as #N/A, which "
        "look alike in this format. Save the workbook as .xlsx to tell them apart."
    )
    return (note,) if gaps else ()


def pandas_table(frame: Any, place: str, decimal: str | None) -> Table:
    """The index is a column too, if it has a name or holds text."""
    check_size(place, len(frame), frame.size)
    if any(frame.index.names) or frame.index.inferred_type == "string":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    # A heading of several rows, as of names above units, comes as tuples.
    titles = [" ".join(map(str, name)) if type(name) is tuple else name for name in frame.columns]
    named = any(isinstance(title, str) for title in titles)
    present = frame.notna() & ~frame.isin([_R_INTEGER_NA])
    rows = frame.astype(object).where(present, None).itertuples(index=False)
    return typed_table(rows, place, decimal, list(map(str, titles)) if named else [])
