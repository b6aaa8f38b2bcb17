"""Pybus and Harvey's gamma: negative when splits crowd towards the root."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phylofy.fitting.maximum import maximum
from phylofy.models.capabilities import Drawing
from phylofy.models.sample import batches, unrounded_sample
from phylofy.models.sampling import Sampling
from phylofy.models.time_dependent.builtin import YULE
from phylofy.trees.waits import WaitingTimes, with_censored
from phylofy.values import Array

_DRAWS = 1999


class Gamma(NamedTuple):
    """Its p-values under Yule: both ways, and for a negative gamma alone."""

    statistic: float
    two_sided: float
    slowdown: float


def gamma_statistic(waits: Array, j: Array) -> Array:
    """For rows of waits that run from the crown to the present."""
    lengths = np.cumsum(waits * j, axis=-1)
    return (lengths[..., :-1].mean(axis=-1) / lengths[..., -1] - 0.5) * np.sqrt(12 * (len(j) - 1))


def gamma_test(waits: WaitingTimes, sampling: Sampling, seed: int) -> Gamma:
    """Missing species make gamma negative, so the Yule trees are then sampled as the tree was."""
    values, j = with_censored(waits)
    crown = slice(int(waits.noise > 0 and j[0] == 1), None)  # a tree's stem plays no part
    gamma = float(gamma_statistic(values[crown], j[crown]))
    below = math.erfc(-gamma / math.sqrt(2)) / 2
    above = math.erfc(gamma / math.sqrt(2)) / 2
    if sampling.share(int(j[-1])) < 1:
        sample = unrounded_sample(waits)
        yule = maximum(replace(YULE, sampling=sampling).likelihood(sample))
        draws = (
            Drawing.of(yule.likelihood).draw(yule.best.point[0], *batch, same_age=False)
            for batch in batches(sample, _DRAWS, seed + 1)
        )
        null = np.concatenate([gamma_statistic(draw[:, crown], j[crown]) for draw in draws])
        below, above = (
            (1 + int(side.sum())) / (1 + _DRAWS) for side in (null <= gamma, null >= gamma)
        )
    return Gamma(gamma, min(1.0, 2 * min(below, above)), below)
