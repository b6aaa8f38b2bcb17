"""Measure how far short tips and rounded lengths move nu from the exact tree's.

python scripts/ties_study.py [TREES]
"""

import sys
import warnings
from dataclasses import replace

import numpy as np

import phylofy
from phylofy.trees.tree import depths, tip_nodes

HEIGHT = 30
SETTINGS = [(1.0, 100), (1.0, 500), (0.7, 100), (0.7, 500)]


def exact_tree(nu, tips, seed):
    tree = phylofy.simulate_tree(nu=nu, params={"lambda": 1}, tips=tips, rng=seed)
    return replace(tree, length=tree.length * HEIGHT / depths(tree).max())


def shortened(tree, count, amounts):
    """The first tips that are long enough lose these shares of the height."""
    length, tips = tree.length.copy(), tip_nodes(tree)
    chosen = np.random.default_rng(0).permutation(tips[length[tips] > 0.001 * HEIGHT])[:count]
    length[chosen] -= HEIGHT * np.resize(amounts, len(chosen))
    return replace(tree, length=length)


def printed(tree, pattern):
    return replace(tree, length=[float(format(length, pattern)) for length in tree.length])


DAMAGE = {
    "Five tips 0.05% short": lambda tree: shortened(tree, 5, 0.0005),
    "Every tip up to 0.05% short": lambda tree: shortened(
        tree, tree.n_tips, np.random.default_rng(1).uniform(0, 0.0005, tree.n_tips)
    ),
    "6 decimals": lambda tree: printed(tree, ".6f"),
    "3 decimals": lambda tree: printed(tree, ".3f"),
    "3 decimals, five tips short": lambda tree: printed(shortened(tree, 5, 0.0005), ".3f"),
    "2 decimals": lambda tree: printed(tree, ".2f"),
    "6 significant digits": lambda tree: printed(tree, ".6g"),
    "4 significant digits": lambda tree: printed(tree, ".4g"),
    "3 significant digits": lambda tree: printed(tree, ".3g"),
    "2 significant digits": lambda tree: printed(tree, ".2g"),
}


def mean_nu(trees):
    return np.mean([phylofy.fit(phylofy.load(tree, tolerance=0.2)).params["nu"] for tree in trees])


def main(count):
    sets = [[exact_tree(nu, tips, seed) for seed in range(count)] for nu, tips in SETTINGS]
    exact = [mean_nu(trees) for trees in sets]
    print("| Tree |", " | ".join(f"nu {nu:g}, {tips} tips" for nu, tips in SETTINGS), "|")
    print("| Exact: mean nu |", " | ".join(f"{nu:.3f}" for nu in exact), "|")
    for name, damage in DAMAGE.items():
        moved = [mean_nu(map(damage, trees)) - nu for trees, nu in zip(sets, exact, strict=True)]
        print(f"| {name} |", " | ".join(f"{change:+.3f}" for change in moved), "|", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
