"""Trees whose lineages differ, from births and deaths one by one. No formula is phylofy's.

The first lineage splits at the rate 1, and each dies at ``turnover`` times its own rate.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from phylofy import BranchingTimes, Tree, load
from phylofy.trees.tree import depths, from_ordered_ages


@dataclass(frozen=True)
class Truth:
    """``rates`` has each tip's speciation rate, and ``shifted`` the tips of the fast clade."""

    times: BranchingTimes
    rates: dict[str, float]
    shifted: frozenset[str] = frozenset()


def fast_clade(
    tips: int, rng: Generator, fold: float = 3, turnover: float = 0.2, sampling: float = 1
) -> Truth:
    """One lineage becomes ``fold`` times as fast, and ends with 20% to 60% of the tips."""
    while True:
        # The fast lineage needs about this many others beside it to end with such a share.
        when = (tips / sampling) ** (1 - 1 / fold) * rng.uniform(0.5, 1.5)
        truth = _grown(tips, rng, turnover, sampling, shift=(max(int(when), 3), fold))
        shifted = frozenset(tip for tip, rate in truth.rates.items() if rate != 1)
        if 0.2 <= len(shifted) / tips <= 0.6:
            return Truth(truth.times, truth.rates, shifted)


def jumps(
    tips: int, rng: Generator, spread: float = 0.7, switching: float = 0.05, turnover: float = 0.2
) -> Truth:
    """At the rate ``switching``, a lineage draws a new rate from a lognormal."""
    return _grown(tips, rng, turnover, jump=(switching, lambda: rng.lognormal(0, spread)))


def drift(tips: int, rng: Generator, spread: float = 0.25, turnover: float = 0.2) -> Truth:
    """Each daughter has its parent's rate times a lognormal factor of mean 1."""
    return _grown(tips, rng, turnover, inherit=lambda: rng.lognormal(-(spread**2) / 2, spread))


def slowed(times: BranchingTimes, fold: float) -> BranchingTimes:
    """On a clock that makes every rate fall steadily, ``fold`` times over the tree's age."""
    if not fold:
        return times
    tree, depth = times.topology, depths(times.topology)
    ages = np.log1p((fold - 1) * (1 - depth / depth.max()))
    return load(Tree(tree.parent, np.maximum(ages[tree.parent] - ages, 0), tree.labels))


def _grown(
    tips: int,
    rng: Generator,
    turnover: float,
    sampling: float = 1,
    shift: tuple[int, float] | None = None,
    jump: tuple[float, Callable[[], float]] = (0.0, float),
    inherit: Callable[[], float] = lambda: 1.0,
) -> Truth:
    """Seen just before the next event, once there are enough species. ``parted[k]`` is when the
    lineages k and k + 1 of the row parted.
    """
    species, rates = round(tips / sampling), []
    while len(rates) < species:
        rates, parted, now, pending = [1.0], [], 0.0, shift
        while rates:
            ends = np.cumsum(np.array(rates) * (1 + turnover) + jump[0])
            now += rng.exponential() / ends[-1]
            if len(rates) == species:
                break
            k = int(ends.searchsorted(rng.random() * ends[-1]))
            event = rng.random() * (rates[k] * (1 + turnover) + jump[0])
            if event < rates[k]:
                rates[k : k + 1] = rates[k] * inherit(), rates[k] * inherit()
                parted.insert(k, now)
            elif event < rates[k] * (1 + turnover):
                if beside := range(max(k - 1, 0), min(k + 1, len(parted))):
                    del parted[max(beside, key=parted.__getitem__)]
                del rates[k]
            else:
                rates[k] = jump[1]()
            if pending and len(rates) == pending[0]:
                rates[rng.integers(len(rates))], pending = pending[1], None
    kept = np.sort(rng.permutation(species)[:tips])
    ages = now - np.minimum.reduceat(np.array(parted[: kept[-1]]), kept[:-1])
    labels = [f"t{k + 1}" for k in range(tips)]
    times = load(from_ordered_ages(ages, labels, "simulated"))
    return Truth(times, dict(zip(labels, np.array(rates)[kept].tolist(), strict=True)))
