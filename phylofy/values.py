"""Immutable containers, and the checks that plain arguments pass at the edge of the package."""

import math
import numbers
import secrets
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from phylofy.errors import PhylofyError, suggestion

Array = NDArray[Any]
Seed = int | np.random.Generator | np.random.SeedSequence | None
V = TypeVar("V")


class FrozenDict(dict[str, V]):
    """A dict that cannot change, and that still pickles and serialises as one."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping is read-only; copy it with dict() to change it")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def frozen(values: Any, dtype: type = float) -> Array:
    """A read-only copy."""
    array: Array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def copy_with(original: V, **changes: Any) -> V:
    """As `dataclasses.replace`, and far quicker, for a class that checks and caches nothing."""
    copy = object.__new__(type(original))
    vars(copy).update(vars(original), **changes)
    return copy


def finite(name: str, value: Any) -> float:
    real = isinstance(value, (float, numbers.Real))  # asking for the second alone is slow
    if isinstance(value, bool) or not real or not math.isfinite(value):
        raise PhylofyError(f"{name} is {value!r}. Give a finite number.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if finite(name, value) <= 0:
        raise PhylofyError(f"{name} is {value}. Give a number above 0.")
    return float(value)


def share(name: str, value: Any) -> float:
    """A number in (0, 1]."""
    if not 0 < finite(name, value) <= 1:
        raise PhylofyError(f"{name} is {value}. Give a number above 0 and at most 1.")
    return float(value)


def whole(name: str, value: Any, least: int, most: int = 10**9) -> int:
    if finite(name, value) != int(value) or not least <= value <= most:
        raise PhylofyError(f"{name} is {value}. Give a whole number from {least} to {most:,}.")
    return int(value)


def named_numbers(name: str, value: Any) -> dict[str, float]:
    """Finite numbers by name, from a mapping, pairs, a pandas Series or a named R list or vector.

    None gives none. reticulate drops the names of ``c(nu = 1)``, so that can only be refused.
    """
    if value is None:
        return {}
    try:
        pairs = dict(named_items(value))
    except (TypeError, ValueError):
        pairs = {None: value}
    if not all(isinstance(key, str) and key for key in pairs):
        raise PhylofyError(
            f"{name} has numbers without names. In Python, write {name}={{'nu': 1}}. From R, write "
            f"{name} = list(nu = 1), because reticulate drops the names in c(nu = 1)."
        )
    return {key: finite(f"{key} in {name}", _unboxed(number)) for key, number in pairs.items()}


def named_items(value: Any) -> list[tuple[Any, Any]]:
    """The pairs of a mapping or a list of pairs. rpy2 3.6 has a class of its own for a pair."""
    items = value.items() if hasattr(value, "items") else value
    return [(item.name, item.value) if hasattr(item, "value") else item for item in items]


def as_name(value: Any) -> str:
    """A name or a position as text. R sends a whole number as a float."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _unboxed(value: Any) -> Any:
    """R has no lone numbers, only vectors of one."""
    boxed = hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping)
    return np.ravel(value)[0] if boxed and np.size(value) == 1 else value


def choice(name: str, value: Any, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise PhylofyError(f"{name} cannot be {value!r}. {suggestion(str(value), known)}")
    return value


def seed_from(rng: Seed) -> int:
    """The integer seed that a result records, drawn afresh if none was given."""
    if rng is None:
        return secrets.randbelow(2**31)
    if isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**31))
    return whole("the seed", rng, 0, 2**64)


def generator(rng: Seed) -> np.random.Generator:
    return rng if isinstance(rng, np.random.Generator) else np.random.default_rng(seed_from(rng))
