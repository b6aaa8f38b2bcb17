"""From a covariate's times to ages: which way they run, and in what unit.

Times that are all negative become ages, with a warning, and times well to both sides of 0 are
refused. Ages are converted only when both units are known. Otherwise they are used as written, with
a warning if they are in a unit other than Ma, or have none and pass the age of the Earth in Ma.
"""

import re

from phylofy.errors import PhylofyError
from phylofy.read.side_tables.opening import Picks
from phylofy.read.tables.rows import Notes
from phylofy.read.tables.table import Table
from phylofy.read.tables.units import YEARS, time_unit, words
from phylofy.values import Array, choice

# Records dated from 1950 run a little past 0: by no more than this share of their length, or
# ten times as much where the heading says that they are ages.
_OVERSHOOT = 0.02
_AGE_OF_EARTH_MYR = 4600
_UNIT_REMARK = re.compile(r"\b(?:ages?|times?)[\W_]+(?:\w+\W+){0,2}?(?:in|units?)\b(.{1,40})", re.I)


def as_ages(
    table: Table, column: int, times: Array, picks: Picks
) -> tuple[Array, str | None, str | None, Notes]:
    """The ages, the table's unit, the unit that they were converted to if any, and warnings."""
    ages, notes = _before_present(table, column, times, picks.get("past"))
    unit: str | None
    if "unit" in picks:
        unit = time_unit(picks["unit"]) or choice("the table's unit", picks["unit"], list(YEARS))
    elif not (unit := time_unit(table.titles[column])) and (unit := _remarked_unit(table, column)):
        notes += (f"the ages were taken to be in {unit}, as the remarks say.",)
    wanted = time_unit(picks.get("tree_unit"))
    if unit and wanted:
        scaled = ages if unit == wanted else ages * YEARS[unit] / YEARS[wanted]
        return scaled, unit, None if unit == wanted else wanted, notes
    if unit and (unit != "Myr" or "tree_unit" in picks):
        notes += (
            f"its ages are in {unit} and were not converted, since the tree's unit is not known "
            "in years. Give that with --unit, such as --unit Myr (in Python, unit= of BirthDeath).",
        )
    elif not unit and wanted in (None, "Myr") and ages.max() > _AGE_OF_EARTH_MYR:
        notes += (
            f"its ages reach {ages.max():,.0f} with no unit stated, and were taken to be in the "
            "tree's. If they are not, write FILE:unit=ka or FILE:unit=years, and give --unit.",
        )
    return ages, unit, None, notes


def _before_present(
    table: Table, column: int, times: Array, past: str | None
) -> tuple[Array, Notes]:
    if past is not None:
        flipped = choice("past", past, ("negative", "positive")) == "negative"
        return 0.0 - times if flipped else times, ()
    low, high = times.min(), times.max()
    ago = {"age", "bp", "ago"} & set(words(table.titles[column]))
    if -low <= _OVERSHOOT * (10 if ago else 1) * high:
        return times, ()
    if high <= _OVERSHOOT * -low:
        return 0.0 - times, ("its times are negative, and were read as times before the present.",)
    raise PhylofyError(
        f"{table.place}: {table.names[column]!r} runs from {low:g} to {high:g}, so the past could "
        "be the negative times or the positive. Write FILE:past=negative or FILE:past=positive."
    )


def _remarked_unit(table: Table, column: int) -> str | None:
    """From a line that describes the column, as NOAA's do, or one such as "ages in ka"."""
    title = re.compile(rf"\W*(?:{re.escape(table.titles[column] or '') or 'age|time'})\b", re.I)
    described = {time_unit(text) for text in table.remarks if title.match(text)}
    stated = {time_unit(found[1]) for text in table.remarks if (found := _UNIT_REMARK.search(text))}
    units = (described - {None}) or (stated - {None})
    return units.pop() if len(units) == 1 else None
