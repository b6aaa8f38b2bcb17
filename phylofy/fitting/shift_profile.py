"""The profile likelihood of the age of a shift that was searched for."""

import numpy as np

from phylofy.fitting.maximum import Solved
from phylofy.fitting.shifts import moves
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.values import Array


def shift_profile(solved: Solved, name: str, depth: float) -> tuple[Array, Array]:
    """The ages that the search tries and their log-likelihoods, with any other shifts where they
    were found. The ages are close together wherever it is within ``depth`` of its maximum.
    """
    likelihood, k = solved.likelihood, list(solved.likelihood.shifts).index(name)
    assert isinstance(likelihood.model, TimeDependentModel), "only these are searched for shifts"
    shifts = np.column_stack(list(likelihood.shifts.values()))
    tried = moves(likelihood.model, likelihood.sample, shifts, k, margin=depth)
    tried = tried.take((tried.epoch == k) & np.isfinite(tried.value))
    ages = np.append(tried.shifts[:, k], shifts[0, k])
    return np.sort(ages), np.append(tried.value, solved.best.value)[ages.argsort()]
