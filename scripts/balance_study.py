"""Measure how often the test of balance rejects, beside Colless's index.

    python scripts/balance_study.py [REPLICATES]

The first table is for trees whose lineages share one rate, and the second for trees whose
lineages do not. A tree that is too unresolved to test counts as not rejected.
"""

import sys
from functools import partial

import numpy as np
import truths

from phylofy import Tree
from phylofy.hypotheses.imbalance_score import balance_test


def collapsed(times, rng, share, by_length=True):
    """This share of the internal branches set to zero: the shortest, or any."""
    tree = times.topology
    lengths, internal = tree.length.copy(), np.unique(tree.parent[:-1])[:-1]
    order = lengths[internal].argsort() if by_length else rng.permutation(len(internal))
    lengths[internal[order[: round(share * len(internal))]]] = 0
    return Tree(tree.parent, lengths, tree.labels)


def on_grid(times, rng):
    return truths.rounded(times, np.median(times.topology.length[:-1]) / 2).topology


DAMAGE = {
    "as drawn": lambda times, rng: times.topology,
    "shortest 10% collapsed": partial(collapsed, share=0.1),
    "shortest 40% collapsed": partial(collapsed, share=0.4),
    "random 3% collapsed": partial(collapsed, share=0.03, by_length=False),
    "random 30% collapsed": partial(collapsed, share=0.3, by_length=False),
    "ages rounded to half the median branch": on_grid,
}


def rejected(trees, damage, rng):
    tests = [
        balance_test(DAMAGE[damage](times, rng), times.noise, seed)
        for seed, times in enumerate(trees)
    ]
    return np.mean([test is not None and test.p_value <= 0.05 for test in tests])


def colless(tree):
    """The sum over the nodes of the difference in tips between their two sides."""
    tips, total = [0] * len(tree.parent), 0
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        size = tips[node] or 1
        total += abs(tips[parent] - size) if tips[parent] else 0
        tips[parent] += size
    return total


def levels(tips, count, rng):
    yule = [truths.diversified(tips, tips, rng) for _ in range(count)]
    column = {f"Yule, {damage}": rejected(yule, damage, rng) for damage in DAMAGE}
    for label in ("turnover 0.9, sampled", "diversified"):
        trees = [truths.TRUTHS[label].draw(tips, rng) for _ in range(count)]
        for damage in ("as drawn", "ages rounded to half the median branch"):
            column[f"{label}, {damage}"] = rejected(trees, damage, rng)
    return column


def powers(tips, count, rng):
    null = [colless(truths.diversified(tips, tips, rng).topology) for _ in range(2 * count)]
    column = {}
    for spread in (0.25, 0.35):
        trees = [truths.lineage_varying(tips, rng, spread) for _ in range(count)]
        indices = np.array([colless(times.topology) for times in trees])
        column[f"spread {spread}, by Colless's index"] = np.mean(indices > np.quantile(null, 0.95))
        for damage in ("as drawn", "shortest 10% collapsed", "shortest 40% collapsed"):
            column[f"spread {spread}, {damage}"] = rejected(trees, damage, rng)
    return column


def show(measure, sizes, count):
    columns = [measure(tips, count, np.random.default_rng(tips)) for tips in sizes]
    print(f"\n| Rejected, of {count:,} trees |", *(f"{tips} tips |" for tips in sizes))
    print("|---" * (len(sizes) + 1) + "|")
    for row in columns[0]:
        print(f"| {row} |", *(f"{column[row]:.1%} |" for column in columns))


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
    show(levels, (10, 30, 100, 500), replicates)
    show(powers, (30, 100, 200), replicates // 4)
