"""A tree's node ages as `BranchingTimes`, with its stem, its scale and its warnings."""

from collections import Counter
from dataclasses import replace

import numpy as np

from phylofy.errors import PhylofyError, listing
from phylofy.trees.node_ages import NodeAges
from phylofy.trees.ties import tie_warnings
from phylofy.trees.times import BranchingTimes
from phylofy.trees.tree import Tree, child_counts


def branching_times(
    tree: Tree, nodes: NodeAges, *, stem: bool, scale: float, warnings: tuple[str, ...]
) -> BranchingTimes:
    ties = tie_warnings(nodes.ages[1:] - nodes.ages[:-1], nodes.noise)
    polytomies = int(np.count_nonzero(child_counts(tree) > 2)) + nodes.hidden_polytomies
    if scale != 1:
        tree = replace(tree, length=tree.length * scale)
    return BranchingTimes(
        nodes.ages * scale,
        stem=_root_edge(tree) if stem else None,
        noise=nodes.noise * scale,
        polytomies=polytomies,
        name=tree.name,
        warnings=(*warnings, *_duplicate_names(tree), *nodes.notes, *ties),
        topology=tree,
    )


def _root_edge(tree: Tree) -> float:
    if not tree.length[-1] > 0:
        raise PhylofyError(
            "the tree has no root edge of positive length to use as a stem. Leave out --stem, "
            "or cut the clade from a tree that holds its sister group too (--clade)."
        )
    return float(tree.length[-1])


def _duplicate_names(tree: Tree) -> tuple[str, ...]:
    if len(set(tree.labels)) == tree.n_tips:
        return ()
    repeated = sorted(name for name, count in Counter(tree.labels).items() if name and count > 1)
    if not repeated:
        return ()
    return (
        f"a tip name occurs twice or more (duplicate: {listing(repeated)}). "
        "Each tip is counted as a species.",
    )
