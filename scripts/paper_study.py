"""Rerun the three simulation tables of Cahoy and Polito, with maximum likelihood added.

    python scripts/paper_study.py [REPLICATES]

Each line gives our two figures and then the published ones, where there are any.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import median_abs_deviation

import phylofy

PAIRS = ((0.1, 1), (0.25, 0.1), (0.5, 0.5), (0.75, 0.25), (0.95, 5))
PUBLISHED = Path(__file__).parents[1] / "fixtures" / "paper_tables.csv"
TITLES = {1: "mean and MAD", 2: "mean interval", 3: "coverage and mean width"}
KEYS = ["table", "nu", "lambda", "n", "parameter", "method"]


def rows_for(nu, rate, n, replicates):
    rng = np.random.default_rng([n, int(100 * nu)])
    model = {"nu": nu, "params": {"lambda": rate}, "events": n, "rng": rng}
    data = [phylofy.simulate(**model) for _ in range(replicates)]
    for method in ("ls", "residual", "ml"):
        resamples = 500 * (method == "residual" and n <= 500)
        fits = phylofy.fit_all(data, method=method, bootstrap=resamples, rng=1, jobs=-1)
        for name, truth in (("nu", nu), ("lambda", rate)):
            cell, estimates = (nu, rate, n, name), fits[name].dropna()
            if n >= 100:
                spread = median_abs_deviation(estimates, scale="normal")
                yield 1, *cell, method, estimates.mean(), spread, replicates - len(estimates)
            if n <= 500 and (method != "ls" or n >= 100):
                yield from interval_rows((*cell, method), fits, name, truth)
            if resamples and name == "lambda":
                yield from interval_rows((*cell, "bootstrap"), fits, "lambda_bootstrap", truth)


def interval_rows(cell, fits, column, truth):
    """A replicate without an interval counts as a miss, and is left out of the means."""
    lower, upper = fits[f"{column}_lower"].astype(float), fits[f"{column}_upper"].astype(float)
    missing = lower.isna().sum()
    yield 2, *cell, lower.mean(), upper.mean(), missing
    yield 3, *cell, ((lower <= truth) & (truth <= upper)).mean(), (upper - lower).mean(), missing


def main():
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    replicates = int(sys.argv[1]) if sys.argv[1:] else 1000
    sizes = (15, 30, 100, 500, 1000)
    rows = [row for pair in PAIRS for n in sizes for row in rows_for(*pair, n, replicates)]
    ours = pd.DataFrame(rows, columns=[*KEYS, "first", "second", "missing"])
    both = ours.merge(pd.read_csv(PUBLISHED), how="left", on=KEYS, suffixes=("", "_paper"))
    for number, table in both.groupby("table"):
        print(f"\nTable {number}: {TITLES[number]}, from {replicates} replicates")
        ordered = table.sort_values(["nu", "parameter", "method", "n"]).drop(columns="table")
        print(ordered.to_string(index=False, na_rep="", float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
