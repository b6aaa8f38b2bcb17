"""The chance that every founder leaves a tip: both lineages of a crown, or a stem's one.

While both crown lineages live, each way to divide ``N`` between them is as likely as another. So
``N`` is a birth-death chain that is killed at the rate ``2 mu/(N - 1)``, and the chance ``u_N``
solves that chain's backward equation. It is smooth in ``N``, so a few implicit steps do.
"""

import math

import numpy as np

from phylofy.numerics.compiling import compiled
from phylofy.numerics.tridiagonal import implicit
from phylofy.values import Array

# The chain does not climb to where its stationary odds are this far below their peak, in logs.
_UNREACHED = 50.0
# Each step is exact to 1e-11 where the chance changes by a factor of e in it.
_STEPS = 12


@compiled
def log_survival(
    birth: Array, death: Array, far: Array, founders: int, age: float, share: float
) -> float:
    """The first three are a `Table`."""
    last = _reach(birth, death, founders)
    near, beyond = last - founders + 1, 0
    while (
        last == len(birth) - 1 and beyond < far.shape[1] and far[1, beyond] + far[2, beyond] < 1e100
    ):
        beyond += 1
    count, log_miss = near + beyond, math.log1p(-share)
    flows, chance = np.zeros((3, count)), np.empty(count)
    down, up = flows[0], flows[1]
    before = n = founders - 1.0
    for i in range(count):
        before, n = n, founders + i if i < near else far[0, i - near]
        rises = birth[founders + i] if i < near else far[1, i - near]
        falls = death[founders + i] if i < near else far[2, i - near]
        lost = 2 * falls / (n - 1) if founders == 2 else falls * (n == 1)
        chance[i] = _all_sampled(n, founders, share, log_miss)
        # The wide steps far away keep the drift of 1/(N - 1), in which u is nearly linear there.
        drift = (falls * (n + 1) / (n - 1) - rises) / (n - 1)
        if i < near - 1 or n <= 2:
            up[i], down[i] = n * rises, n * falls - lost
        elif drift > 0:
            down[i] = drift / (1 / (before - 1) - 1 / (n - 1))
        elif i < count - 1:
            up[i] = drift / (1 / (far[0, i + 1 - near] - 1) - 1 / (n - 1))
        flows[2, i] = up[i] + down[i] + lost
    steps = _STEPS
    while True:
        u = chance.copy()
        value = implicit(u, flows, age, steps) + math.log(u[0])
        if value > -steps or steps > 1000:
            return value
        steps *= 4


@compiled
def _all_sampled(n: float, founders: int, share: float, log_miss: float) -> float:
    """The chance that each founder has a species in the sample, of ``n`` alive at the present."""
    if founders == 1:
        return -math.expm1(n * log_miss)
    missed = math.expm1((n - 1) * log_miss) if (n - 1) * log_miss > -40 else -1.0
    return 1 + (1 - share) * (1 + missed + 2 * missed / (share * (n - 1)))


@compiled
def _reach(birth: Array, death: Array, founders: int) -> int:
    odds, floor = 1.0, math.exp(-_UNREACHED)
    for n in range(founders, len(birth) - 1):
        if birth[n] == 0 or odds < floor:
            return n
        odds = min(odds * birth[n] / death[n + 1], 1.0)
    return len(birth) - 1
