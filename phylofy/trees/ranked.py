"""A ranked topology: which lineage each split fell on, with the splits in order of age."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phylofy.trees.tree import Tree, child_counts, depths, tip_nodes
from phylofy.values import Array


@dataclass(frozen=True, eq=False)
class RankedTree:
    """Of ``n`` tips, nodes ``0 .. n-2`` are the splits, oldest first, and the tips follow.

    ``children`` has each split's two nodes. Split ``k`` has the ``k``-th of the branching times.
    A polytomy is a ladder of splits, all but the first of which are ``made_up``. ``source`` has
    each node's number in the `Tree` that it came from, and is None for a simulated one.
    """

    children: Array
    made_up: Array
    labels: tuple[str, ...] = ()
    source: Array | None = None

    @property
    def n_tips(self) -> int:
        return len(self.children) + 1

    @cached_property
    def parent(self) -> Array:
        """-1 for the root."""
        parent = np.full(2 * self.n_tips - 1, -1)
        parent[self.children] = np.arange(self.n_tips - 1)[:, None]
        return parent

    def tips_below(self, node: int) -> Array:
        """Their places among the labels."""
        found, waiting, splits = [], [node], len(self.children)
        while waiting:
            if (own := waiting.pop()) < splits:
                waiting += self.children[own].tolist()
            else:
                found.append(own - splits)
        return np.sort(found)


def ranked(tree: Tree) -> RankedTree:
    """For a dated tree in which no node has a single child."""
    counts, nodes = child_counts(tree), np.arange(len(tree.parent))
    depth = depths(Tree(tree.parent, np.maximum(tree.length, 0), tree.labels))
    above = np.append(tree.parent[:-1], nodes[-1])
    while (depth < depth[above]).any():  # rounding error, across a branch of length zero
        depth = np.maximum(depth, depth[above])
    # Among equal depths a parent must come first, and in postorder it has the higher number.
    inner = np.lexsort((-nodes, depth))
    inner = inner[counts[inner] > 0]
    rungs = counts[inner] - 1
    number = np.empty(len(nodes), dtype=np.intp)
    number[inner] = np.cumsum(rungs) - rungs
    number[tip_nodes(tree)] = tree.n_tips - 1 + np.arange(tree.n_tips)
    splits = np.arange(tree.n_tips - 1)
    # Each rung takes one child and the next rung, and the last one takes two children.
    below = number[np.argsort(number[tree.parent[:-1]], kind="stable")]
    last = np.cumsum(counts[inner]) - 1
    children = np.column_stack([np.delete(below, last), splits + 1])
    children[number[inner] + rungs - 1, 1] = below[last]
    source = np.append(inner.repeat(rungs), tip_nodes(tree))
    return RankedTree(children, number[source[: len(splits)]] != splits, tree.labels, source)


def yule_topology(tips: int, rng: np.random.Generator) -> RankedTree:
    """Each split falls on any of the lineages with equal chance, as in every tree-wide model."""
    picks = (rng.random(tips - 2) * np.arange(2, tips)).astype(int).tolist()
    # A lineage is the place in ``children`` that its next node will take.
    places, lineages = np.empty(2 * tips - 2, dtype=np.intp), [0, 1]
    for split, pick in enumerate(picks, 1):
        places[lineages[pick]] = split
        lineages[pick] = 2 * split
        lineages.append(2 * split + 1)
    places[lineages] = tips - 1 + np.arange(tips)
    return RankedTree(places.reshape(-1, 2), np.zeros(tips - 1, dtype=bool))
