"""Intervals and covariances of maximum-likelihood estimates, in the parameters' own units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from phylofy.inference import flags
from phylofy.inference.likelihood import Likelihood
from phylofy.inference.maximum import refitted_draws
from phylofy.inference.newton import Optimum
from phylofy.inference.predictors import Axis
from phylofy.inference.problem import FitOptions
from phylofy.inference.profile import profile
from phylofy.inference.result import Fit, Interval, Intervals
from phylofy.inference.sample import batches
from phylofy.values import Array, FrozenDict, frozen


@dataclass(frozen=True)
class Solved:
    """A batch's maxima. ``wanted`` marks the (row, axis) pairs that can have an interval."""

    likelihood: Likelihood
    best: Optimum
    blurred: Array

    @property
    def wanted(self) -> Array:
        return self.likelihood.free & ~self.blurred & self.best.converged[:, None]


def solve(likelihood: Likelihood, best: Optimum) -> Solved:
    return Solved(likelihood, best, flags.inseparable(likelihood, best.point))


def one_row(solved: Solved, row: int) -> Likelihood:
    return solved.likelihood.on(solved.likelihood.sample.rows(np.array([row])))


def later_intervals(solved: Solved, row: int, params: dict[str, float], level: float) -> Intervals:
    wanted = solved.wanted & (np.arange(len(solved.wanted)) == row)[:, None]
    return natural_intervals(
        solved, row, profile(solved.likelihood, solved.best, wanted, level).ends[row], params
    )


def natural_intervals(
    solved: Solved, row: int, ends: Array, params: Mapping[str, float]
) -> Intervals:
    intervals, notes = {}, []
    wanted = solved.likelihood.free & ~solved.blurred[row] & solved.best.converged[row]
    for axis, (low, high), want in zip(solved.likelihood.axes, ends.tolist(), wanted, strict=True):
        if want and low <= high:
            lower, upper = _natural_interval(axis, low, high)
            intervals[axis.name] = min(lower, params[axis.name]), max(upper, params[axis.name])
            if solved.likelihood.predictor.numerical and np.isinf([lower, upper]).any():
                notes.append(
                    f"the data leave {axis.name} unbounded, so its estimate may mean little."
                )
        elif want:
            notes.append(
                f"{axis.name} has no profile interval: the likelihood is irregular, or has a "
                "higher peak elsewhere. Try --bootstrap, --bounds or another --start."
            )
    return FrozenDict(intervals), tuple(notes)


def _natural_interval(axis: Axis, low: float, high: float) -> Interval:
    """An end at the edge of floating point stands for zero or infinity."""
    lower, upper = sorted((axis.to_natural(low), axis.to_natural(high)))
    lower = -np.inf if lower < -1e299 else 0.0 if abs(lower) < 1e-299 else lower
    return lower, np.inf if upper > 1e299 else upper


def working_covariance(solved: Solved) -> Array:
    """The inverse of the observed information; NaN where the maximum is not a regular one."""
    likelihood, best = solved.likelihood, solved.best
    free = likelihood.free
    regular = (solved.wanted == free).all(axis=1) & ~flags.on_boundary(likelihood, best.point).any(
        axis=1
    )
    regular &= ~flags.last_rate_vanishes(likelihood, best.point)
    information = -best.hessian[regular] * np.outer(free, free) + np.diag(~free)
    proper = np.linalg.det(information) > 0
    covariance = np.full(best.hessian.shape, np.nan)
    covariance[regular.nonzero()[0][proper]] = np.linalg.inv(information[proper]) * np.outer(
        free, free
    )
    return covariance


def natural_covariance(axes: tuple[Axis, ...], point: Array, working: Array) -> Array | None:
    variances = working.diagonal().tolist()
    if not all(variance >= 0 for variance in variances):
        return None
    slopes = []
    for axis, x, variance in zip(axes, point.tolist(), variances, strict=True):
        step = min(1e-5 * variance**0.5, (axis.high - x) / 2, (x - axis.low) / 2)
        slopes.append(step and (axis.to_natural(x + step) - axis.to_natural(x - step)) / (2 * step))
    with np.errstate(all="ignore"):
        covariance = working * np.outer(slopes, slopes)
    return frozen(covariance) if np.isfinite(covariance).all() else None


def bootstrapped(fit: Fit, solved: Solved, row: int, options: FitOptions, seed: int) -> Fit:
    """Percentile intervals from refitting waits drawn from the fit and rounded as the data were."""
    likelihood, point = one_row(solved, row), solved.best.point[row]
    kept = []
    for batch in batches(likelihood.sample, options.bootstrap, seed):
        _, refit = refitted_draws(likelihood, point, *batch)
        kept.append(refit.point[refit.converged])
    points, notes, intervals = np.concatenate(kept), [], dict[str, Interval]()
    if failed := options.bootstrap - len(points):
        notes.append(
            f"{failed} of {options.bootstrap} bootstrap fits did not converge and were left out."
        )
    if len(points):
        ends = np.quantile(points, [(1 - fit.level) / 2, (1 + fit.level) / 2], axis=0).T
        for axis, end, want in zip(likelihood.axes, ends, solved.wanted[row], strict=True):
            intervals |= {axis.name: _natural_interval(axis, *end)} if want else {}
    return replace(
        fit,
        bootstrap=options.bootstrap,
        seed=seed,
        warnings=(*fit.warnings, *notes),
        _bootstrap=FrozenDict(intervals),
    )
