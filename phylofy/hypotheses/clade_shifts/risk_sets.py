"""The lineages that could have made each split, and how much of the risk each one bore.

A branch has the number of the node that it ends in. It is at risk of the splits after its parent,
up to its own. Tied splits are taken in every order at once, much as Efron (1977) does.
"""

from dataclasses import dataclass, replace

import numpy as np

from phylofy.hypotheses.clade_shifts.resolution import Resolution, Ties
from phylofy.trees.ranked import RankedTree
from phylofy.values import Array

# Sampling fractions are interpolated between levels this far apart in their logs, which is right
# to about 1%.
LEVEL_STEP = 0.4
# The clock of the sampling is found by iteration, which has settled well before this.
CLOCK_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class RiskSets:
    """``pulled`` has a row for each level of sampling: its relative pulled rate at each split.

    A branch is shared between levels. ``share`` has a row for each of its parts, and ``start`` and
    ``end`` have where that part enters and leaves the flattened ``pulled``, whose last column is
    the present. ``events`` marks the splits that count.
    """

    ties: Ties
    events: Array
    pulled: Array
    start: Array
    end: Array
    share: Array

    def at_risk(self, rates: Array | float = 1, branches: Array | slice = slice(None)) -> Array:
        """The summed rates of these branches, just before each split."""
        weights, size = (self.share[:, branches] * rates).ravel(), self.pulled.size
        change = np.bincount(self.start[:, branches].ravel(), weights, size)
        change -= np.bincount(self.end[:, branches].ravel(), weights, size)
        change = self.ties.shared(change.reshape(self.pulled.shape)[:, :-1])
        return ((change.cumsum(axis=1) - change) * self.pulled[:, :-1]).sum(axis=0)

    def steps(self, rates: Array | float = 1) -> Array:
        """Breslow's baseline hazard: one over the summed rates, for each split that counts."""
        at_risk = self.at_risk(rates)
        return self.ties.shared(self.events) / np.where(at_risk > 1e-9, at_risk, np.inf)

    def exposure(self, rates: Array | float = 1) -> Array:
        """Each branch's length on that clock: the splits that it would expect at the rate 1."""
        clock = (self.pulled[:, :-1] * self.steps(rates)).cumsum(axis=1)
        clock = np.column_stack([self.ties.shared(clock), clock[:, -1]]).ravel()
        return ((clock[self.end] - clock[self.start]) * self.share).sum(axis=0)


def risk_sets(tree: RankedTree, resolution: Resolution, fractions: Array) -> RiskSets:
    """``fractions`` has the sampled share of each branch's clade.

    A branch that leaves an unresolved polytomy began at an unknown age, so it does not count.
    """
    n = tree.n_tips
    counts = np.append(False, ~resolution.unresolved[tree.parent[1:]])
    fractions = fractions / fractions.max()
    count = int(np.ceil(-np.log(fractions.min()) / LEVEL_STEP - 1e-9)) + 1
    levels = np.geomspace(fractions.min(), 1, count)
    place = np.interp(fractions, levels, np.arange(count))
    level = np.array([np.floor(place), np.ceil(place)], dtype=np.intp)[:count]
    share = np.array([1 - place % 1, place % 1])[:count] * counts
    start, end = tree.parent.clip(0), np.arange(2 * n - 1).clip(max=n - 1)
    events, even = counts[: n - 1].astype(float), np.ones((count, n))
    sets = RiskSets(resolution.ties, events, even, level * n + start, level * n + end, share)
    return sets if count == 1 else _with_sampling(sets, levels[:, None])


def _with_sampling(sets: RiskSets, rho: Array) -> RiskSets:
    """Under any birth-death history, sampling a share ``rho`` multiplies the pulled rate by

        rho / (rho + (1 - rho) exp(-H))

    where ``H`` is the pulled rate of a fully sampled lineage, integrated from the present. The
    steps of the clock estimate it, so no history has to be assumed.
    """
    for _ in range(CLOCK_ROUNDS):
        steps = sets.steps()
        since = np.append(steps[::-1].cumsum()[::-1], 0)
        sets = replace(sets, pulled=rho / (rho + (1 - rho) * np.exp(-since)))
    return sets
