"""The likelihood of a tree whose rates depend on the number of species alive.

It is `hidden.forward` over `conditioning.log_survival`. A wait's own law, which rounding and the
diagnostics need, is taken at the mean rates that the whole tree gives it. That is exact with
constant rates, and where no species is hidden.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.capabilities import (
    Diversity,
    Drawing,
    Quadrature,
    RateCurves,
    Rates,
    SpeciesCurve,
    WaitLaws,
)
from phylofy.models.diversity_dependent import hidden
from phylofy.models.diversity_dependent.conditioning import log_survival
from phylofy.models.diversity_dependent.drawing import drawn_waits
from phylofy.models.diversity_dependent.shapes import Dependence, Table, require_valid, stated
from phylofy.models.diversity_dependent.stretches import Limits, Posterior, Stretches, stretches_of
from phylofy.models.rounding import log_either_window
from phylofy.values import Array

# A clade that fits the tree passes 8 times its total about once in a million.
_HEADROOM = 8
# Each species buys about so many operations, some hundred times what a fit needs.
_OPERATIONS = 1e5
# At this effort a window's depth is the whole range of floating point.
_MOST_EFFORT = 16
# No stretch is longer than this share of the tree's age, for the likelihood and for its curves.
_CUTS, _FINE_CUTS = np.linspace(0, 1, 33), np.linspace(0, 1, 201)


@dataclass(frozen=True, eq=False, kw_only=True)
class DiversityLikelihood(WaitLaws, RateCurves, Drawing, Diversity, Quadrature):
    """``effort`` multiplies the most species that are followed, and the depth of their window."""

    shape: Dependence
    share: float
    effort: int = 1

    @cached_property
    def total(self) -> int:
        return round(self.sample.tips / self.share)

    @cached_property
    def usual_rate(self) -> Array:
        return self.sample.yule_rate / self.share

    @cached_property
    def _stretches(self) -> list[Stretches]:
        ages = enumerate(self.sample.ages[:, 0])
        return [stretches_of(self.sample, row, age * _CUTS) for row, age in ages]

    @property
    def _limits(self) -> Limits:
        work = _OPERATIONS * self.effort**2 * (self.total + 100) * (1 + self.total / 1000)
        return self.share, self.effort, work

    def _tables(self, points: Array) -> Iterator[Table | None]:
        most = self.effort * _HEADROOM * (self.total + 20)
        for first in range(0, len(points), step := 1 + 2**17 // most):
            part = points[first : first + step]
            params = {a.name: a.to_natural(part[:, k]) for k, a in enumerate(self.axes)}
            yield from self.shape.tables(params, most, len(part))

    def values(self, rows: Array, points: Array) -> Array:
        return self.outputs(rows, points[:, None])[0, :, 0]

    def outputs(self, rows: Array, points: Array) -> Array:
        """A row's versions lie close together, so the first guides the others."""
        values = np.full(points.shape[:2], np.nan)
        with np.errstate(all="ignore"):
            for k, row in enumerate(rows):
                first, *others = self._tables(points[k])
                if first is None:
                    continue
                found = self._stretches[row].settled(first, self._limits)
                if np.isfinite(found.value):
                    guide = found.mean_rates
                    values[k, 0] = self._observed(row, found) - self._survival(row, first)
                    values[k, 1:] = [self._guided(row, t, guide) if t else np.nan for t in others]
        return np.where(np.isfinite(values), values, -np.inf)[None]

    def _guided(self, row: int, table: Table, guide: Array) -> float:
        own, survival = self._stretches[row], self._survival(row, table)
        if self._as_they_stand(row):
            return own.forward(table, guide, self._limits) - survival
        return self._observed(row, own.posterior(table, guide, self._limits)) - survival

    def _survival(self, row: int, table: Table) -> float:
        return log_survival(*table, int(self.sample.j[0]), self.sample.ages[row, 0], self.share)

    def _as_they_stand(self, row: int) -> bool:
        sample, keep = self.sample, self.sample.keep[row]
        return not sample.rounded and bool(
            keep[:-1].all() and (keep[-1] or not sample.waits[row, -1])
        )

    def _observed(self, row: int, found: Posterior) -> float:
        """Without the waits that are left out, and with the effect of rounding."""
        if self._as_they_stand(row):
            return found.value
        sample, rates = self.sample, found.wait_rates
        waits, left_out, events = sample.waits[row], ~sample.keep[row], sample.events[row]
        value = (
            found.value + (rates * waits)[left_out].sum() - np.log(rates[:-1][left_out[:-1]]).sum()
        )
        if sample.rounded:
            steps = rates[events] * sample.resolution[row]
            value += log_either_window(steps, waits[events] == 0).sum()
        return value

    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        rates = np.full((len(rows), len(self.sample.j)), np.nan)
        with np.errstate(all="ignore"):
            for k, table in enumerate(self._tables(points)):
                if table is not None:
                    rates[k] = self._stretches[rows[k]].settled(table, self._limits).wait_rates
            return np.ones(len(rows)), np.log(rates)

    def _through_time(self, row: int, table: Table, ages: Array) -> Array:
        cuts = np.append(ages, self.sample.ages[row, 0] * _FINE_CUTS)
        return stretches_of(self.sample, row, cuts).settled(table, self._limits).at(ages)

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        """Each is a mean over the number of species that the tree makes likely at that age."""
        count, versions = points.shape[:2]
        found = np.full((3, count, versions, ages.shape[1]), np.nan)
        with np.errstate(all="ignore"):
            for k, table in enumerate(self._tables(points.reshape(count * versions, -1))):
                if table is not None:
                    entry, version = divmod(k, versions)
                    birth, death, *_, seen = self._through_time(rows[entry], table, ages[entry])
                    found[:, entry, version] = birth, death, birth * seen
        return Rates(*found)

    def species(self, point: Array) -> SpeciesCurve:
        ages, table = self.curve_ages()[0], self._table_at(point)
        known = self._through_time(0, table, ages)
        birth, net = table.birth[1:], (table.birth - table.death)[1:]
        stops, turns = np.flatnonzero(birth == 0), np.flatnonzero((net[:-1] > 0) & (net[1:] <= 0))
        level = next((n + 1 + net[n] / (net[n] - net[n + 1]) for n in turns), None)
        return SpeciesCurve(
            ages,
            known[hidden.SPECIES],
            known[hidden.FEWEST],
            known[hidden.MOST],
            equilibrium=level if table.death.any() else None,
            ceiling=next((float(n + 1) for n in stops), None),
        )

    def _table_at(self, point: Array) -> Table:
        table = next(self._tables(point[None]))
        assert table is not None, "a fit has valid rates"
        return table

    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        """They always have its age: a clade at equilibrium has as many tips at any age."""
        sample, table = self.sample, self._table_at(point)
        founders, age = int(sample.j[0]), float(sample.ages[0, 0])
        return np.array(
            [drawn_waits(table, founders, age, sample.tips, self.share, rng) for _ in range(count)]
        )

    def starts(self) -> list[Array]:
        """The first must give rates under which the tree could have grown."""
        size = (len(self.sample), len(self.axes))
        starts = [
            np.clip(np.broadcast_to(self.point_at(params), size), *self.box)
            for params in self.shape.starts(self.sample, self.share, dict(self.model.fixed))
        ]
        params = {name: float(value) for name, value in self.params(starts[0][0]).items()}
        birth = require_valid(self.shape, params, _HEADROOM * self.total).birth
        first, tips = int(self.sample.j[0]), self.sample.tips
        if len(stops := np.flatnonzero(birth[first:tips] == 0)):
            raise PhylofyError(
                f"speciation stops at N = {stops[0] + first} with {stated(params)}. That ceiling "
                f"is below the tree's {tips:,} tips, so the tree could not have grown. Raise it in "
                "--fix or --start."
            )
        return starts

    def refined(self, points: Array) -> Self:
        """Double the effort until that no longer changes the likelihood."""
        rows, current = np.arange(len(points)), self
        coarse = self.values(rows, points)
        while current.effort < _MOST_EFFORT:
            finer = replace(self, effort=2 * current.effort)
            fine = finer.values(rows, points)
            with np.errstate(invalid="ignore"):
                if ((coarse == fine) | (abs(coarse - fine) < 1e-6 * current.effort)).all():
                    return current
            current, coarse = finer, fine
        if self.sample.simulated:
            return current
        raise PhylofyError(
            "these rates are too far from the tree for its likelihood to be computed accurately. "
            "Check --fix and --start, and the unit of time."
        )

    def notes(self) -> tuple[str, ...]:
        return ("N counts every species alive, also those that leave no tip in the tree.",)
