"""What one clade says about ``nu`` over a free trend, and what trees like it would say.

Its *score* is the slope of its profile log-likelihood at one value of ``nu``, the *pivot*. Unlike
an estimate it is not cut off at ``nu = 1``, and with the pivot below 1 its variance is finite.
"""

from dataclasses import dataclass, replace

import numpy as np

from phylofy.data.ties import on_grid
from phylofy.data.waits import WaitingTimes
from phylofy.fitting.maximum import climb
from phylofy.models.contract import Likelihood
from phylofy.models.families.trend_free import TREND_FREE
from phylofy.models.sample import Sample, make_sample, observed_like
from phylofy.numerics.newton import Optimum
from phylofy.values import Array
from phylofy.verdicts.bursts import without_doubtful_ties

# Even steps in sqrt(1 - nu), in which a profile is nearly a parabola. It runs from 0.05 up to 1.
GRID = 1 - np.linspace(np.sqrt(0.95), 0, 14) ** 2
# The optimiser takes its last step on trust, which leaves a far smaller error than this.
_TOLERANCE = 1e-2


@dataclass(frozen=True, eq=False)
class Profile:
    """A clade's highest log-likelihood at each ``nu`` of the grid, and the ``points`` there."""

    sample: Sample
    seed: int
    values: Array
    points: Array

    def point_at(self, nu: float) -> Array:
        return np.array([nu, *(np.interp(nu, GRID, knot) for knot in self.points.T[1:])])


def trusted(waits: WaitingTimes, ties: str, resolution: float | None) -> tuple[Sample, bool]:
    """The waits without the ties that would fake bursts, and whether there were any such."""
    whole = make_sample(waits, ties, resolution)
    sample = without_doubtful_ties(whole, waits) or whole
    untied, step = sample is not whole, sample.resolution[0]
    # Off a grid, the step is just the shortest wait. Simulated trees that were rounded to it would
    # lose their own shortest, and the real tree would look bursty beside them.
    if step and not sample.rounded and not on_grid(waits, step):
        sample = replace(sample, resolution=np.zeros(1))
    return sample, untied


def profile(task: tuple[Sample, int]) -> Profile:
    sample, seed = task
    likelihood, level = TREND_FREE.likelihood(sample), np.log(sample.j).mean()
    with np.errstate(all="ignore"):
        (start,) = likelihood.starts()[0]
    # For the same waits, the log of the clade's rate is in proportion to nu.
    starts = np.column_stack([GRID, np.outer(GRID / start[0], start[1:] + level) - level])
    best = _with_nu_held(likelihood, np.zeros(len(GRID), int), starts)
    return Profile(sample, seed, best.value, best.point)


def score(pivot: float, own: Profile) -> float:
    return float(_scores(TREND_FREE.likelihood(own.sample), own.point_at(pivot))[0])


def simulated_scores(pivot: float, nu: float, count: int, own: Profile) -> Array:
    """Of trees drawn at ``nu`` from the clade's trend, with the same random numbers at any."""
    likelihood = TREND_FREE.likelihood(own.sample)
    waits = likelihood.draw(own.point_at(nu), count, np.random.default_rng(own.seed), False)
    trees = _as_incomplete(observed_like(own.sample, waits), own.sample)
    return _scores(likelihood.on(trees), own.point_at(pivot))


def _as_incomplete(trees: Sample, real: Sample) -> Sample:
    """Where rounding drops fewer waits than the real tree has lost, drop more in its places."""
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
