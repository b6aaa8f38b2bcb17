"""The likelihood of a tree under any time-dependent birth-death model.

With the names of `timeline`, a tree of ``n`` tips and crown age ``T`` has::

    ln (n-1)! - 2 ln F(T) + the sum over its other splits of ln(F'/F^2)

and with a stem of age ``T``, ``- ln F(T)`` and every split. Wait by wait, that is ``ln(j F'/F)`` at
the split, less ``j`` times the step in ``H``, which is the form that ties and tables need.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np

from phylofy.models.axes import DEADLIEST, Role
from phylofy.models.capabilities import Drawing, Quadrature, RateCurves, Rates, WaitLaws, WarmStart
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.drawing import drawer_for
from phylofy.models.time_dependent.epochs import shift_names
from phylofy.models.time_dependent.grid import FEW_KNOTS, Grid, grid_for
from phylofy.models.time_dependent.starts import starting_params
from phylofy.models.time_dependent.timeline import Course, Timeline
from phylofy.numerics.panels import Panels
from phylofy.values import Array

# The number of nodes evaluated at once.
_BLOCK = 2**15
# Refining stops here, which bounds its memory, or when a panel has been halved to a few digits.
_MOST_PANELS, _MOST_HALVINGS = 40_000, 40


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeDependentLikelihood(WaitLaws, RateCurves, Drawing, Quadrature, WarmStart):
    """``unseen`` counts the species that diversified sampling left out. ``searched`` says that
    the timeline's shifts are estimates. ``panels`` replaces the usual grid once it is refined.
    """

    timeline: Timeline
    unseen: int = 0
    searched: bool = False
    panels: Panels | None = None

    @cached_property
    def grid(self) -> Grid:
        if self.panels is not None:
            return Grid(self.sample, self.panels)
        if self._stepwise_yule:
            ends = self.sample.ages[:, [0, -1]]
            edges = np.concatenate([ends, np.minimum(self.timeline.breaks, ends[:, :1])], axis=1)
            return Grid(self.sample, Panels(np.sort(edges), 2))
        return grid_for(self.sample, self.timeline.breaks, self.timeline.shape.knots)

    @cached_property
    def _stepwise_yule(self) -> bool:
        """Whether ``H`` is straight between the shifts, so that two nodes in each are exact."""
        timeline = self.timeline
        return timeline.shape.steady and timeline.pure_birth and timeline.share == 1

    def natural(self, points: Array) -> dict[str, Array]:
        """Points (rows, versions, axes) as parameters that broadcast against nodes."""
        return {a.name: a.to_natural(points[..., k, None, None]) for k, a in enumerate(self.axes)}

    def course(self, rows: Array, points: Array) -> Course:
        course = self.timeline.rows(rows).course(self.grid.panels.rows(rows), self.natural(points))
        shape = (*points.shape[:2], *course.hazard.shape[2:])
        return course._replace(hazard=np.broadcast_to(course.hazard, shape))

    def block(self, rows: Array, points: Array) -> Array:
        """One piece of `outputs`."""
        return self.loglik(rows, points, self.course(rows, points))[None]

    def loglik(self, rows: Array, points: Array, course: Course) -> Array:
        grid = self.grid
        total = grid.log_lineages[rows, None] + self.at_splits(rows, points, course)
        total = total - weighted(course.hazard, grid.hazard_weights, rows)
        if self.sample.rounded:
            total += grid.rounding(rows, course)
        return total + self._unseen_splits(rows, course) if self.unseen else total

    def at_splits(self, rows: Array, points: Array, course: Course) -> Array:
        """The sum of ``ln F' = ln(rho lambda) + R`` over the splits."""
        return weighted(np.log(course.birth) + course.growth, self.grid.split_weights, rows)

    def _unseen_splits(self, rows: Array, course: Course) -> Array:
        """``(m - n) ln(1 - 1/F(youngest split)) + ln C(m-1, n-1)``, for ``m`` species."""
        youngest = self.grid.youngest_split.rows(rows).interpolate(course.hazard)
        n, m = self.sample.tips, self.sample.tips + self.unseen
        ways = math.lgamma(m) - math.lgamma(n) - math.lgamma(m - n + 1)
        return self.unseen * np.log(-np.expm1(-youngest[..., 0])) + ways

    def outputs(self, rows: Array, points: Array) -> Array:
        """In pieces that fit the processor's cache."""
        size = self.grid.panels.edges.shape[1] * self.grid.panels.order
        if self.model.users_own:
            size += len(self.sample.j)
        elif self.sample.rounded:
            size += len(self.grid.run_starts)
        versions = min(max(1, 8 * _BLOCK // size), points.shape[1])
        band = max(1, _BLOCK // (size * versions))
        pieces = [
            [
                self.block(rows[k : k + band], points[k : k + band, v : v + versions])
                for v in range(0, points.shape[1], versions)
            ]
            for k in range(0, len(rows), band)
        ]
        return np.concatenate([np.concatenate(piece, axis=2) for piece in pieces], axis=1)

    def values(self, rows: Array, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.outputs(rows, points[:, None])[0, :, 0]

    def starts(self) -> list[Array]:
        shape = (len(self.sample), len(self.axes))
        options = starting_params(self.timeline, self.axes, self.sample, self.typical, self.free)
        chosen = islice(options, 1 if self._one_peak else None)
        return [np.broadcast_to(self.point_at(params), shape) for params in chosen]

    def nearer(self, start: Array, nested: Sequence[Array]) -> Array:
        return nested[0] if nested and self._one_peak and not self.held else start

    @property
    def _one_peak(self) -> bool:
        """Breaks, diversified sampling or a parameter held where it does not fit may add one."""
        held = any(self.held.values())  # at 0, extinction or a slope just drops out
        plain = not (self.timeline.breaks.size or self.unseen or held)
        return self.timeline.shape.one_peak and plain

    def point_at(self, params: Mapping[str, Any]) -> Array:
        """A parameter with no value for an epoch takes the one for the whole tree."""
        shared = {
            c: params[n]
            for n in self.timeline.shifting
            if n in params
            for c in self.timeline.copies(n)
        }
        return super().point_at(shared | dict(params))

    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            means = self.grid.mean_hazards(rows, self.course(rows, points[:, None]))[:, 0]
            return np.ones(len(rows)), np.log(means * self.sample.j)

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        timeline, params = self.timeline.rows(rows), self.natural(points)
        course, at = self.course(rows, points), self.grid.panels.rows(rows).locate(ages)
        log_share = at.interpolate(course.growth - course.hazard)
        birth, death = (
            timeline.rate(rate, ages[:, None, :, None], params)[..., 0] + np.zeros(log_share.shape)
            for rate in (timeline.shape.birth, timeline.shape.death)
        )
        birth, death = np.maximum(birth, 0), np.maximum(death, 0)  # only a speck is ever lost
        unknown = np.nan if self.model.pulled_only else 0.0
        return Rates(birth + unknown, death + unknown, birth * np.exp(log_share))

    def curve_ages(self) -> Array:
        """With both sides of every jump, and each bend of a skyline."""
        timeline, oldest = self.timeline, self.sample.ages[:, :1]
        parts = [super().curve_ages() if self.model.users_own else oldest * np.linspace(0, 1, 51)]
        parts += [timeline.breaks * side + 0 * oldest for side in (1 - 1e-9, 1 + 1e-12)]
        if self.model.pulled_only:
            parts.append(timeline.shape.knots[None, 1:-1] + 0 * oldest)
        return np.sort(np.concatenate(parts, axis=1))

    def notes(self) -> tuple[str, ...]:
        timeline, notes = self.timeline, []
        if self.model.pulled_only:
            ages = ", ".join(f"{age:.4g}" for age in timeline.shape.knots[::-1])
            notes.append(
                f"The pulled rate is given at the ages {ages}. It is the rate at which the tree's "
                "own lineages split: speciation, less what extinction and missing species hide."
            )
        if timeline.shifting:
            ages = ", ".join(f"{age:g}" for age in timeline.shifts[0])
            known = "" if self.searched else f" The shifts are at {ages}."
            notes.append(f"Epochs are numbered from the oldest.{known}")
        if any(axis.per == "age" for axis in self.axes):
            notes.append(
                "Rates are those at the present. A positive slope means a higher rate in the past."
            )
        return tuple(notes)

    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        timeline, params = self.timeline.rows(np.zeros(1, int)), self.natural(point[None, None])
        key, memo = (
            (self.model, point.tobytes(), timeline.shifts.tobytes(), same_age),
            self.sample.memo,
        )
        if key not in memo:
            memo[key] = drawer_for(self.sample, timeline, params, self.unseen, same_age)
        return memo[key](count, rng)

    @property
    def shifts(self) -> dict[str, Array]:
        ages = list(self.timeline.shifts.T) if self.searched else []
        return dict(zip(shift_names(len(ages)), ages, strict=True))

    @cached_property
    def usual_rate(self) -> Array:
        """The median follows the many short waits of a tree that a few long ones dominate."""
        sample = self.sample
        lengths = np.maximum(sample.waits, sample.resolution[:, None]) * sample.j
        usual = np.partition(lengths, len(sample.j) // 2)[:, len(sample.j) // 2]
        return np.maximum(sample.yule_rate, 0.5 / np.maximum(usual, 1e-290)) / self.timeline.share

    def walls(self) -> tuple[Array, Array]:
        low, high = super().walls()
        for k, axis in enumerate(self.axes):
            if axis.role is Role.EXTINCTION and axis.logged and axis.nominal[1]:
                high[:, k] = np.log(DEADLIEST * self.usual_rate)
        return low, high

    def rough(self) -> Self:
        # A new grid has its own cost, so it must be several times smaller.
        if self.panels is None or self.panels.edges.shape[1] < 3 * FEW_KNOTS:
            return self
        thinned = grid_for(self.sample, self.timeline.breaks, np.unique(self.panels.edges))
        return replace(self, panels=thinned.panels)

    def refined(self, points: Array) -> Self:
        """Halve the roughest panels until halving them all no longer changes the likelihood."""
        if self._stepwise_yule:
            return self
        rows, current = np.arange(len(points)), self
        knots = self.timeline.shape.knots
        if self.panels is None and len(knots) >= FEW_KNOTS:
            whole = grid_for(self.sample, self.timeline.breaks, knots, thinned=False)
            current = replace(self, panels=whole.panels)
        for _ in range(_MOST_HALVINGS):
            panels = current.grid.panels
            count = panels.edges.shape[1]
            coarse, fine = (
                version.values(rows, points)
                for version in (current, replace(self, panels=panels.halved()))
            )
            with np.errstate(all="ignore"):
                # A rate that needs many panels has kinks, and gains digits only slowly.
                unsure = ~(
                    abs(coarse - fine) <= (1e-8 if count < 100 else 1e-6) + 1e-12 * abs(fine)
                )
                unsure &= coarse != -np.inf
                if not unsure.any() or count > _MOST_PANELS:
                    break
                course = current.course(rows[unsure], points[unsure, None])
                rough = panels.roughness(course.growth) + panels.roughness(course.hazard)
            rough = np.nan_to_num(rough[:, 0], nan=1e300)
            if (rough[:, :-1] >= 1e300).all():  # the rates themselves are beyond help
                break
            # Halving all that are within two digits of the worst saves rounds.
            worst = (rough >= 0.01 * rough.max(axis=1, keepdims=True)).any(axis=0)
            current = replace(self, panels=panels.halved(worst))
        return current

    def on(self, sample: Sample) -> Self:
        timeline = self.timeline.rows(np.zeros(1, int))
        return replace(self, sample=sample, timeline=timeline, panels=None)

    def rows(self, rows: Array) -> Self:
        sample, timeline = self.sample.rows(rows), self.timeline.rows(rows)
        if sample is self.sample:
            return self
        panels = None if self.panels is None else self.panels.rows(rows)
        return replace(self, sample=sample, timeline=timeline, panels=panels)


def weighted(values: Array, weights: Array, rows: Array) -> Array:
    flat = values.reshape(*values.shape[:2], -1)
    return (flat @ (weights if len(weights) == 1 else weights[rows]))[..., 0]
