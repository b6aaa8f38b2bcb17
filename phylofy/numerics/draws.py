"""Random Mittag-Leffler waits, on the log scale so that small ``nu`` cannot overflow."""

import numpy as np

from phylofy.values import Array


def log_waits(
    nu: float | Array,
    log_rate: float | Array,
    shape: tuple[int, ...],
    rng: np.random.Generator | np.random.RandomState,
) -> Array:
    """``ln(X (R/rate)^(1/nu))``: X is exponential, R = sin(nu pi (1-U))/sin(nu pi U)."""
    exponential = rng.standard_exponential(shape)
    uniform = np.maximum(rng.random(shape), 2.0**-54)
    ratio = np.sin(nu * np.pi * (1 - uniform)) / np.sin(nu * np.pi * uniform)
    return np.log(exponential) + (np.where(nu == 1, 0.0, np.log(ratio)) - log_rate) / nu


def log_stable(nu: float, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """The log of a one-sided stable draw with ``E[exp(-s S)] = exp(-s^nu)`` (Kanter 1975)."""
    if nu == 1:
        return np.zeros(shape)
    angle = np.pi * np.maximum(rng.random(shape), 2.0**-54)
    spread = np.log(np.sin((1 - nu) * angle) / rng.standard_exponential(shape))
    return np.log(np.sin(nu * angle)) + ((1 - nu) * spread - np.log(np.sin(angle))) / nu
