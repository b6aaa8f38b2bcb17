"""The DR statistic of Jetz et al. (2012): a tip's speciation rate with no model."""

import numpy as np

from phylofy.trees.tree import Tree, child_counts, tip_nodes
from phylofy.values import Array


def dr_statistic(tree: Tree) -> Array:
    """One over the tip's equal-splits share of the tree's length, in the order of the labels."""
    share, parent = np.maximum(tree.length, 0).tolist(), tree.parent.tolist()
    children = child_counts(tree).tolist()
    share[-1] = 0.0
    for node in reversed(range(len(share) - 1)):
        share[node] += share[parent[node]] / children[parent[node]]
    with np.errstate(divide="ignore"):
        return 1 / np.array(share)[tip_nodes(tree)]
