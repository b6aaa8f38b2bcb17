"""Where each node of a dated tree is drawn: at its age, and on a row among the tips."""

from dataclasses import dataclass

import numpy as np

from phylofy.trees.ranked import RankedTree
from phylofy.values import Array


@dataclass(frozen=True, eq=False)
class Layout:
    """By the nodes of a `RankedTree`. A node's tips fill ``size`` rows from row ``first``.

    ``branches`` has the nodes that end a branch, which the splits made up for a polytomy do not.
    ``above`` is the real split that each node comes from, and 0 for the root.
    """

    age: Array
    row: Array
    first: Array
    size: Array
    above: Array
    branches: Array

    def corners(self, nodes: Array) -> tuple[Array, Array]:
        """The ages and rows of one broken line that draws the branches to these nodes."""
        above, gap = self.above[nodes], np.full(len(nodes), np.nan)
        ages = np.column_stack([self.age[above], self.age[above], self.age[nodes], gap])
        rows = np.column_stack([self.row[above], self.row[nodes], self.row[nodes], gap])
        return ages.ravel(), rows.ravel()


def layout_of(tree: RankedTree, ages: Array) -> Layout:
    """Ladderized: of two sisters, the smaller comes first. ``ages`` are those of the splits."""
    splits, nodes = tree.n_tips - 1, 2 * tree.n_tips - 1
    children, made_up = tree.children.tolist(), tree.made_up.tolist()
    size, first, above = [1] * nodes, [0] * nodes, [0] * nodes
    for split in reversed(range(splits)):
        size[split] = sum(size[child] for child in children[split])
    for split in range(splits):
        small, large = sorted(children[split], key=size.__getitem__)
        first[small], first[large] = first[split], first[split] + size[small]
        above[small] = above[large] = above[split] if made_up[split] else split
    # A split lies midway between its outermost branches.
    row, reach = list(map(float, first)), [(own, own) for own in map(float, first)]
    for split in reversed(range(splits)):
        ends = [end for child in children[split] for end in reach[child]]
        row[split] = (min(ends) + max(ends)) / 2
        reach[split] = (min(ends), max(ends)) if made_up[split] else (row[split], row[split])
    real = np.append(~tree.made_up, np.ones(tree.n_tips, dtype=bool))
    return Layout(
        age=np.append(ages, np.zeros(tree.n_tips)),
        row=np.array(row),
        first=np.array(first),
        size=np.array(size),
        above=np.array(above),
        branches=np.flatnonzero(real)[1:],
    )
