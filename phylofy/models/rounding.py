"""How rounding the ages to a step ``d`` changes the density of an exponential wait.

Each factor is a function of ``y = rate * d``, and tends to 1 as ``y`` shrinks.
"""

from typing import NamedTuple

import numpy as np

from phylofy.values import Array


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
    return np.log(np.where(y < 1e-3, series, 2 * (y + np.expm1(-y)) / y / y))


def window(y: Array) -> Window:
    ratio = y * np.exp(-y) / -np.expm1(-y)
    return Window(log_window(y), y + 2 * ratio - 2, y + 2 * ratio * (1 - y - ratio))


def tie_window(y: Array) -> Window:
    value = log_tie_window(y)
    area = np.exp(value) * y * y / 2
    ratio = -y * np.expm1(-y) / area
    return Window(value, ratio - 2, ratio * (1 - ratio) + y * y * np.exp(-y) / area)
