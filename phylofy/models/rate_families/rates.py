"""Rate families: how the whole clade's rate ``theta_j`` depends on the state ``j``."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.axes import Role
from phylofy.models.functions import Bounds, Elementwise, Monotone, is_function
from phylofy.models.parameters import checked_bounds, checked_start
from phylofy.values import Array


@dataclass(frozen=True, eq=False)
class Separable:
    """What Case 1 and Case 2 share: one parameter, which acts only through ``m``."""

    m: Callable[..., Any]
    q: Callable[..., Any]
    _: KW_ONLY
    inverse: Callable[..., Any] | None = None
    bounds: Bounds | None = None
    parameter: str = "theta"
    name: str = "custom"

    def __post_init__(self) -> None:
        _require_callable(m=self.m, q=self.q)
        _require_free_names(self.parameters)
        if self.bounds is not None:
            object.__setattr__(self, "bounds", checked_bounds(self.parameter, self.bounds))

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self.parameter,)

    @cached_property
    def _link(self) -> Monotone:
        return Monotone(self.m, self.inverse, self.bounds)


class Case1(Separable):
    """``ln theta_j = m(theta) + q(j)``, with ``m`` monotone.

    ``inverse`` undoes ``m``; without it ``m`` is inverted numerically. ``bounds`` is
    ``(low, high)`` for the parameter, and ``parameter`` is its name in results.
    """


class Case2(Separable):
    """``ln theta_j = m(theta) q(j)``, with ``m`` monotone. Options are as for `Case1`.

    It has no scale parameter, so its fit depends on the unit of time.
    """


@dataclass(frozen=True, eq=False)
class Rates:
    """Any rates ``function(j, **parameters)``, fitted by maximum likelihood.

    ``start`` names the parameters and gives values at which every rate is positive.
    ``bounds`` maps names to ``(low, high)``, where None leaves an end open.
    """

    function: Callable[..., Any]
    start: Mapping[str, float]
    _: KW_ONLY
    bounds: Mapping[str, Any] = field(default_factory=dict)
    name: str = "custom"

    def __post_init__(self) -> None:
        _require_callable(function=self.function)
        start, bounds = checked_start(self.start, self.bounds)
        _require_free_names(tuple(start))
        for key in bounds.keys() - start.keys():
            raise PhylofyError(f"bounds names no parameter {key!r}. {suggestion(key, start)}")
        vars(self).update(start=start, bounds=bounds)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.start)

    @cached_property
    def _call(self) -> Elementwise:
        return Elementwise(self.function)


Family = Separable | Rates


@dataclass(frozen=True)
class Declaration:
    """What a family says of itself. ``role`` is that of a Case 1 or Case 2 parameter."""

    meaning: str = ""
    citation: str = ""
    role: Role = Role.OTHER
    varies: bool = True
    deaths: bool = False
    nests_yule: bool = False
    users_own: bool = False


def declaration(family: Family) -> Declaration:
    """Nothing is known of a user's family, whatever it is called."""
    return vars(family).get("_declaration") or Declaration(users_own=True)


def link(family: Separable) -> Monotone:
    return family._link


def regressor(family: Separable, j: Array) -> Array:
    """``q(j)``, which must be finite."""
    q = Elementwise(family.q)(j.astype(float))
    if not np.isfinite(q).all():
        raise PhylofyError(
            f"q(j) of the {family.name} family is not finite at j = "
            f"{j[np.isfinite(q).argmin()]:g}. "
            "Change q, or number the waits differently with --first-index."
        )
    return q


def raw_rates(family: Rates, j: Array, params: Mapping[str, float]) -> Array:
    named = {name: np.float64(params[name]) for name in family.parameters}
    return family._call(j.astype(float), **named)


def log_rates(family: Family, j: Array, params: Mapping[str, float]) -> Array:
    """``ln theta_j``: minus infinity where a rate is zero, and NaN where it is negative."""
    with np.errstate(all="ignore"):
        if isinstance(family, Rates):
            return np.log(raw_rates(family, j, params))
        m, q = link(family)(params[family.parameter]), Elementwise(family.q)(j.astype(float))
        return m + q if isinstance(family, Case1) else m * q


def _require_callable(**functions: Any) -> None:
    for name, function in functions.items():
        if not is_function(function):
            raise PhylofyError(f"{name} is {function!r}. Give a function, such as numpy.log.")


def _require_free_names(names: tuple[str, ...]) -> None:
    if "nu" in names or "j" in names:
        raise PhylofyError("a rate parameter cannot be called nu or j. Rename it.")
