"""A rate family for the optimiser: log rates and their derivatives in its coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Axis, Role, log_axis, reciprocal_axis
from phylofy.models.rate_families.builtin import logistic_rate, power_rate
from phylofy.models.rate_families.rate_differences import differentiate
from phylofy.models.rate_families.rates import (
    Case1,
    Family,
    Rates,
    Separable,
    declaration,
    link,
    log_rates,
    raw_rates,
    regressor,
)
from phylofy.values import Array


@dataclass(frozen=True)
class Prediction:
    """``log_rates`` is (rows, waits), and ``slopes`` adds an axis for the coordinates.

    ``curvature`` adds two, and is None where it is zero. One row of slopes may serve for all.
    """

    log_rates: Array
    slopes: Array
    curvature: Array | None = None

    def gradient(self, first: Array) -> Array:
        """The chain rule, for a sum over waits with these derivatives in the log rates."""
        return (first[:, None] @ self.slopes)[:, 0]

    def hessian(self, first: Array, second: Array) -> Array:
        result = (second[:, None] * self.slopes.transpose(0, 2, 1)) @ self.slopes
        if self.curvature is not None:
            result += np.einsum("rn,rnab->rab", first, self.curvature)
        return result


@dataclass(frozen=True)
class Predictor:
    """``numerical`` derivatives come from differences, and ``linear`` ones are constant."""

    axes: tuple[Axis, ...]
    predict: Callable[[Array], Prediction]
    numerical: bool = False
    linear: bool = False


def predictor_for(family: Family, j: Array) -> Predictor:
    """Exact derivatives where the family's form gives them, and differences otherwise."""
    if isinstance(family, Separable):
        q = regressor(family, j)
        offset, slope = (q, np.ones(len(j))) if isinstance(family, Case1) else (0 * q, q)
        predict = partial(_linear, offset, slope[None, :, None])
        return Predictor((_separable_axis(family),), predict, linear=True)
    _check_start(family, j)
    if family.function is power_rate:
        design = np.stack([np.ones(len(j)), -np.log(j)], axis=1)[None]
        exponent = Axis("x", Role.SHAPE, -np.inf, np.inf, 0.0)
        return Predictor(
            (log_axis("lambda", Role.SPECIATION), exponent),
            partial(_linear, np.log(j), design),
            linear=True,
        )
    if family.function is logistic_rate:
        least = j.max() / (1 - 1e-6)  # the rates are positive only while K is above j
        crowding = reciprocal_axis("K", Role.COUNT, least, least)
        return Predictor((log_axis("lambda", Role.SPECIATION), crowding), partial(_logistic, j))
    axes = tuple(_user_axis(family, name, j) for name in family.parameters)
    return Predictor(axes, partial(_numerical, family, axes, j), numerical=True)


def _separable_axis(family: Separable) -> Axis:
    """The coordinate is ``m(theta)``."""
    role = declaration(family).role
    if family.m is np.log and family.inverse is np.exp and family.bounds is None:
        return log_axis(family.parameter, role)
    m = link(family)
    there, back = (np.vectorize(way, otypes=[float]) for way in (m, m.invert))
    return Axis(family.parameter, role, *m.range, float(np.clip(0, *m.range)), there, back)


def _linear(offset: Array, design: Array, points: Array) -> Prediction:
    return Prediction(offset + points @ design[0].T, design)


def _logistic(j: Array, points: Array) -> Prediction:
    room = 1 - points[:, 1:] * j
    slopes = np.stack([np.ones(room.shape), -j / room], axis=2)
    curvature = np.zeros((*room.shape, 2, 2))
    curvature[:, :, 1, 1] = -((j / room) ** 2)
    return Prediction(points[:, :1] + np.log(j * room), slopes, curvature)


def _numerical(family: Rates, axes: tuple[Axis, ...], j: Array, points: Array) -> Prediction:
    def at(point: Array) -> Array:
        params = {axis.name: axis.to_natural(x) for axis, x in zip(axes, point, strict=True)}
        return raw_rates(family, j, params)

    low, high, start = np.reshape([(axis.low, axis.high, axis.start) for axis in axes], (-1, 3)).T
    typical = np.where(start == 0, 1, abs(start))
    rows = [differentiate(at, point, low, high, typical) for point in points]
    return Prediction(*map(np.array, zip(*rows, strict=True)))


def _user_axis(family: Rates, name: str, j: Array) -> Axis:
    """A parameter is fitted by its log if it only scales the rates, or cannot pass through 0."""
    start = family.start[name]
    low, high = family.bounds.get(name, (-math.inf, math.inf))
    if start > 0 >= low and _breaks_at_zero(family, name, j):
        return log_axis(name, Role.OTHER, start, low, high)
    if start > 0:
        factor = 1.01 if start * 1.03 < high else 1 / 1.01
        # The others move off their starts, where a term such as b * j may happen to vanish.
        base = {key: _nudged(family, key) for key in family.parameters}
        tried = [max(low, start * factor**k) for k in range(3)]
        with np.errstate(invalid="ignore"):
            changes = np.diff([log_rates(family, j, base | {name: x}) for x in tried], axis=0)
            if np.ptp(changes) < 1e-11 and abs(changes[0, 0]) > 1e-6:
                return log_axis(name, Role.SPECIATION, start, low, high)
    return Axis(name, Role.OTHER, low, high, start)


def _breaks_at_zero(family: Rates, name: str, j: Array) -> bool:
    try:
        return not np.isfinite(raw_rates(family, j, {**family.start, name: 0.0})).all()
    except (ArithmeticError, ValueError):  # how Python's math functions say the same
        return True


def _nudged(family: Rates, name: str) -> float:
    start = family.start[name]
    moved = start + 1e-3 * (abs(start) or 1)
    return moved if moved < family.bounds.get(name, (0, math.inf))[1] else start


def _check_start(family: Rates, j: Array) -> None:
    usable = np.isfinite(log_rates(family, j, family.start))
    if not usable.all():
        raise PhylofyError(
            f"at its starting values, the {family.name} family's rate at j = "
            f"{j[usable.argmin()]:g} "
            "is not a positive number. Choose a --start at which every rate is positive."
        )
