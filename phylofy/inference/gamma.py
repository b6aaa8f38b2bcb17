"""Pybus and Harvey's gamma: negative when splits crowd towards the root."""

import math

import numpy as np

from phylofy.data.waits import WaitingTimes, with_censored
from phylofy.inference.rivals import BirthDeath
from phylofy.inference.sample import batches, unrounded_sample
from phylofy.values import Array

_DRAWS = 1999


def gamma_statistic(waits: Array, j: Array) -> Array:
    """For rows of waits that run from the crown to the present."""
    lengths = np.cumsum(waits * j, axis=-1)
    return (lengths[..., :-1].mean(axis=-1) / lengths[..., -1] - 0.5) * np.sqrt(12 * (len(j) - 1))


def gamma_test(waits: WaitingTimes, sampling: float, seed: int) -> tuple[float, float, float]:
    """Gamma, its two-sided p-value under Yule, and the one-sided p-value for a slowdown.

    Missing species make gamma negative, so with ``sampling < 1`` the p-values come from Yule
    trees sampled to the same degree.
    """
    values, j = with_censored(waits)
    crown = slice(int(waits.noise > 0 and j[0] == 1), None)  # a tree's stem plays no part
    gamma = float(gamma_statistic(values[crown], j[crown]))
    below = math.erfc(-gamma / math.sqrt(2)) / 2
    above = math.erfc(gamma / math.sqrt(2)) / 2
    if sampling < 1:
        sample, yule = unrounded_sample(waits), BirthDeath(sampling)
        draws = (
            yule.draw(sample, np.zeros(2), *batch) for batch in batches(sample, _DRAWS, seed + 1)
        )
        null = np.concatenate([gamma_statistic(draw[:, crown], j[crown]) for draw in draws])
        below, above = (
            (1 + int(side.sum())) / (1 + _DRAWS) for side in (null <= gamma, null >= gamma)
        )
    return gamma, min(1.0, 2 * min(below, above)), below
