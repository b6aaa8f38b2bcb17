"""Whether a tree is dated and ultrametric: refusing each kind that is not, and pruning fossils."""

import numpy as np

from phylofy.errors import PhylofyError, counted, listing
from phylofy.trees.digits import MOST_DIGITS
from phylofy.trees.present import are_level, classify_tips, too_few_living, uneven_tips
from phylofy.trees.pruning import keep_tips, without_single_children
from phylofy.trees.times import MIN_TIPS, require_tips
from phylofy.trees.tree import TINY_LENGTH, Tree, child_counts, depths, describe_node, tip_nodes
from phylofy.values import Array


def checked_ultrametric(tree: Tree, tolerance: float, scale: float) -> tuple[Tree, Array]:
    """The tree without nodes of one child, and each node's distance from the root.

    ``scale`` is only checked, since multiplying by it would hide how the lengths were rounded.
    """
    require_tips(tree.n_tips)
    tree = without_single_children(tree)
    depth = _checked_depths(tree)
    if _has_negative_length(tree):
        raise _negative_length(tree, depth, tolerance)
    heights = depth[child_counts(tree) == 0]
    if not are_level(heights, tolerance):
        raise uneven_tips(classify_tips(tree, heights, tolerance), tolerance)
    if scale != 1:
        _check_height(float(heights.max()) * scale)
    return tree, depth


def prune_extinct(tree: Tree, tolerance: float) -> tuple[Tree, tuple[str, ...]]:
    """Remove the tips that end before the present, and say which they were.

    Tips that miss it only through rounding stay. The rest of the tree may be lower without the
    fossils, and the tolerance narrower with it, so what is left is checked again.
    """
    names: list[str] = []
    while not are_level(heights := _checked_depths(tree)[tip_nodes(tree)], tolerance):
        tips = classify_tips(tree, heights, tolerance)
        if tips.living.all():
            break
        if np.count_nonzero(tips.living) < MIN_TIPS:
            negative = _has_negative_length(tree)
            raise (
                _negative_length(tree, depths(tree), tolerance)
                if negative
                else too_few_living(tips)
            )
        names += tips.names(~tips.living)
        tree = keep_tips(tree, tips.living)
    if not names:
        return tree, ()
    which = listing(sorted(names))
    return tree, (f"pruned {counted(len(names), 'tip')} that ended before the present: {which}.",)


def _checked_depths(tree: Tree) -> Array:
    missing = np.isnan(tree.length[:-1])
    if np.count_nonzero(missing):
        raise _missing_lengths(tree, missing)
    with np.errstate(over="ignore", invalid="ignore"):
        depth = depths(tree)
    _check_height(depth.max())
    return depth


def _check_height(height: float) -> None:
    if not TINY_LENGTH < height < 1 / TINY_LENGTH:
        raise PhylofyError(
            f"the tree's height is {height:g}. Give a tree with branch lengths in time."
        )


def _missing_lengths(tree: Tree, missing: Array) -> PhylofyError:
    if missing.all():
        return PhylofyError(
            "the tree has no branch lengths. Give a dated tree, such as BEAST, MrBayes or "
            "ape::chronos writes."
        )
    return PhylofyError(
        f"a branch length is missing above {describe_node(tree, int(missing.argmax()))} "
        f"({int(missing.sum()):,} in all). Give every branch a length. In a file, write it with "
        "a decimal point and not a comma."
    )


def _has_negative_length(tree: Tree) -> bool:
    """Subtracting equal node heights can leave a speck below zero, which is a tie and no fault."""
    shortest = tree.length[:-1].min()
    return bool(shortest < 0 and shortest < -(10.0**-MOST_DIGITS) * tree.length[:-1].max())


def _negative_length(tree: Tree, depth: Array, tolerance: float) -> PhylofyError:
    worst = int(tree.length[:-1].argmin())
    remedy = (
        "Summarise the posterior with common-ancestor heights (TreeAnnotator -heights ca), or fit "
        "the posterior's trees themselves."
    )
    heights = depth[tip_nodes(tree)]
    if heights.max() > 0:
        living = classify_tips(tree, heights, tolerance).living
        if living.sum() >= MIN_TIPS and not _has_negative_length(keep_tips(tree, living)):
            remedy = "It is among fossils. Pass --prune-extinct to fit the living tips alone."
    return PhylofyError(
        f"a negative branch length ({tree.length[worst]:g}) lies above "
        f"{describe_node(tree, worst)}. {remedy}"
    )
