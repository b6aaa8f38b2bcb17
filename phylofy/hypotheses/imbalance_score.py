"""A tree's imbalance, and its distribution when all lineages share one rate.

Under any history that all lineages share, a node with ``n`` tips sends 1, 2, ... or ``n - 1`` of
them to the left with equal chance, whatever happened above it and whenever its splits fell. So
each two-way split can be scored against its own chances, and polytomies can be left out:

    score = -ln(n) ln(tips on the smaller side)

The statistic is the sum of the scores in standard deviations above its expectation.
"""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np

from phylofy.trees.tree import Tree, child_counts, first_nodes
from phylofy.values import Array, generator

# Even the most lopsided tree with fewer two-way splits has a chance above 5%.
MIN_SPLITS = 6
# Up to this many scores, their sum is too lumpy for a smooth curve and is simulated.
FEW_SCORES = 25
SIMULATIONS = 3999
# Standard deviations allowed for the smooth curve's error, so that it errs towards not rejecting.
MARGIN = 0.04
# A branch this far below the median one is a stand-in for zero, put there to please a program.
TOKEN_LENGTH = 1e-3


@dataclass(frozen=True)
class BalanceTest:
    """A positive ``statistic`` means imbalance, and ``p_value`` is one-sided.

    ``nodes`` counts the splits that were scored, and ``simulations`` those behind ``p``, if any.
    """

    statistic: float
    p_value: float
    nodes: int
    simulations: int


def balance_test(tree: Tree, noise: float, seed: int) -> BalanceTest | None:
    """Test the Yule topology; None where the tree is too small or too unresolved to tell.

    An internal branch that is zero but for ``noise`` belongs to a polytomy.
    """
    short = _short_branches(tree, noise)
    tips, smaller = _two_way_splits(tree, short)
    if len(tips) < MIN_SPLITS:
        return None
    # A tip's branch is never collapsed, so collapsing by support spares the splits that cut off
    # one tip. Where enough nodes are lost for that to show, those splits are left out.
    lost = tree.n_tips - 1 - np.count_nonzero((child_counts(tree) > 1) & ~short)
    least = 2 if lost > 0.3 * math.sqrt(tree.n_tips) else 1
    scored = (smaller >= least) & (tips // 2 > least)
    if not scored.any():
        return None
    tips, smaller = tips[scored], smaller[scored]
    total = _total_score(tips, smaller)
    mean, variance, third = _cumulants(tips, least)
    statistic = float(total - mean) / math.sqrt(variance)
    if len(tips) > FEW_SCORES:
        p_value = _upper_tail(statistic - MARGIN, third / variance**1.5)
    else:
        uniform = generator(seed).random((SIMULATIONS, len(tips)))
        left = least + np.floor(uniform * (tips - 2 * least + 1))
        drawn = _total_score(tips, np.minimum(left, tips - left))
        p_value = (1 + int(np.count_nonzero(drawn >= total - 1e-9))) / (1 + SIMULATIONS)
    return BalanceTest(statistic, p_value, len(tips), SIMULATIONS * (len(tips) <= FEW_SCORES))


def _short_branches(tree: Tree, noise: float) -> Array:
    """Mark the internal nodes that cannot be told from their parents."""
    limit = max(2 * noise, TOKEN_LENGTH * median(tree.length[:-1].tolist()))
    return (tree.length <= limit) & (child_counts(tree) > 0) & (tree.parent >= 0)


def _two_way_splits(tree: Tree, short: Array) -> tuple[Array, Array]:
    """For each node that is no part of a polytomy, its tips and those of its smaller side."""
    children = child_counts(tree)
    passed = np.append(0, np.cumsum(children == 0))
    tips = passed[1:] - passed[first_nodes(tree)]
    resolved = (children == 2) & ~short
    resolved[tree.parent[short]] = False
    nodes = resolved.nonzero()[0]
    right = tips[nodes - 1]  # in postorder, a node follows its last child
    return tips[nodes], np.minimum(right, tips[nodes] - right)


def _total_score(tips: Array, smaller: Array) -> Array:
    return -np.log(smaller) @ np.log(tips)


def _cumulants(tips: Array, least: int) -> tuple[float, float, float]:
    """The total's mean, variance and third cumulant, when each side has ``least`` tips or more."""
    logs = -np.log(np.arange(least, tips.max() // 2 + 1))
    sums = np.cumsum([logs, logs**2, logs**3], axis=1)
    # Each smaller side comes about in two ways, but an even split in one.
    both_ways = sums[:, tips // 2 - least] + sums[:, (tips - 1) // 2 - least]
    first, second, third = both_ways / (tips - 2 * least + 1)
    weight = np.log(tips)
    return (
        float(weight @ first),
        float(weight**2 @ (second - first**2)),
        float(weight**3 @ (third - 3 * first * second + 2 * first**3)),
    )


def _upper_tail(z: float, skewness: float) -> float:
    """That of a gamma curve with this skewness, by Wilson and Hilferty's cube root."""
    if abs(skewness) > 1e-6:
        z = 6 / skewness * (math.cbrt(1 + skewness * z / 2) - 1) + skewness / 6
    return math.erfc(z / math.sqrt(2)) / 2
