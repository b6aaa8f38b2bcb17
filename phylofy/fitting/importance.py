"""The doubt about a fit's parameters, as weighted points: adaptive importance sampling.

The prior is flat on the likelihood's own box unless the model bends it, so users choose none. Every
round draws from a Student distribution that is matched to the rounds before, and each point is
weighted against the mixture of them all.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phylofy.fitting.maximum import Solved
from phylofy.values import Array

_ROUNDS, _DRAWS = 10, 100
# With this effective sample, the points add little error to a tip's rate.
_ENOUGH = 80
# Up to this many tips, the likelihood is broad and has ridges, on which the maximum stops anywhere.
# The first draws are then from the whole box, and otherwise from around the maximum.
_FEW_TIPS = 300
# Tails this heavy cover a ridge that the first guess missed.
_DEGREES = 5


class Weighted(NamedTuple):
    """The ``log_weights`` add up to the marginal likelihood."""

    points: Array
    log_weights: Array


class _Student(NamedTuple):
    centre: Array
    root: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        normal = rng.standard_normal((count, len(self.centre)))
        stretch = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
        return self.centre + stretch * normal @ self.root.T

    def log_density(self, points: Array) -> Array:
        size = len(self.centre)
        squares = (np.linalg.solve(self.root, (points - self.centre).T) ** 2).sum(axis=0)
        constant = math.lgamma((_DEGREES + size) / 2) - math.lgamma(_DEGREES / 2)
        constant -= size / 2 * math.log(_DEGREES * math.pi) + np.log(self.root.diagonal()).sum()
        return constant - (_DEGREES + size) / 2 * np.log1p(squares / _DEGREES)


def _effective(log_weights: Array) -> tuple[Array, float]:
    """The weights as shares, and the number of equal ones that they are worth."""
    with np.errstate(invalid="ignore"):
        weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
    return weights, 1 / (weights @ weights)


def weighted_points(solved: Solved, log_prior: Callable[[Array], Array]) -> Weighted:
    """For a one-tree fit. The draws are always the same, so the result needs no seed."""
    likelihood, best, free = solved.likelihood, solved.best, solved.likelihood.free
    if not free.any():
        return Weighted(best.point, best.value)
    low, high = (end[0, free] for end in likelihood.box)
    width, rng = high - low, np.random.default_rng(0)
    # All of this is in the unit cube. A flat prior there has the variance 1/12.
    if likelihood.sample.tips <= _FEW_TIPS:
        centre = ((np.mean(likelihood.starts(), axis=0)[0, free] - low) / width).clip(0, 1)
        logged = np.array([axis.logged for axis in likelihood.axes])[free]
        covariance = np.diag(np.where(logged, 1 / width**2, 1 / 12))
    else:
        bends, directions = np.linalg.eigh(-best.hessian[0][free][:, free] * np.outer(width, width))
        covariance = directions / (np.maximum(bends, 0) + 12) @ directions.T
        centre = (best.point[0, free] - low) / width
    proposals, tried = [], []
    cube, heights = np.empty((0, len(low))), np.empty(0)

    def placed(unit: Array) -> Array:
        points = np.tile(best.point, (len(unit), 1))
        points[:, free] = low + unit * width
        return points

    for _ in range(_ROUNDS):
        proposals.append(_Student(centre, np.linalg.cholesky(covariance)))
        drawn = proposals[-1].draw(50 * _DRAWS, rng)
        inside = np.flatnonzero(((drawn > 0) & (drawn < 1)).all(axis=1))[:_DRAWS]
        tried.append(inside[-1] + 1)
        with np.errstate(all="ignore"):
            more = likelihood.outputs(np.zeros(1, int), placed(drawn[inside])[None])[0, 0]
        more += log_prior(placed(drawn[inside]))
        cube, heights = np.concatenate([cube, drawn[inside]]), np.append(heights, more)
        densities = [
            np.log(n) + own.log_density(cube) for n, own in zip(tried, proposals, strict=True)
        ]
        log_weights = heights - np.logaddexp.reduce(densities)
        if _effective(log_weights)[1] >= _ENOUGH and len(proposals) > 1:
            break
        # A few heavy points say little of the shape, so the weights are flattened until more do.
        powers = (_effective(log_weights * 0.7**k) for k in range(40))
        weights = next((own for own, size in powers if size >= 5 * len(low)), None)
        if weights is None:  # nearly every point was impossible
            covariance = covariance / 4
            continue
        centre = weights @ cube
        covariance = (cube - centre).T * weights @ (cube - centre) + covariance / 20
    mass = np.exp(log_prior(placed(rng.random((_DRAWS, len(low)))))).mean()
    return Weighted(placed(cube), log_weights - np.log(mass))
