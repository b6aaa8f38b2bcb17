"""Trees from hidden rate classes, by simulating every birth, death and jump from one lineage.

The living lineages are kept in a row, each with the time at which it parted from the next.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.lineage_specific.branches import on_clock
from phylofy.models.lineage_specific.classes import ClassRates
from phylofy.numerics.compiling import compiled
from phylofy.trees.ranked import RankedTree, ranked
from phylofy.trees.tree import Tree, from_ordered_ages
from phylofy.values import Array

# Events for each species wanted, after which a clade is taken never to get there.
_PATIENCE = 20_000
_TRIES = 1000


class Simulated(NamedTuple):
    """``ages`` has the origin's and then the splits', oldest first."""

    tree: Tree
    ages: Array

    @property
    def topology(self) -> RankedTree:
        return replace(ranked(self.tree), source=None)


@compiled
def _grow(
    birth: Array,
    death: Array,
    eta: float,
    drift: float,
    species: int,
    end: float,
    crown: bool,
    seed: int,
) -> tuple[Array, float]:
    """When each living lineage parted from the next, and the time. None are left if it died out.

    It stops at the time ``end``, or just before the first event among so many ``species``.
    """
    np.random.seed(seed)  # noqa: NPY002 - Numba's own generator, apart from NumPy's
    count, alive, now = len(birth), 1, 0.0
    members, sizes = np.zeros((count, species + 1), np.int32), np.zeros(count, np.intp)
    following, before = np.full(species + 1, -1), np.full(species + 1, -1)
    parted, unused, head = np.zeros(species + 1), np.arange(species + 1), 0
    own = min(int(np.random.random() * count), count - 1)  # noqa: NPY002
    sizes[own] = 1
    for event in range(_PATIENCE * species):
        draws, total = np.random.random(6), 0.0  # noqa: NPY002
        for i in range(count):
            total += sizes[i] * (birth[i] + death[i] + eta)
        forced = crown and event == 0
        now -= 0.0 if forced else np.log1p(-draws[0]) / total
        if now >= end or alive == species or alive == 0:
            break
        left = draws[1] * total
        for i in range(count):
            if sizes[i] and left >= 0:
                own, left = i, left - sizes[i] * (birth[i] + death[i] + eta)
        place = int(draws[2] * sizes[own])
        lineage, sizes[own] = members[own, place], sizes[own] - 1
        members[own, place] = members[own, sizes[own]]
        kind = 0.0 if forced else draws[3] * (birth[own] + death[own] + eta)
        if kind < birth[own]:
            daughter, alive = unused[alive], alive + 1
            following[daughter], before[daughter] = following[lineage], lineage
            if following[lineage] >= 0:
                before[following[lineage]] = daughter
            parted[daughter], parted[lineage], following[lineage] = parted[lineage], now, daughter
            for side in range(2):
                move = (draws[4 + side] < drift) * (1 if draws[4 + side] < drift / 2 else -1)
                new = min(max(own + move, 0), count - 1)
                members[new, sizes[new]] = daughter if side else lineage
                sizes[new] += 1
        elif kind < birth[own] + death[own]:
            alive -= 1
            unused[alive], previous, after = lineage, before[lineage], following[lineage]
            if after >= 0:
                before[after] = previous
            if previous >= 0:
                following[previous] = after
                parted[previous] = min(parted[previous], parted[lineage])
            else:
                head = after
        else:
            new = int(draws[4] * count)
            members[new, sizes[new]] = lineage
            sizes[new] += 1
    times = np.empty(alive)
    for k in range(alive):
        times[k], head = parted[head], following[head]
    return times, min(now, end)


def _grown(
    rates: ClassRates, species: int, end: float, rng: np.random.Generator
) -> tuple[Array, float]:
    seed = int(rng.integers(2**31))
    return _grow(*rates[:4], species, end, end < np.inf, seed)


def _sampled(parted: Array, kept: Array, now: float, trend: float) -> Simulated:
    """Neighbours among those kept parted at the earliest time between them."""
    splits = np.minimum.reduceat(parted[: kept[-1]], kept[:-1])
    clock = now - np.append(0, splits)
    ages = np.log1p(trend * clock) / trend if trend else clock
    labels = [f"t{k + 1}" for k in range(len(kept))]
    return Simulated(from_ordered_ages(ages[1:], labels, "simulated"), np.sort(ages)[::-1])


def forward_tree(rates: ClassRates, tips: int, species: int, rng: np.random.Generator) -> Simulated:
    """So many tips, picked at random when the clade first has so many species."""
    for _ in range(_TRIES):
        parted, now = _grown(rates, species, np.inf, rng)
        # Rates that fall into the past leave only so much time on their clock.
        if len(parted) == species and now < np.inf and rates.trend * now > -1:
            return _sampled(parted, np.sort(rng.permutation(species)[:tips]), now, rates.trend)
    raise PhylofyError(
        f"with these rates a clade almost never reaches {species:,} species. Lower the extinction, "
        "or ask for fewer tips."
    )


def tree_of_age(
    rates: ClassRates, age: float, share: float, limit: int, rng: np.random.Generator
) -> Simulated:
    """Both crown lineages are sampled, and at least three tips."""
    end = float(on_clock(age, rates.trend))
    for _ in range(_TRIES):
        parted, now = _grown(rates, limit + 2, end, rng)
        if len(parted) > limit:
            raise PhylofyError(
                f"the simulation explodes: it passes {limit:,} species by the present. Lower the "
                "age or the rates, or raise --max-events."
            )
        kept = np.flatnonzero(rng.random(len(parted)) < share)
        if len(kept) > 2 and parted[kept[0] : kept[-1]].min() == 0:
            return _sampled(parted, kept, now, rates.trend)
    raise PhylofyError(
        "with these rates a clade almost never has three sampled species. Raise the age or the "
        "speciation rate."
    )
