"""The built-in rate families, made with the same classes as users' own."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.rate_families.rates import Case1, Case2, Family, Rates, Separable
from phylofy.values import Array, choice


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
    return Case1(np.log, q, inverse=np.exp, parameter="mu", name="linear-death")


YULE = Case1(np.log, np.log, inverse=np.exp, parameter="lambda", name="yule")
POWER = Rates(power_rate, {"lambda": 1, "x": 0}, name="power")
LOGISTIC = Rates(logistic_rate, {"lambda": 1, "K": 1e9}, name="logistic")
_FAMILIES: tuple[Family, ...] = (
    YULE,
    Case1(np.log, np.log, inverse=np.exp, parameter="mu", name="sublinear-death"),
    Case1(_identity, _identity, inverse=_identity, name="exp-shift"),
    Case2(np.log, _identity, inverse=np.exp, name="geometric"),
    Case2(_identity, _identity, inverse=_identity, name="exp-product"),
    POWER,
    LOGISTIC,
)
_BY_NAME = {family.name: family for family in _FAMILIES}
DEATH_FAMILIES = ("linear-death", "sublinear-death")
FAMILY_NAMES = ("yule", "linear-death", *list(_BY_NAME)[1:])


def find_family(rates: str | Family, n0: int) -> Family:
    """The family with this name; ``n0`` matters to ``linear-death`` alone."""
    if isinstance(rates, Separable | Rates):
        return rates
    if callable(rates):
        raise PhylofyError('wrap the function as phylofy.Rates(function, start={"a": 1}).')
    name = choice("rates", rates, FAMILY_NAMES)
    return linear_death(n0) if name == "linear-death" else _BY_NAME[name]
