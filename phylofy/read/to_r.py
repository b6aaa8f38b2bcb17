"""From any source to a live R tree."""

from typing import Any

from phylofy.r.phylo import live_phylo
from phylofy.read.loading import load_tree
from phylofy.trees.times import BranchingTimes, binary_tree


def to_phylo(source: Any) -> Any:
    """An rpy2 ``phylo`` for a tree, or for anything that `load_tree` takes.

    Branching times have no topology, so they become a balanced binary tree with those ages.
    """
    timed = isinstance(source, BranchingTimes)
    return live_phylo(binary_tree(source) if timed else load_tree(source))
