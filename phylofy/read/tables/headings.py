"""What a column's heading says that it holds."""

import re
from itertools import pairwise

from phylofy.read.tables.table import Table

ROW_NAMES = {"", "id", "index", "j", "n", "no", "node", "nr", "row", "unnamed: 0"}
TIMES = {
    "ages": {"age", "ages", "branching_time", "branching_times", "height", "time", "times"},
    "waits": {"wait", "waits", "waiting_time", "waiting_times", "duration", "durations"},
    "events": {"event", "events", "event_time", "event_times", "time", "times"},
}
KNOWN = ROW_NAMES.union(*TIMES.values(), {"x"}) - {""}
_UNITS = {"ma", "mya", "my", "myr", "myrs", "ka", "kya", "kyr", "ga", "yr", "yrs", "years"}
_FILLERS = _UNITS | {"ago", "bp", "divergence", "in", "million", "millions", "node", "of", "split"}
_TIME_WORDS = _UNITS | {"age", "ages", "alter", "bt", "bts", "brts", "edad", "idade", "t", "âge"}
_TIME_STEMS = re.compile("time|height|depth|date|wait|duration|event|mrca|tiempo|temps|zeit")


def words(title: str | None) -> list[str]:
    """``nodeAge (Ma)`` is node, age and ma."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title or "")
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def names_times(title: str | None, kind: str) -> bool:
    """Whether it names just these times, with a unit or without: not their bounds or errors."""
    return "_".join(word for word in words(title) if word not in _FILLERS) in TIMES[kind]


def suggests_times(title: str | None) -> bool:
    return any(word in _TIME_WORDS or _TIME_STEMS.search(word) for word in words(title))


def names_rows(title: str | None) -> bool:
    parts = set(words(title))
    numbered = "node" in parts and parts <= {"node", "id", "index", "no", "nr", "number"}
    return title is not None and (title.casefold() in ROW_NAMES or numbered)


def counts_up(cells: list[str]) -> bool:
    digits = all(cell.isascii() and cell.isdigit() and len(cell) < 15 for cell in cells)
    return digits and len(cells) > 1 and all(int(b) == int(a) + 1 for a, b in pairwise(cells))


def data_columns(table: Table) -> list[int]:
    """The numeric columns, but for those headed as row names."""
    return [k for k in table.numeric if not names_rows(table.titles[k])]
