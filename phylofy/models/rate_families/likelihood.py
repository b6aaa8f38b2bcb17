"""The likelihood of independent waits whose rates depend on ``j``. Coordinate 0 is ``nu``."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.models.axes import Axis, Role
from phylofy.models.capabilities import Drawing, RateCurves, RateEdges, Rates, WaitLaws, WarmStart
from phylofy.models.rate_families.predictors import Predictor
from phylofy.models.rate_families.terms import classical_terms, fractional_terms
from phylofy.numerics.draws import log_waits
from phylofy.numerics.jets import Jet
from phylofy.numerics.newton import Derivatives, in_blocks, maximise
from phylofy.values import Array

# Near nu = 0.005 the waits already span the whole range of floating point.
NU_AXIS = Axis("nu", Role.BURSTINESS, 0.005, 1.0, 0.9, neutral=1.0)
# The number of waits evaluated at once.
_BLOCK = 2**15
# With this many waits, their scatter shows whether nu is near 1.
_MANY_WAITS = 50
# A rough nu above this may have its maximum at 1.
_NEAR_ONE = 0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class FamilyLikelihood(WaitLaws, RateCurves, Drawing, WarmStart):
    """The sum of the complete waits' log densities and the censored wait's log survival."""

    predictor: Predictor
    open_ridges = False

    def values(self, rows: Array, points: Array) -> Array:
        values, log_rates = np.empty(len(rows)), self.wait_laws(rows, points)[1]
        for classical in (True, False):
            if (some := (points[:, 0] == 1) == classical).any():
                terms = self._terms(rows[some], points[some], log_rates[some], classical)
                values[some] = terms.value.sum(axis=1)
        return values

    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        return in_blocks(self._derivatives, rows, points, max(1, _BLOCK // len(self.sample.j)))

    def _terms(self, rows: Array, points: Array, log_rates: Array, classical: bool) -> Jet:
        sample = self.sample.rows(rows)
        if classical:
            return classical_terms(sample, log_rates)
        return fractional_terms(sample, points[:, 0], log_rates)

    def _derivatives(self, rows: Array, points: Array) -> Derivatives:
        rates = self.predictor.predict(points[:, 1:])
        terms = self._terms(rows, points, rates.log_rates, self.held.get("nu") == 1)
        self._add_barrier(terms, rates.log_rates)
        total = Jet(terms.stacked.sum(axis=2))
        gradient, hessian = np.empty(points.shape), np.empty((*points.shape, points.shape[1]))
        gradient[:, 0], hessian[:, 0, 0] = total.d_nu, total.d_nu_nu
        gradient[:, 1:] = rates.gradient(terms.d_x)
        hessian[:, 0, 1:] = hessian[:, 1:, 0] = rates.gradient(terms.d_nu_x)
        hessian[:, 1:, 1:] = rates.hessian(terms.d_x, terms.d_x_x)
        return Derivatives(total.value, gradient, hessian)

    def _add_barrier(self, terms: Jet, log_rates: Array) -> None:
        """A built-in family's rates cannot reach zero."""

    def starts(self) -> list[Array]:
        starts, count = [self._moment_start(self._rough_nu())], len(self.sample)
        # A handful of waits, or a rate held where the data would not put it, can give nu two peaks.
        if self.free[0] and (len(self.sample.j) < 8 or not self.free.all()):
            starts += [self._moment_start(np.full(count, nu)) for nu in (0.1, 0.5, 0.97)]
        return starts

    def nearer(self, start: Array, nested: Sequence[Array]) -> Array:
        """Waits that scatter no more than exponential ones start from the maximum at ``nu = 1``.

        For most of them it is the maximum itself. It comes first among the nested models.
        """
        sample = self.sample
        if not self.free.all() or len(sample.j) < _MANY_WAITS or start[:, 0].max() < _NEAR_ONE:
            return start
        if not nested and sample.waits.size < 2000:  # finding it would cost more than it saves
            return start
        classical = nested[0] if nested else self._classical_maximum(start)
        rates = np.exp(self.predictor.predict(classical[:, 1:]).log_rates)
        squares = ((rates * sample.waits * sample.keep) ** 2).sum(axis=1) / sample.splits
        # A unit exponential's square has mean 2. This allows about half a standard error more.
        calm = (start[:, 0] >= _NEAR_ONE) & (squares < 2 + 2 / np.sqrt(sample.splits))
        return np.where(calm[:, None], classical, start)

    def _classical_maximum(self, start: Array) -> Array:
        held = replace(self, held={"nu": 1.0})
        return maximise(held.derivatives, start, *held.box, tolerance=1e-4).point

    def _moment_start(self, nu: Array) -> Array:
        """``nu``, and the rates that best match the means of the log waits."""
        logs = self.sample.log_waits + np.euler_gamma
        return np.column_stack([nu, self._matching(-nu[:, None] * logs)])

    def _rough_nu(self) -> Array:
        """From the scatter of the log waits. Differences remove any smooth trend in the rates."""
        if "nu" in self.held:
            return np.full(len(self.sample), self.held["nu"])
        steps = np.diff(self.sample.log_waits, axis=1)
        variance = (steps**2).sum(axis=1) / (2 * max(steps.shape[1], 1))
        # From nu = 1 itself, one long wait makes a slow climb.
        return np.clip((3 * variance / np.pi**2 + 0.5) ** -0.5, NU_AXIS.low, 0.96)

    def _matching(self, target: Array) -> Array:
        """The rate coordinates whose log rates are nearest the target."""

        def closeness(rows: Array, points: Array) -> Derivatives:
            rates = self.predictor.predict(points)
            miss = target[rows] - rates.log_rates
            hessian = rates.hessian(0 * miss, -np.ones(miss.shape))
            return Derivatives(-(miss * miss).sum(axis=1) / 2, rates.gradient(miss), hessian)

        low, high = (end[:, 1:] for end in self.box)
        points = np.clip([axis.start for axis in self.predictor.axes], low, high)
        if not self.free[1:].any():
            return points
        return maximise(
            closeness, points, low, high, np.inf if self.predictor.linear else 0.1
        ).point

    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return points[:, 0], self.predictor.predict(points[:, 1:]).log_rates

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        """A family has no ages of its own, so it is read at the lineages that the tree had."""
        ends = self.sample.ages[rows, 1:-1]
        wait = np.array([(-row).searchsorted(-at) for row, at in zip(ends, ages, strict=True)])
        logs = [self.wait_laws(rows, version)[1] for version in points.swapaxes(0, 1)]
        own = np.stack([np.take_along_axis(log, wait, axis=1) for log in logs], axis=1)
        pulled = np.exp(own) / self.sample.j[wait][:, None]
        return Rates(pulled, np.zeros(pulled.shape), pulled)

    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        nu, log_rates = self.wait_laws(np.zeros(1, int), point[None])
        logs = log_waits(nu[0], log_rates[0], (count, len(self.sample.j)), rng)
        return np.exp(np.clip(logs, -690, 690))


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnFamilyLikelihood(FamilyLikelihood, RateEdges):
    """Only the barrier keeps the censored wait's rate above zero."""

    def _add_barrier(self, terms: Jet, log_rates: Array) -> None:
        if self.barrier and self.sample.censored:
            terms.value[:, -2:] += self.barrier * log_rates[:, -2:] * [-1, 1]
            terms.d_x[:, -2:] += self.barrier * np.array([-1, 1])

    def starts(self) -> list[Array]:
        matched, *others = super().starts()
        return [matched, np.tile([axis.start for axis in self.axes], (len(matched), 1)), *others]

    def edges(self, rows: Array, points: Array) -> list[str]:
        if not (self.sample.censored and self.free[1:].any()):
            return [""] * len(points)
        rates = self.wait_laws(rows, points)[1]
        # No family in use falls a thousandfold with one more lineage, unless it is heading for 0.
        fallen = rates[:, -1] < rates[:, -2] - np.log(1000)
        return ["the rate after the last event" if mark else "" for mark in fallen]
