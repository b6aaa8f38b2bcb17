"""Trees whose truth is known, for studies and tests. No formula is taken from phylofy's models.

Ages are times before the present. A rate is a number, or a function of an array of ages. Inside,
a tree is a row of tips, and ``splits[k]`` is the age at which tips k and k + 1 parted. Shuffling
the splits gives the Yule topology.
"""

import heapq
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from phylofy import BranchingTimes, Tree, load

Rate = float | Callable[[np.ndarray], np.ndarray]
Extinctions = Mapping[float, float] | None  # the share that survives, by age
CELLS = 4096
MOST_LINEAGES = 1_000_000


def forward_tree(
    birth: Rate,
    death: Rate,
    age: float,
    rng: Generator,
    sampling: float = 1,
    mass_extinctions: Extinctions = None,
) -> BranchingTimes:
    """Births and deaths one by one, until both crown lineages and three tips are sampled."""
    grid = np.linspace(0, age, CELLS)
    ceiling = 1.05 * (_at(birth, grid) + _at(death, grid)).max()
    culls = [*sorted((mass_extinctions or {}).items(), reverse=True), (0, sampling)]
    for _ in range(100_000):
        splits, now = [age], age
        for end, survival in (cull for cull in culls if cull[0] < age):
            # Events are proposed at the ceiling's rate, and some come to nothing.
            while splits and (now := now - rng.exponential() / ceiling / (len(splits) + 1)) > end:
                tip, event = rng.integers(len(splits) + 1), rng.random() * ceiling
                if event < _at(birth, now):
                    splits.insert(tip, now)
                elif event < _at(birth, now) + _at(death, now):
                    _remove(splits, tip)
                if len(splits) > MOST_LINEAGES:
                    raise ValueError("the clade is too large: lower its age or its rates")
            now = end
            for tip in np.flatnonzero(rng.random(len(splits) + 1) >= survival)[::-1]:
                _remove(splits, tip)
        if len(splits) > 1 and max(splits) == age:
            return _from_splits(splits)
    raise ValueError("the clade hardly ever survives: raise its birth rate or its sampling")


def crowded_tree(
    birth: Callable[[int], float], death: float, age: float, rng: Generator, sampling: float = 1
) -> BranchingTimes:
    """As `forward_tree`, with speciation a function of the number of species alive."""
    for _ in range(100_000):
        splits, now = [age], age
        while splits and max(splits) == age:
            count = len(splits) + 1
            rate = birth(count) + death
            if not rate or (now := now - rng.exponential() / rate / count) <= 0:
                break
            if rng.random() * rate < death:
                _remove(splits, rng.integers(count))
            else:
                splits.insert(rng.integers(count), now)
        for tip in np.flatnonzero(rng.random(len(splits) + 1) >= sampling)[::-1]:
            _remove(splits, tip)
        if len(splits) > 1 and max(splits) == age:
            return _from_splits(splits)
    raise ValueError("the clade hardly ever survives: raise its birth rate or its sampling")


def _remove(splits: list[float], tip: int) -> None:
    """The tip's neighbours parted at the older of the splits beside it."""
    if beside := range(max(tip - 1, 0), min(tip + 1, len(splits))):
        del splits[min(beside, key=splits.__getitem__)]


def history(
    tips: int,
    birth: Rate,
    death: Rate,
    rng: Generator,
    sampling: float = 1,
    mass_extinctions: Extinctions = None,
    age: float | None = None,
) -> BranchingTimes:
    """A tree of exactly this many tips, which is a Yule tree of rate 1 on the clock ``H = ln F``.

    Its crown age is drawn too, unless ``age`` gives it.
    """
    clock = partial(_clock, birth, death, sampling, mass_extinctions or {})
    if age is None:
        depths = _yule_ages(tips, rng)
        horizon = 4 / (float(_at(birth, 0.0)) or 1)
        for doublings in range(30):
            grid, h = clock(horizon * 2**doublings)
            if h[-1] >= depths[-1]:
                break
        else:
            raise ValueError("too few births in the past for so many tips: give a crown age")
    else:
        grid, h = clock(age)
        depths = np.append(-np.log1p(rng.random(tips - 2) * np.expm1(-h[-1])), h[-1])
    return _from_splits(rng.permutation(np.interp(depths, h, grid)))


def _clock(
    birth: Rate, death: Rate, sampling: float, culls: Mapping[float, float], horizon: float
) -> tuple[np.ndarray, np.ndarray]:
    """Ages, and ln F at each: F = 1 + sampling * integral of birth exp(R), R being net growth."""
    grid = np.union1d(np.linspace(0, horizon, CELLS), [age for age in culls if age < horizon])
    width, middle = np.diff(grid), (grid[1:] + grid[:-1]) / 2
    births = _at(birth, middle) * width
    net = births - _at(death, middle) * width
    growth = net.cumsum() - net / 2
    for age, survival in culls.items():
        growth += np.log(survival) * (middle > age)
    with np.errstate(divide="ignore"):
        return grid, np.logaddexp.accumulate(np.append(0, np.log(sampling * births) + growth))


def fractional(
    tips: int, nu: float, rate: float, turnover: float, sampling: float, rng: Generator
) -> BranchingTimes:
    """A birth-death tree in which each wait w becomes w^(1/nu) times a one-sided stable draw."""
    ages = history(tips, rate, rate * turnover, rng, sampling).ages
    waits = np.diff(ages[::-1], prepend=0)
    # Kanter's form of the law whose Laplace transform is exp(-s^nu).
    angle, exponential = rng.uniform(0, np.pi, len(waits)), rng.exponential(size=len(waits))
    stable = np.sin(nu * angle) / np.sin(angle) ** (1 / nu)
    stable *= (np.sin((1 - nu) * angle) / exponential) ** (1 / nu - 1)
    return _from_splits(rng.permutation(np.cumsum(waits ** (1 / nu) * stable)))


def lineage_varying(tips: int, rng: Generator, spread: float = 0.35) -> BranchingTimes:
    """Pure birth from rate 1. Each daughter has its parent's rate times exp(spread * normal)."""
    factors = rng.lognormal(0, spread, (tips - 1, 2)).tolist()
    lives = rng.exponential(size=(tips - 1, 2)).tolist()
    # A lineage is when it splits, its rate, and its path of left and right turns from the crown.
    waiting, born = [(0.0, 1.0, "")], {}
    for pair in zip(factors, lives, strict=True):
        now, rate, path = heapq.heappop(waiting)
        born[path + "1"] = now  # which sorts between the daughters' clades
        for turn, factor, life in zip("02", *pair, strict=True):
            heapq.heappush(waiting, (now + life / (rate * factor), rate * factor, path + turn))
    return _from_splits([waiting[0][0] - born[path] for path in sorted(born)])


def diversified(tips: int, species: int, rng: Generator) -> BranchingTimes:
    """The oldest splits of a Yule tree of rate 1."""
    return _from_splits(rng.permutation(_yule_ages(species, rng)[species - tips :]))


def rounded(times: BranchingTimes, step: float) -> BranchingTimes:
    """The same topology with its ages on a grid, so that some branches have length 0."""
    return _dated(times.topology.parent, np.round(node_ages(times.topology) / step) * step)


def noisy(times: BranchingTimes, share: float, rng: Generator) -> BranchingTimes:
    """Ages times exp(share * normal), dealt out in the nodes' old order, so that none is tied."""
    ages = node_ages(times.topology)
    ages[np.argsort(ages, kind="stable")] = np.sort(ages * rng.lognormal(0, share, len(ages)))
    return _dated(times.topology.parent, ages)


def unresolved(times: BranchingTimes, branch: float, rng: Generator) -> BranchingTimes:
    """A tenth of the splits moved back to their parents, or to within a tiny ``branch`` of them."""
    tree, ages = times.topology, node_ages(times.topology)
    for node in np.sort(rng.choice(np.flatnonzero(ages[:-1]), times.n_tips // 10, False))[::-1]:
        ages[node] = ages[tree.parent[node]] - branch
    lengths = np.append(ages[tree.parent[:-1]] - ages[:-1], np.nan)
    return load(Tree(tree.parent, lengths, tree.labels))


def node_ages(tree: Tree) -> np.ndarray:
    ages, lengths = [0.0] * len(tree.parent), tree.length.tolist()
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        ages[parent] = ages[node] + lengths[node]
    return np.array(ages)


def _at(rate: Rate, ages: np.ndarray | float) -> np.ndarray:
    return (rate(ages) if callable(rate) else rate) + np.zeros_like(ages)


def _yule_ages(tips: int, rng: Generator) -> np.ndarray:
    """Youngest first, at rate 1. The present is the moment before the next split."""
    return np.cumsum(rng.exponential(size=tips - 1) / np.arange(tips, 1, -1))


def _from_splits(splits: Sequence[float] | np.ndarray) -> BranchingTimes:
    parent, ages, unjoined = [], [], []
    for split in [*np.asarray(splits).tolist(), np.inf]:
        parent.append(-1)
        ages.append(0.0)
        while unjoined and unjoined[-1][0] < split:
            age, left = unjoined.pop()
            parent[left] = parent[-1] = len(parent)
            parent.append(-1)
            ages.append(age)
        unjoined.append((split, len(parent) - 1))
    return _dated(np.array(parent), np.array(ages))


def _dated(parent: np.ndarray, ages: np.ndarray) -> BranchingTimes:
    splits = np.bincount(parent[:-1], minlength=len(parent)).clip(1) - 1
    labels = tuple(f"t{k + 1}" for k in range(splits.sum() + 1))
    tree = Tree(parent, np.append(ages[parent[:-1]] - ages[:-1], np.nan), labels, name="truth")
    return BranchingTimes(ages.repeat(splits), name="truth", topology=tree)


@dataclass(frozen=True)
class Truth:
    """``draw(tips, rng)`` gives a tree. The flags describe the process, not how its trees look."""

    draw: Callable[[int, Generator], BranchingTimes]
    sampling: float = 1
    rate_changes: bool = False
    has_extinction: bool = False
    has_bursts: bool = False
    lineages_vary: bool = False

    def options(self, tips: int) -> dict[str, float]:
        """What a user who knew the sampling would tell ``compare``."""
        return {"sampling": self.sampling} if self.sampling < 1 else {}


def _steady(turnover: float, sampling: float = 1, on_grid: bool = False) -> Truth:
    def draw(tips: int, rng: Generator) -> BranchingTimes:
        times = history(tips, 1, turnover, rng, sampling)
        # Twice the mean of the last wait, which ties about a third of a Yule tree's waits.
        return rounded(times, 2 / (tips * sampling)) if on_grid else times

    return Truth(draw, sampling, has_extinction=turnover > 0)


def _changing(birth: Rate, culls: Extinctions = None) -> Truth:
    return Truth(
        lambda tips, rng: history(tips, birth, 0, rng, mass_extinctions=culls),
        rate_changes=True,
        has_extinction=bool(culls),
    )


def _epochs(*rates: float) -> Truth:
    """Pure birth at these rates, oldest first, with equal shares of the splits in the epochs."""
    young_first = np.array(rates[::-1])
    growth = np.diff(-np.log(np.arange(len(rates), 0, -1)))
    shifts = np.cumsum(growth / young_first[:-1])
    return _changing(lambda age: young_first[np.searchsorted(shifts, age)])


def _bursty(nu: float, turnover: float = 0) -> Truth:
    return Truth(
        lambda tips, rng: fractional(tips, nu, 1, turnover, 1, rng),
        has_extinction=turnover > 0,
        has_bursts=True,
    )


# Lineages thin out with age at a pace that does not depend on their number, so a given age
# has the same share of the splits on each side in a tree of any size.
TRUTHS = {
    "yule": _steady(0),
    "yule, sampled": _steady(0, sampling=0.3),
    "yule, rounded": _steady(0, on_grid=True),
    "turnover 0.5": _steady(0.5),
    "turnover 0.5, sampled": _steady(0.5, sampling=0.3),
    "turnover 0.5, rounded": _steady(0.5, on_grid=True),
    "turnover 0.9": _steady(0.9),
    "turnover 0.9, sampled": _steady(0.9, sampling=0.3),
    "turnover 0.9, rounded": _steady(0.9, on_grid=True),
    "shift down": _epochs(3, 1),
    "shift up": _epochs(1, 3),
    "two shifts": _epochs(1, 3, 1),
    "slowdown": _changing(np.exp),
    "cycles": _changing(lambda age: 1 + 0.7 * np.sin(2 * np.pi * age)),
    "mass extinction": _changing(1, {1.0: 0.1}),
    "diversified": Truth(lambda tips, rng: diversified(tips, 2 * tips, rng)),
    "lineages vary": Truth(lineage_varying, lineages_vary=True),
    "nu 0.9": _bursty(0.9),
    "nu 0.7": _bursty(0.7),
    "nu 0.8, turnover 0.8": _bursty(0.8, 0.8),
}
