"""From the clades' scores to one ``nu``: the true value under which their sum is typical.

The knots of a free trend take up some of the scatter, so the peak of the summed profiles is too
high in small clades. Simulated clades have the same bias, and setting the two side by side removes
it. Clades are independent, so one simulated tree from each, in any combination, is a whole study.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from phylofy.parallel import Workers
from phylofy.sets.nu_scores import GRID, Profile, score, simulated_scores
from phylofy.values import Array

# Nearer to 1, one long wait would outweigh all the others.
_HIGHEST_PIVOT = 0.97
# Combinations cost no fits, and with this many each 2.5% tail holds a hundred.
_COMBINATIONS = 3999
# Each value of nu is simulated on about this many trees, or waits if that is less work.
_TREES, _WAITS = 600, 400_000
# With fewer, the error of the simulated mean would widen the interval by more than 2%.
_FEWEST_REPLICATES = 50


class Inverted(NamedTuple):
    estimate: float
    lower: float
    upper: float
    p_value: float
    uncorrected: float


def inverted(profiles: Sequence[Profile], seed: int, workers: Workers) -> Inverted:
    peak = _peak(np.sum([own.values for own in profiles], axis=0))
    pivot, waits = min(peak, _HIGHEST_PIVOT), sum(len(own.sample.j) for own in profiles)
    count = max(_FEWEST_REPLICATES, min(_TREES // len(profiles), _WAITS // waits))
    observed = np.array([score(pivot, own) for own in profiles])

    def simulated(nu: float, count: int) -> Array:
        return np.array(list(workers.map(partial(simulated_scores, pivot, nu, count), profiles)))

    @cache
    def sums(nu: float) -> Array:
        """The lowest sum that is plausible at this true ``nu``, the mean, and the highest."""
        scores = simulated(nu, count)
        totals = _combinations(scores, seed).sum(axis=0)
        # The simulated mean has an error of its own, and the simulated spread is a little short.
        low, high = np.quantile(totals - totals.mean(), [0.025, 0.975]) * (1 + 1 / count)
        return scores.mean(axis=1).sum() + np.array([low, 0, high])

    estimate, lower, upper = _matching(sums, float(observed.sum()), pivot)
    p_value = _sharing_p(observed, simulated(estimate, 2 * count), seed)
    return Inverted(estimate, lower, upper, p_value, peak)


def _peak(values: Array) -> float:
    """From a parabola through the highest three points."""
    middle = int(np.clip(values.argmax(), 1, len(GRID) - 2))
    near = slice(middle - 1, middle + 2)
    roots = np.sqrt(1 - GRID[near])
    fine = np.linspace(roots[-1], roots[0], 201)
    return float(1 - fine[np.polyval(np.polyfit(roots, values[near], 2), fine).argmax()] ** 2)


def _combinations(scores: Array, seed: int) -> Array:
    """Columns of one score from each clade's row."""
    picks = np.random.default_rng(seed).integers(scores.shape[1], size=(len(scores), _COMBINATIONS))
    return np.take_along_axis(scores, picks, axis=1)


def _matching(
    sums: Callable[[float], Array], total: float, pivot: float
) -> tuple[float, float, float]:
    """The estimate and its interval, by walking out from the pivot until both ends are passed."""
    # The scores' variance is the information, so this is about three standard errors. Its bounds
    # keep the walk short where they are tiny, and the interpolation close where they are large.
    step = float(np.clip(12 / np.ptp(sums(pivot)), 0.015, 0.15))
    tried = [pivot]
    while tried[-1] < 1 and sums(tried[-1])[0] <= total:
        tried.append(min(tried[-1] + step, 1.0))
    # Waits can be more even than at nu = 1. That must not shrink the interval to nothing.
    total = min(total, sums(1.0)[1]) if tried[-1] == 1 else total
    while tried[0] > GRID[0] and sums(tried[0])[2] >= total:
        tried.insert(0, max(tried[0] - step, float(GRID[0])))
    low, mean, high = np.maximum.accumulate([sums(nu) for nu in tried]).T
    return (
        float(np.interp(total, mean, tried)),
        float(np.interp(total, high, tried, left=0)),
        float(np.interp(total, low, tried)),
    )


def _sharing_p(observed: Array, simulated: Array, seed: int) -> float:
    """How often simulated clades scatter as widely, beyond what one change of ``nu`` explains.

    Each real score joins its clade's simulated ones. If ``nu`` is shared it is like any of them.
    """
    scores = np.column_stack([observed, simulated])
    spread = scores.std(axis=1)
    standard = (scores - scores.mean(axis=1, keepdims=True)) / spread[:, None]

    def scatter(z: Array) -> Array:
        return (z**2).sum(axis=0) - (spread @ z) ** 2 / (spread @ spread)

    wider = scatter(_combinations(standard, seed)) >= scatter(standard[:, :1]) - 1e-9
    return (1 + int(wider.sum())) / (1 + _COMBINATIONS)
