"""How ape numbers a tree's nodes and lists its branches, so that results line up in R."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylofy.trees.tree import Tree, child_counts, first_nodes
from phylofy.values import Array


class ApeOrder(NamedTuple):
    """``number`` has each node's number, from 1. ``edges`` has a node for each row of ``edge``.

    That is the node below the branch. Where the R object has nodes of one child that the `Tree`
    has lost, their numbers go unused, and all the rows that make up one branch have its node.
    Rows above the first split then have the root.
    """

    number: Array
    edges: Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NumberedTree(Tree):
    """A tree that came from an R object, whose order it remembers."""

    _order: ApeOrder


def ape_order(tree: Tree) -> ApeOrder:
    """That of the R object that the tree came from, if it has all its tips still."""
    return tree._order if isinstance(tree, NumberedTree) else newick_order(tree)


def newick_order(tree: Tree) -> ApeOrder:
    """As ``ape::read.tree`` has it: tips from left to right, then other nodes, in preorder."""
    nodes = np.arange(len(tree.parent))
    preorder = np.lexsort((-nodes, first_nodes(tree)))
    inner = child_counts(tree)[preorder] > 0
    number = np.empty_like(nodes)
    number[preorder[inner.argsort(kind="stable")]] = nodes + 1
    return ApeOrder(number, preorder[1:])


def numbered(tree: Tree, order: ApeOrder) -> Tree:
    return NumberedTree(tree.parent, tree.length, tree.labels, name=tree.name, _order=order)


def numbered_as_before(part: Tree, whole: Tree, kept: Array) -> Tree:
    """A tree made of the nodes ``kept``, which keeps the order of R unless it lost a tip."""
    if not isinstance(whole, NumberedTree) or part.n_tips < whole.n_tips:
        return part
    number, edges = whole._order
    # Only nodes of one child are gone, and in postorder each comes just after that child.
    return numbered(part, ApeOrder(number[kept], np.searchsorted(kept, edges, "right") - 1))
