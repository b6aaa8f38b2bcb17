"""What every result shares: named fields that read as a mapping, JSON, and a way to be shown.

`rendering` is the one seam through which the lower layers reach `phylofy.report`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from phylofy.values import FrozenDict

Record = dict[str, Any]


def rendering() -> Any:
    """`phylofy.report.showing`, which is imported only when a result is shown."""
    return import_module("phylofy.report.showing")


class Fields(FrozenDict[Any]):
    """For a frozen dataclass that users also read by key, as in ``test["p_value"]``.

    A field whose name starts with an underscore is no key.
    """

    def __post_init__(self) -> None:
        dict.update(self, {k: v for k, v in vars(self).items() if k[0] != "_"})

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), vars(self))


def _rebuilt(kind: type[Fields], values: Record) -> Fields:
    return kind(**values)


class Result(ABC):
    """It prints as a table in a terminal and in a notebook."""

    @abstractmethod
    def to_dict(self) -> Record:
        """The result as strict JSON values, with None for what is missing."""

    def table(self) -> Any:
        """The result's main table, as a pandas DataFrame."""
        return rendering().table(self)

    def __repr__(self) -> str:
        return rendering().text(self)

    def _repr_html_(self) -> str:
        return rendering().html(self)


def number(value: Any) -> float | None:
    """A JSON number: None in place of NaN and the infinities."""
    return float(value) if value is not None and math.isfinite(value) else None


def plain(value: Any) -> Any:
    """Typed values as strict JSON ones."""
    if isinstance(value, float):
        return number(value)
    if value is None or isinstance(value, str | int):
        return value
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        floats = getattr(value, "dtype", None) == np.float64 and np.isfinite(value).all()
        return value.tolist() if floats else plain(value.tolist())
    return [plain(item) for item in value]
