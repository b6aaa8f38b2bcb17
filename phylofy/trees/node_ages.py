"""The node ages of an ultrametric tree, and the longest inter-birth time that is a tie.

Rounded lengths move the splits by up to the *jitter*: the range of the tips' heights that rounding
can explain, or that two sister tips share. `ties.tie_limit` says when the waits within it are ties.
"""

from dataclasses import dataclass

import numpy as np

from phylofy.trees.digits import MARGIN, are_scattered, printed_units, rounding_reach
from phylofy.trees.ties import tie_limit
from phylofy.trees.times import NOISE_FLOOR
from phylofy.trees.tree import Tree, child_counts, tip_nodes
from phylofy.values import Array

# Tips this close to the present, as a share of the height, are where six digits would leave them.
SIX_DIGITS = 1e-5


@dataclass(frozen=True)
class NodeAges:
    """``ages`` run from the youngest, and a node with k children counts k - 1 times.

    Waits no longer than ``noise`` are ties.
    """

    ages: Array
    noise: float
    hidden_polytomies: int = 0
    notes: tuple[str, ...] = ()


def node_ages(tree: Tree, depth: Array) -> NodeAges:
    """A split's age is its distance from the present, which is the tips' median height.

    Only where rounded lengths crowd the splits are they dated afresh, from their nearest tips.
    """
    splits = np.maximum(child_counts(tree) - 1, 0)
    heights = depth[tip_nodes(tree)]
    ordered = np.sort(heights)
    present, spread = float(ordered[len(ordered) // 2]), float(ordered[-1] - ordered[0])
    floor = NOISE_FLOOR * present
    ages = np.sort(present - depth.repeat(splits))
    ages -= min(ages[0], 0)  # cutting the ages off at zero would make ties
    waits = ages[1:] - ages[:-1]
    # Each of a wait's two ages may be off by twice the spread of the tips.
    if spread <= floor or not _any_between(waits, floor, 4 * spread):
        return _as_given(tree, ages, floor)

    units, offsets = printed_units(tree), heights - present
    twins, mismatched = _sisters(tree, heights, floor)
    rounded = (abs(offsets) <= rounding_reach(tree, units)) & ~mismatched
    # An error in a tip's own branch moves no split. One that sisters share lies above a split.
    witnesses = rounded | twins | (abs(offsets) <= SIX_DIGITS * present)
    jitter = float(np.ptp(offsets[witnesses])) + floor
    noise = max(tie_limit(waits, jitter), floor)
    errors = offsets[rounded]
    if not (are_scattered(errors, floor) and _any_between(waits, noise, np.ptp(errors) + floor)):
        return _as_given(tree, ages, noise)

    redated, node_units = _from_nearest_tips(tree, np.maximum(present - depth, 0), rounded, units)
    ages, step = _on_one_grid(redated.repeat(splits), node_units.repeat(splits))
    note = (
        f"the branch lengths are rounded, so the ages are taken to the nearest {step:g}. "
        "Export the tree with more digits if you can."
    )
    polytomies, longest = _hidden_polytomies(tree, ages, step)
    return NodeAges(ages, max(longest, floor), polytomies, (note,) if step else ())


def _as_given(tree: Tree, ages: Array, noise: float) -> NodeAges:
    """Among ages on a grid, polytomies may be written as branches of length zero."""
    waits = ages[1:] - ages[:-1]
    apart = waits[waits > noise]
    if not 0 < len(apart) < len(waits):
        return NodeAges(ages, noise)
    polytomies, longest = _hidden_polytomies(tree, ages, float(apart.min()), noise)
    return NodeAges(ages, noise, 0 if longest > noise else polytomies)


def _any_between(waits: Array, low: float, high: float) -> bool:
    return bool(((waits > low) & (waits <= high)).any())


def _sisters(tree: Tree, heights: Array, floor: float) -> tuple[Array, Array]:
    """The tips that end level with a sister tip, and those that do not: rounding parts none."""
    above = tree.parent[tip_nodes(tree)]
    paired = above[1:] == above[:-1]
    level = abs(heights[1:] - heights[:-1]) <= floor
    twins, mismatched = (
        np.append(pairs, False) | np.append(False, pairs)
        for pairs in (paired & level, paired & ~level)
    )
    return twins, mismatched & ~twins


def _from_nearest_tips(
    tree: Tree, ages: Array, trusted: Array, units: Array
) -> tuple[Array, Array]:
    """Each node's age along the fewest branches to a trusted tip, and that path's coarsest unit.

    Most nodes have a tip for a child, whose length is then their age, rounded once. From the root,
    the errors of every branch on the way would add up.
    """
    ages, path_units = ages.copy(), np.zeros(len(ages))
    newest = tip_nodes(tree)[trusted]
    done = np.zeros(len(ages), dtype=bool)
    ages[newest] = 0
    while len(newest := newest[newest < len(ages) - 1]):
        # The shortest branch is the most precise, and the order of the children must not matter.
        newest = newest[np.lexsort((ages[newest], tree.length[newest]))]
        newest = newest[~done[tree.parent[newest]]]
        above, first = np.unique(tree.parent[newest], return_index=True)
        below = newest[first]
        ages[above] = ages[below] + tree.length[below]
        path_units[above] = np.maximum(path_units[below], units[below])
        done[above], newest = True, above
    return ages, path_units


def _on_one_grid(ages: Array, units: Array) -> tuple[Array, float]:
    """Sorted ages on the coarsest unit at which two splits touch, since a fit has one resolution.

    With a fixed number of decimals they are on it already.
    """
    order = np.argsort(ages)
    ages, units = ages[order], np.maximum(units[order][1:], units[order][:-1])
    # Two splits touch if they are one unit apart, and not two.
    step = float(units[np.diff(ages) < 1.5 * units].max(initial=0))
    # Halves all go one way, which floating point would not see to.
    return (np.floor(ages / step + 0.499999) * step if step else ages), step


def _hidden_polytomies(tree: Tree, ages: Array, step: float, zero: float = 0) -> tuple[int, float]:
    """How many inner branches are zero or one step long, if more than chance gives, and how long.

    Among j lineages, a split follows from a given earlier one with chance 2/j. Many more tiny
    branches than that are polytomies in disguise, whose ties must not pass for the grid's.
    """
    inner, rank = tree.length[:-1][child_counts(tree)[:-1] > 0], np.arange(len(ages))
    for longest in (zero, MARGIN * step):
        tiny = int(np.count_nonzero(inner <= longest))
        just_older = np.searchsorted(ages, ages + longest + step / 2) - 1 - rank
        expected = np.minimum(2 * np.maximum(just_older, 0) / (len(ages) - rank), 1).sum()
        # Three standard deviations of a Poisson count, and two more since a small count is skewed.
        if tiny > expected + 3 * np.sqrt(expected) + 2:
            return tiny, longest
    return 0, 0.0
