"""laser's DDL where its ``K`` falls just below the number of tips.

The logistic rate of the last, unfinished wait is then negative, and that wait's "probability"
exceeds 1. Intervals, simulations and tests here keep ``K`` above the number of tips. Where that
limit binds and the difference is slight, the estimate and log-likelihood that are *reported* are
laser's, so that they can be set beside published ones, with a warning that gives both.
"""

from dataclasses import dataclass

import numpy as np

from phylofy.inference.likelihood import Likelihood
from phylofy.values import Array

_SLIGHT = 0.5


@dataclass(frozen=True)
class Reported:
    params: dict[str, float]
    loglik: float
    note: str


def laser_optimum(likelihood: Likelihood, point: Array, loglik: float) -> Reported | None:
    """For a one-row logistic likelihood and its maximum."""
    sample = likelihood.sample
    at_limit = point[0] == 1 and point[2] == likelihood.high[2] and likelihood.free[1:].all()
    if not at_limit or not sample.censored or sample.rounded or not sample.keep.all():
        return None
    j, waits, events = sample.j, sample.waits[0], sample.complete
    low, high = j[-1] - 1 + 1e-9, j[-1]
    for _ in range(8):
        limits = np.linspace(low, high, 21)
        shapes = j * (1 - j / limits[:, None])
        exposure = shapes @ waits
        if (exposure <= 0).any():
            return None
        values = np.log(shapes[:, :-1]).sum(axis=1) + events * (np.log(events / exposure) - 1)
        best = int(values.argmax())
        low, high = limits[max(best - 1, 0)], limits[min(best + 1, 20)]
    if not 1e-6 < values[best] - loglik < _SLIGHT:
        return None
    note = (
        f"K = {limits[best]:.4g} is below the {j[-1]:g} tips, so the last wait's rate is negative, "
        f"as laser's DDL allows. With K held at {j[-1]:g} or more, the log-likelihood is "
        f"{loglik:.4f} and not {values[best]:.4f}."
    )
    params = {"nu": 1.0, "lambda": float(events / exposure[best]), "K": float(limits[best])}
    return Reported(params, float(values[best]), note)
