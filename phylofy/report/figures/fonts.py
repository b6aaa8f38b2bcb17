"""Finding installed fonts for names in scripts that the figure's own font lacks."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from phylofy.errors import listing

# What matplotlib raises for a font file that is gone, damaged or made of bitmaps.
_UNUSABLE = (OSError, RuntimeError, ValueError)


def cover(texts: Iterable[Any]) -> list[str]:
    """Give each matplotlib text the fonts that it needs. Return those that no font can spell."""
    unspelt = []
    for text in texts:
        if text.get_text().isascii() or not _lacking(text, text.get_fontfamily()):
            continue
        text.set_fontstyle("normal")  # few scripts have italics
        families = list(text.get_fontfamily())
        lacking = _lacking(text, families)
        for family, path in installed():
            # A family's name may lead to another of its files, which has other characters.
            if (
                lacking & _characters(path)
                and (left := _lacking(text, [*families, family])) < lacking
            ):
                families, lacking = [*families, family], left
            if not lacking:
                break
        text.set_fontfamily(families)
        unspelt += [text.get_text()] * bool(lacking)
    return unspelt


def no_font_for(unspelt: list[str]) -> str:
    names = listing([repr(name) for name in dict.fromkeys(unspelt)], 3)
    return (
        f"no installed font has every character of {names}, so "
        "the figure has boxes in their place (an SVG leaves them to its viewer's fonts). Install "
        "a font for that script, such as Noto Sans CJK for Chinese, Japanese and Korean, and draw "
        "it again."
    )


@contextmanager
def quietly() -> Iterator[None]:
    """matplotlib would complain of each character, and of each font that has no bold."""
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            yield
    finally:
        logger.setLevel(level)


@cache
def installed() -> list[tuple[str, str]]:
    """Families and files, the plainest first. matplotlib's list lacks any that came after it."""
    from matplotlib import font_manager

    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(*_UNUSABLE):
            manager.addfont(path)
    # Last Resort has a box for every character, and a PDF cannot hold a font in colour.
    fonts = [f for f in manager.ttflist if not any(w in f.name for w in ("Last", "Color Emoji"))]
    fonts.sort(key=lambda f: (f.style != "normal", "Mono" in f.name, "Sans" not in f.name, f.name))
    fonts.sort(key=lambda font: not _is_truetype(font.fname))
    return list(dict.fromkeys((font.name, font.fname) for font in fonts))


def _is_truetype(path: str) -> bool:
    """matplotlib embeds PostScript outlines in a PDF as if they were, and strict readers object."""
    with suppress(OSError), open(path, "rb") as file:
        return b"OTTO" not in file.read(256)
    return False


def _lacking(text: Any, families: Iterable[str]) -> set[int]:
    from matplotlib import font_manager

    lacking, properties = set(map(ord, text.get_text())) - {ord("\n")}, text.get_fontproperties()
    for family in families:
        own = properties.copy()
        own.set_family([family])
        with quietly():
            lacking -= lacking & _characters(font_manager.findfont(own))
    return lacking


@cache
def _characters(path: str) -> frozenset[int]:
    from matplotlib import font_manager

    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except _UNUSABLE:
        return frozenset()
