"""The waits of simulated trees, or the reason why there are none."""

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.diversity_dependent.growing import TOO_LARGE, TOO_RARE, grown
from phylofy.models.diversity_dependent.shapes import Table
from phylofy.values import Array

# The events that one tree may take, with those of the clades that were thrown away: a few seconds.
_BUDGET = 300_000_000


def drawn_waits(
    table: Table,
    founders: int,
    age: float | None,
    tips: int | None,
    share: float,
    rng: np.random.Generator,
) -> Array:
    """With no age, the clade is seen when it first has
    ``tips / share`` species, just before its next event.
    """
    size = round(tips / share) if tips and age is None else 0
    needed = size + 1 if size and not table.death[size] else size or tips or 0
    if len(stops := np.flatnonzero(table.birth[founders:needed] == 0)):
        raise PhylofyError(
            f"speciation stops at N = {stops[0] + founders}, a ceiling too low for {tips:,} tips. "
            "Raise it, or ask for fewer tips."
        )
    rates = table.birth, table.death
    status, ages = grown(*rates, founders, age or np.inf, size, tips or 0, share, _BUDGET, rng)
    if status == TOO_LARGE:
        raise PhylofyError(
            f"the simulation explodes: it passed {len(table.birth) - 1:,} species, and was "
            "stopped. Lower the age or the rate, or raise --max-events."
        )
    if status == TOO_RARE:
        wanted = f"has {tips:,} tips" if tips else "survives"
        raise PhylofyError(
            f"under these rates a clade almost never {wanted}{' at that age' * bool(age)}, so no "
            "tree could be drawn. Change the parameters or the size."
        )
    return -np.diff(ages, append=0)
