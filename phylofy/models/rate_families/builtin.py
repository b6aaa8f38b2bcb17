"""The built-in rate families, made with the same classes as users' own."""

from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Role
from phylofy.models.rate_families.rates import (
    Case1,
    Case2,
    Declaration,
    Family,
    Rates,
    Separable,
    declaration,
)
from phylofy.values import Array, choice

F = TypeVar("F", bound=Family)


def _identity(value: Any) -> Any:
    return value


def _log_survivors(n0: int, j: Array) -> Array:
    return np.log(n0 - j + 1)


def power_rate(j: Array, /, **p: float) -> Array:
    return p["lambda"] * j ** (1 - p["x"])


def logistic_rate(j: Array, /, **p: float) -> Array:
    return p["lambda"] * j * (1 - j / p["K"])


@lru_cache(maxsize=32)
def linear_death(n0: int) -> Case1:
    """``mu (n0 - k)`` after ``k = j - 1`` deaths."""
    q = partial(_log_survivors, n0)
    return _declared(Case1(np.log, q, inverse=np.exp, parameter="mu", name="linear-death"), _DEATHS)


def _declared(family: F, declaration: Declaration) -> F:
    vars(family)["_declaration"] = declaration
    return family


_DEATHS, _PAPERS = Declaration(role=Role.EXTINCTION, deaths=True), Declaration()
_DIVERSITY_DEPENDENT = partial(Declaration, citation="Rabosky 2006", nests_yule=True)
YULE = _declared(
    Case1(np.log, np.log, inverse=np.exp, parameter="lambda", name="yule"),
    Declaration("a constant rate", role=Role.SPECIATION, varies=False),
)
POWER = _declared(
    Rates(power_rate, {"lambda": 1, "x": 0}, name="power"),
    _DIVERSITY_DEPENDENT("a rate that changes with diversity"),
)
LOGISTIC = _declared(
    Rates(logistic_rate, {"lambda": 1, "K": 1e9}, name="logistic"),
    _DIVERSITY_DEPENDENT("a rate that falls as diversity nears a limit"),
)
_FAMILIES: tuple[Family, ...] = (
    YULE,
    _declared(
        Case1(np.log, np.log, inverse=np.exp, parameter="mu", name="sublinear-death"), _DEATHS
    ),
    _declared(Case1(_identity, _identity, inverse=_identity, name="exp-shift"), _PAPERS),
    _declared(Case2(np.log, _identity, inverse=np.exp, name="geometric"), _PAPERS),
    _declared(Case2(_identity, _identity, inverse=_identity, name="exp-product"), _PAPERS),
    POWER,
    LOGISTIC,
)
_BY_NAME = {family.name: family for family in _FAMILIES}
FAMILY_NAMES = ("yule", "linear-death", *list(_BY_NAME)[1:])


def is_death_process(rates: str | Family | None) -> bool:
    """Only built-in families can be. A name that is none of them is refused elsewhere."""
    known = isinstance(rates, Separable) or (isinstance(rates, str) and rates in FAMILY_NAMES)
    return rates is not None and known and declaration(find_family(rates, 1)).deaths


def find_family(rates: str | Family, n0: int) -> Family:
    """The family with this name; ``n0`` matters to ``linear-death`` alone."""
    if isinstance(rates, Separable | Rates):
        return rates
    if callable(rates):
        raise PhylofyError('wrap the function as phylofy.Rates(function, start={"a": 1}).')
    name = choice("rates", rates, FAMILY_NAMES)
    return linear_death(n0) if name == "linear-death" else _BY_NAME[name]
