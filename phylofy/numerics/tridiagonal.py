"""The exponential of a tridiagonal matrix times a vector, by two methods. Both work in place.

``flows`` has three rows, none of them negative::

    q_i' = flows[0, i] q_{i-1} + flows[1, i] q_{i+1} - flows[2, i] q_i
"""

import math

import numpy as np

from phylofy.numerics.compiling import compiled
from phylofy.values import Array


@compiled
def highest(values: Array) -> float:
    top = 0.0
    for value in values:
        top = max(top, value)
    return top


@compiled
def uniformized(q: Array, flows: Array, time: float, cut: float, most: int) -> int:
    """It leaves out a factor of ``exp(-time * highest(flows[2]))``, and returns its terms' number.

    The series has no negative term, so every state keeps its digits. It ends at ``most`` terms, or
    at one below ``cut`` of the sum, and needs at least one for each event in the fastest state.
    """
    width, top, mass = len(q), highest(flows[2]), 0.0
    below, above, out = flows[0], flows[1], flows[2]
    term, following = np.zeros(width + 2), np.zeros(width + 2)
    for i in range(width):
        term[i + 1], mass = q[i], mass + q[i]
    for count in range(1, most + 1):
        factor, size = time / count, 0.0
        for i in range(width):
            stays = (top - out[i]) * term[i + 1]
            value = factor * (below[i] * term[i] + stays + above[i] * term[i + 2])
            following[i + 1] = value
            q[i] += value
            size += value
        term, following, mass = following, term, mass + size
        if not size > cut * mass:
            return count
    return most


def _partial_fractions() -> tuple[Array, Array]:
    """The upper poles of exp's (5, 6) Padé approximant, and twice their residues."""
    above, below = (
        np.polynomial.Polynomial(
            [math.comb(degree, k) * math.factorial(11 - k) * sign**k for k in range(degree + 1)]
        )
        for degree, sign in ((5, 1), (6, -1))
    )
    poles = below.roots()
    poles = poles[poles.imag > 0]
    residues = above(poles) / below.deriv()(poles)
    return poles, residues / (-residues / poles).real.sum()


_POLES, _RESIDUES = _partial_fractions()


@compiled
def implicit(q: Array, flows: Array, time: float, steps: int) -> float:
    """By Padé's approximant, whose cost does not grow with the rates. It returns the log of the
    factor that it leaves out.

    A step is exact to 1e-11 of the largest state, if the whole changes by about a factor of e.
    """
    width, step, poles, log_scale = len(q), time / steps, len(_POLES), 0.0
    below, above, out = flows[0], flows[1], flows[2]
    pivots = np.zeros((width + 1, poles), np.complex128)
    solved = np.zeros((width + 2, poles), np.complex128)
    for i in range(width):
        coupling = step * step * below[i] * above[i - 1] if i else 0.0
        for p in range(poles):
            pivot = -step * out[i] - _POLES[p] - coupling * pivots[i, p]
            pivots[i + 1, p] = pivot.conjugate() * (1 / (pivot.real**2 + pivot.imag**2))
    for _ in range(steps):
        for i in range(width):
            for p in range(poles):
                solved[i + 1, p] = (q[i] - step * below[i] * solved[i, p]) * pivots[i + 1, p]
        for i in range(width - 1, -1, -1):
            total = 0.0
            for p in range(poles):
                solved[i + 1, p] -= step * above[i] * pivots[i + 1, p] * solved[i + 2, p]
                total += (_RESIDUES[p] * solved[i + 1, p]).real
            q[i] = total
        peak = highest(q)
        log_scale += math.log(peak)
        for i in range(width):
            q[i] /= peak
    for i in range(width):
        q[i] = max(q[i], 0.0)
    return log_scale
