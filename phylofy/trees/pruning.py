"""Cutting tips and clades out of a tree."""

from collections.abc import Sequence
from itertools import chain, compress

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.trees.ape_order import numbered_as_before
from phylofy.trees.tree import Tree, child_counts, first_nodes, tip_nodes
from phylofy.values import Array


def find_tips(tree: Tree, names: Sequence[str]) -> Array:
    """Which tips bear these names, where an underscore matches a space."""
    labels = [label.strip().replace("_", " ") for label in tree.labels]
    present = set(labels)
    # A name with commas is a list of names, unless a tip bears it whole.
    parts = [[name] if name.replace("_", " ") in present else name.split(",") for name in names]
    wanted = {name.replace("_", " "): name for name in map(str.strip, chain(*parts))}
    for key, name in wanted.items():
        if key not in present:
            raise PhylofyError(f"no tip is named {name!r}. {suggestion(name, tree.labels)}")
    return np.array([label in wanted for label in labels])


def keep_tips(tree: Tree, keep: Array) -> Tree:
    """The tree on the marked tips. Branches above their common ancestor join the root edge."""
    if not keep.any():
        raise PhylofyError("too few tips: none is left. Drop fewer tips.")
    marked = np.zeros(len(tree.parent), dtype=int)
    marked[tip_nodes(tree)[keep]] = 1
    running = np.concatenate([[0], np.cumsum(marked)])
    alive = running[1:] > running[first_nodes(tree)]
    pruned = _select(tree, tree.parent, tree.length, alive, tuple(compress(tree.labels, keep)))
    return without_single_children(pruned)


def keep_clade(tree: Tree, names: Sequence[str]) -> Tree:
    """The smallest clade that holds the named tips, with its own stem as the root edge."""
    tips, first = tip_nodes(tree), first_nodes(tree)
    named = tips[find_tips(tree, names)]
    nodes = np.arange(len(first))
    root = np.argmax((first <= named[0]) & (nodes >= named[-1]))
    inside = (nodes >= first[root]) & (nodes <= root)
    return _select(
        tree, tree.parent, tree.length, inside, tuple(compress(tree.labels, inside[tips]))
    )


def without_single_children(tree: Tree) -> Tree:
    """Merge the branches on either side of each node that has one child."""
    single = child_counts(tree) == 1
    if not np.count_nonzero(single):
        return tree
    # In postorder an only child comes just before its parent, so each chain is one run.
    starts = (~single).nonzero()[0]
    ends = np.append(starts[1:], len(single)) - 1
    known = tree.length.copy()
    known[-1] = np.nan_to_num(known[-1])
    parent, length = tree.parent.copy(), tree.length.copy()
    parent[starts], length[starts] = tree.parent[ends], np.add.reduceat(known, starts)
    if not single[-1]:
        length[-1] = tree.length[-1]
    return _select(tree, parent, length, ~single, tree.labels)


def _select(tree: Tree, parent: Array, length: Array, keep: Array, labels: tuple[str, ...]) -> Tree:
    renumbered = (np.cumsum(keep) - 1)[parent[keep]]
    renumbered[-1] = -1
    part = Tree(renumbered, length[keep], labels, name=tree.name)
    return numbered_as_before(part, tree, keep.nonzero()[0])
