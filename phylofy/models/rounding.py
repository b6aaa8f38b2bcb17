"""How rounding the ages to a step ``d`` changes the density of an exponential wait.

Each factor is a function of ``y = rate * d``, and tends to 1 as ``y`` shrinks.
"""

from typing import NamedTuple

import numpy as np

from phylofy.values import Array

# Below this a tie's factor loses digits to cancellation, and its series is exact to 1e-14.
_SMALL = 1e-3


class Window(NamedTuple):
    """The log of a factor, and its derivatives in ``ln y``."""

    value: Array
    slope: Array
    bend: Array


def log_window(y: Array) -> Array:
    """``ln(exp(y) ((1 - exp(-y))/y)^2)``, for a wait of one step or more."""
    return y + 2 * np.log(-np.expm1(-y) / y)


def log_tie_window(y: Array) -> Array:
    """``ln(2 (y - 1 + exp(-y))/y^2)``, for a tie."""
    series = 1 - y / 3 * (1 - y / 4 * (1 - y / 5))
    return np.log(np.where(y < _SMALL, series, 2 * (y + np.expm1(-y)) / y / y))


def log_either_window(y: Array, tied: Array) -> Array:
    """`log_tie_window` where ``tied``, and `log_window` elsewhere, at the cost of one of them."""
    if y.min(initial=1) < _SMALL:
        return np.where(tied, log_tie_window(y), log_window(y))
    share = np.expm1(-y) / y
    return np.log(np.where(tied, 2 * (1 + share) / y, share * share)) + y * ~tied


def window(y: Array) -> Window:
    ratio = y * np.exp(-y) / -np.expm1(-y)
    return Window(log_window(y), y + 2 * ratio - 2, y + 2 * ratio * (1 - y - ratio))


def tie_window(y: Array) -> Window:
    value = log_tie_window(y)
    area = np.exp(value) * y * y / 2
    ratio = -y * np.expm1(-y) / area
    return Window(value, ratio - 2, ratio * (1 - ratio) + y * y * np.exp(-y) / area)
