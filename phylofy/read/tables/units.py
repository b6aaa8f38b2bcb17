"""The words of a heading, and the unit of time that they name."""

import re

YEARS = {"yr": 1.0, "kyr": 1e3, "Myr": 1e6, "Gyr": 1e9}
_YEAR = "(?:yrs?|years?|jahren?|ans|a[nñ]os)"
_SPELLINGS = {
    "Gyr": f"ga|gy|gya|bya|[gb]{_YEAR}|billions?",
    "Myr": f"ma|my|mya|m{_YEAR}|mio|millions?|millionen|millones",
    "kyr": f"ka|ky|kya|k{_YEAR}|kiloyears?|thousands?|millenn?ia",
    "yr": f"{_YEAR}|ya|ybp|bp",
}
# NOAA runs a heading's words together, as in age_calkaBP.
_UNIT_WORDS = {
    unit: re.compile(f"(?:age|time)?(?:cal)?(?:{spellings})(?:bp|b|ago)?")
    for unit, spellings in _SPELLINGS.items()
}
_MULTIPLES = {
    "Myr": r"10\s*(?:\^|\*\*)\s*6|10⁶|1e6|1[, ]?000[, ]?000\b",
    "kyr": r"10\s*(?:\^|\*\*)\s*3|10³|1e3|\b(?:x)?1[, ]?000s?\b",
}


def words(title: str | None) -> list[str]:
    """``nodeAge (Ma)`` is node, age and ma."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title or "")
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def is_unit_word(word: str) -> bool:
    return any(pattern.fullmatch(word) for pattern in _UNIT_WORDS.values())


def time_unit(text: str | None) -> str | None:
    """One of `YEARS`. The larger wins, since "thousand years" names two."""
    text = re.sub(r"(?i)\b([mk])\. ?(y|a)\b", r"\1\2", text or "")
    text = re.sub(r"[(\[](?:cal\.? )?[ay][)\]]", " yr ", text)
    if re.search(r"(?i)\b100? ?[km][ay]", text):  # as in steps of 100 ka
        return None
    found = words(text)
    unit = next((u for u, word in _UNIT_WORDS.items() if any(map(word.fullmatch, found))), None)
    if unit == "yr":
        return next((u for u, factor in _MULTIPLES.items() if re.search(factor, text)), unit)
    return unit
