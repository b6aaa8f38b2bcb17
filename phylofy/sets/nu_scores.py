"""What one clade says about ``nu`` over a free trend, and what trees like it would say.

Its *score* is the slope of its profile log-likelihood at one value of ``nu``, the *pivot*. Unlike
an estimate it is not cut off at ``nu = 1``, and with the pivot below 1 its variance is finite.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phylofy.fitting.maximum import climb
from phylofy.models.capabilities import Drawing
from phylofy.models.contract import Likelihood
from phylofy.models.rate_families.trend_free import TREND_FREE
from phylofy.models.sample import Sample, make_sample, observed_like
from phylofy.numerics.newton import Optimum
from phylofy.trees.ties import near_ties, on_grid
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array

# Even steps in sqrt(1 - nu), in which a profile is nearly a parabola. It runs from 0.05 up to 1.
GRID = 1 - np.linspace(np.sqrt(0.95), 0, 14) ** 2
# The optimiser takes its last step on trust, which leaves a far smaller error than this.
_TOLERANCE = 1e-2
# A wait below this share of the usual one may be a polytomy that was resolved with a tiny branch.
_SHORTEST = 0.01


class Evidence(NamedTuple):
    """A clade's waits. ``scored`` has no ties, since polytomies among them would fake bursts.

    ``whole`` keeps them where the ages are on a grid, as they then show how high the rate was.
    """

    scored: Sample
    whole: Sample
    has_ties: bool
    seed: int


def evidence(waits: WaitingTimes, resolution: float | None, seed: int) -> Evidence:
    whole = make_sample(waits, "round", resolution)
    keep = (whole.waits > 0) & whole.keep
    keep[0, : len(waits)] &= ~near_ties(waits)
    scored, has_ties = (
        _trimmed(replace(whole, rounded=False, keep=keep)),
        not keep[0, : len(waits)].all(),
    )
    if whole.rounded and on_grid(waits, whole.resolution[0]):
        return Evidence(scored, whole, has_ties, seed)
    # Off a grid, the step is just the shortest wait. Simulated trees that were rounded to it would
    # lose their own shortest, and the real tree would look bursty beside them.
    scored = replace(scored, resolution=np.zeros(1))
    return Evidence(scored, scored, has_ties, seed)


def _trimmed(trees: Sample) -> Sample:
    """Without the very shortest waits. Simulated trees lose theirs too, so that brings no bias."""
    lengths, counts = trees.waits * trees.j, trees.events.sum(axis=1, keepdims=True)
    usual = np.take_along_axis(np.sort(np.where(trees.events, lengths, np.inf)), counts // 2, 1)
    return replace(trees, keep=trees.keep & (lengths >= _SHORTEST * usual))


@dataclass(frozen=True, eq=False)
class Profile:
    """At each ``nu`` of the grid: the highest log-likelihood of the waits that are scored, the
    ``points`` that reach it, and the ``trends`` from which to simulate.
    """

    sample: Sample
    seed: int
    values: Array
    points: Array
    trends: Array


def profile(own: Evidence) -> Profile:
    best = _along_the_grid(own.scored)
    trends = _along_the_grid(own.whole).point if own.whole.rounded else best.point
    return Profile(own.scored, own.seed, best.value, best.point, trends)


def _along_the_grid(sample: Sample) -> Optimum:
    likelihood, level = TREND_FREE.likelihood(sample), np.log(sample.j).mean()
    with np.errstate(all="ignore"):
        (start,) = likelihood.starts()[0]
    # For the same waits, the log of the clade's rate is in proportion to nu.
    starts = np.column_stack([GRID, np.outer(GRID / start[0], start[1:] + level) - level])
    return _with_nu_held(likelihood, np.zeros(len(GRID), int), starts)


def _at(nu: float, points: Array) -> Array:
    return np.array([nu, *(np.interp(nu, GRID, knot) for knot in points.T[1:])])


def score(pivot: float, own: Profile) -> float:
    return float(_scores(TREND_FREE.likelihood(own.sample), _at(pivot, own.points))[0])


def simulated_scores(pivot: float, nu: float, count: int, own: Profile) -> Array:
    """Of trees drawn at ``nu`` from the clade's trend, with the same random numbers at any."""
    likelihood = TREND_FREE.likelihood(own.sample)
    waits = Drawing.of(likelihood).draw(
        _at(nu, own.trends), count, np.random.default_rng(own.seed), False
    )
    trees = _as_incomplete(_trimmed(observed_like(own.sample, waits)), own.sample)
    return _scores(likelihood.on(trees), _at(pivot, own.points))


def _as_incomplete(trees: Sample, real: Sample) -> Sample:
    """Where a simulated tree has lost fewer waits than the real one, drop more in its places."""
    spare = trees.events & ~real.events
    excess = trees.events.sum(axis=1, keepdims=True) - real.events.sum()
    return replace(trees, keep=trees.keep & ~(spare & (spare.cumsum(axis=1) <= excess)))


def _scores(likelihood: Likelihood, start: Array) -> Array:
    rows = np.arange(len(likelihood.sample))
    return _with_nu_held(likelihood, rows, np.tile(start, (len(rows), 1))).gradient[:, 0]


def _with_nu_held(likelihood: Likelihood, rows: Array, starts: Array) -> Optimum:
    low, high = (end[rows] for end in likelihood.box)
    low[:, 0] = high[:, 0] = starts[:, 0]
    return climb(likelihood, rows, starts, low, high, _TOLERANCE)
