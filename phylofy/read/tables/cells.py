"""A row of text cells, and the numbers in them in either decimal convention.

Thousands may be marked by a comma, a point, a space or an apostrophe. An error after a number, as
in ``3.2 ± 0.1`` or ``3.2 (2.9-3.5)``, is dropped with a warning.
"""

import re
from dataclasses import dataclass

from phylofy.errors import PhylofyError

_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_SPACERS = (
    " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
)
_GROUPED = {
    decimal: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{marks}])\d{{3}}(?:\1\d{{3}})*(?:[{decimal}]\d*)?")
    for decimal, marks in ((".", "," + _SPACERS), (",", "." + _SPACERS))
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}")
PLUS_MINUS = r"(?:±|\+/-|\+-)"
# What follows an estimate: 3.2 ± 0.1, 3.2 (0.1) or 3.2 [2.9, 3.5].
UNCERTAINTY = re.compile(rf"(?<=\d) ?(?:{PLUS_MINUS} ?[\d.,]+|[(\[][-±\d][-\d.,;\u2013 to]*[)\]])$")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def number(cell: str, decimal: str) -> float | None:
    if _NUMBER.fullmatch(cell):
        return float(cell)
    if not cell or cell[0].isalpha():
        return None
    text = UNCERTAINTY.sub("", re.sub("^[\N{MINUS SIGN}\N{EN DASH}]", "-", cell))
    text = text.replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(text) and (grouped := _GROUPED[decimal].fullmatch(text)):
        text = text.replace(grouped[1], "")
    text = text.replace(decimal, ".")
    return float(text) if _NUMBER.fullmatch(text) else None


def decimal_mark(rows: list[Row], separator: str, file: str) -> str:
    """``separator`` is empty for typed cells, whose points say nothing of the text beside them."""
    cells = [cell for row in rows for cell in row.cells]
    commas = [cell for cell in cells if "," in cell and number(cell, ",") is not None]
    if not commas:
        return "."
    if not all(map(_EITHER_WAY.fullmatch, commas)):
        return "." if all(number(cell, ".") is not None for cell in commas) else ","
    sure = (cell for cell in cells if not _EITHER_WAY.fullmatch(cell))
    if any(
        ("," in cell or (separator and "." in cell)) and number(cell, ".") is not None
        for cell in sure
    ):
        return "."
    if separator == ";" or not any(_NUMBER.fullmatch(cell) for cell in cells):
        return ","
    raise PhylofyError(
        f"{file}: the comma in {commas[0]!r} could mark decimals or thousands. Pass --decimal , "
        "for the first, or --decimal . for the second."
    )


def without_thousands_points(rows: list[Row], file: str, declared: bool) -> list[Row]:
    """Beside decimal commas, 4.000 is four thousand, unless another point can only be a decimal."""
    pointed = [
        cell for row in rows for cell in row.cells if "." in cell and _NUMBER.fullmatch(cell)
    ]
    if not pointed or not all(map(_EITHER_WAY.fullmatch, pointed)):
        return rows
    grouped = (cell for row in rows for cell in row.cells if "." in cell and "," in cell)
    if not declared and not any(map(_GROUPED[","].fullmatch, grouped)):
        raise PhylofyError(
            f"{file}: it has decimal commas, so the point in {pointed[0]!r} may mark thousands. "
            "Pass --decimal , if it does, or else use one decimal mark throughout."
        )
    plain = {cell: cell.replace(".", "") for cell in pointed}
    return [Row(row.line, [plain.get(cell, cell) for cell in row.cells]) for row in rows]
