"""Splitting a table's text into remarks and rows of cells.

Remarks stand behind ``#`` or ``%``, or within ``/* */``. Cells are parted by commas, semicolons,
tabs, bars or spaces, which may also trail.
"""

import csv
import re
from collections import Counter

from phylofy.errors import PhylofyError
from phylofy.read.streams import composed
from phylofy.read.tables.cells import PLUS_MINUS, Row, number
from phylofy.read.trees.damage import damage

Lines = list[tuple[int, str]]
# The layout is judged from this many lines at each end.
SAMPLE = 1000
_REMARK = re.compile(r"\s*(?:#(?![A-Z/]{3})|%(?=[ %A-Za-z])|> |```)|>$")
_BLOCK_REMARK = re.compile(r"\s*/\*.*?\*/", re.DOTALL)
_COMMA_NUMBER = re.compile(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
# An estimate keeps its error, and a heading its unit.
_WORD = re.compile(rf'"[^"]*"|\S+(?:(?<=\d) {PLUS_MINUS} ?\S+|(?<=[^\W\d]) [(\[][^)\]]*[)\]])?')


def content_and_remarks(text: str) -> tuple[Lines, Lines]:
    """The numbered lines that are not blank. Remarks follow # or R's prompt, or lie in /* */."""
    text = composed(text)
    in_block = block[0].count("\n") + 1 if (block := _BLOCK_REMARK.match(text)) else 0
    content: Lines = []
    remarks: Lines = []
    for line, own in enumerate(text.split("\n"), start=1):
        if own.strip():
            (remarks if line <= in_block or _REMARK.match(own) else content).append((line, own))
    return content, remarks


def split_rows(
    lines: Lines, file: str, decimal: str | None, has_column: bool, wide: bool
) -> tuple[list[Row], str]:
    """The rows that hold anything, and the separator. ``wide`` tables have two columns or more."""
    lines = _with_quotes_closed(lines)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.IGNORECASE)):
        separator, lines = declared[1], lines[1:]
    else:
        sample = [text for _, text in lines[:SAMPLE] + lines[SAMPLE:][-SAMPLE:]]
        separator = _separator(sample, file, decimal, has_column, wide)
    width = usual([len(_WORD.findall(text)) for _, text in lines[-SAMPLE:]])
    return filled([Row(k, split(text, separator, width, file, k)) for k, text in lines]), separator


def filled(rows: list[Row]) -> list[Row]:
    """Without empty rows, or the empty columns that trailing separators leave."""
    rows = [row for row in rows if any(row.cells)]
    width = 0
    for row in rows:
        if any(row.cells[width:]):
            width = max(k for k, cell in enumerate(row.cells, start=1) if cell)
    return [Row(row.line, row.cells[:width]) if len(row.cells) > width else row for row in rows]


def usual(counts: list[int]) -> int:
    """The most frequent, and among those the last."""
    return Counter(reversed(counts)).most_common(1)[0][0] if counts else 0


def split(text: str, separator: str, width: int, file: str, line: int) -> list[str]:
    """Where spaces separate, a cell may hold single spaces if wider gaps give ``width`` cells."""
    if separator == " ":
        cells = _WORD.findall(text)
        if len(cells) > width > 1 and len(gapped := re.split(r"\s\s+|\t", text.strip())) == width:
            cells = gapped
        return [cell.strip('"') for cell in cells]
    if '"' not in text:
        return [cell.strip() for cell in text.split(separator)]
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except (csv.Error, ValueError) as error:
        raise damage(file, line, f"the row cannot be split ({error}). Mend it there.") from None
    return [cell.strip() for cell in cells]


def _with_quotes_closed(lines: Lines) -> Lines:
    """Join the lines of a quoted cell that holds line breaks."""
    if not any(text.count('"') % 2 for _, text in lines):
        return lines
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


def _separator(
    lines: list[str], file: str, decimal: str | None, has_column: bool, wide: bool
) -> str:
    """Judge by the lower half of the table, below any title."""
    bare = [re.sub(r'"[^"]*"', "q", text) for text in lines]
    body = bare[len(bare) // 2 :]

    def common(mark: str) -> bool:
        return 2 * sum(mark in text for text in body) >= len(body)

    for mark in ("\t", ";", "|"):
        if common(mark) and not _is_in_notes(mark, bare, body):
            return mark
    if wide and common(",") and not common(" "):
        return ","
    quoted = any('"' in text and "," in text for text in lines)
    after_word = wide and all(re.search(r"\D,|,\D", text) for text in body)
    if decimal == "," and not quoted and not after_word:
        return " "
    if decimal is None and not after_word and _commas_are_decimal(lines, file, has_column):
        return " "
    return "," if common(",") else " "


def _is_in_notes(mark: str, lines: list[str], body: list[str]) -> bool:
    """Whether commas are the separators, and the mark is only punctuation or padding in a cell."""

    def numbers(separator: str) -> int:
        cells = (cell.strip() for text in body for cell in text.split(separator))
        return sum(number(cell, ",") is not None for cell in cells)

    commas = usual([text.count(",") for text in body])
    regular = sum(text.count(",") == commas for text in lines)
    if not commas or regular <= sum(mark in text.rstrip() for text in lines):
        return False
    return not numbers(mark) or numbers(",") > numbers(mark)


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
