"""Sections as plain text."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

WIDTH = 96


@dataclass(frozen=True)
class Section:
    """A title, paragraphs, a table and notes, any of which may be empty.

    ``align`` has an ``l`` or an ``r`` for each column.
    """

    title: str = ""
    lead: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    align: str = ""
    notes: Sequence[str] = ()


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
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        for row in table:
            cells = zip(row, widths, section.align, strict=True)
            yield (
                "  "
                + "  ".join(c.rjust(w) if a == "r" else c.ljust(w) for c, w, a in cells).rstrip()
            )
    yield from map(_wrapped, section.notes)


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(
        printable(paragraph), WIDTH, break_on_hyphens=False, break_long_words=False
    )
