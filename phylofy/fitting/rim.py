"""Points on the rim of a likelihood's region, at which some measure of the rates is extreme."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from phylofy.fitting.maximum import Solved
from phylofy.models.capabilities import Quadrature, RateCurves
from phylofy.numerics.differences import slopes
from phylofy.numerics.newton import Derivatives, maximise, pressed, solve_free
from phylofy.values import Array

# The weight of the squared miss from the rim, against a rate in units of its uncertainty.
_PULL = 4.0
# A point may miss the rim by this much log-likelihood, which moves a 95% band by 4%.
_OFF_RIM = 0.15
# From a likelihood, the numbers of some problems and points (problems, versions, axes).
Measure = Callable[[RateCurves, Array, Array], Array]


def tangents(solved: Solved, z: float, measures: Measure) -> Array:
    """With no search: each measure's steepest line is followed to about the rim, both ways."""
    likelihood, best = RateCurves.of(solved.likelihood), solved.best
    rows, (low, high) = np.arange(len(best.value)), likelihood.box
    rates = partial(measures, likelihood)
    gradients = slopes(rates, rows, best.point, likelihood.steps(rows, best.point), high)[1]
    free, found = ~pressed(best.point, best.gradient, low, high), []
    for gradient in np.concatenate([gradients, -gradients]):
        direction = solve_free(best.hessian, gradient, free)
        move = np.nan_to_num(z * direction / np.sqrt((direction * gradient).sum(axis=1))[:, None])
        move = np.clip(best.point + move, low, high) - best.point
        fall = best.value - likelihood.outputs(rows, (best.point + move)[:, None])[0, :, 0]
        found.append(best.point + move * np.minimum(z / np.sqrt(2 * abs(fall)), 1)[:, None])
    return np.stack(found, axis=1)


@dataclass
class Push:
    """Maximise ``sign * measure / unit - PULL (loglik - floor)^2``, for many measures at once."""

    solved: Solved
    row: Array
    sign: Array
    z: float
    measure: Measure

    @cached_property
    def likelihood(self) -> RateCurves:
        exact = self.solved.likelihood
        return RateCurves.of(exact.rough() if isinstance(exact, Quadrature) else exact)

    def _rate(self, chosen: Array, points: Array) -> tuple[Array, Array]:
        """Its value and gradient."""
        likelihood, rows = self.likelihood, self.row[chosen]

        def values(_: Array, probes: Array) -> Array:
            return self.measure(likelihood, chosen, probes)[None]

        steps = likelihood.steps(rows, points) / 100
        value, gradient = slopes(values, rows, points, steps, likelihood.box[1][rows])
        return self.sign[chosen] * value[0], self.sign[chosen, None] * gradient[0]

    def run(self, rim: Array, known: Array) -> Array:
        likelihood, best, z = self.likelihood, self.solved.best.rows(self.row), self.z
        every, (low, high) = np.arange(len(self.row)), (end[self.row] for end in likelihood.box)
        known = self.sign[:, None] * known
        centre, slope = self._rate(every, best.point)
        direction = solve_free(best.hessian, slope, ~pressed(best.point, best.gradient, low, high))
        deviation = np.sqrt((direction * slope).sum(axis=1))
        top = (
            best.value
            if likelihood is self.solved.likelihood
            else likelihood.values(self.row, best.point)
        )
        floor = top - z * z / 2
        # The quadratic guess is used where it lands near the rim, and else the best known point.
        guess = np.clip(best.point + z * direction / deviation[:, None], low, high)
        reach = np.nan_to_num(known, nan=-np.inf).max(axis=1) - centre
        near = (abs(likelihood.values(self.row, guess) - floor) < 1) & (z * deviation > reach / 1.5)
        start = np.where(
            near[:, None], guess, rim[every, np.nan_to_num(known, nan=-np.inf).argmax(axis=1)]
        )
        unit = np.where(near, deviation, np.maximum(reach, np.ptp(known, axis=1) / 4) / z)

        def objective(chosen: Array, points: Array) -> Derivatives:
            value, gradient, hessian = likelihood.derivatives(self.row[chosen], points)
            rate, slope = self._rate(chosen, points)
            # The rate's own pull leaves the point this far outside the rim, so it aims inside.
            miss = 2 * _PULL * (value - floor[chosen]) - 1 / z
            bend = 2 * _PULL * gradient[:, :, None] * gradient[:, None]
            return Derivatives(
                (rate - centre[chosen]) / unit[chosen] - miss**2 / (4 * _PULL),
                slope / unit[chosen, None] - miss[:, None] * gradient,
                abs(miss).clip(0.5 / z)[:, None, None] * hessian - bend,
            )

        found = maximise(objective, start, low, high, 2e-3, steps=25).point
        inside = likelihood.values(self.row, found) > floor - _OFF_RIM
        return np.where(inside[:, None], found, best.point)
