"""Measure how often the models' 95% intervals and bands cover the truth.

    python scripts/coverage_study.py [REPLICATES]

The trees come from `truths`, which shares no code with the models.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import truths

import phylofy

CLIMATE = (np.array([0, 0.5, 1, 1.5, 2.5, 4, 400]), np.array([0, 1, -0.5, 1, 0, 0.5, 0.5]))
WARM = phylofy.BirthDeath(
    "a * exp(b * x)", "mu", {"a": 1, "b": 0, "mu": 0.1}, covariates={"x": CLIMATE}
)


def rising(age):
    return np.exp(0.3 * age)


def warming(age):
    return np.exp(0.6 * np.interp(age, *CLIMATE))


def shifting(age):
    return np.where(age > 0.7, 3.0, 1.0)


def history(birth, death, sampling, rng):
    return truths.history(100, birth, death, rng, sampling)


def fractional(nu, turnover, sampling):
    truth = {"nu": nu, "lambda": 0.3, "mu": 0.3 * turnover, "turnover": turnover}
    options = {"model": "fractional-birth-death", "sampling": sampling}
    return partial(truths.fractional, 200, nu, 0.3, turnover, sampling), options, truth


# A label, then how to draw a tree, how to fit it, and the true parameters.
CASES = {
    "birth-death, 50% sampled": (
        partial(history, 1, 0.5, 0.5),
        {"model": "birth-death", "sampling": 0.5},
        {"lambda": 1, "mu": 0.5, "net_rate": 0.5, "turnover": 0.5},
    ),
    "exp-birth": (
        partial(history, rising, 0.3, 1),
        {"model": "exp-birth"},
        {"lambda": 1, "alpha": 0.3, "mu": 0.3},
    ),
    "a covariate": (
        partial(history, warming, 0.3, 1),
        {"model": WARM},
        {"a": 1, "b": 0.6, "mu": 0.3},
    ),
    "a shift at a known age": (
        partial(history, shifting, 0.3, 1),
        {"model": "birth-death", "shift_ages": 0.7},
        {"lambda1": 3, "lambda2": 1, "mu": 0.3},
    ),
    "two-rate": (
        partial(history, shifting, 0, 1),
        {"model": "two-rate"},
        {"lambda1": 3, "lambda2": 1, "shift": 0.7},
    ),
    "a searched shift": (
        partial(history, shifting, 0.3, 1),
        {"model": "birth-death", "shifts": 1},
        {"lambda1": 3, "lambda2": 1, "mu": 0.3, "shift": 0.7},
    ),
    "diversified, 50% sampled": (
        partial(truths.diversified, 100, 200),
        {"model": "yule", "species": 200, "scheme": "diversified"},
        {"lambda": 1},
    ),
    "trend-free, nu 0.8, turnover 0.5": (
        partial(truths.fractional, 100, 0.8, 1, 0.5, 1),
        {"model": "trend-free"},
        {"nu": 0.8},
    ),
    "trend-free, nu 0.8, 30 tips": (
        partial(truths.fractional, 30, 0.8, 1, 0.5, 1),
        {"model": "trend-free"},
        {"nu": 0.8},
    ),
    **{
        f"fractional, nu {nu}, turnover {turnover}, {sampling:.0%} sampled": fractional(
            nu, turnover, sampling
        )
        for nu, turnover, sampling in ((0.8, 0, 0.3), (0.8, 0.8, 1), (0.6, 0.5, 0.5))
    },
    "two-rate-extinction": (
        partial(history, shifting, 0.8, 1),
        {"model": "two-rate-extinction"},
        {"lambda1": 3, "lambda2": 1, "mu": 0.8, "shift": 0.7},
    ),
}


def coverage(count, label):
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    (draw, options, truth), rng = CASES[label], np.random.default_rng(list(CASES).index(label))
    table = phylofy.fit_all([draw(rng) for _ in range(count)], **options)
    cells = []
    for name, value in truth.items():
        inside = (table[f"{name}_lower"] <= value) & (value <= table[f"{name}_upper"])
        cells.append(f"{name} {inside.mean():.1%} (median {table[name].median():.3g})")
    return f"| {label} | {', '.join(cells)} | {table['error'].notna().sum()} failed |"


def bands(count, model):
    """The pulled rate of an exp-birth truth, at three ages, from a fine grid."""
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    ages, grid, rng = np.array([0, 0.5, 1.5]), np.linspace(0, 1.5, 15_001), np.random.default_rng(1)
    slope = rising(grid) * np.exp(np.expm1(0.3 * grid) / 0.3 - 0.3 * grid)
    truth = np.interp(ages, grid, slope / (1 + np.cumsum(slope) * grid[1]))
    curves = [
        phylofy.fit(history(rising, 0.3, 1, rng), model=model).curve(ages) for _ in range(count)
    ]
    inside = np.mean(
        [(c["pulled_lower"] <= truth) & (truth <= c["pulled_upper"]) for c in curves], axis=0
    )
    shares = ", ".join(f"{share:.1%}" for share in inside)
    return f"| the band of the pulled rate, by {model} | {shares} |"


def approximation(count, turnover, sampling):
    """The log-likelihood of fractional-birth-death at nu = 1, less that of birth-death."""
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    rng = np.random.default_rng(2)
    trees = [truths.history(200, 1, turnover, rng, sampling) for _ in range(count)]
    exact = phylofy.fit_all(trees, model="birth-death", sampling=sampling)
    near = phylofy.fit_all(
        trees, model="fractional-birth-death", sampling=sampling, fixed={"nu": 1}
    )
    gaps = np.quantile(near["loglik"] - exact["loglik"], [0.5, 0.025, 0.975]).round(2)
    rates = abs(near["lambda"] / exact["lambda"] - 1).quantile([0.5, 0.95])
    return f"| turnover {turnover}, {sampling:.0%} sampled | {gaps} | {rates.round(3).tolist()} |"


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if sys.argv[1:] else 1000
    with ProcessPoolExecutor() as pool:
        lines = [pool.submit(coverage, replicates, label) for label in CASES]
        lines += [pool.submit(bands, replicates // 2, model) for model in ("exp-birth", "skyline")]
        lines += [
            pool.submit(approximation, replicates // 2, *case)
            for case in ((0, 0.3), (0.5, 1), (0.9, 1))
        ]
        for line in lines:
            print(line.result(), flush=True)
