"""Checking the starting values and bounds that users give their own parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.functions import Bounds
from phylofy.values import FrozenDict, named_numbers


def checked_start(start: Any, bounds: Any) -> tuple[FrozenDict[float], FrozenDict[Bounds]]:
    """A user's starting values and bounds, by name."""
    values = named_numbers("start", start)
    if bounds and not isinstance(bounds, Mapping):
        raise PhylofyError('give bounds by name, as in bounds={"a": (0, 1)}.')
    limits = {key: checked_bounds(key, pair) for key, pair in (bounds or {}).items()}
    for key, (low, high) in limits.items():
        if not low <= values.get(key, low) <= high:
            raise PhylofyError(f"the start of {key} is outside its bounds. Move it inside.")
    return FrozenDict(values), FrozenDict(limits)


def checked_bounds(name: str, pair: Any) -> Bounds:
    try:
        low, high = pair
        low, high = -np.inf if low is None else float(low), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise PhylofyError(f"the bounds of {name} are {pair!r}. Give (low, high) with low < high.")
    return low, high


def require_all(model: str, names: Sequence[str], given: Mapping[str, float]) -> None:
    """To simulate, every parameter needs a value, and no other name may have one."""
    for name in given.keys() - set(names):
        raise PhylofyError(
            f"the {model} model has no parameter {name!r}. {suggestion(name, names)}"
        )
    for name in (name for name in names if name not in given):
        raise PhylofyError(f"the {model} model needs {name}. Add --param {name}=VALUE.")
