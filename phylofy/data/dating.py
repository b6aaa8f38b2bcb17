"""From a tree to its branching times, refusing each kind of unusable tree by name."""

from collections import Counter
from itertools import compress

import numpy as np

from phylofy.data.pruning import keep_tips, without_single_children
from phylofy.data.ties import tie_warnings
from phylofy.data.times import NOISE_FLOOR, BranchingTimes, require_tips
from phylofy.data.tree import Tree, child_counts, depths, describe_node, tip_nodes
from phylofy.errors import PhylofyError, counted, listing
from phylofy.values import Array

DEFAULT_TOLERANCE = 1e-3


def branching_times(
    tree: Tree, *, tolerance: float, stem: bool, warnings: tuple[str, ...] = ()
) -> BranchingTimes:
    """A node with k children counts k - 1 times. The present is the tips' mean height."""
    require_tips(tree.n_tips)
    tree = without_single_children(tree)
    depth, children = checked_depths(tree), child_counts(tree)
    heights = depth[children == 0]
    height = float(heights.max())
    spread = height - float(heights.min())
    if spread > tolerance * height:
        raise _uneven_tips(tree, heights, tolerance)
    ages = (heights.sum() / len(heights) - depth).repeat(np.maximum(children - 1, 0))
    ages = np.maximum(np.sort(ages), 0)
    noise = max(spread, NOISE_FLOOR * height)
    return BranchingTimes(
        ages,
        stem=_root_edge(tree) if stem else None,
        noise=noise,
        polytomies=int(np.count_nonzero(children > 2)),
        name=tree.name,
        warnings=(*warnings, *_duplicate_names(tree), *tie_warnings(ages[1:] - ages[:-1], noise)),
        topology=tree,
    )


def prune_extinct(tree: Tree, tolerance: float) -> tuple[Tree, tuple[str, ...]]:
    """Remove the tips that end before the present, and say which they were."""
    heights = checked_depths(tree)[tip_nodes(tree)]
    living = _living(heights, tolerance)
    if living.all():
        return tree, ()
    if np.count_nonzero(living) < 2:
        raise _uneven_tips(tree, heights, tolerance)
    names = list(compress(tree.labels, ~living))
    note = f"pruned {counted(len(names), 'tip')} that ended before the present: {listing(names)}."
    return keep_tips(tree, living), (note,)


def checked_depths(tree: Tree) -> Array:
    lengths = tree.length[:-1]
    if len(lengths) and not lengths.min() >= 0:
        _check_lengths(tree, lengths)
    with np.errstate(over="ignore"):
        depth = depths(tree)
    if not 1e-200 < depth.max() < 1e200:
        raise PhylofyError(
            f"the tree's height is {depth.max():g}. Give a tree with branch lengths in time."
        )
    return depth


def _check_lengths(tree: Tree, lengths: Array) -> None:
    missing = np.isnan(lengths)
    if missing.all():
        raise PhylofyError(
            "the tree has no branch lengths. Give a dated tree, such as BEAST, MrBayes or "
            "ape::chronos writes."
        )
    if missing.any():
        raise PhylofyError(
            f"a branch length is missing above {describe_node(tree, int(missing.argmax()))} "
            f"({int(missing.sum()):,} in all). Give every branch a length, with a decimal point "
            "and not a comma."
        )
    worst = int(lengths.argmin())
    # Subtracting equal node heights can leave a speck below zero, which is a tie and no fault.
    if lengths[worst] < -1e-12 * lengths.max():
        raise PhylofyError(
            f"a negative branch length ({lengths[worst]:g}) lies above "
            f"{describe_node(tree, worst)}. Summarise the posterior with common-ancestor heights "
            "(TreeAnnotator -heights ca), or fit the posterior's trees themselves."
        )


def _living(heights: Array, tolerance: float) -> Array:
    return heights >= heights.max() * (1 - tolerance)


def _uneven_tips(tree: Tree, heights: Array, tolerance: float) -> PhylofyError:
    """Tell fossils, where several tips reach the present, from a tree that was never dated."""
    living, height = _living(heights, tolerance), heights.max()
    gap = height - heights.min()
    shortest, longest = tree.labels[heights.argmin()], tree.labels[heights.argmax()]
    size = f"by {gap:.3g}, or {gap / height:.2g} of the height (the tolerance is {tolerance:g})"
    rounding = f" If that is rounding, pass --tolerance {1.1 * gap / height:.2g}."
    rounding = rounding if gap < 0.05 * height else ""
    if np.count_nonzero(living) >= max(2, len(heights) / 4) + (len(heights) > 4):
        others = list(compress(tree.labels, ~living))
        more = f" {len(others)} tips do so: {listing(others)}." if len(others) > 1 else ""
        return PhylofyError(
            f"the tip {shortest} ends before the present, as a fossil does, {size}.{more} "
            f"Pass --prune-extinct to fit the living tips alone.{rounding}"
        )
    return PhylofyError(
        f"the tree is not dated: its tips end at different heights. {shortest} falls short of "
        f"{longest} {size}. Date it first (BEAST, MrBayes, ape::chronos). If it is dated and most "
        f"tips are fossils, pass --prune-extinct.{rounding}"
    )


def _root_edge(tree: Tree) -> float:
    if not tree.length[-1] > 0:
        raise PhylofyError(
            "the tree has no root edge of positive length to use as a stem. Leave out --stem, "
            "or cut the clade from a larger tree with --clade."
        )
    return float(tree.length[-1])


def _duplicate_names(tree: Tree) -> tuple[str, ...]:
    if len(set(tree.labels)) == tree.n_tips:
        return ()
    repeated = [name for name, count in Counter(tree.labels).items() if name and count > 1]
    if not repeated:
        return ()
    return (
        f"a tip name occurs twice or more (duplicate: {listing(repeated)}). "
        "Each tip is counted as a species.",
    )
