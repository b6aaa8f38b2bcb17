"""Splitting a table's text into cells, and reading numbers in either decimal convention."""

import csv
import re
from dataclasses import dataclass

from phylofy.errors import PhylofyError
from phylofy.read.trees.damage import damage

_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_COMMA_NUMBER = re.compile(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
_WORD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def number(cell: str, decimal: str) -> float | None:
    text = cell.replace("\N{MINUS SIGN}", "-")
    if decimal == "," and "," in text:
        # 1.234,5 is a number in this convention, where 1,234.5 is not.
        text = re.sub(r"[. ](?=\d{3}[.,])", "", text).replace(",", ".")
    elif "." in text:
        text = re.sub(r"(?<=\d),(?=\d{3}[.,])", "", text)
    return float(text) if _NUMBER.fullmatch(text) else None


def split_rows(
    lines: list[tuple[int, str]], file: str, decimal: str | None, has_column: bool
) -> tuple[list[Row], str]:
    """The rows that hold anything, and the decimal mark in use."""
    lines = _with_quotes_closed(lines)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.IGNORECASE)):
        separator, lines = declared[1], lines[1:]
    else:
        separator = _separator([text for _, text in lines], file, decimal, has_column)
    rows = [Row(line, _split(text, separator, file, line)) for line, text in lines]
    rows = [row for row in rows if any(row.cells)]
    return rows, decimal or decimal_mark(rows, separator, file)


def decimal_mark(rows: list[Row], separator: str, file: str) -> str:
    cells = [cell for row in rows for cell in row.cells]
    commas = [cell for cell in cells if "," in cell and number(cell, ",") is not None]
    if commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        return _thousands_or_decimals(cells, commas[0], separator, file)
    return "," if commas else "."


def _with_quotes_closed(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Join the lines of a quoted cell that holds line breaks."""
    joined: list[tuple[int, list[str]]] = []
    inside = False
    for line, text in lines:
        odd = bool(text.count('"') % 2)
        if inside:
            joined[-1][1].append(text)
            inside = not odd
        else:
            joined.append((line, [text]))
            inside = odd and bool(re.search(r'(?:^|[,;\t])"[^"]*$', text.replace('""', "")))
    return lines if inside else [(line, " ".join(parts)) for line, parts in joined]


def _thousands_or_decimals(cells: list[str], example: str, separator: str, file: str) -> str:
    if separator == ";" or not any(_NUMBER.fullmatch(cell) for cell in cells):
        return ","
    raise PhylofyError(
        f"{file}: the comma in {example!r} could mark decimals or thousands. Pass --decimal , "
        "or save the numbers without a thousands separator."
    )


def _split(text: str, separator: str, file: str, line: int) -> list[str]:
    if separator == " ":
        return [word.strip('"') for word in _WORD.findall(text)]
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except (csv.Error, ValueError) as error:
        raise damage(file, line, f"the row cannot be split ({error}). Mend it there.") from None
    return [cell.strip() for cell in cells]


def _separator(lines: list[str], file: str, decimal: str | None, has_column: bool) -> str:
    """Judge by the lower half of the table, below any title."""
    body = [re.sub(r'"[^"]*"', "q", text) for text in lines[len(lines) // 2 :]]

    def common(mark: str) -> bool:
        return 2 * sum(mark in text for text in body) >= len(body)

    for mark in ("\t", ";", "|"):
        if common(mark):
            return mark
    if decimal == "," and not any('"' in text and "," in text for text in lines):
        return " "
    if decimal is None and _commas_are_decimal(lines, file, has_column):
        return " "
    return "," if common(",") else " "


def _commas_are_decimal(lines: list[str], file: str, has_column: bool) -> bool:
    """Whether commas like the one in ``9,5`` are decimal marks rather than separators."""
    numeric = [text.split() for text in lines if _COMMA_NUMBER.fullmatch(text.split()[-1])]
    words = [word for row in numeric for word in row]
    if not any("," in word for word in words) or 2 * len(numeric) < len(lines):
        return False
    if any(word.endswith(",") or "." in word for word in words):
        return False
    if len(words) > len(numeric) or any("," not in word for word in words):
        return True
    headings = [text for text in lines if not _COMMA_NUMBER.fullmatch(text.split()[-1])]
    if headings or has_column:
        return bool(headings) and "," not in headings[-1]
    raise PhylofyError(
        f"{file}: {words[0]!r} could be one number with a decimal comma, or two columns. "
        "Pass --decimal , for the first, or name a column with --column."
    )
