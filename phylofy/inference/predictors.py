"""A rate family for the optimiser: log rates and their derivatives in working coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.inference.differences import differentiate
from phylofy.models.builtin import is_logistic, power_rate
from phylofy.models.rates import (
    Case1,
    Family,
    Rates,
    Separable,
    link,
    log_rates,
    raw_rates,
    regressor,
)
from phylofy.values import Array

# For points (rows, p): log rates (rows, n), their gradients (rows or 1, n, p), and their
# Hessians (rows, n, p, p) or None where those are zero.
Prediction = tuple[Array, Array, Array | None]
_LOG_LIMIT = 690.0


@dataclass(frozen=True)
class Axis:
    """One parameter. ``low``, ``high`` and ``start`` are in its working coordinate."""

    name: str
    low: float
    high: float
    start: float
    to_working: Callable[[float], float] = float
    to_natural: Callable[[float], float] = float


@dataclass(frozen=True)
class Predictor:
    axes: tuple[Axis, ...]
    predict: Callable[[Array], Prediction]
    numerical: bool = False
    linear: bool = False


def predictor_for(family: Family, j: Array) -> Predictor:
    """Exact derivatives where the family's form gives them, and differences otherwise."""
    if isinstance(family, Separable):
        m, q = link(family), regressor(family, j)
        axis = Axis(family.parameter, *m.range, float(np.clip(0, *m.range)), m, m.invert)
        offset, slope = (q, np.ones(len(j))) if isinstance(family, Case1) else (0 * q, q)
        return Predictor((axis,), partial(_linear, offset, slope[None, :, None]), linear=True)
    _check_start(family, j)
    if family.function is power_rate:
        design = np.stack([np.ones(len(j)), -np.log(j)], axis=1)[None]
        exponent = Axis("x", -np.inf, np.inf, 0.0)
        return Predictor(
            (_log_axis("lambda"), exponent), partial(_linear, np.log(j), design), linear=True
        )
    if is_logistic(family):
        # In 1/K, no limit is the ordinary point 0. K stays above j, where the rates are positive.
        crowding = Axis("K", 0.0, (1 - 1e-6) / j.max(), 0.0, _reciprocal, _reciprocal)
        return Predictor((_log_axis("lambda"), crowding), partial(_logistic, j))
    axes = tuple(_user_axis(family, name, j) for name in family.parameters)
    return Predictor(axes, partial(_numerical, family, axes, j), numerical=True)


def _linear(offset: Array, design: Array, points: Array) -> Prediction:
    return offset + points @ design[0].T, design, None


def _logistic(j: Array, points: Array) -> Prediction:
    room = 1 - points[:, 1:] * j
    gradient = np.stack([np.ones(room.shape), -j / room], axis=2)
    hessian = np.zeros((*room.shape, 2, 2))
    hessian[:, :, 1, 1] = -((j / room) ** 2)
    return points[:, :1] + np.log(j * room), gradient, hessian


def _numerical(family: Rates, axes: tuple[Axis, ...], j: Array, points: Array) -> Prediction:
    def at(point: Array) -> Array:
        params = {axis.name: axis.to_natural(x) for axis, x in zip(axes, point, strict=True)}
        return raw_rates(family, j, params)

    low, high, start = np.reshape([(axis.low, axis.high, axis.start) for axis in axes], (-1, 3)).T
    typical = np.where(start == 0, 1, abs(start))
    rows = [differentiate(at, point, low, high, typical) for point in points]
    value, gradient, hessian = map(np.array, zip(*rows, strict=True))
    return value, gradient, hessian


def _reciprocal(value: float) -> float:
    return 1 / float(value) if value else math.inf


def _log_or_nan(value: float) -> float:
    return math.log(value) if value > 0 else math.nan


def _log_axis(name: str, start: float = 1.0, low: float = 0.0, high: float = math.inf) -> Axis:
    ends = math.log(low) if low > 0 else -_LOG_LIMIT, min(math.log(high), _LOG_LIMIT)
    return Axis(name, *ends, math.log(start), _log_or_nan, math.exp)


def _user_axis(family: Rates, name: str, j: Array) -> Axis:
    """A parameter is fitted by its log if it only scales the rates, or cannot pass through 0."""
    start = family.start[name]
    low, high = family.bounds.get(name, (-math.inf, math.inf))
    if start > 0 >= low and _breaks_at_zero(family, name, j):
        return _log_axis(name, start, low, high)
    if start > 0:
        factor = 1.01 if start * 1.03 < high else 1 / 1.01
        # The others move off their starts, where a term such as b * j may happen to vanish.
        base = {key: _nudged(family, key) for key in family.parameters}
        tried = [max(low, start * factor**k) for k in range(3)]
        with np.errstate(invalid="ignore"):
            changes = np.diff([log_rates(family, j, base | {name: x}) for x in tried], axis=0)
            if np.ptp(changes) < 1e-11 and abs(changes[0, 0]) > 1e-6:
                return _log_axis(name, start, low, high)
    return Axis(name, low, high, start)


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
