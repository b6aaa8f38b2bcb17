"""The rows of a table that hold no split: its totals, and its tips."""

import math
import re

import numpy as np

from phylofy.errors import counted, listing
from phylofy.read.numbers import tips_left_out
from phylofy.read.tables.cells import DASHES, Row, number
from phylofy.read.tables.table import Table, is_missing

_TOTAL = re.compile(
    r"(?:.*\s)?(?:sub-?)?totals?|totale|sum|summe|somme|suma|soma|gesamt|\u03c3"
    r"|(?:total|sum)(?: of)? (?:ages?|times?|waits?)|total \(.*\)"
)
_STATISTIC = re.compile(
    r"mean|average|avg|median|min(?:imum)?|max(?:imum)?|count|n|s\.?[de]|st(?:d\.? ?|\.? ?)dev|std"
    r"|variance|mittelwert|moyenne|m[eé]dia|promedio"
)
Notes = tuple[str, ...]


def without_summaries(table: Table) -> tuple[list[Row], Notes]:
    """Leave out rows labelled as totals, and those labelled as statistics below the data."""

    def labelled(row: Row, pattern: re.Pattern[str]) -> bool:
        texts = (cell for cell in row.cells if cell and not cell[0].isdigit())
        return bool(pattern.fullmatch(next(texts, "").casefold().rstrip(":=. ")))

    rows = [row for row in table.rows if not labelled(row, _TOTAL)]
    end = len(rows)
    while end and labelled(rows[end - 1], _STATISTIC):
        end -= 1
    # Where rows above bear such labels too, they are data: nodes l, m and n, say.
    if end and not _is_lettered(rows) and not any(labelled(row, _STATISTIC) for row in rows[:end]):
        rows = rows[:end]
    kept = {row.line for row in rows}
    lines = [str(row.line) for row in table.rows if row.line not in kept]
    if not lines or not rows:
        return table.rows, ()
    return rows, (f"a row of totals or averages was left out ({table.unit} {listing(lines)}).",)


def _is_lettered(rows: list[Row]) -> bool:
    return all(len(row.cell(0)) == 1 and row.cell(0).isalpha() for row in rows)


def without_bare_total(table: Table, rows: list[Row], column: int) -> tuple[list[Row], Notes]:
    """A last value that is the sum of the others, with no label to say so."""
    values = [number(row.cell(column), table.decimal) or 0.0 for row in rows]
    terms = [value for value in values[:-1] if value]
    # A printed total is rounded, and with two terms a sum is too often chance.
    if len(terms) < 3 or not math.isclose(sum(terms), values[-1], rel_tol=1e-4):
        return rows, ()
    where = f"{table.unit} {rows[-1].line}"
    filled = [sum(not is_missing(cell) for cell in row.cells) for row in rows]
    # Five terms that add up exactly, decimals and all, do not do so by chance.
    no_chance = len(terms) > 4 and math.isclose(sum(terms), values[-1]) and values[-1] % 1
    if filled[-1] < min(filled[:-1]) or no_chance:
        return rows[:-1], (
            f"the last value is the total of the others and was left out ({where}).",
        )
    return rows, (
        f"the last value is the sum of the others ({where}). Remove it if it is a total.",
    )


def without_tips(table: Table, rows: list[Row], column: int) -> tuple[list[Row], Notes]:
    """Dating programs give each tip a row, with 0 or nothing for its age.

    Tips outnumber splits. Fewer such rows are tips only if another column sets them apart.
    """
    cells = [row.cell(column) for row in rows]
    zero = np.array([number(cell, table.decimal) == 0 for cell in cells])
    tips = zero if zero.any() else np.array([is_missing(cell) for cell in cells])
    count, splits = int(tips.sum()), int((~tips).sum())
    if count < 2 or splits < 2:
        return rows, ()
    others = [k for k in range(len(table.names)) if k != column]
    marked = zero.any() and any(_sets_apart([row.cell(k) for row in rows], tips) for k in others)
    dashes = all(cell in DASHES for cell, tip in zip(cells, tips, strict=True) if tip)
    if not (marked or (count > splits and (others or dashes))):
        return rows, ()
    if zero.any():
        notes = tips_left_out(count)
    elif dashes and count == splits + 1:
        notes = ()
    else:
        notes = (f"{counted(count, 'row')} with no age were taken as tips and left out.",)
    if count > splits + 1:
        notes += (
            f"{count:,} tips need {count - 1:,} splits, but the table has {splits:,}. Repeat the "
            "age of a polytomy for each split that it holds, or give the tree.",
        )
    return [row for row, tip in zip(rows, tips, strict=True) if not tip], notes


def _sets_apart(cells: list[str], tips: np.ndarray) -> bool:
    """Whether only the tips have a label, or a column such as isTip says which they are."""
    at_tips, at_splits = (
        {cell for cell, tip in zip(cells, tips, strict=True) if tip == wanted}
        for wanted in (True, False)
    )
    only_labels = all(map(is_missing, at_splits)) and not any(map(is_missing, at_tips))
    worded = not any(re.search(r"\d", cell) for cell in at_tips)
    return only_labels or (len(at_tips) == 1 and worded and not at_tips & at_splits)
