"""Finding the maximum of any likelihood: from several starts, along edges, on a fine grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phylofy.fitting.flags import inseparable, on_boundary
from phylofy.models.capabilities import Quadrature, RateEdges, WarmStart
from phylofy.models.contract import Likelihood, Model
from phylofy.numerics.newton import Derivatives, Objective, Optimum, maximise
from phylofy.values import Array

# Log-likelihoods this close may differ only by their grids, or by a barrier.
_SAME_HEIGHT = 1e-4
# The weights of a barrier, which cost about as much log-likelihood as they are.
_BARRIERS = (1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
# Among many starts, only those that are this near the best after a few steps go on.
_PROMISING, _TRIAL_STEPS = 3.0, 20
# This many starts can all be followed to their ends.
_FEW = 4


@dataclass(frozen=True, eq=False)
class Solved:
    """A batch of trees and each one's maximum. ``peaks`` are where each of many starts led.

    ``nested`` are the models whose maxima the search made sure of reaching.
    """

    likelihood: Likelihood
    best: Optimum
    peaks: tuple[Optimum, ...] = ()
    nested: tuple[Model, ...] = ()

    @cached_property
    def blurred(self) -> Array:
        return inseparable(self.likelihood, self.best.point)

    @cached_property
    def params(self) -> dict[str, Array]:
        shifts = {
            name: ages + 0 * self.best.point[:, 0] for name, ages in self.likelihood.shifts.items()
        }
        return self.likelihood.params(self.best.point) | shifts

    @property
    def aic(self) -> Array:
        return 2 * self.likelihood.size - 2 * self.best.value

    def rows(self, rows: Array) -> "Solved":
        return Solved(
            self.likelihood.rows(rows),
            self.best.rows(rows),
            tuple(peak.rows(rows) for peak in self.peaks),
            self.nested,
        )


def maximum(
    likelihood: Likelihood, starts: Sequence[Array] | None = None, nested: Sequence[Solved] = ()
) -> Solved:
    """Each tree's maximum, which is no lower than that of any ``nested`` model."""
    rows, model = np.arange(len(likelihood.sample)), likelihood.model
    with np.errstate(all="ignore"):
        embedded = [_embedded(likelihood, simpler) for simpler in nested]
        if starts is None:
            starts = likelihood.starts()
            if len(starts) == 1 and isinstance(likelihood, WarmStart):
                starts = [likelihood.nearer(starts[0], embedded)]
            starts += embedded * likelihood.coarse
        many = len(starts) > _FEW
        peaks = (
            _from_many(likelihood, [*starts, *embedded]) if many else _from_few(likelihood, starts)
        )
        best = _highest(peaks)
        for _ in range(5):  # a finer grid can move the maximum, which may then need a finer one
            # Smooth rates that have not converged are running off to where no grid would do.
            usable = np.isfinite(best.value) & (best.converged | model.users_own | model.costly)
            points = np.where(usable[:, None], best.point, np.clip(starts[0], *likelihood.box))
            finer = likelihood.refined(points) if isinstance(likelihood, Quadrature) else likelihood
            if finer is not likelihood:
                likelihood, best = finer, _highest(_from_few(finer, [best.point, starts[0]]))
            elif not _reach(likelihood, best, embedded, nested):
                break
        # On a boundary the derivatives are taken just inside it, but the value can be exact.
        edge = on_boundary(likelihood, rows, best.point).any(axis=1) | likelihood.coarse
        if edge.any():
            exact = likelihood.values(rows[edge], best.point[edge])
            best.value[edge] = np.where(np.isfinite(exact), exact, -np.inf)
    models = tuple(simpler.likelihood.model for simpler in nested)
    return Solved(likelihood, best, tuple(peaks) if many else (), models)


def _embedded(likelihood: Likelihood, simpler: Solved) -> Array:
    """Its maximum in these coordinates. Axes that are not shown are not among its ``params``."""
    own, other = (
        [replace(a, shown=True) for a in k.axes] for k in (likelihood, simpler.likelihood)
    )
    point = simpler.best.point if own == other else likelihood.point_at(simpler.params)
    return np.clip(point, *likelihood.box)


def _reach(
    likelihood: Likelihood, best: Optimum, points: list[Array], nested: Sequence[Solved]
) -> bool:
    """Climb from any nested model's point that is as high as the best. Say whether that gained."""
    gained = False
    for point, simpler in zip(points, nested, strict=True):
        # Its height is known already, unless fixed values have moved it.
        high = (simpler.best.value > best.value - _SAME_HEIGHT) | bool(likelihood.model.fixed)
        rows = np.flatnonzero(high & ~np.isclose(point, best.point, rtol=1e-6, atol=0).all(axis=1))
        if len(rows):
            rows = rows[likelihood.values(rows, point[rows]) > best.value[rows] - 1e-6]
        if len(rows):
            found, before = climb(likelihood, rows, point[rows]), best.rows(rows)
            # In a near tie the simpler point wins, so that a boundary is reported as one.
            wins = ~before.beats(found) | (found.converged & (found.value > before.value - 1e-7))
            gained |= bool((found.value > before.value + _SAME_HEIGHT).any())
            best.put(rows[wins], found.rows(wins))
    return gained


def _side_by_side(likelihood: Likelihood, starts: Sequence[Array]) -> tuple[Array, Array]:
    return np.tile(np.arange(len(likelihood.sample)), len(starts)), np.concatenate(starts)


def _by_start(found: Optimum, count: int) -> list[Optimum]:
    return [found.rows(part) for part in np.arange(len(found.value)).reshape(count, -1)]


def _from_few(likelihood: Likelihood, starts: Sequence[Array]) -> list[Optimum]:
    found = climb(likelihood, *_side_by_side(likelihood, starts))
    return _by_start(found, len(starts))


def _from_many(likelihood: Likelihood, starts: Sequence[Array]) -> list[Optimum]:
    rows, points = _side_by_side(likelihood, starts)
    low, high = (end[rows] for end in likelihood.box)
    found = maximise(_on_rows(likelihood, rows), points, low, high, steps=_TRIAL_STEPS)
    values = found.value.reshape(len(starts), -1)
    hopeful = values > values.max(axis=0) - _PROMISING
    # Searches that have come to the same height are on the same peak.
    order = (-values).argsort(axis=0, kind="stable")
    gaps = -np.diff(np.take_along_axis(values, order, axis=0), axis=0, prepend=np.inf)
    hopeful &= np.take_along_axis(gaps > 1e-7, order.argsort(axis=0), axis=0)
    # Those that are still climbing are slow, so only the highest few go on.
    unfinished = hopeful & ~found.converged.reshape(values.shape)
    ranks = np.where(unfinished, -values, np.inf).argsort(axis=0).argsort(axis=0)
    going = (hopeful & (~unfinished | (ranks < _FEW))).ravel()
    if going.any():
        found.put(going, climb(likelihood, rows[going], found.point[going]))
    return _by_start(found, len(starts))


def _highest(peaks: Sequence[Optimum]) -> Optimum:
    best = peaks[0].rows(np.arange(len(peaks[0].value)))
    for other in peaks[1:]:
        wins = other.beats(best)
        best.put(wins, other.rows(wins))
    return best


def climb(
    likelihood: Likelihood,
    rows: Array,
    start: Array,
    low: Array | None = None,
    high: Array | None = None,
    tolerance: float = 1e-9,
    steps: int | None = None,
) -> Optimum:
    """To the nearest peak. Where a user's rate reaches zero, it slides along that edge."""
    if likelihood.coarse:  # its values are rough, and a climb that goes well takes under 25 steps
        tolerance, steps = max(tolerance, 1e-3), steps or 30
    elif likelihood.model.costly:  # one that crawls is better refined than continued
        steps = steps or 60
    if low is None or high is None:
        low, high = (end[rows] for end in likelihood.box)
    best = maximise(_on_rows(likelihood, rows), start, low, high, tolerance, steps)
    if not isinstance(likelihood, RateEdges):
        return best
    if len(outside := np.flatnonzero(~np.isfinite(best.value))):
        start, box = np.clip(start, low, high), (low[outside], high[outside])
        start[outside] = likelihood.made_valid(rows[outside], start[outside], *box)
        again = maximise(
            _on_rows(likelihood, rows[outside]), start[outside], *box, tolerance, steps
        )
        best.put(outside, again)
    at_edge = np.array(likelihood.edges(rows, best.point), dtype=bool)
    stuck = ((~best.converged | at_edge) & np.isfinite(best.value)).nonzero()[0]
    if len(stuck):
        point = start[stuck]
        # A barrier that is lowered by stages keeps the search from jamming against the edge.
        for barrier in (b for b in _BARRIERS if b >= tolerance / 10):
            objective = _on_rows(replace(likelihood, barrier=barrier), rows[stuck])
            found = maximise(objective, point, low[stuck], high[stuck], barrier / 1e3, 60)
            point = found.point
        with np.errstate(all="ignore"):
            plain = likelihood.values(rows[stuck], point)
        found = replace(found, value=np.where(np.isfinite(plain), plain, -np.inf))
        wins = found.value > best.value[stuck] - max(_SAME_HEIGHT, tolerance)
        best.put(stuck[wins], found.rows(wins))
    return best


def _on_rows(likelihood: Likelihood, rows: Array) -> Objective:
    def objective(chosen: Array, points: Array) -> Derivatives:
        return likelihood.derivatives(rows[chosen], points)

    return objective
