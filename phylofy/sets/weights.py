"""How much each tree of a set counts."""

from collections.abc import Iterable, Sequence

import numpy as np

from phylofy.sets.results import TreeResult
from phylofy.values import Array, copy_with


def weights_of(trees: Iterable[TreeResult]) -> Array:
    """As in Nexus, a tree with no weight has 1."""
    return np.array([1.0 if tree.weight is None else tree.weight for tree in trees])


def with_a_say(trees: Sequence[TreeResult]) -> list[TreeResult]:
    """The usable trees, without those of weight 0. If that is all of them, they count alike."""
    good = [tree for tree in trees if not tree.error]
    return [tree for tree in good if tree.weight != 0] or [
        copy_with(tree, weight=None) for tree in good
    ]
