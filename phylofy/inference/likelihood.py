"""The likelihood of a rate family, and its maximum. Coordinate 0 is always ``nu``."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.inference.newton import Optimum, maximise
from phylofy.inference.predictors import Axis, Predictor, predictor_for
from phylofy.inference.sample import Sample
from phylofy.inference.terms import classical_terms, fractional_terms
from phylofy.models.rates import Family
from phylofy.values import Array

NU_AXIS = Axis("nu", 0.005, 1.0, 0.9)


@dataclass(frozen=True)
class Likelihood:
    """The sum of the complete waits' log densities and the censored wait's log survival.

    ``low`` and ``high`` bound the working coordinates, and are equal where one is fixed.
    """

    sample: Sample
    predictor: Predictor
    low: Array
    high: Array

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (NU_AXIS, *self.predictor.axes)

    @property
    def free(self) -> Array:
        return self.low < self.high

    def __call__(self, rows: Array, points: Array) -> tuple[Array, Array, Array]:
        eta, slope, curvature = self.predictor.predict(points[:, 1:])
        sample = self.sample.rows(rows)
        classical = self.low[0] == 1
        jets = (
            classical_terms(sample, eta)
            if classical
            else fractional_terms(sample, points[:, 0], eta)
        )
        totals = jets.sum(axis=2)
        gradient, hessian = np.empty(points.shape), np.empty((*points.shape, points.shape[1]))
        gradient[:, 0], hessian[:, 0, 0] = totals[1], totals[3]
        gradient[:, 1:] = (jets[2, :, None] @ slope)[:, 0]
        hessian[:, 0, 1:] = hessian[:, 1:, 0] = (jets[4, :, None] @ slope)[:, 0]
        hessian[:, 1:, 1:] = (jets[5, :, None] * slope.transpose(0, 2, 1)) @ slope
        if curvature is not None:
            hessian[:, 1:, 1:] += np.einsum("rn,rnab->rab", jets[2], curvature)
        return totals[0], gradient, hessian

    def log_rates(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.predictor.predict(points[:, 1:])[0]

    def natural(self, point: Array) -> dict[str, float]:
        return {axis.name: axis.to_natural(x) for axis, x in zip(self.axes, point, strict=True)}

    def holding(self, axis: int, value: float) -> "Likelihood":
        low, high = self.low.copy(), self.high.copy()
        low[axis] = high[axis] = value
        return replace(self, low=low, high=high)

    def on(self, sample: Sample) -> "Likelihood":
        return replace(self, sample=sample)


def make_likelihood(sample: Sample, family: Family, fixed: Mapping[str, float]) -> Likelihood:
    predictor = predictor_for(family, sample.j)
    axes = (NU_AXIS, *predictor.axes)
    likelihood = Likelihood(sample, predictor, *np.array([(a.low, a.high) for a in axes]).T)
    names = [axis.name for axis in axes]
    for name, value in fixed.items():
        if name not in names:
            hint = suggestion(name, names)
            raise PhylofyError(f"the {family.name} family has no parameter {name!r} to fix. {hint}")
        axis = axes[names.index(name)]
        working = axis.to_working(value) if value or name != "K" else np.nan
        if not axis.low <= working <= axis.high:
            ends = sorted(map(axis.to_natural, (axis.low, axis.high)))
            raise PhylofyError(
                f"{name} cannot be fixed at {value:g}. Give a value between {ends[0]:.7g} and "
                f"{ends[1]:.7g}."
            )
        likelihood = likelihood.holding(names.index(name), working)
    return likelihood


def maximum(likelihood: Likelihood, start: Array | None = None) -> Optimum:
    """Each row's maximum, from ``start`` or else from the moments of its log waits."""
    best = _climb(likelihood, _moment_start(likelihood) if start is None else start)
    if likelihood.predictor.numerical and start is None:
        given = np.tile([axis.start for axis in likelihood.axes], (len(best.point), 1))
        best = better_of(best, _climb(likelihood, given))
    return best


def inside_start(point: Array, count: int) -> Array:
    """Starts for refitting replicates. From ``nu = 1`` itself, one long wait makes a slow climb."""
    return np.tile([min(point[0], 0.97), *point[1:]], (count, 1))


def better_of(first: Optimum, second: Optimum) -> Optimum:
    wins = second.value > first.value + np.where(first.converged > second.converged, 1e-5, 1e-9)
    pairs = zip(vars(first).values(), vars(second).values(), strict=True)
    return Optimum(*(np.where(wins, theirs.T, ours.T).T for ours, theirs in pairs))


def _climb(likelihood: Likelihood, start: Array) -> Optimum:
    best = maximise(likelihood, start, likelihood.low, likelihood.high)
    rows = (best.point[:, 0] == 1).nonzero()[0]
    if len(rows):
        with np.errstate(all="ignore"):
            terms = classical_terms(
                likelihood.sample.rows(rows), likelihood.log_rates(best.point[rows])
            )
        best.value[rows] = np.nan_to_num(terms[0].sum(axis=1), nan=-np.inf, neginf=-np.inf)
    return best


def _moment_start(likelihood: Likelihood) -> Array:
    """``nu`` from the scatter of the log waits, then the rates that best match their means."""
    predict, low, high = likelihood.predictor.predict, likelihood.low, likelihood.high
    logs = likelihood.sample.log_waits + np.euler_gamma
    start = np.clip([axis.start for axis in likelihood.axes], low, high)
    # Differences between neighbours remove any smooth trend in the rates.
    variance = (np.diff(logs, axis=1) ** 2).sum(axis=1) / (2 * max(logs.shape[1] - 1, 1))
    nu = np.clip(np.minimum((3 * variance / np.pi**2 + 0.5) ** -0.5, 0.96), low[0], high[0])
    points = np.column_stack([nu, np.tile(start[1:], (len(nu), 1))])
    if not likelihood.free[1:].any():
        return points

    def closeness(rows: Array, points: Array) -> tuple[Array, Array, Array]:
        eta, slope, _ = predict(points)
        miss = -nu[rows, None] * logs[rows] - eta
        hessian = -slope.transpose(0, 2, 1) @ slope + np.zeros((len(rows), 1, 1))
        return -(miss * miss).sum(axis=1) / 2, (miss[:, None] @ slope)[:, 0], hessian

    linear = (
        not likelihood.predictor.numerical
        and likelihood.predictor.predict(points[:1, 1:])[2] is None
    )
    points[:, 1:] = maximise(
        closeness, points[:, 1:], low[1:], high[1:], np.inf if linear else 0.1
    ).point
    return points
