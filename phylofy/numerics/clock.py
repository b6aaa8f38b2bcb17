"""The random clock that turns a classical process into a fractional one.

A fractional process at time ``t`` is the classical one at time ``W t^nu``, where
``E[exp(-z W)] = E_nu(-z)``. Averaging over ``W`` adds positive terms, so unlike the
alternating sums of the closed forms it loses no digits.
"""

from functools import lru_cache

import numpy as np

from phylofy.values import Array

_STENCIL = np.arange(-5, 7)


@lru_cache(maxsize=16)
def clock(nu: float, step: float) -> tuple[Array, Array]:
    """Nodes and weights for ``W``, for functions that are smooth on the scale ``step`` of ln W.

    By Kanter's representation ``ln W = (1 - nu) ln E - B(U)``, with E exponential and U uniform
    on (0, pi). Each term is spread onto one even grid, and the two are convolved.
    """
    if nu == 1:
        return np.ones(1), np.ones(1)
    spacing = min(0.1, step / (1 - nu))
    log_e = np.arange(-45, 4.5, spacing)
    first, by_e = _spread((1 - nu) * log_e, np.exp(log_e - np.exp(log_e)) * spacing, step)
    # U = pi tanh(v) makes the integrand even and smooth, which suits the midpoint rule.
    v = np.arange(step / 4, 22, step / 2)
    u, rest = np.pi * np.tanh(v), 2 * np.pi / (np.exp(2 * v) + 1)
    sin_nu = np.sin(np.minimum(nu * u, (1 - nu) * np.pi + nu * rest))
    b = nu * np.log(sin_nu) + (1 - nu) * np.log(np.sin((1 - nu) * u))
    b -= np.log(np.sin(np.minimum(u, rest)))
    second, by_u = _spread(-b, step / 2 / np.cosh(v) ** 2, step)
    weights = np.convolve(by_e, by_u)
    nodes = np.exp((first + second + np.arange(len(weights))) * step)
    matter = abs(weights) > 1e-45
    return nodes[matter], weights[matter]


def _spread(points: Array, weights: Array, step: float) -> tuple[int, Array]:
    """Move weights onto multiples of ``step`` by Lagrange interpolation; give the first's index."""
    cell = np.floor(points / step).astype(int)
    offset = points / step - cell
    first = int(cell.min() + _STENCIL[0])
    grid = np.zeros(cell.max() + _STENCIL[-1] - first + 1)
    for node in _STENCIL:
        others = _STENCIL[node != _STENCIL]
        share = np.prod((offset[:, None] - others) / (node - others), axis=1)
        grid += np.bincount(cell + node - first, weights * share, len(grid))
    return first, grid
