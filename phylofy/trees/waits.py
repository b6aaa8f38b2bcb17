"""Waits: the inter-birth times of a clade, or the inter-death times of a death process."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.values import Array, finite, frozen, whole


def checked_times(values: Any, noun: str) -> Array:
    """A flat array of finite times that are not negative."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO" or array.ndim != 1:
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise PhylofyError(f"the {noun}s are not a flat list of numbers. Give one.") from None
    good = (array >= 0) & (array < np.inf)
    if np.count_nonzero(good) < len(good):
        at = int(np.argmin(good))
        shown = "missing (NA or nan)" if np.isnan(array[at]) else f"{array[at]:g}"
        raise PhylofyError(
            f"{noun} {at + 1} is {shown}, but {noun}s must be finite and not negative. "
            "Correct or remove it."
        )
    return array


@dataclass(frozen=True, eq=False, repr=False, init=False)
class WaitingTimes:
    """Waits in the order in which they happened.

    ``durations`` are the complete waits and ``index`` gives each one's ``j`` (1, 2, ... by
    default). ``censored`` is the length of a last wait that was still running when
    observation ended, or None. Waits no longer than ``noise`` are ties. ``n0`` is the
    starting population of a death process, and ``polytomies`` counts the nodes with more
    than two children in the tree behind the waits.
    """

    durations: Array
    index: Array
    censored: float | None
    _: KW_ONLY
    noise: float
    n0: int | None
    polytomies: int
    name: str
    warnings: tuple[str, ...]

    def __init__(
        self,
        durations: Any,
        index: Any = None,
        censored: float | None = None,
        *,
        noise: float = 0.0,
        n0: int | None = None,
        polytomies: int = 0,
        name: str = "waits",
        warnings: tuple[str, ...] = (),
    ) -> None:
        waits = frozen(checked_times(durations, "wait"))
        if censored is not None and finite("the censored wait", censored) < 0:
            raise PhylofyError(f"the censored wait is {censored}. Give a length of 0 or more.")
        vars(self).update(
            durations=waits,
            index=frozen(_checked_index(index, len(waits)), int),
            censored=None if censored is None else float(censored),
            noise=finite("noise", noise),
            n0=None if n0 is None else whole("n0", n0, 1),
            polytomies=polytomies,
            name=name,
            warnings=tuple(warnings),
        )

    def __len__(self) -> int:
        return len(self.durations)

    def __repr__(self) -> str:
        last = "" if self.censored is None else " and one censored"
        return f"WaitingTimes({self.name!r}, {len(self)} waits{last})"

    def summary(self) -> dict[str, float | None]:
        """The quartiles, mean and standard deviation of the complete waits, as R gives them."""
        names = ("min", "q1", "median", "q3", "max")
        if not len(self):
            return dict.fromkeys((*names, "mean", "sd"))
        count, mean = len(self), float(self.durations.sum()) / len(self)
        ranks = [(count - 1) * k / 4 for k in range(5)]
        quartiles = np.interp(ranks, np.arange(count), np.sort(self.durations)).tolist()
        scaled = (self.durations - mean) / (quartiles[-1] or 1)  # squares of heavy tails overflow
        return {
            **dict(zip(names, quartiles, strict=True)),
            "mean": mean,
            "sd": math.sqrt(scaled @ scaled / (count - 1)) * quartiles[-1] if count > 1 else None,
        }


def _checked_index(index: Any, count: int) -> Array:
    if index is None:
        return np.arange(1, count + 1)
    if isinstance(index, range) and len(index) == count and index.start >= 0 < index.step:
        return np.arange(index.start, index.stop, index.step)
    values = checked_times(index, "index value")
    if len(values) != count or np.count_nonzero(values != np.floor(values)):
        raise PhylofyError(f"the index does not match the waits. Give {count} whole numbers.")
    return values


def renumbered(waits: WaitingTimes, first_index: int | None) -> WaitingTimes:
    if first_index is None:
        return waits
    return replace(waits, index=whole("first_index", first_index, 0) + np.arange(len(waits)))


def with_censored(waits: WaitingTimes) -> tuple[Array, Array]:
    """Every wait and its ``j``, the censored one last."""
    if waits.censored is None:
        return waits.durations, waits.index
    following = waits.index[-1] + 1 if len(waits) else 1
    return (
        np.concatenate([waits.durations, [waits.censored]]),
        np.concatenate([waits.index, [following]]),
    )
