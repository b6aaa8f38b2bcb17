"""Summaries over trees that count by their weights. Equal weights give the usual ones."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from phylofy.values import Array

K = TypeVar("K", bound=Hashable)


def are_equal(weights: Array) -> bool:
    return bool((weights == weights[:1]).all())


def mean(values: Sequence[float] | Array, weights: Array) -> float:
    return float(np.average(values, weights=None if are_equal(weights) else weights))


def quantile(values: Sequence[float] | Array, weights: Array, share: float) -> float:
    """The value at which the weights reach that share; midway, if that is between two values.

    NaN is passed over.
    """
    array = np.asarray(values, dtype=float)
    array, weights = array[~np.isnan(array)], weights[~np.isnan(array)]
    if are_equal(weights):
        if not len(array):
            return np.nan
        return float(np.median(array) if share == 0.5 else np.quantile(array, share))
    return (reached(array, weights, share) + reached(array, weights, share + 2e-9)) / 2


def reached(values: Sequence[float] | Array, weights: Array, share: float) -> float:
    """The least value that this share of the weight does not exceed."""
    order = np.argsort(values)
    rank = np.searchsorted(weights[order].cumsum() / weights.sum(), share - 1e-9)
    return float(values[order[min(int(rank), len(order) - 1)]])


def shares(keys: Iterable[K], weights: Array) -> dict[K, float]:
    """Each key's share of the weight, largest first."""
    totals: dict[K, float] = defaultdict(float)
    for key, weight in zip(keys, weights.tolist(), strict=True):
        totals[key] += weight
    whole = sum(totals.values())
    return {key: totals[key] / whole for key in sorted(totals, key=lambda key: -totals[key])}
