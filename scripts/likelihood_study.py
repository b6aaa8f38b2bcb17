"""Measure the coverage of profile intervals, and the effect of rounded ages and of units.

python scripts/likelihood_study.py [REPLICATES]
"""

import sys
import warnings

import numpy as np
from paper_study import PAIRS

import phylofy


def coverage(replicates):
    print("Coverage of 95% intervals, and RMSE as ls / residual / ml")
    for nu, rate in PAIRS:
        design = {"nu": nu, "params": {"lambda": rate}, "replicates": replicates}
        for n in (30, 100):
            study = phylofy.study(**design, events=n, rng=int(100 * nu), jobs=-1)
            rows = study.table().set_index(["parameter", "method"])
            rates = study.table("replicates").query("parameter == 'lambda'").set_index("method")
            covers = rows.coverage_of_all
            methods = ("ls", "residual", "ml")
            in_nu = " / ".join(f"{rows.rmse['nu', m]:.3f}" for m in methods)
            in_rate = " / ".join(rmse(np.log(rates.estimate[m] / rate)) for m in methods)
            print(
                f"  nu {nu:<4} lambda {rate:<4} n {n:<3}  covers nu {covers['nu', 'ml']:.3f}"
                f", lambda {covers['lambda', 'ml']:.3f}  RMSE nu {in_nu}, "
                f"ln lambda {in_rate}"
            )


def rmse(errors):
    return f"{np.sqrt((errors**2).mean()):.3f}"


def half_tied(waits):
    """The ages, on the finest grid that makes half of the waits ties."""
    ages = np.cumsum(np.append(waits.durations, waits.censored)[::-1])
    for step in np.median(waits.durations) * np.geomspace(0.5, 50, 200):
        rounded = np.round(ages / step) * step
        if np.mean(np.diff(rounded) == 0) >= 0.5:
            break
    return phylofy.BranchingTimes(rounded)


def rounding(replicates):
    print("Median nu of 100-tip trees rounded until half the waits are ties")
    for nu in (1.0, 0.7):
        model = {"nu": nu, "params": {"lambda": 1}, "tips": 100, "rng": np.random.default_rng(2)}
        trees = [half_tied(phylofy.simulate(**model)) for _ in range(replicates)]
        for ties in ("round", "drop"):
            fits = phylofy.fit_all(trees, ties=ties, jobs=-1)
            print(f"  true nu {nu}, ties {ties}: {fits['nu'].median():.3f}")


def units():
    trees = [phylofy.load("example:bursty")]
    trees.append(half_tied(trees[0].waiting_times()))
    for name, tree in zip(("exact", "rounded"), trees, strict=True):
        nus = [phylofy.fit(phylofy.load(tree, scale=s)).params["nu"] for s in (1e-6, 1, 1e6)]
        print(f"Range of nu over units from 1e-6 to 1e6, {name} ages: {np.ptp(nus):.1e}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    count = int(sys.argv[1]) if sys.argv[1:] else 4000
    coverage(count)
    rounding(count // 4)
    units()
