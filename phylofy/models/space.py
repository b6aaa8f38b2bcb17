"""The space that a likelihood is searched in. All of it follows from the axes and the sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from phylofy.models.axes import Axis, Role
from phylofy.models.sample import Sample
from phylofy.values import Array

Params = Mapping[str, float]
# A difference's step, as a share of the coordinate: the fourth root of floating point's precision.
_STEP = 2e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class ParameterSpace:
    """A *point* is a row of coordinates, one for each axis. ``held`` has those that are fixed."""

    sample: Sample
    axes: tuple[Axis, ...]
    held: Params = field(default_factory=dict)

    def params(self, points: Array) -> dict[str, Array]:
        """The reported parameters, for points in an array of any shape."""
        shown = (pair for pair in enumerate(self.axes) if pair[1].shown)
        return {axis.name: axis.to_natural(points[..., k]) for k, axis in shown}

    def point_at(self, params: Mapping[str, Any]) -> Array:
        """The inverse of `params`. A parameter that is left out takes its neutral value."""
        columns = (axis.to_working(params.get(axis.name, axis.neutral)) for axis in self.axes)
        return np.moveaxis(np.array(np.broadcast_arrays(*columns), dtype=float), 0, -1)

    @property
    def roles(self) -> dict[str, Role]:
        """Those of `params`, and then of `shifts`."""
        shown = {axis.name: axis.role for axis in self.axes if axis.shown}
        return shown | dict.fromkeys(self.shifts, Role.SHIFT_AGE)

    @property
    def shifts(self) -> dict[str, Array]:
        """The ages that are searched among the splits, and so are no coordinates."""
        return {}

    @cached_property
    def size(self) -> int:
        """The number of parameters that are fitted."""
        return int(self.free.sum()) + len(self.shifts)

    @cached_property
    def free(self) -> Array:
        return np.array([axis.name not in self.held for axis in self.axes], dtype=bool)

    @cached_property
    def reported(self) -> Array:
        """Mark the axes that are free and shown."""
        return self.free & np.array([axis.shown for axis in self.axes], dtype=bool)

    @cached_property
    def usual_rate(self) -> Array:
        """Each tree's rate of splitting, roughly."""
        return self.sample.yule_rate

    @cached_property
    def scales(self) -> Array:
        """What each axis's bounds and typical move are multiplied by, in each row."""
        scales = np.ones((len(self.sample), len(self.axes)))
        for k, axis in enumerate(self.axes):
            if axis.per:
                scales[:, k] = self.usual_rate if axis.per == "rate" else 1 / self.sample.ages[:, 0]
        return scales

    @cached_property
    def typical(self) -> Array:
        return self.scales * [axis.typical for axis in self.axes]

    def walls(self) -> tuple[Array, Array]:
        """The axes' bounds in each row."""
        lows, highs = [axis.low for axis in self.axes], [axis.high for axis in self.axes]
        return self.scales * lows, self.scales * highs

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The lowest and highest coordinates in each row, equal where one is held."""
        low, high = self.walls()
        for k, axis in enumerate(self.axes):
            if axis.name in self.held:
                low[:, k] = high[:, k] = self.held[axis.name]
        return low, high

    def steps(self, rows: Array, points: Array) -> Array:
        """Small moves for differences: 0 where a coordinate is held."""
        sizes = np.maximum(
            abs(points) * [not axis.logged for axis in self.axes], self.typical[rows]
        )
        low, high = self.box
        return np.minimum(_STEP * sizes, (high - low)[rows] / 4)

    def on(self, sample: Sample) -> Self:
        """For other trees with as many tips, in the same coordinates."""
        return replace(self, sample=sample)

    def rows(self, rows: Array) -> Self:
        return replace(self, sample=self.sample.rows(rows))
