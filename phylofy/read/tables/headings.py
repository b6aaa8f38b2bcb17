"""What a column's heading says that it holds."""

import re
from itertools import pairwise, zip_longest

from phylofy.read.tables.cells import DASHES, number
from phylofy.read.tables.units import is_unit_word, time_unit
from phylofy.read.tables.units import words as words


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


ROW_NAMES = {"", "id", "index", "j", "n", "no", "node", "nr", "row", "unnamed: 0"}
TIMES = {
    "ages": {"age", "ages", "branching_time", "branching_times", "height", "time", "times"},
    "waits": {"wait", "waits", "waiting_time", "waiting_times", "duration", "durations"},
    "events": {"event", "events", "event_time", "event_times", "time", "times"},
}
_KNOWN = ROW_NAMES.union(*TIMES.values(), {"x"}) - {""}
_FILLERS = word_set("ago before cal calendar divergence in node of present split b k")
_AGE_WORDS = word_set("age ages alter edad idade âge time times tiempo temps zeit")
_TIME_WORDS = _AGE_WORDS | word_set("bt bts brts t")
_TIME_STEMS = re.compile("time|height|depth|date|wait|duration|event|mrca|tiempo|temps|zeit")
_UNIT = re.compile(r"[(\[].*[)\]]|°.?|deg.?[CFK]|[%‰]|per ?mil+e?|ppmv?|[ck]?m|mbsf")
_ERRORS = word_set("sd se sem std stdev err error errors unc uncertainty sigma ci hpd")
_DEPTHS = word_set("depth mbsf mcd rmcd ccsf tiefe profondeur profundidad")
_ANCILLARY = word_set(
    "min max lower upper low high n no number of count site sites sample samples core hole leg "
    "section id lat latitude lon long longitude m cm top bottom year ad ce"
)


def _unitless(title: str | None) -> list[str]:
    return [word for word in words(title) if word not in _FILLERS and not is_unit_word(word)]


def is_known(cell: str) -> bool:
    return cell.casefold() in _KNOWN


def names_times(title: str | None, kind: str) -> bool:
    """Whether it names just these times, with a unit or without: not their bounds or errors."""
    return "_".join(_unitless(title)) in TIMES[kind]


def suggests_times(title: str | None) -> bool:
    return any(
        word in _TIME_WORDS or is_unit_word(word) or _TIME_STEMS.search(word)
        for word in words(title)
    )


def names_ages(title: str | None) -> bool:
    """A covariate's ages: not a depth, a calendar year, or a rate such as ``cm/ka``."""
    if is_ancillary(title) or re.search(r"/|\bper\b|-1\b|⁻¹|(?i:rate)", title or ""):
        return bool(re.fullmatch(r"(?i)(?:age|time) ?/ ?\w+", title or ""))
    rest = set(_unitless(title))
    return bool(rest & _AGE_WORDS or (time_unit(title) and rest <= word_set("t date m y a")))


def is_ancillary(title: str | None) -> bool:
    """Whether it only goes with a measurement: its error, its depth, its site or its year."""
    found = words(title)
    bare = bool(found) and _ANCILLARY.issuperset(found)
    return bare or "±" in (title or "") or bool((_ERRORS | _DEPTHS).intersection(found))


def are_units(cells: list[str], above: list[str]) -> bool:
    """Whether a row gives the units of the headings above it."""
    pairs = [own for own in zip_longest(cells, above, fillvalue="") if own[0] not in ("", *DASHES)]
    if (
        not any(cells)
        or (not pairs and len(cells) < 2)
        or any(number(cell, ",") is not None or not title for cell, title in pairs)
    ):
        return False
    return all(_UNIT.fullmatch(cell) for cell, _ in pairs) or any(
        time_unit(cell) and not cell[0].isdigit() and not _unitless(cell) and suggests_times(title)
        for cell, title in pairs
    )


def with_units(titles: list[str], units: list[str]) -> list[str]:
    return [
        f"{title} ({unit.strip('()[]')})" if unit not in ("", *DASHES) else title
        for title, unit in zip_longest(titles, units, fillvalue="")
    ]


def names_rows(title: str | None) -> bool:
    parts = set(words(title))
    numbered = "node" in parts and parts <= {"node", "id", "index", "no", "nr", "number"}
    return title is not None and (title.casefold() in ROW_NAMES or numbered)


def counts_up(cells: list[str]) -> bool:
    # No row's number is this long, and int refuses thousands of digits.
    digits = all(cell.isascii() and cell.isdigit() and len(cell) < 15 for cell in cells)
    return digits and len(cells) > 1 and all(int(b) == int(a) + 1 for a, b in pairwise(cells))
