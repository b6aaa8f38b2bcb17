"""Derivatives of a user's log rates by central differences."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from phylofy.values import Array


def differentiate(
    function: Callable[[Array], Array], point: Array, low: Array, high: Array, typical: Array
) -> tuple[Array, Array, Array]:
    """The values, gradients and Hessians. The function is never called outside the bounds."""
    value, count = function(point), len(point)
    gradient, hessian = np.zeros((len(value), count)), np.zeros((len(value), count, count))
    if not np.isfinite(value).all():
        return value, gradient, hessian
    moves, moved = np.zeros((count, count)), []
    for k, unit in enumerate(np.eye(count)):
        size = min(1e-4 * max(abs(point[k]), typical[k]), (high[k] - low[k]) / 8)
        for _ in range(15):
            # Both probes go inward when a bound is within reach.
            first = size if point[k] + 2 * size <= high[k] else -size
            second = -first if low[k] <= point[k] - first <= high[k] else 2 * first
            one, two = (function(point + shift * unit) - value for shift in (first, second))
            change = max(abs(one).max(), abs(two).max()) if np.isfinite(one + two).all() else 1.0
            if change < 1e-3:
                break
            size *= max(2e-4 / change, 0.02)
        hessian[:, k, k] = 2 * (two / second - one / first) / (second - first)
        gradient[:, k] = one / first - hessian[:, k, k] * first / 2
        moves[k, k] = first
        moved.append(one)
    for a, b in combinations(range(count), 2):
        both = function(point + moves[a] + moves[b]) - value
        hessian[:, a, b] = hessian[:, b, a] = (
            (both - moved[a] - moved[b]) / moves[a, a] / moves[b, b]
        )
    return value, gradient, hessian
