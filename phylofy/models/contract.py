"""What every model provides. Fitting, intervals, checks, plots and sets use nothing else.

A `Model` is a description. Bound to a batch of trees it gives a `Likelihood`, which works in its
own *coordinates*, one for each `Axis`. A *point* is a row of coordinates.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.numerics.newton import Derivatives
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array

LOG_LIMIT = 690.0
Params = Mapping[str, float]


@dataclass(frozen=True)
class Axis:
    """One parameter. ``low``, ``high``, ``start`` and ``typical`` are in its coordinate.

    ``typical`` is the size of a large move. ``nominal`` marks a bound that only stands in for
    infinity. ``neutral`` is the value at which the parameter drops out of the model. One that is
    not ``shown`` is fitted but not reported.
    """

    name: str
    low: float
    high: float
    start: float
    to_working: Callable[[Any], Any] = np.positive
    to_natural: Callable[[Any], Any] = np.positive
    typical: float = 1.0
    nominal: tuple[bool, bool] = (False, False)
    neutral: float = 0.0
    shown: bool = True

    @property
    def logged(self) -> bool:
        return self.to_working is _log


def _log(value: Any) -> Any:
    with np.errstate(all="ignore"):
        return np.maximum(np.log(value), -LOG_LIMIT)


def _exp(x: Any) -> Any:
    return np.exp(x) * (x > -LOG_LIMIT)


def log_axis(name: str, start: float = 1.0, low: float = 0.0, high: float = np.inf) -> Axis:
    """For a parameter that is never negative. The lowest coordinate stands for 0."""
    top = min(float(_log(high)), LOG_LIMIT)
    ends = float(_log(max(low, 0))), top, float(_log(start))
    return Axis(name, *ends, _log, _exp, nominal=(False, top == LOG_LIMIT))


class Rates(NamedTuple):
    """Each lineage's rates. Those that a model cannot separate are NaN."""

    speciation: Array
    extinction: Array
    pulled: Array


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """``meaning`` describes it within a sentence. ``fixed`` holds parameters at values.

    ``sampling`` is None for a model that can only treat the tree as complete. ``varies`` says
    that each lineage's rate can change, and ``fractional`` that ``nu`` is a parameter.
    """

    name: str
    meaning: str = ""
    fractional: bool = False
    varies: bool = True
    sampling: Sampling | None = None
    fixed: tuple[tuple[str, float], ...] = ()

    @abstractmethod
    def bind(self, sample: Sample) -> "Likelihood":
        """The likelihood, before any parameter is fixed."""

    @abstractmethod
    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        """A crown tree's waits, given its tips or its age. It fails past ``limit`` splits."""

    def likelihood(self, sample: Sample) -> "Likelihood":
        return self.bind(sample).holding(dict(self.fixed))

    def fixing(self, values: Params) -> Self:
        fixed = tuple((dict(self.fixed) | dict(values)).items())
        return replace(self, fixed=fixed) if values else self

    def nested(self) -> tuple["Model", ...]:
        """Special cases of this model, whose maxima its own must reach."""
        return ()

    def settled(self, sample: Sample) -> "Model":
        """The model with any choices that it makes from one tree made."""
        return self

    @property
    def dated(self) -> bool:
        """Whether it names ages, so that only trees of one age can be set beside each other."""
        return False

    @property
    def cautions(self) -> tuple[str, ...]:
        """What to know about any fit of it."""
        return ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Likelihood(ABC):
    """``held`` has the coordinate of each fixed parameter.

    Methods that take ``rows`` work on those trees of the sample, in any order and with repeats.
    Where a user's rates can reach zero inside the bounds, ``barrier`` times their log is added to
    `derivatives`, to hold the search away from that edge.
    """

    model: Model
    sample: Sample
    axes: tuple[Axis, ...]
    held: Params = field(default_factory=dict)
    barrier: float = 0.0

    @abstractmethod
    def values(self, rows: Array, points: Array) -> Array:
        """The log-likelihood at one point for each row."""

    @abstractmethod
    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        """The same, with its gradient and Hessian."""

    @abstractmethod
    def starts(self) -> list[Array]:
        """Places to search from, each with a point for every tree."""

    @abstractmethod
    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        """``nu`` for each row, and the log of the whole clade's rate in each wait."""

    @abstractmethod
    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        """For points (rows, versions, axes) and ages (rows, ages): (rows, versions, ages)."""

    @abstractmethod
    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        """Waits of trees with as many tips as the first, and its age if asked and possible."""

    def params(self, points: Array) -> dict[str, Array]:
        """The reported parameters, for points in an array of any shape."""
        shown = (pair for pair in enumerate(self.axes) if pair[1].shown)
        return {axis.name: axis.to_natural(points[..., k]) for k, axis in shown}

    def point_at(self, params: Mapping[str, Any]) -> Array:
        """The inverse of `params`. A parameter that is left out takes its neutral value."""
        columns = (axis.to_working(params.get(axis.name, axis.neutral)) for axis in self.axes)
        return np.moveaxis(np.array(np.broadcast_arrays(*columns), dtype=float), 0, -1)

    @property
    def shifts(self) -> dict[str, Array]:
        """The ages that are searched among the splits, and so are no coordinates."""
        return {}

    @property
    def users_own(self) -> bool:
        """Whether the rates are a user's, which may have edges and several peaks."""
        return False

    def nearer(self, start: Array, nested: Sequence[Array]) -> Array:
        """A lone start, moved nearer the maximum if the points of `Model.nested` show how."""
        return start

    def restarts(self, point: Array) -> list[Array]:
        """Where to search from for trees that were drawn at this point."""
        return [np.tile(point, (len(self.sample), 1)), *self.starts()]

    def edges(self, rows: Array, points: Array) -> list[str]:
        """For each row, the rate that has fallen to zero inside the bounds, or ``""``."""
        return [""] * len(points)

    def made_valid(self, rows: Array, points: Array, low: Array, high: Array) -> Array:
        """Nearby points within these bounds at which no rate is negative, if it can find them."""
        return points

    def refined(self, points: Array) -> Self:
        """A more accurate version, if this one is not accurate at these points."""
        return self

    def rough(self) -> Self:
        """A quicker version, good enough to search with, if this one is slow."""
        return self

    def restricted(self) -> Self | None:
        """A version that allows for what many unreported parameters take from the scatter."""
        return None

    def reparameterised(self) -> "Likelihood | None":
        """The same likelihood with the rest of `params` as its axes."""
        return None

    def on(self, sample: Sample) -> Self:
        """For other trees with as many tips, in the same coordinates."""
        return replace(self, sample=sample)

    def rows(self, rows: Array) -> Self:
        return replace(self, sample=self.sample.rows(rows))

    @property
    def scales(self) -> Array:
        """What each axis's bounds and typical move are multiplied by, in each row."""
        return np.ones((len(self.sample), len(self.axes)))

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

    @cached_property
    def free(self) -> Array:
        return np.array([axis.name not in self.held for axis in self.axes], dtype=bool)

    @cached_property
    def reported(self) -> Array:
        """Mark the axes that are free and shown."""
        return self.free & np.array([axis.shown for axis in self.axes], dtype=bool)

    @cached_property
    def typical(self) -> Array:
        return self.scales * [axis.typical for axis in self.axes]

    @cached_property
    def size(self) -> int:
        """The number of parameters that are fitted."""
        return int(self.free.sum()) + len(self.shifts)

    def steps(self, rows: Array, points: Array) -> Array:
        """Small moves for differences: 0 where a coordinate is held."""
        sizes = np.maximum(
            abs(points) * [not axis.logged for axis in self.axes], self.typical[rows]
        )
        low, high = self.box
        return np.minimum(2e-4 * sizes, (high - low)[rows] / 4)

    def holding(self, fixed: Params) -> "Likelihood":
        """With these parameters fixed, at values in their own units."""
        axes, held = {axis.name: axis for axis in self.axes if axis.shown}, dict(self.held)
        for name, value in fixed.items():
            if name not in axes:
                raise PhylofyError(
                    f"the {self.model.name} model has no parameter {name!r} to fix. "
                    + suggestion(name, axes)
                )
            held[name] = checked_coordinate(axes[name], value)
        return replace(self, held=held) if fixed else self


def checked_coordinate(axis: Axis, value: float) -> float:
    low = -np.inf if axis.nominal[0] else axis.low
    high = np.inf if axis.nominal[1] else axis.high
    working = float(axis.to_working(value))
    if not low <= working <= high:
        ends = sorted(float(axis.to_natural(end)) for end in (low, high))
        raise PhylofyError(
            f"{axis.name} cannot be fixed at {value:g}. Give a value between {ends[0]:.7g} and "
            f"{ends[1]:.7g}."
        )
    return working
