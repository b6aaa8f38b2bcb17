"""The search's statistics on random ranked topologies, which is what every tree-wide model gives.

A random order of the splits along the row of tips is such a topology. In it, a split's clade
reaches to the nearest older split on each side, and the younger of those two is its parent.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from phylofy.hypotheses.clade_shifts.regimes import scan_statistic
from phylofy.hypotheses.clade_shifts.resolution import Ties
from phylofy.hypotheses.parametric_bootstrap import ALPHA, Batch, ParametricBootstrap
from phylofy.parallel import Workers
from phylofy.values import Array

# The number of topologies, by the most tips that get so many. It keeps pace with the other tests.
DRAWS = {2500: 1999, 5000: 999, 50_000: 499, np.inf: 199}
# The scan's part of the error rate. Colless's index has the rest, since it names no clade.
SCAN_SHARE = 0.8
# Splits in a batch, so that it stays in the processor's cache.
_BATCH_POINTS = 14_000
# With fewer tips, starting the workers takes longer than the draws.
_TIPS_FOR_WORKERS = 5000
# Fixed, and apart from the streams of the other tests.
_STREAM = 1972
_EQUAL = 1e-7


@dataclass(frozen=True, eq=False)
class Null:
    """``draws`` has two rows: each topology's largest scan statistic, and its Colless's index."""

    draws: Array

    def p_value(self, score: float) -> float:
        """For one clade, allowing for the search through all of them."""
        return (1 + int((self.draws[0] >= score - _EQUAL).sum())) / (1 + self.draws.shape[1])

    @property
    def threshold(self) -> float:
        """A statistic above this has a p-value of at most `ALPHA`."""
        allowed = int(ALPHA * (self.draws.shape[1] + 1) + 1e-9)
        return float(np.sort(self.draws[0])[-allowed]) + _EQUAL

    def joint_p_value(self, observed: Array) -> float:
        """How often the smaller of the two weighted p-values is as small as the data's."""
        pooled = np.column_stack([observed, self.draws])
        scan, shape = (np.sort(-row).searchsorted(_EQUAL - row) for row in pooled)
        smaller = np.minimum(scan / SCAN_SHARE, shape / (1 - SCAN_SHARE))
        return float(np.mean(smaller <= smaller[0]))


def null_for(observed: Array, ties: Ties, bootstrap: ParametricBootstrap) -> Null:
    """It stops once so many draws match each statistic that no p-value can end up small."""
    splits = len(ties.first)
    count = next(count for tips, count in DRAWS.items() if splits < tips)
    workers = bootstrap.workers if splits >= _TIPS_FOR_WORKERS else Workers()
    parts, matched = [], np.zeros(2)
    draws = workers.map(partial(_drawn, ties), _batches(splits, count, bootstrap.seed))
    with closing(draws):  # type: ignore[type-var]
        for part in draws:
            parts.append(part)
            matched += (part >= observed[:, None] - _EQUAL).sum(axis=1)
            if matched.min() > ALPHA * (count + 1):
                break
    return Null(np.concatenate(parts, axis=1))


def _batches(splits: int, count: int, seed: int) -> Iterator[Batch]:
    size = max(1, _BATCH_POINTS // splits)
    for start in range(0, count, size):
        yield min(size, count - start), np.random.default_rng([seed, _STREAM, start])


def _drawn(ties: Ties, batch: Batch) -> Array:
    size, rng = batch
    return statistics(rng.permuted(np.tile(np.arange(len(ties.first)), (size, 1)), axis=1), ties)


def statistics(orders: Array, ties: Ties) -> Array:
    """`Null.draws`, where each row of ``orders`` has the ranks of the splits between its tips."""
    size, splits = orders.shape
    # The rows are laid end to end, between walls that are older than any split.
    rank = np.append(np.column_stack([np.full(size, -1), orders]), -1)
    places = (rank > 0).nonzero()[0]
    left, right = (_nearest_older(rank, places, side) for side in (-1, 1))
    parent = np.where(rank[left] > rank[right], left, right)
    height = ties.shared(np.append(np.cumsum(1 / np.arange(splits, 1, -1))[::-1], 0))[rank]
    passed = height.cumsum()
    exposure = passed[right - 1] - passed[left] + height[parent]
    scores = scan_statistic(right - left - 1, exposure, splits - 1, splits - 1)
    imbalance = np.zeros(len(rank))
    imbalance[places] = np.abs(left + right - 2 * places)
    imbalance[rank == 0] = np.abs(2 * orders.argmin(axis=1) + 1 - splits)
    merged = height[places] == height[parent]
    scores[merged] = imbalance[places[merged]] = imbalance[parent[merged]] = 0
    largest = scores.reshape(size, -1).max(axis=1)
    return np.array([largest, imbalance[1:].reshape(size, -1).sum(axis=1)])


def _nearest_older(rank: Array, places: Array, side: int) -> Array:
    """Where a split points at a younger one, it takes over that one's pointer."""
    pointer = np.arange(side, len(rank) + side)
    waiting = places[rank[places + side] > rank[places]]
    while len(waiting):
        pointer[waiting] = further = pointer[pointer[waiting]]
        waiting = waiting[rank[further] > rank[waiting]]
    return pointer[places]
