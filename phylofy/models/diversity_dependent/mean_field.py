"""A lineage's chance of leaving a tip, where the rates in each wait are taken to be known."""

import math

import numpy as np

from phylofy.numerics.compiling import compiled
from phylofy.values import Array


@compiled
def survival_back(later: float, birth: float, death: float, time: float) -> float:
    """That chance ``p`` a ``time`` earlier. By age, ``(1/p)' = lambda - (lambda - mu)/p``."""
    x = max((birth - death) * time, -600.0)
    spread = -math.expm1(-x) / x if x else 1.0
    return min(max(1 / (math.exp(-x) / later + birth * time * spread), 1e-300), 1.0)


@compiled
def survivals(birth: Array, death: Array, waits: Array, share: float) -> Array:
    """At the start of each wait, and then at the present. The rates are each wait's."""
    chances = np.full(len(waits) + 1, share)
    for wait in range(len(waits) - 1, -1, -1):
        chances[wait] = survival_back(chances[wait + 1], birth[wait], death[wait], waits[wait])
    return chances


@compiled
def first_guess(birth: Array, death: Array, waits: Array, lineages: Array, share: float) -> Array:
    """Both rates in each wait, from rates by ``N``, in a clade as large as the tree implies."""
    rates, seen = np.empty((2, len(waits))), share
    grows = birth[lineages[0]] > death[lineages[0]]
    for wait in range(len(waits) - 1, -1, -1):
        n = int(min(lineages[wait] / seen, len(birth) - 1))
        # A clade that is past its equilibrium soon falls back to it.
        rates[0, wait], rates[1, wait] = max(birth[n], death[n] * grows), death[n]
        seen = survival_back(seen, rates[0, wait], rates[1, wait], waits[wait])
    return rates
