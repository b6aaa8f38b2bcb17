"""Measure diversity dependence on trees from the naive simulators in `truths`.

    python scripts/diversity_study.py [PART ...] [--trees N] [--jobs N]

The part `coverage` fits the true model. `drivers` asks compare whether a slowdown follows
diversity or time; its shares are of the trees in which that question comes up.
"""

from functools import partial

import numpy as np
import truths
from calibration_study import generator
from shares import main

import phylofy


def logistic(p, n):
    return max(0, p["lambda"] - (p["lambda"] - p.get("mu", 0)) * n / p["K"])


def power(p, n):
    return p["lambda"] * n ** -p["x"]


def exponential(p, n):
    """No built-in model has this shape."""
    return p["lambda"] * np.exp(-n / p["scale"])


def crowded(shape, params, age, sampling, rng):
    while True:
        birth, death = partial(shape, params), params.get("mu", 0)
        if len((times := truths.crowded_tree(birth, death, age, rng, sampling)).ages) >= 9:
            return times


def coverage(model, shape, params, age, sampling, number):
    times = crowded(shape, params, age, sampling, generator(model, params, age, sampling, number))
    fit = phylofy.fit(times, model=model, sampling=sampling)
    ends = {name: fit.interval(name) or (np.nan, np.nan) for name in params}
    covered = {name: low <= params[name] <= high for name, (low, high) in ends.items()}
    at_truth = phylofy.fit(times, model=model, sampling=sampling, fixed=params).loglik
    return {"tips": len(times.ages) + 1, **covered} | {
        "no interval": np.isnan(list(ends.values())).any(),
        "not converged": not fit.converged,
        "below the truth": fit.loglik < at_truth - 1e-6,
    }


def drivers(label, draw, sampling, number):
    times = draw(generator("drivers", label, number))
    change = phylofy.compare(times, sampling=sampling, simulations=0, rng=number).rate_change
    if (lead := change.diversity_lead) is None:
        return {"asked": 0}
    named = {kind: change.follows == kind for kind in ("diversity", "time")}
    return {"asked": 1, **named, "diversity has the lower AIC": lead > 0}


def by_time(tips, birth, death, sampling, rng):
    return phylofy.BranchingTimes(truths.history(tips, birth, death, rng, sampling).ages)


def by_diversity(shape, params, age, sampling, rng):
    return phylofy.BranchingTimes(crowded(shape, params, age, sampling, rng).ages)


def one_shift(age):
    return np.where(age > 1, 3.0, 1.0)


def sigmoid(age):
    return 0.15 + 1 / (1 + np.exp(9 - 3 * age))


def straight(age):
    return 0.2 + 0.6 * age


GROWING, FULL = {"lambda": 0.8, "mu": 0.1, "K": 100}, {"lambda": 0.8, "mu": 0.3, "K": 60}
POWER = {"lambda": 1.5, "mu": 0.1, "x": 0.45}
FITS = {
    "still growing": ("logistic-extinction", logistic, GROWING, 8, 1),
    "half sampled": ("logistic-extinction", logistic, GROWING, 10, 0.5),
    "long at equilibrium": ("logistic-extinction", logistic, FULL, 20, 1),
    "logistic, half sampled": ("logistic", logistic, {"lambda": 0.6, "K": 150}, 10, 0.5),
    "power-extinction, 70% sampled": ("power-extinction", power, POWER, 20, 0.7),
}
SLOWDOWNS = {
    "logistic": (partial(by_diversity, logistic, GROWING, 10, 1), 1),
    "logistic, half sampled": (partial(by_diversity, logistic, GROWING | {"K": 200}, 12, 0.5), 0.5),
    "logistic, long full": (partial(by_diversity, logistic, GROWING, 20, 1), 1),
    "exponential in N": (
        partial(by_diversity, exponential, {"lambda": 1, "mu": 0.05, "scale": 40}, 15, 1),
        1,
    ),
    "exponential in time": (partial(by_time, 100, np.exp, 0, 1), 1),
    "the same with extinction, half sampled": (partial(by_time, 100, np.exp, 0.5, 0.5), 0.5),
    "linear in time": (partial(by_time, 100, straight, 0.1, 1), 1),
    "sigmoid in time": (partial(by_time, 100, sigmoid, 0, 1), 1),
    "sigmoid in time, 300 tips": (partial(by_time, 300, sigmoid, 0, 1), 1),
    "one shift, 300 tips": (partial(by_time, 300, one_shift, 0, 1), 1),
    "one shift": (partial(by_time, 100, one_shift, 0, 1), 1),
    "one shift with extinction": (partial(by_time, 100, one_shift, 0.5, 1), 1),
}
PARTS = {
    "coverage": {label: partial(coverage, *cell) for label, cell in FITS.items()},
    "drivers": {label: partial(drivers, label, *cell) for label, cell in SLOWDOWNS.items()},
}

if __name__ == "__main__":
    main(__doc__, PARTS)
