"""Rerun the three simulation tables of Cahoy and Polito, with maximum likelihood added.

    python scripts/paper_study.py [REPLICATES]

Each line gives our two figures and then the published ones, where there are any.
"""

import sys
import warnings
from pathlib import Path

import pandas as pd

import phylofy

PAIRS = ((0.1, 1), (0.25, 0.1), (0.5, 0.5), (0.75, 0.25), (0.95, 5))
SIZES = (15, 30, 100, 500, 1000)
PUBLISHED = Path(__file__).parents[1] / "fixtures" / "paper_tables.csv"
TITLES = {1: "mean and MAD", 2: "mean interval", 3: "coverage and mean width"}
KEYS = ["table", "nu", "lambda", "n", "parameter", "method"]


def rows_for(nu, rate, replicates):
    """The seed gives the bootstrap the same replicates as the rest."""
    design = {"nu": nu, "params": {"lambda": rate}, "replicates": replicates, "jobs": -1}
    design["rng"] = int(100 * nu)
    for row in phylofy.study(**design, events=SIZES).rows:
        n, method = row["tips"], row["method"]
        cell = nu, rate, n, row["parameter"], method
        if n >= 100:
            yield 1, *cell, row["mean"], row["mad"], row["failed"]
        if n <= 500 and (method != "ls" or n >= 100):
            yield from interval_rows(cell, row, "")
    for row in phylofy.study(**design, events=SIZES[:-1], method="residual", bootstrap=500).rows:
        if row["parameter"] == "lambda":
            cell = nu, rate, row["tips"], "lambda", "bootstrap"
            yield from interval_rows(cell, row, "bootstrap_")


def interval_rows(cell, row, prefix):
    """A replicate without an interval counts as a miss, and is left out of the means."""
    missing = row["failed"] + row[f"{prefix}no_interval"]
    yield 2, *cell, row[f"{prefix}lower"], row[f"{prefix}upper"], missing
    yield 3, *cell, row[f"{prefix}coverage_of_all"], row[f"{prefix}width"], missing


def main():
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    replicates = int(sys.argv[1]) if sys.argv[1:] else 1000
    rows = [row for pair in PAIRS for row in rows_for(*pair, replicates)]
    ours = pd.DataFrame(rows, columns=[*KEYS, "first", "second", "missing"])
    both = ours.merge(pd.read_csv(PUBLISHED), how="left", on=KEYS, suffixes=("", "_paper"))
    for number, table in both.groupby("table"):
        print(f"\nTable {number}: {TITLES[number]}, from {replicates} replicates")
        ordered = table.sort_values(["nu", "parameter", "method", "n"]).drop(columns="table")
        print(ordered.to_string(index=False, na_rep="", float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
