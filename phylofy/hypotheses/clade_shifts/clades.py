"""Sums over every clade of a tree at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phylofy.trees.ranked import RankedTree
from phylofy.values import Array


@dataclass(frozen=True, eq=False)
class Clades:
    """In the nodes' ``preorder``, the clade of node ``v`` runs from ``first[v]`` to ``stop[v]``."""

    preorder: Array
    first: Array
    stop: Array

    @property
    def tips(self) -> Array:
        return (self.stop - self.first + 1) // 2

    @cached_property
    def depth(self) -> Array:
        """Each node's number of ancestors."""
        return self.first - np.sort(self.stop).searchsorted(self.first, side="right")

    def nodes(self, root: int) -> Array:
        return self.preorder[self.first[root] : self.stop[root]]

    def sums(self, values: Array) -> Array:
        """From a value for each node, the total of each node's clade."""
        running = np.append(0, values[self.preorder].cumsum())
        return running[self.stop] - running[self.first]

    def overlap(self, node: int, others: Array) -> Array:
        """Which of the others hold this node's clade, or lie within it."""
        return (self.first[others] < self.stop[node]) & (self.first[node] < self.stop[others])


def clades_of(tree: RankedTree) -> Clades:
    children, preorder, waiting = tree.children.tolist(), [], [0]
    while waiting:
        preorder.append(node := waiting.pop())
        if node < len(children):
            waiting += children[node]
    size, parent = [1] * len(preorder), tree.parent.tolist()
    for node in preorder[:0:-1]:
        size[parent[node]] += size[node]
    first = np.argsort(preorder)
    return Clades(np.array(preorder), first, first + size)
