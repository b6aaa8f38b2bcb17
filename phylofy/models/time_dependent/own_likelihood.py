"""The likelihood of a user's time-dependent model, whose rates may bend or reach zero anywhere."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from phylofy.models.capabilities import RateEdges
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.grid import MOST_KNOTS, grid_for, scattered
from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood, weighted
from phylofy.models.time_dependent.timeline import SPECK, Course, bad_rate
from phylofy.numerics.differences import slopes
from phylofy.numerics.newton import Derivatives, maximise
from phylofy.values import Array

# A rate can near zero at several ages at once, and each stretch has its own margin.
_STRETCHES = 8


class _Correction(NamedTuple):
    """What each tree's log-likelihood gains from every row of a covariate, near some point."""

    point: Array
    gain: Array
    slope: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnLikelihood(TimeDependentLikelihood, RateEdges):
    """Its formula runs on smoothly past a rate of zero, which lets differences straddle that edge.

    So beside it come the *margins*: each rate's lowest value in each stretch of ages.

    There is a ``correction`` where a covariate is too long for the panels to end at each row.
    """

    correction: _Correction | None = None

    def at_splits(self, rows: Array, points: Array, course: Course) -> Array:
        """The log of a rate that nears zero interpolates badly, so it is taken at each split."""
        own = slice(None) if len(self.sample) == 1 else rows
        timeline, ages = self.timeline.rows(rows), self.sample.ages[own, None, 1:, None]
        birth = timeline.rate(timeline.shape.birth, ages, self.natural(points))[..., 0]
        logs = np.where(self.sample.events[own, None], np.log(birth), 0).sum(axis=2)
        if self.correction and self.panels:
            point, gain, slope = (part[own, None] for part in self.correction)
            # The slope holds only nearby, and must not tilt a long ridge.
            reach = self.typical[own, None]
            logs = logs + gain + (slope * reach * np.tanh((points - point) / reach)).sum(axis=2)
        return logs + weighted(course.growth, self.grid.split_weights, rows)

    def block(self, rows: Array, points: Array) -> Array:
        course = self.course(rows, points)
        margins = []
        for rate in (course.birth, course.death):
            flat = np.broadcast_to(rate, course.hazard.shape).reshape(*points.shape[:2], -1)
            firsts = np.arange(_STRETCHES) * flat.shape[2] // _STRETCHES
            margins.append(np.moveaxis(np.minimum.reduceat(flat, firsts, axis=2), 2, 0))
        speck = SPECK * margins[0].max(axis=0)
        return np.concatenate(
            [self.loglik(rows, points, course)[None], np.concatenate(margins) + speck]
        )

    def values(self, rows: Array, points: Array) -> Array:
        with np.errstate(all="ignore"):
            value, *margins = self.outputs(rows, points[:, None])[:, :, 0]
        return np.where((np.array(margins) >= 0).all(axis=0), value, -np.inf)

    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        parts = self.differences(rows, points)
        value, gradient, hessian = (part[0] for part in parts)
        margin, slope, bend = (part[1:] for part in parts)
        if self.barrier:
            inverse = np.where(margin > 0, 1 / margin, 0)
            relative = slope * inverse[..., None]
            curvature = (
                bend * inverse[..., None, None] - relative[..., None] * relative[..., None, :]
            )
            value = value + self.barrier * np.log(np.where(margin > 0, margin, 1)).sum(axis=0)
            gradient = gradient + self.barrier * relative.sum(axis=0)
            hessian = hessian + self.barrier * curvature.sum(axis=0)
        return Derivatives(np.where((margin >= 0).all(axis=0), value, -np.inf), gradient, hessian)

    def made_valid(self, rows: Array, points: Array, low: Array, high: Array) -> Array:
        """Least squares on whatever the margins lack of being a little above zero."""
        usual = self.usual_rate[rows, None]

        def shortfall(chosen: Array, at: Array) -> Derivatives:
            own = rows[chosen]
            value, slope = slopes(self.outputs, own, at, self.steps(own, at), self.box[1][own])
            lack = np.maximum(1e-3 - value[1:].T / usual[chosen], 0)
            slope = slope[1:].swapaxes(0, 1) * (lack > 0)[..., None] / usual[chosen, None]
            # The damping picks the shortest of the moves that would do.
            damping = 1e-4 * np.eye(len(self.axes)) / self.typical[own, None] ** 2
            hessian = -slope.swapaxes(1, 2) @ slope - damping
            return Derivatives(-(lack**2).sum(axis=1) / 2, (lack[:, None] @ slope)[:, 0], hessian)

        return maximise(shortfall, points, low, high, 1e-12, steps=8).point

    def starts(self) -> list[Array]:
        """The user's own first, which must give valid rates."""
        given = np.clip([axis.start for axis in self.axes], *self.box)
        for row in range(0 if self.sample.simulated else len(given)):
            rows, point = np.array([row]), given[row][None, None]
            with np.errstate(all="ignore"):
                nodes, course = self.grid.panels.rows(rows).nodes, self.course(rows, point)
            if fault := bad_rate(nodes, course, self.natural(point)):
                raise fault[1]
        return [given, *super().starts()] if self.free.any() else [given]

    def edges(self, rows: Array, points: Array) -> list[str]:
        low, high = (end[rows] for end in self.box)
        if not self.free.any():
            return [""] * len(points)
        moves = np.eye(len(self.axes))[self.free] * self.steps(rows, points)[:, None]
        probes = points[:, None] + np.concatenate([moves, -moves], axis=1)
        with np.errstate(all="ignore"):
            margins = self.outputs(rows, np.clip(probes, low[:, None], high[:, None]))[1:]
        near: Any = (margins < 0).any(axis=(0, 2))
        return [self._edge(rows[[k]], points[k]) if mark else "" for k, mark in enumerate(near)]

    def _edge(self, rows: Array, point: Array) -> str:
        with np.errstate(all="ignore"):
            course = self.course(rows, point[None, None])
            birth, death = (np.broadcast_to(r, course.hazard.shape).ravel() for r in course[:2])
            is_birth = birth.min() / birth.max() < np.nan_to_num(
                death.min() / death.max(), nan=1e-9
            )
        age = self.grid.panels.rows(rows).nodes.ravel()[(birth if is_birth else death).argmin()]
        return f"the {'speciation' if is_birth else 'extinction'} rate at age {age:.4g}"

    def refined(self, points: Array) -> Self:
        knots = self.timeline.shape.knots
        knots = knots[(knots > 0) & (knots < self.sample.ages[:, 0].max())]
        if len(knots) <= MOST_KNOTS:
            return super().refined(points)
        known = self.correction if self.panels else None
        near = self.typical / np.sqrt(len(self.sample.j))  # about a standard error
        if known and (abs(points - known.point) < 2 * near).all():
            return self
        rows, fewer = np.arange(len(points)), self._with_edges(scattered(knots))
        steps = 1e-4 * self.typical * self.free
        steps = np.where(points + steps > self.box[1], -steps, steps)
        moves = np.eye(len(self.axes) + 1)[:, 1:] * steps[:, None]
        probes, gains = points[:, None] + moves, np.zeros(moves.shape[:2])
        wanted, first = np.append(True, self.free), np.zeros(1, int)
        with np.errstate(all="ignore"):
            for row in rows[:, None]:
                exact, rough = (
                    version.outputs(first, probes[row][:, wanted])[0, 0]
                    for version in (self.rows(row)._with_edges(knots), fewer.rows(row))
                )
                gains[row, wanted] = exact - rough
            parts = gains[:, 0], (gains[:, 1:] - gains[:, :1]) / steps
        gain, slope = (np.where(np.isfinite(part), part, 0) for part in parts)
        return replace(fewer, correction=_Correction(points, gain, slope))

    def _with_edges(self, knots: Array) -> Self:
        grid = grid_for(self.sample, self.timeline.breaks, knots, thinned=False)
        return replace(self, panels=grid.panels, correction=None)

    def rows(self, rows: Array) -> Self:
        some = super().rows(rows)
        if some is self or not self.correction:
            return some
        return replace(some, correction=_Correction(*(part[rows] for part in self.correction)))

    def on(self, sample: Sample) -> Self:
        """Other trees keep the bends that refining has found."""
        other = super().on(sample)
        if self.panels is None:
            return other
        shape = replace(other.timeline.shape, knots=np.unique(self.panels.edges[0]))
        return replace(other, timeline=replace(other.timeline, shape=shape), correction=None)
