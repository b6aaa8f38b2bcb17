"""Calling users' functions, and inverting a monotone one."""

import inspect
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.r.elementwise import RElementwise
from phylofy.r.functions import is_r_function, r_arguments
from phylofy.values import Array

Bounds = tuple[float, float]


def is_function(value: Any) -> bool:
    return callable(value) or is_r_function(value)


def parameter_names(function: Callable[..., Any], offered: tuple[str, ...] = ()) -> tuple[str, ...]:
    """A Python or R function's arguments after the first.

    One with a default counts only if it is offered a value. A built-in has none.
    """
    if is_r_function(function):
        has_default = r_arguments(function)
    else:
        arguments = _python_arguments(function)
        named = [a for a in arguments if a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY)]
        if not named and any(a.kind is a.VAR_KEYWORD for a in arguments):
            return offered
        has_default = {a.name: a.default is not a.empty for a in named}
    return tuple(name for name, optional in has_default.items() if name in offered or not optional)


def _python_arguments(function: Callable[..., Any]) -> list[inspect.Parameter]:
    if isinstance(function, np.ufunc):
        return []
    try:
        return list(inspect.signature(function).parameters.values())[1:]
    except ValueError:
        return []


class Elementwise:
    """A user's function applied to an array, whether it was written for arrays or for numbers.

    For a Python function the first call settles which, and exceptions pass through untouched. An
    R function is called ``in_r``, and its errors become ours.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        alongside: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        """``alongside`` gives further arguments by name, each a function of the same values."""
        self.function, self.alongside = function, alongside or {}
        self.in_r = RElementwise(function, self.alongside) if is_r_function(function) else None
        self.takes_arrays: bool | None = None

    def __call__(self, values: Array, /, **parameters: float) -> Array:
        if self.in_r:
            return self.in_r.at_each(values, {name: [own] for name, own in parameters.items()})[0]
        with np.errstate(all="ignore"):
            result = np.asarray(self._apply(values, parameters))
        if result.dtype.kind not in "iuf" or result.shape not in ((), values.shape):
            raise PhylofyError(
                f"your function returned {result.dtype} values of shape {result.shape} for "
                f"{len(values)} inputs. Return one real number for each."
            )
        return result.astype(float) if result.shape else np.full(values.shape, result, dtype=float)

    def _apply(self, values: Array, parameters: dict[str, float]) -> Any:
        def function(x: Any) -> Any:
            others = {name: at(x) for name, at in self.alongside.items()}
            return self.function(x, **parameters, **others)

        if self.takes_arrays is None and len(values) > 1:
            try:
                result, self.takes_arrays = function(values.copy()), True
                return result
            except (TypeError, ValueError):
                # math.log and `if` refuse arrays. A real fault is raised again just below.
                self.takes_arrays = False
        if self.takes_arrays:
            return function(values.copy())
        return [function(value) for value in values]


class Monotone:
    """``m(theta)`` with its inverse, on the stretch of ``theta`` where it is defined."""

    def __init__(
        self, m: Callable[..., Any], inverse: Callable[..., Any] | None, bounds: Bounds | None
    ) -> None:
        self.m, self.inverse, self.bounds = Elementwise(m), inverse, bounds

    def __call__(self, theta: float) -> float:
        return float(self.m(np.array([theta], dtype=float))[0])

    @property
    def range(self) -> Bounds:
        values = self._table[1]
        return float(values[0]), float(values[-1])

    @property
    def domain(self) -> Bounds:
        thetas = self._table[0]
        return float(thetas.min()), float(thetas.max())

    def invert(self, value: float) -> float:
        thetas, values = self._table
        if not values[0] <= value <= values[-1]:
            raise PhylofyError(
                f"the data give m(theta) = {value:.6g}, outside the range of m ({values[0]:.6g} "
                f"to {values[-1]:.6g}). Widen the bounds, or choose another m or method."
            )
        if value in (values[0], values[-1]):
            return float(thetas[0 if value == values[0] else -1])
        if self.inverse is not None:
            return self._checked_inverse(self.inverse, value)
        from scipy.optimize import brentq

        above = int(np.searchsorted(values, value))
        return float(brentq(lambda t: self(t) - value, *thetas[above - 1 : above + 1], xtol=1e-300))

    def slope(self, theta: float) -> float:
        low, high = self.domain
        step = 1e-5 * min(
            abs(theta) or 1.0, max(theta - low, 0) or 1.0, max(high - theta, 0) or 1.0
        )
        left, right = max(theta - step, low), min(theta + step, high)
        return (self(right) - self(left)) / (right - left)

    def _checked_inverse(self, inverse: Callable[..., Any], value: float) -> float:
        theta = float(Elementwise(inverse)(np.array([value]))[0])
        if not abs(self(theta) - value) <= 1e-6 * max(1, abs(value)):
            raise PhylofyError(
                f"inverse does not undo m: m(inverse({value:.6g})) is {self(theta):.6g}. "
                "Correct it, or leave it out to have m inverted numerically."
            )
        return theta

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Values of theta and of m along the domain, with m rising."""
        thetas = _search_grid(self.bounds)
        values = self._probe(thetas)
        defined = np.isfinite(values)
        if np.count_nonzero(defined) < 2:
            raise PhylofyError("m(theta) is never a finite number. Check m and its bounds.")
        # Of several stretches, take the one nearest 1: rates are usually positive.
        stretch = np.cumsum(~defined)
        nearest = np.argmin(np.where(defined, abs(np.arcsinh(thetas) - np.arcsinh(0.99)), np.inf))
        keep = defined & (stretch == stretch[nearest])
        thetas, values = thetas[keep], values[keep]
        if values[0] > values[-1]:
            thetas, values = thetas[::-1], values[::-1]
        falls = values[1:] < values[:-1] - 1e-12 * abs(values[:-1]) - 1e-15
        if falls.any() or values[0] == values[-1]:
            raise PhylofyError(
                "m(theta) is not monotone, so theta cannot be recovered from it. Give bounds "
                "(--bounds theta=LOW,HIGH) within which m only rises or only falls."
            )
        rising = np.append(True, values[1:] > np.maximum.accumulate(values)[:-1])
        return thetas[rising], values[rising]

    def _probe(self, thetas: Array) -> Array:
        """m on the grid. Python's math functions raise where NumPy's return NaN."""
        try:
            return self.m(thetas)
        except (ValueError, ArithmeticError) as error:
            values = np.array([self._value_or_nan(theta) for theta in thetas])
            if self.m.takes_arrays or np.isnan(values).all():
                raise error
            return values

    def _value_or_nan(self, theta: float) -> float:
        try:
            return self(theta)
        except (ValueError, ArithmeticError):
            return np.nan


def _search_grid(bounds: Bounds | None) -> Array:
    low, high = bounds or (-np.inf, np.inf)
    sizes = np.concatenate([np.logspace(-300, 300, 601), np.logspace(-3, 3, 301)])
    parts = [sizes, -sizes, np.arange(-400, 401) / 20, 1 - sizes[285:300], 1 + sizes[285:300]]
    parts += [low + sizes[285:310], high - sizes[285:310], np.array([low, high])]
    if np.isfinite(high - low):
        parts.append(np.linspace(low, high, 401))
    grid = np.sort(np.concatenate(parts))
    return grid[np.isfinite(grid) & (grid >= low) & (grid <= high)]
