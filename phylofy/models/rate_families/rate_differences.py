"""Derivatives of the logs of a user's rates, by central differences."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from phylofy.values import Array


def differentiate(
    rates: Callable[[Array], Array], point: Array, low: Array, high: Array, typical: Array
) -> tuple[Array, Array, Array]:
    """The log rates, their gradients and their Hessians. No probe goes outside the bounds.

    The rates themselves are differenced, because the last one may come as near zero as it likes.
    """
    value, count = rates(point), len(point)
    gradient, hessian = np.zeros((len(value), count)), np.zeros((len(value), count, count))
    if not np.isfinite(np.log(value)).all():
        return np.full(len(value), np.nan), gradient, hessian
    moves, moved = np.zeros((count, count)), []
    for k, unit in enumerate(np.eye(count)):
        size = min(1e-4 * max(abs(point[k]), typical[k]), (high[k] - low[k]) / 8)
        for _ in range(15):
            # Both probes go inward when a bound is within reach.
            first = size if point[k] + 2 * size <= high[k] else -size
            second = -first if low[k] <= point[k] - first <= high[k] else 2 * first
            one, two = (rates(point + shift * unit) / value - 1 for shift in (first, second))
            changes = abs(one) + abs(two)
            change = changes[: max(len(value) - 1, 1)].max() if np.isfinite(changes).all() else 1.0
            if change < 1e-3:  # the terms that differences leave out are then about 1e-6
                break
            size *= max(2e-4 / change, 0.02)
        hessian[:, k, k] = 2 * (two / second - one / first) / (second - first)
        gradient[:, k] = one / first - hessian[:, k, k] * first / 2
        moves[k, k] = first
        moved.append(one)
    for a, b in combinations(range(count), 2):
        both = rates(point + moves[a] + moves[b]) / value - 1
        hessian[:, a, b] = (both - moved[a] - moved[b]) / moves[a, a] / moves[b, b]
        hessian[:, b, a] = hessian[:, a, b]
    return np.log(value), gradient, hessian - gradient[:, :, None] * gradient[:, None, :]
