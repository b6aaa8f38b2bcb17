"""Finding the maximum of a likelihood: where to start, and when to start again."""

from dataclasses import replace

import numpy as np

from phylofy.inference.flags import last_rate_vanishes
from phylofy.inference.likelihood import Likelihood
from phylofy.inference.newton import Optimum, maximise, rows_from
from phylofy.inference.sample import draw_waits, observed_like
from phylofy.inference.terms import classical_terms
from phylofy.values import Array


def maximum(likelihood: Likelihood, start: Array | None = None) -> Optimum:
    """Each row's maximum, from ``start`` or else from the moments of its log waits."""
    if start is not None:
        return _climb(likelihood, start)
    best, rows = _climb(likelihood, _moment_start(likelihood)), len(likelihood.sample)
    if likelihood.predictor.numerical:
        given = np.tile([axis.start for axis in likelihood.axes], (rows, 1))
        best = better_of(best, _climb(likelihood, given))
    # A handful of waits, or a rate held where the data would not put it, can give nu two peaks.
    if likelihood.free[0] and (len(likelihood.sample.j) < 8 or not likelihood.free.all()):
        for nu in (0.1, 0.5, 0.97):
            best = better_of(best, _climb(likelihood, _moment_start(likelihood, np.full(rows, nu))))
    return best


def refitted_draws(
    likelihood: Likelihood, point: Array, count: int, rng: np.random.Generator
) -> tuple[Likelihood, Optimum]:
    """Waits drawn from a one-row fit and rounded as its data were, and their own maxima."""
    waits = draw_waits(point[0], likelihood.log_rates(point[None])[0], count, rng)
    replicates = likelihood.on(observed_like(likelihood.sample, waits))
    # From nu = 1 itself, one long wait makes a slow climb.
    start = np.tile([min(point[0], 0.97), *point[1:]], (count, 1))
    return replicates, maximum(replicates, start)


def better_of(first: Optimum, second: Optimum) -> Optimum:
    """The higher in each row, though one that converged wins a near tie."""
    wins = second.value > first.value + np.where(first.converged > second.converged, 1e-5, 1e-9)
    wins |= (second.converged > first.converged) & (second.value > first.value - 1e-5)
    return rows_from(second, wins, first)


def _climb(likelihood: Likelihood, start: Array) -> Optimum:
    best = maximise(likelihood, start, likelihood.low, likelihood.high)
    if likelihood.fenced().barrier:
        rows = (~best.converged | last_rate_vanishes(likelihood, best.point)).nonzero()[0]
        if len(rows):
            again = _along_the_barrier(likelihood.on(likelihood.sample.rows(rows)), start[rows])
            for held, fresh in zip(vars(best).values(), vars(again).values(), strict=True):
                held[rows] = fresh
    rows = (best.point[:, 0] == 1).nonzero()[0]
    if len(rows):
        with np.errstate(all="ignore"):
            terms = classical_terms(
                likelihood.sample.rows(rows), likelihood.log_rates(best.point[rows])
            )
        best.value[rows] = np.nan_to_num(terms[0].sum(axis=1), nan=-np.inf, neginf=-np.inf)
    return best


def _along_the_barrier(likelihood: Likelihood, start: Array) -> Optimum:
    """Lower the barrier by stages, so that the search slides along the edge and does not jam."""
    for barrier in (1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6):
        best = maximise(likelihood.fenced(barrier), start, likelihood.low, likelihood.high)
        start = best.point
    with np.errstate(all="ignore"):
        plain = likelihood(np.arange(len(start)), start)[0]
    return replace(best, value=np.where(np.isfinite(plain), plain, -np.inf))


def _moment_start(likelihood: Likelihood, nu: Array | None = None) -> Array:
    """``nu`` from the scatter of the log waits, then the rates that best match their means."""
    predictor, low, high = likelihood.predictor, likelihood.low, likelihood.high
    logs = likelihood.sample.log_waits + np.euler_gamma
    if nu is None:
        # Differences between neighbours remove any smooth trend in the rates.
        variance = (np.diff(logs, axis=1) ** 2).sum(axis=1) / (2 * max(logs.shape[1] - 1, 1))
        nu = np.clip(np.minimum((3 * variance / np.pi**2 + 0.5) ** -0.5, 0.96), low[0], high[0])
    target = -nu[:, None] * logs

    def closeness(rows: Array, points: Array) -> tuple[Array, Array, Array]:
        eta, slope, _ = predictor.predict(points)
        miss = target[rows] - eta
        hessian = -slope.transpose(0, 2, 1) @ slope + np.zeros((len(rows), 1, 1))
        return -(miss * miss).sum(axis=1) / 2, (miss[:, None] @ slope)[:, 0], hessian

    points = np.clip(
        np.tile([axis.start for axis in predictor.axes], (len(nu), 1)), low[1:], high[1:]
    )
    if likelihood.free[1:].any():
        points = maximise(
            closeness, points, low[1:], high[1:], np.inf if predictor.linear else 0.1
        ).point
    return np.column_stack([nu, points])
