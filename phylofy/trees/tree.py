"""A rooted tree as flat arrays, so that no operation recurses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.values import Array, frozen

# Several times as many as there are described species.
MAX_TIPS = 10_000_000
# Between this and its inverse, times and rates stay well within the range of floating point.
TINY_LENGTH = 1e-200
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]':;,"]""")


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """Nodes in postorder: each clade is one run of nodes that ends at its root.

    ``parent`` is -1 for the root, which is last. ``length`` is the branch above each
    node, NaN where the source gave none. ``labels`` names the tips from left to right.
    """

    parent: Array
    length: Array
    labels: tuple[str, ...]
    name: str = field(default="tree", kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parent", frozen(self.parent, np.intp))
        object.__setattr__(self, "length", frozen(self.length))

    def __repr__(self) -> str:
        return f"Tree({self.name!r}, {self.n_tips} tips)"

    @property
    def n_tips(self) -> int:
        return len(self.labels)

    @cached_property
    def _children(self) -> Array:
        return np.bincount(self.parent[:-1], minlength=len(self.parent))

    def to_newick(self) -> str:
        """Newick text with every digit of the lengths kept."""
        is_tip = child_counts(self) == 0
        opened = np.bincount(first_nodes(self)[~is_tip], minlength=len(is_tip))
        labels = map(_quoted, self.labels)
        parts = [
            (f",{'(' * count}{next(labels)}" if tip else ")")
            + ("" if length != length else f":{length!r}")
            for tip, count, length in zip(
                is_tip.tolist(), opened.tolist(), self.length.tolist(), strict=True
            )
        ]
        return "".join(parts)[1:] + ";"

    def to_dendropy(self) -> object:
        """The same tree as a ``dendropy.Tree``."""
        import dendropy

        nodes = [dendropy.Node(edge_length=x if x == x else None) for x in self.length.tolist()]
        for node, parent in zip(nodes[:-1], self.parent[:-1], strict=True):
            nodes[parent].add_child(node)
        taxa = [dendropy.Taxon(label) for label in self.labels]
        for tip, taxon in zip(tip_nodes(self), taxa, strict=True):
            nodes[tip].taxon = taxon
        tree = dendropy.Tree(taxon_namespace=dendropy.TaxonNamespace(taxa), is_rooted=True)
        tree.seed_node, tree.label = nodes[-1], self.name
        return tree


def _quoted(label: str) -> str:
    return "'" + label.replace("'", "''") + "'" if _NEEDS_QUOTES.search(label) else label


def child_counts(tree: Tree) -> Array:
    return tree._children


def tip_nodes(tree: Tree) -> Array:
    return (child_counts(tree) == 0).nonzero()[0]


def depths(tree: Tree) -> Array:
    """Each node's distance from the root, by doubling the reach of every node in turn."""
    root = len(tree.parent) - 1
    total, above = tree.length.copy(), tree.parent.copy()
    total[root], above[root] = 0.0, root
    for _ in range(root.bit_length()):
        if above[0] == root and above.min() == root:
            break
        total += total.take(above)
        above = above.take(above)
    return total


def first_nodes(tree: Tree) -> Array:
    """Where each node's clade starts: the clade of node i is nodes ``first[i] .. i``."""
    first = np.arange(len(tree.parent))
    np.minimum.at(first, tree.parent[:-1], np.arange(len(first) - 1))
    for _ in range(len(first).bit_length()):
        first = first[first]
    return first


def describe_node(tree: Tree, node: int) -> str:
    """A node in words that let the user find it."""
    tips = tip_nodes(tree)
    left = tree.labels[np.searchsorted(tips, first_nodes(tree)[node])]
    right = tree.labels[np.searchsorted(tips, node, side="right") - 1]
    return f"the tip {left}" if node in tips else f"the clade that spans {left} and {right}"


def from_parents(
    parent: Sequence[int], length: Sequence[float], labels: Sequence[str], name: str
) -> Tree:
    """Build a tree from nodes in any order; ``labels`` has an entry for every node."""
    return in_postorder(np.asarray(parent), np.asarray(length), labels, name)[0]


def in_postorder(
    parent: Array, length: Array, labels: Sequence[str], name: str
) -> tuple[Tree, Array]:
    """The same tree, and where each of the given nodes lies in it. Siblings keep their order."""
    position = _postorder_positions(parent)
    order = np.empty_like(position)
    order[position] = np.arange(len(order))
    above = position[parent[order]]
    above[-1] = -1
    tips = order[np.bincount(above[:-1], minlength=len(order)) == 0].tolist()
    return Tree(above, length[order], tuple([labels[k] for k in tips]), name=name), position


def _postorder_positions(parent: Array) -> Array:
    """A walk round the tree enters node i at step i, and leaves it at step ``count + i``.

    Each step knows the next. Doubling their reach counts the nodes that remain to be left.
    """
    count = len(parent)
    by_parent = parent.astype(np.min_scalar_type(-count)).argsort(kind="stable")
    end, nodes = count + by_parent[0], by_parent[1:]
    above = parent[nodes]
    eldest = above != parent[by_parent[:-1]]
    step = np.concatenate([np.arange(count), parent]) + count
    step[above[eldest]] = nodes[eldest]
    step[count + by_parent[:-1][~eldest]] = nodes[~eldest]
    remaining = np.zeros(2 * count, np.intp)
    remaining[count:] = 1
    step[end], remaining[end] = end, 0
    for _ in range(len(step).bit_length()):
        remaining += remaining[step]
        step = step[step]
    if np.count_nonzero(parent < 0) != 1 or np.count_nonzero(step != end):
        raise PhylofyError("the branches do not join into one rooted tree. Export it again.")
    return count - 1 - remaining[count:]


def from_ordered_ages(ages: Array, labels: Sequence[str], name: str, stem: float = np.nan) -> Tree:
    """The binary tree whose k-th age is the split between tips k and k + 1."""
    count = len(labels)
    parent = [-1] * (2 * count - 1)
    height = [0.0] * count + ages.tolist()
    spine: list[int] = []
    for split in range(count, 2 * count - 1):
        below = split - count
        while spine and height[spine[-1]] < height[split]:
            parent[below] = spine.pop()
            below = parent[below]
        parent[below] = split
        spine.append(split)
    for above, below in pairwise([*spine, count - 1]):
        parent[below] = above
    length = [height[p] - h if p >= 0 else stem for p, h in zip(parent, height, strict=True)]
    return from_parents(parent, length, [*labels, *[""] * (count - 1)], name)
