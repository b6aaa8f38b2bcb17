"""The likelihood of a whole tree whose lineages are in hidden rate classes.

It is that of a MuSSE model with every state unknown, and with one class that of birth-death.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phylofy.models.capabilities import (
    ClassChances,
    Drawing,
    LineageClasses,
    RateCurves,
    Rates,
    Ridges,
    WaitLaws,
)
from phylofy.models.lineage_specific import pruning
from phylofy.models.lineage_specific.branches import (
    across_lineages,
    branches_of,
    constant_terms,
    older_ends,
    on_clock,
)
from phylofy.models.lineage_specific.classes import Classes, ClassRates
from phylofy.models.lineage_specific.forward import forward_tree
from phylofy.models.lineage_specific.pruning import Branches, Process
from phylofy.models.sampling import Sampling
from phylofy.numerics.differences import by_differences
from phylofy.numerics.newton import Derivatives
from phylofy.trees.ranked import RankedTree
from phylofy.values import Array

# A cell's length, times the fastest rate. On the reference tables these err by 0.02 and 6e-6 at
# most, and the first moves no estimate.
_SEARCHING, _EXACT = 0.7, 0.1
# A class that stays this many times as fast as the tree has run away, and counts as impossible.
_RUNAWAY = 150


@dataclass(frozen=True, eq=False, kw_only=True)
class RateClassLikelihood(LineageClasses, RateCurves, WaitLaws, Drawing, Ridges):
    """Its rates through time, and its waits' laws, are the means over the tree's lineages."""

    classes: Classes
    sampling: Sampling
    coarse = True

    @cached_property
    def _branches(self) -> list[Branches]:
        return [branches_of(self.sample, row, self.sampling) for row in range(len(self.sample))]

    @cached_property
    def _constant(self) -> Array:
        return constant_terms(self.sample)

    @cached_property
    def usual_rate(self) -> Array:
        return self.classes.usual_rate(self.sample, self.sampling)

    def _rates_at(self, point: Array) -> ClassRates:
        pairs = zip(self.axes, point.tolist(), strict=True)
        return self.classes.rates({axis.name: float(axis.to_natural(x)) for axis, x in pairs})

    def _posed(self, row: int, rates: ClassRates) -> tuple[Process, Branches]:
        tree = self._branches[row]
        if rates.trend:
            ages, origin = on_clock(tree.age, rates.trend), on_clock(tree.origin, rates.trend)
            tree = tree._replace(
                age=ages, origin=float(origin if tree.origin > tree.age[0] else ages[0])
            )
        return Process(*rates[:4]), tree

    def _most_rows(self, row: int, fineness: float) -> int:
        """Rates that are all given may be as fast as memory allows."""
        events = 100 + _RUNAWAY * self.usual_rate[row] * self.sample.ages[row, 0]
        return int(2 * min(events if self.free.any() else np.inf, 2e4) / fineness)

    def _value(self, row: int, point: Array, fineness: float) -> float:
        rates, sample = self._rates_at(point), self.sample
        posed = self._posed(row, rates)
        value = pruning.log_likelihood(*posed, fineness, self._most_rows(row, fineness))
        if rates.trend:
            value += rates.trend * (sample.ages[row, 1:] @ sample.events[row])
        return value + self._constant[row] if np.isfinite(value) else -np.inf

    def values(self, rows: Array, points: Array) -> Array:
        return np.array([self._value(*pair, _EXACT) for pair in zip(rows, points, strict=True)])

    def outputs(self, rows: Array, points: Array) -> Array:
        values = np.full((1, *points.shape[:2]), -np.inf)
        for k, version in np.ndindex(*points.shape[:2]):
            values[0, k, version] = self._value(int(rows[k]), points[k, version], _SEARCHING)
        return values

    def differences(self, rows: Array, points: Array) -> Derivatives:
        """Its steps are long, and are never cut, since cells leave faint kinks in the values."""
        low, high = (end[rows] for end in self.box)
        steps = np.minimum(5 * self.steps(rows, points), (high - low) / 4)
        return by_differences(self.outputs, rows, points, steps, (low, high), np.inf)

    def walls(self) -> tuple[Array, Array]:
        """A rate on the log scale is sought within a thousandfold of the tree's own."""
        low, high = super().walls()
        for k in (k for k, axis in enumerate(self.axes) if axis.logged):
            low[:, k], high[:, k] = np.log(self.usual_rate / 1000), np.log(self.usual_rate * 1000)
        return low, high

    def starts(self) -> list[Array]:
        shape = (len(self.sample), len(self.axes))
        options = self.classes.starts(self.usual_rate)
        if self.model.nested():  # that model's maximum is a start too
            options = options[1:2]
        return [np.broadcast_to(self.point_at(params), shape) for params in options]

    def other_ridges(self, rows: Array, low: Array, high: Array) -> list[Array]:
        held = self.params(np.where(low == high, low, np.nan))
        options = self.classes.lone_classes(self.usual_rate[rows], held)
        return [np.clip(self.point_at(params), low, high) for params in options]

    def class_chances(self, row: int, point: Array) -> ClassChances:
        rates, tree = self._rates_at(point), self._branches[row]
        posed = self._posed(row, rates)
        chances = pruning.class_posterior(*posed, _SEARCHING, self._most_rows(row, _SEARCHING))
        factors = np.exp(rates.trend * np.array([tree.age, older_ends(tree)]))
        return ClassChances(rates.birth, rates.death, chances, factors)

    def log_prior(self, points: Array) -> Array:
        """Jumps on every branch fit about as well as rare ones, but leave each tip's rate open.

        So, as in BAMM, switching has an exponential prior. Its mean is a jump in five splits.
        """
        rates = np.array([self._rates_at(point).switching for point in points])
        return -rates / (0.2 * self.usual_rate[0])

    def _mean_rates(self, row: int, point: Array, ages: Array) -> Array:
        rates, share = self._rates_at(point), self.sampling.share(self.sample.tips)
        chances = self.class_chances(row, point).chances
        shares = across_lineages(self._branches[row], chances, ages)
        clock, most = on_clock(ages, rates.trend), self._most_rows(row, _EXACT)
        seen = pruning.survival(*self._posed(row, rates), share, clock, most)
        means = [shares @ rates.birth, shares @ rates.death, (shares * seen) @ rates.birth]
        return np.maximum(means, 0) * np.exp(rates.trend * ages)

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        means = np.empty((3, *points.shape[:2], ages.shape[1]))
        for k, version in np.ndindex(*points.shape[:2]):
            means[:, k, version] = self._mean_rates(int(rows[k]), points[k, version], ages[k])
        return Rates(*means)

    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        middles = (self.sample.ages[rows, 1:] + self.sample.ages[rows, :-1]) / 2
        pulled = self.rates(rows, points[:, None], middles).pulled[:, 0]
        return np.ones(len(rows)), np.log(pulled * self.sample.j)

    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        return self.draw_trees(point, count, rng, same_age)[0]

    def draw_trees(
        self, point: Array, count: int, rng: np.random.Generator, same_age: bool
    ) -> tuple[Array, tuple[RankedTree, ...]]:
        rates, tips = self._rates_at(point), self.sample.tips
        stem, species = self.sample.j[0] == 1, self.sampling.total(tips)
        drawn = [forward_tree(rates, tips, species, rng) for _ in range(count)]
        ages = np.array([own.ages[int(not stem) :] for own in drawn])
        return -np.diff(ages, append=0), tuple(own.topology for own in drawn)

    def notes(self) -> tuple[str, ...]:
        return (*self.classes.notes(), "`phylofy lineages` gives each tip's own rate.")
