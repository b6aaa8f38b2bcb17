"""Sections as plain text."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

WIDTH = 96
TABLE_WIDTH = 100


@dataclass(frozen=True)
class Section:
    """A title, paragraphs, a table and notes, any of which may be empty.

    ``align`` has an ``l`` or an ``r`` for each column. A table that ``folds`` goes on beneath
    itself where a terminal would be too narrow, and repeats its first column there. It first leaves
    out the column with the heading ``spare``, if that is enough.
    """

    title: str = ""
    lead: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    align: str = ""
    notes: Sequence[str] = ()
    folds: bool = False
    spare: str | None = None


def printable(text: str) -> str:
    """Users' text with control characters spelt out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def figure(value: float | None, digits: int = 4, missing: str = "-") -> str:
    return missing if value is None else f"{value:.{digits}g}".replace("inf", "Inf")


def decimals(value: float | None, places: int = 2) -> str:
    return "-" if value is None else f"{round(value, places) + 0.0:.{places}f}"


def percentage(share: float | None) -> str:
    """With a digit more near 100%, so that a few missing species do not round away."""
    return "-" if share is None else f"{100 * share:.{3 if share > 0.99 else 2}g}%"


def span(lower: float | None, upper: float | None) -> str:
    if lower is None and upper is None:
        return "none"
    return f"{figure(lower, missing='-Inf')} to {figure(upper, missing='Inf')}"


def table_sentences(tables: Sequence[object], limit: int = 8) -> list[str]:
    """Which columns were read from each table. A folder may hold hundreds."""
    more = [f"The JSON lists {len(tables) - limit:,} more tables."] * (len(tables) > limit)
    return [*map(str, tables[:limit]), *more]


def as_text(sections: Iterable[Section]) -> str:
    return "\n".join("\n".join(_lines(section)) + "\n" for section in sections)


def _lines(section: Section) -> Iterator[str]:
    if section.title:
        yield printable(section.title)
    yield from map(_wrapped, section.lead)
    if section.rows:
        table = [list(map(printable, row)) for row in (section.header, *section.rows)]
        columns = list(map(_padded, zip(*table, strict=True), section.align))
        needed = [
            c for c, name in zip(columns, section.header, strict=True) if name != section.spare
        ]
        if _fits(needed) and not _fits(columns):
            columns = needed
        for k, part in enumerate(_folded(columns) if section.folds else [columns]):
            yield from [""] * (k > 0)
            yield from ("  " + "  ".join(row).rstrip() for row in zip(*part, strict=True))
    yield from map(_wrapped, section.notes)


def _width(text: str) -> int:
    """On a terminal, a Chinese character takes two places and a combining accent none."""
    if text.isascii():
        return len(text)
    spacing = (c for c in unicodedata.normalize("NFC", text) if unicodedata.category(c) != "Mn")
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def _padded(cells: Sequence[str], align: str) -> list[str]:
    widths = list(map(_width, cells))
    widest = max(widths)
    gaps = (" " * (widest - width) for width in widths)
    return [gap + c if align == "r" else c + gap for c, gap in zip(cells, gaps, strict=True)]


def _fits(columns: Sequence[list[str]]) -> bool:
    return sum(2 + _width(column[0]) for column in columns) <= TABLE_WIDTH


def _folded(columns: Sequence[list[str]]) -> Iterator[list[list[str]]]:
    part = list(columns[:2])
    for column in columns[2:]:
        if not _fits([*part, column]):
            yield part
            part = [columns[0]]
        part.append(column)
    yield part


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(
        printable(paragraph), WIDTH, break_on_hyphens=False, break_long_words=False
    )
