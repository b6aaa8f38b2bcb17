"""A sample laid out on panels of age, so that its size does not affect the cost of a fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phylofy.models.rounding import log_either_window
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.timeline import Course
from phylofy.numerics.panels import Located, Panels
from phylofy.values import Array

# Rounding is scored wait by wait, unless the step is under this share of the last
# wait's mean at the Yule rate. Only ties then matter, and the rest go in about this many runs.
_FINE, _FINE_RUNS = 0.01, 1000
# A first search keeps at most this many of a covariate's rows as the ends of panels.
FEW_KNOTS = 300
# A covariate with more rows than this within the tree's age is searched on this many panels.
MOST_KNOTS = 25_000


class _Runs(NamedTuple):
    """Runs of consecutive waits: where they meet, their lengths, and what they hold.

    A tie is always a run of its own.
    """

    ends: Located
    lengths: Array
    mean_j: Array
    tied: Array
    counts: Array


@dataclass(frozen=True, eq=False)
class Grid:
    sample: Sample
    panels: Panels

    @cached_property
    def located(self) -> Located:
        """The start of each wait, and then the present."""
        return self.panels.locate(self.sample.ages)

    @cached_property
    def youngest_split(self) -> Located:
        """One that was rounded to the present lay within half a step of it."""
        sample = self.sample
        return self.panels.locate(np.maximum(sample.ages[:, -2:-1], sample.resolution[:, None] / 4))

    @cached_property
    def split_weights(self) -> Array:
        """They give a function's sum over the splits."""
        return self.located.weights(np.pad(self.sample.events, ((0, 0), (1, 0))))

    @cached_property
    def hazard_weights(self) -> Array:
        """They give ``H``'s sum over the splits, plus that of ``j`` times its step in each wait."""
        lineages = self.sample.keep * self.sample.j
        amounts = np.diff(lineages, prepend=0, append=0)
        amounts[:, 1:] += self.sample.events
        return self.located.weights(amounts)

    @cached_property
    def log_lineages(self) -> Array:
        """The sum of ``ln j`` over the splits: ``ln (n-1)!`` for a whole tree."""
        return self.sample.events @ np.log(self.sample.j)

    def mean_hazards(self, rows: Array, course: Course) -> Array:
        """Each lineage's mean rate of splitting across each wait."""
        return self._means(rows, course, self.located, self.sample.waits)

    def _means(self, rows: Array, course: Course, ends: Located, lengths: Array) -> Array:
        both = ends.rows(rows).interpolate(np.concatenate([course.hazard, course.pulled], axis=1))
        hazard, pulled = np.split(both, 2, axis=1)
        lengths, at_end = lengths[rows, None], pulled[..., 1:]
        # A step too small to resolve is replaced by the rate at its end, unless that rate is huge.
        long = lengths * np.maximum(self.sample.yule_rate[rows, None, None], at_end[:, :1]) > 1e-7
        means = np.where(long, hazard[..., :-1] - hazard[..., 1:], at_end)
        means /= np.where(long, lengths, 1)
        return np.maximum(means, 1e-300, out=means)

    @cached_property
    def run_starts(self) -> Array:
        """The first wait of each run in which rounding is scored."""
        sample, done = self.sample, self.sample.complete
        if (sample.resolution * sample.yule_rate).max() * sample.j.max() > _FINE:
            return np.arange(done)
        tied = (sample.waits[:, :done] == 0).any(axis=0)
        regular = np.arange(done) % max(done // _FINE_RUNS, 1) == 0
        return np.flatnonzero(regular | tied | np.roll(tied, 1))

    @cached_property
    def _runs(self) -> _Runs:
        sample, done, firsts = self.sample, self.sample.complete, self.run_starts
        counted, waits = sample.keep[:, :done], sample.waits[:, :done]

        def total(values: Array) -> Array:
            return np.add.reduceat(values.astype(float), firsts, axis=-1)

        return _Runs(
            self.located.columns(np.append(firsts, done)),
            total(waits),
            total(sample.j[:done]) / total(np.ones(done)),
            total(waits)[:, None] == 0,
            total(counted)[:, :, None],
        )

    def rounding(self, rows: Array, course: Course) -> Array:
        """What rounding adds to the log-likelihood, with each wait at its mean hazard."""
        runs = self._runs
        y = self._means(rows, course, runs.ends, runs.lengths) * runs.mean_j
        y *= self.sample.resolution[rows, None, None]
        return (log_either_window(y, runs.tied[rows]) @ runs.counts[rows])[..., 0]


def scattered(knots: Array) -> Array:
    """`MOST_KNOTS` ages as dense as the knots are, but out of step with any cycle in them.

    They are not the knots themselves, since a noisy curve is more extreme there than between.
    """
    jitter = np.random.default_rng(0).random(MOST_KNOTS)
    positions = (np.arange(MOST_KNOTS) + jitter) / MOST_KNOTS * (len(knots) - 1)
    return np.interp(positions, np.arange(len(knots)), knots)


def grid_for(sample: Sample, breaks: Array, knots: Array, thinned: bool = True) -> Grid:
    """Panels end at every break and knot, and wherever the lineages have about doubled.

    ``H`` then rises by a small step in each, however the splits are spread in time.
    """
    shared = not breaks.size and not knots.size
    if shared and Grid in sample.memo:
        return sample.memo[Grid]
    age, count = sample.ages[:, :1], len(sample.j)
    # 0.65 is a little under ln 2. Even cuts keep a stretch with few splits to about 4 in H.
    doublings = np.geomspace(1.5, count + 1, int(np.log(count + 1) / 0.65) + 1)[:-1].astype(int)
    even = int(np.clip((sample.yule_rate * age[:, 0]).max() / 4 + 1, 2, 200))
    cuts = [sample.ages[:, sorted(set(doublings))], age * np.linspace(0, 1, even + 1), breaks]
    inside = knots[(knots > 0) & (knots < age.max())]
    cuts.append(inside[None, :: 1 + len(inside) // FEW_KNOTS if thinned else 1])
    edges = np.concatenate([np.minimum(cut, age) for cut in cuts], axis=1)
    panels = edges.shape[1]
    # Many panels are narrow, and need fewer nodes for the same accuracy.
    order = 4 if panels > 1000 else 6 if panels > 200 else 12
    grid = Grid(sample, Panels(np.sort(edges), order))
    if shared:
        sample.memo[Grid] = grid
    return grid
