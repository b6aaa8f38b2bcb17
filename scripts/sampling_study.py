"""Measure the bias of tip rates where two parts of a tree are sampled unequally.

    python scripts/sampling_study.py [REPLICATES]

All 320 species have one speciation rate, and die at a fifth of it. A clade with about half of them
and the paraphyletic rest take turns to keep a quarter of their species, while the other keeps all.
"""

import sys
import warnings

import lineage_truths
import numpy as np

from phylofy import lineage_rates, load
from phylofy.trees.ranked import ranked

SPECIES, THIN = 320, 0.25


def sampled(turn, rng):
    """The tree, and the part of each of its tips."""
    clades = []
    while not clades:
        whole = lineage_truths.jumps(SPECIES, rng, switching=0).times.topology
        tree = ranked(whole)
        below = map(tree.tips_below, range(1, 20))
        clades = [tips for tips in below if 0.35 <= len(tips) / SPECIES <= 0.65]
    thin = np.isin(np.arange(SPECIES), clades[rng.integers(len(clades))], invert=turn % 2)
    labels = np.array(tree.labels)
    lost = rng.permutation(labels[thin])[round(THIN * thin.sum()) :]
    parts = dict(zip(tree.labels, np.where(thin, "thin", "full").tolist(), strict=True))
    totals = {"thin": int(thin.sum()), "full": int((~thin).sum())}
    times = load(whole, drop=lost.tolist())
    return times, {tip: parts[tip] for tip in times.topology.labels}, totals


def with_strays(parts, rng):
    """Two tips of each part are listed in the other, so that the parts interleave."""
    listed = dict(parts)
    for own, other in (("thin", "full"), ("full", "thin")):
        tips = [tip for tip in parts if parts[tip] == own]
        listed |= dict.fromkeys(rng.choice(tips, 2, replace=False).tolist(), other)
    return listed


def measures(turn):
    rng = np.random.default_rng(turn)
    times, parts, totals = sampled(turn, rng)
    declared = {
        "the whole tree's total": {"species": SPECIES},
        "each part's total": {"species": totals, "groups": parts},
        "each part's, with four strays": {"species": totals, "groups": with_strays(parts, rng)},
    }
    rows = {}
    for label, sampling in declared.items():
        rates = lineage_rates(times, model="rate-jumps", rng=turn, **sampling)
        tips = rates.table()
        logs = np.log(tips["speciation"]).groupby(tips["tip"].map(parts)).mean()
        covered = ((tips["lower"] <= 1) & (tips["upper"] >= 1)).mean()
        rows[label] = (
            logs["thin"] - logs["full"],
            *logs[["thin", "full"]],
            covered,
            rates.supported,
        )
    return rows


def main(count):
    with warnings.catch_warnings(action="ignore"):
        trees = [measures(turn) for turn in range(count)]
    print(f"| Declared, on {count} trees | Thin over full (95% interval) | Thin | Full |", end="")
    print(" Intervals cover | Said to differ |\n" + "|---" * 6 + "|")
    for label in trees[0]:
        values = np.array([tree[label] for tree in trees], dtype=float)
        gap, thin, full, covered, differ = values.mean(axis=0)
        reach = 1.96 * values[:, 0].std(ddof=1) / np.sqrt(count)
        ratio, low, high, thin, full = np.exp([gap, gap - reach, gap + reach, thin, full])
        print(
            f"| {label} | {ratio:.2f} ({low:.2f} to {high:.2f}) | {thin:.2f} | {full:.2f} |",
            f"{covered:.0%} | {differ:.0%} |",
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
