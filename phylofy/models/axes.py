"""A model's parameters: what each one is, and the coordinate in which it is searched."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

import numpy as np

from phylofy.errors import PhylofyError

# The log of a number near the end of floating point's range.
LOG_LIMIT = 690.0
# A slope may change a rate by this many powers of e across a tree. Beyond that it is a step.
STEEPEST = 50.0
# Extinction is sought up to this many times the tree's usual rate of splitting.
DEADLIEST = 100.0


class Unit(Enum):
    RATE = "per unit of time"
    AGE = "time before the present"
    COUNT = "lineages"
    NONE = "no unit"
    UNKNOWN = "whatever the user's formula makes it"


class Role(Enum):
    """What a parameter is. Its unit and its wording follow from this, and never from its name."""

    SPECIATION = "speciation is proportional to it", Unit.RATE
    EXTINCTION = "extinction is proportional to it", Unit.RATE
    NET_RATE = "speciation less extinction", Unit.RATE
    RATE = "another rate", Unit.RATE
    SPECIATION_SLOPE = "the log of speciation is linear in it", Unit.RATE
    EXTINCTION_SLOPE = "the log of extinction is linear in it", Unit.RATE
    SHIFT_AGE = "the age of a shift", Unit.AGE
    COUNT = "a number of species", Unit.COUNT
    TURNOVER = "extinction over speciation", Unit.NONE
    SURVIVAL = "the chance of surviving a mass extinction", Unit.NONE
    BURSTINESS = "the order of a fractional process", Unit.NONE
    SHAPE = "a pure number", Unit.NONE
    OTHER = "nothing is known of it", Unit.UNKNOWN

    @property
    def unit(self) -> Unit:
        return self.value[1]


@dataclass(frozen=True)
class Axis:
    """One parameter. ``low``, ``high``, ``start`` and ``typical`` are in its coordinate.

    ``typical`` is the size of a large move. With ``per``, it and the bounds are multiples of the
    tree's usual ``rate`` of splitting or of one over its ``age``, so the unit of time does not
    matter. ``nominal`` marks a bound that only stands in for infinity. ``neutral`` is the value at
    which the parameter drops out of the model. One that is not ``shown`` is fitted but not
    reported.
    """

    name: str
    role: Role
    low: float
    high: float
    start: float
    to_working: Callable[[Any], Any] = np.positive
    to_natural: Callable[[Any], Any] = np.positive
    typical: float = 1.0
    per: Literal["rate", "age"] | None = None
    nominal: tuple[bool, bool] = (False, False)
    neutral: float = 0.0
    shown: bool = True

    @property
    def logged(self) -> bool:
        return self.to_working is _log


def _log(value: Any) -> Any:
    with np.errstate(all="ignore"):
        return np.maximum(np.log(value), -LOG_LIMIT)


def _exp(x: Any) -> Any:
    return np.exp(x) * (x > -LOG_LIMIT)


def log_axis(
    name: str, role: Role, start: float = 1.0, low: float = 0.0, high: float = np.inf
) -> Axis:
    """For a parameter that is never negative. The lowest coordinate stands for 0."""
    top = min(float(_log(high)), LOG_LIMIT)
    ends = float(_log(max(low, 0))), top, float(_log(start))
    return Axis(name, role, *ends, _log, _exp, nominal=(False, top == LOG_LIMIT))


def slope(name: str, role: Role) -> Axis:
    return Axis(name, role, -STEEPEST, STEEPEST, 0, per="age", nominal=(True, True))


def plain_extinction(name: str) -> Axis:
    """Not on the log scale, so that 0 is reached exactly."""
    return Axis(
        name, Role.EXTINCTION, 0, DEADLIEST, 0, typical=0.5, per="rate", nominal=(False, True)
    )


def _reciprocal(value: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.divide(1, value)


def reciprocal_axis(name: str, role: Role, least: float, usual: float) -> Axis:
    """For a limit. No limit at all is then the ordinary point 0."""
    return Axis(
        name, role, 0.0, 1 / least, 0.0, _reciprocal, _reciprocal, 1 / usual, neutral=np.inf
    )


def checked_coordinate(axis: Axis, value: float) -> float:
    low = -np.inf if axis.nominal[0] else axis.low
    high = np.inf if axis.nominal[1] else axis.high
    working = float(axis.to_working(value))
    if not low <= working <= high:
        ends = sorted(float(axis.to_natural(end)) for end in (low, high))
        raise PhylofyError(
            f"{axis.name} cannot be fixed at {value:g}. Give a value between {ends[0]:.7g} and "
            f"{ends[1]:.7g}."
        )
    return working
