"""The constant-rate birth-death process, as seen in a tree of its sampled survivors.

Each lineage of that tree splits with a hazard that depends on its age alone. With net rate
``r = lambda - mu`` and ``b = sampling * lambda``, the hazard accumulated from the present is
``H(age) = ln(1 + b (exp(r age) - 1)/r)``.
"""

import numpy as np

from phylofy.values import Array


def log_hazard(age: Array, b: Array | float, r: Array | float) -> Array:
    return np.log(b) - np.log(np.exp(-r * age) - b / r * np.expm1(-r * age))


def hazard_across(wait: Array, log_hazard_at_end: Array, r: Array | float) -> Array:
    """``H(age + wait) - H(age)``, without subtracting."""
    growth = r * wait
    return np.logaddexp(0, log_hazard_at_end + growth + np.log(-np.expm1(-growth) / r))


def age_at_hazard(hazard: Array, b: float, r: float) -> Array:
    """The inverse of ``H``."""
    return np.log1p(r / b * np.expm1(hazard)) / r


def unit_yule_ages(j: Array, count: int, rng: np.random.Generator) -> Array:
    """The age at the start of each wait of ``count`` Yule trees with rate 1.

    These are the values of ``H`` at the splits of any tree whose hazard depends on age alone,
    given its number of tips and a flat prior on its origin.
    """
    waits = rng.standard_exponential((count, len(j))) / j
    return np.cumsum(waits[:, ::-1], axis=1)[:, ::-1]
