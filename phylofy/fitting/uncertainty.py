"""The covariance and the bootstrap of likelihood estimates, in the parameters' own units."""

import numpy as np

from phylofy.fitting.flags import edges, on_boundary
from phylofy.fitting.intervals import natural_ends, wanted_in
from phylofy.fitting.maximum import Solved
from phylofy.fitting.result import Interval
from phylofy.fitting.solving import refitted
from phylofy.models.sample import batches
from phylofy.values import Array


def covariances(solved: Solved) -> Array:
    """From the observed information, in the order of `params`; NaN where a maximum is irregular."""
    likelihood, best = solved.likelihood, solved.best
    free, rows = likelihood.free, np.arange(len(best.value))
    regular = best.converged & ~(on_boundary(likelihood, rows, best.point) | solved.blurred).any(
        axis=1
    )
    regular &= ~np.array(edges(likelihood, rows, best.point), dtype=bool) & (not likelihood.shifts)
    if not regular.any():
        return np.full((len(rows), *[len(likelihood.params(best.point))] * 2), np.nan)
    information = -best.hessian * np.outer(free, free) + np.diag(~free)
    with np.errstate(all="ignore"):
        regular[regular] = np.linalg.slogdet(information[regular])[0] > 0
        working = np.full(best.hessian.shape, np.nan)
        working[regular] = np.linalg.inv(information[regular]) * np.outer(free, free)
        low, high = likelihood.box
        room = np.minimum(high - best.point, best.point - low) / 2
        steps = np.nan_to_num(np.minimum(1e-5 * np.sqrt(working.diagonal(axis1=1, axis2=2)), room))
        moves = np.eye(len(free)) * steps[:, None]
        up, down = (likelihood.params(best.point[:, None] + sign * moves) for sign in (1, -1))
        changes = np.array([up[name] - down[name] for name in up]).reshape(len(up), *steps.shape)
        jacobian = np.where(steps > 0, changes / (2 * steps), 0).swapaxes(0, 1)
        result = jacobian @ working @ jacobian.swapaxes(1, 2)
    result[~(working.diagonal(axis1=1, axis2=2) >= 0).all(axis=1)] = np.nan
    return result


def bootstrap(
    solved: Solved, count: int, level: float, seed: int
) -> tuple[dict[str, Interval], list[str]]:
    """Percentile intervals for a one-tree fit, from refitting trees that are drawn from it."""
    likelihood = solved.likelihood
    points, params = [], []
    for size, rng in batches(likelihood.sample, count, seed):
        refit = refitted(solved, size, rng, same_age=False)
        good = refit.best.converged & np.isfinite(refit.best.value)
        points.append(refit.best.point[good])
        params.append({name: values[good] for name, values in refit.params.items()})
    kept, tails = np.concatenate(points), [(1 - level) / 2, (1 + level) / 2]
    note = f"{count - len(kept)} of {count} bootstrap fits did not converge and were left out."
    intervals = {}
    axes = {axis.name: k for k, axis in enumerate(likelihood.axes)}
    for name in solved.params if len(kept) and solved.best.converged[0] else ():
        if name in axes and wanted_in(solved)[0, axes[name]]:
            ends = np.quantile(kept[:, axes[name]], tails)[None]
            intervals[name] = natural_ends(likelihood.axes[axes[name]], ends, ends * np.nan)[0]
        elif name not in axes and name not in dict(likelihood.model.fixed):
            intervals[name] = np.quantile(np.concatenate([part[name] for part in params]), tails)
    found = {name: (float(low), float(high)) for name, (low, high) in intervals.items()}
    return found, [note] if len(kept) < count else []
