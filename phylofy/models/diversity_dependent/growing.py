"""Trees by forward simulation.

Only the number of species on each founder's side is followed. The sampled species' ancestry is
then traced back through those births: with ``k`` ancestors among ``n`` species, a birth joins two
of them with the chance ``k (k-1) / (n (n-1))``.
"""

import math

import numpy as np

from phylofy.numerics.compiling import compiled
from phylofy.values import Array

# Why there is no tree.
GROWN, TOO_RARE, TOO_LARGE = range(3)


@compiled
def grown(
    birth: Array,
    death: Array,
    founders: int,
    age: float,
    size: int,
    tips: int,
    share: float,
    budget: int,
    rng: np.random.Generator,
) -> tuple[int, Array]:
    """A status, and the ages of a tree's origin and splits, oldest first. Rates are by ``N``.

    It stops at ``age``, or just before the first event at ``size`` species. ``tips`` and ``size``
    may be 0 for any. Clades are drawn until one will do, within a ``budget`` of events.
    """
    times, sides, counts = np.empty(1024), np.empty(1024, np.int64), np.empty(1024, np.int64)
    alive, seen = np.zeros(2, np.int64), np.zeros(2, np.int64)
    while budget > 0:
        alive[0], alive[1], n, now, births = 1, founders - 1, founders, 0.0, 0
        while alive[0] and alive[founders - 1] and n < len(birth) and budget > 0:
            rate, budget = birth[n] + death[n], budget - 1
            now += rng.standard_exponential() / (n * rate)
            if now >= age or n == size:
                break
            side = int(rng.random() * n >= alive[0])
            step = 1 if rng.random() * rate < birth[n] else -1
            alive[side], n = alive[side] + step, n + step
            if step > 0:
                if births == len(times):
                    times, sides = np.concatenate((times, times)), np.concatenate((sides, sides))
                    counts = np.concatenate((counts, counts))
                times[births], sides[births], counts[births] = now, side, alive[side]
                births += 1
        if n == len(birth) and not tips:
            return TOO_LARGE, times[:0]
        end = min(now, age)
        if not (end < np.inf and (now >= age or n == size)):
            continue
        if tips and not size and rng.random() >= _chance_of(tips, n, share):
            continue
        seen[:] = 0
        for k in range(n):
            if rng.random() < ((tips - seen[0] - seen[1]) / (n - k) if tips else share):
                seen[int(k >= alive[0])] += 1
        if seen[0] and seen[founders - 1]:
            ages = np.full(seen[0] + seen[1] - founders + 1, end)
            for index in range(births - 1, -1, -1):
                k, among = seen[sides[index]], counts[index]
                if rng.random() * among * (among - 1) < k * (k - 1):
                    ages[seen[0] + seen[1] - founders] = end - times[index]
                    seen[sides[index]] -= 1
            return GROWN, ages
    return TOO_RARE, times[:0]


@compiled
def _chance_of(tips: int, species: int, share: float) -> float:
    """That of so many tips from so many species, relative to the likeliest number of species.

    One species in 200 too many is let pass, since a large complete clade seldom hits its number.
    """
    likeliest = int(tips / share)
    if likeliest <= species <= likeliest + tips // 200:
        return 1.0
    if species < tips or share == 1:
        return 0.0
    ways = math.lgamma(species + 1) - math.lgamma(species - tips + 1)
    ways -= math.lgamma(likeliest + 1) - math.lgamma(likeliest - tips + 1)
    return math.exp(ways + (species - likeliest) * math.log1p(-share))
