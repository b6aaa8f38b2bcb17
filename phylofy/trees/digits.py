"""How finely a tree's lengths were printed, and how far that can move its tips."""

from dataclasses import replace

import numpy as np

from phylofy.trees.tree import TINY_LENGTH, Tree, depths, tip_nodes
from phylofy.values import Array

# Lengths with this many significant digits count as unrounded: sums and differences of doubles
# spoil the last few of their 16.
MOST_DIGITS = 12
# Keeps a length that equals a limit inside it, after floating point has summed or rescaled them.
MARGIN = 1.001
_POWERS = 10 ** np.arange(1, MOST_DIGITS + 1)


def printed_units(tree: Tree) -> Array:
    """The value of the last printed digit of each branch's length.

    Programs print a fixed number of decimals or of significant digits. Digits are taken if they
    explain clearly more of the trailing zeros. A tenth of the lengths may fit neither, as the
    branches that pruning has joined do.
    """
    shown = tree.length > TINY_LENGTH
    shown[-1] = False
    lengths = tree.length[shown]
    first = np.floor(np.log10(lengths))
    whole = np.rint(lengths / 10 ** (first + 1 - MOST_DIGITS)).astype(np.int64)
    digits = MOST_DIGITS - np.count_nonzero(whole[:, None] % _POWERS == 0, axis=1)
    misfits = len(lengths) // 10
    by_decimals = np.sort(first + 1 - digits)[misfits]
    by_digits = first + 1 - np.maximum(digits, np.sort(digits)[-1 - misfits])
    # In powers of ten. One length in ten ends in a zero by chance, which gives about half of this.
    if by_digits.mean() < by_decimals + 0.2:
        return np.full(len(shown), 10**by_decimals)
    units = np.zeros(len(shown))
    units[shown] = 10**by_digits
    return units


def rounding_reach(tree: Tree, units: Array) -> Array:
    """How far from the present rounding can leave each tip; nowhere, if its length is unrounded.

    Each error is uniform within half a unit. Their sum along the tip's path stays within 3.5
    standard deviations, and the present itself may be off by half as much.
    """
    tips, coarsest = tip_nodes(tree), units.max()
    worst, squares = (
        depths(replace(tree, length=shares))[tips]
        for shares in (units / coarsest / 2, (units / coarsest) ** 2)
    )
    own = coarsest * np.minimum(worst, np.sqrt(squares))
    steps = tree.length[tips] / np.where(units[tips] > 0, units[tips], coarsest)
    reach = np.maximum(own + own.mean() / 2, MARGIN * units[tips])
    return np.where(abs(steps - steps.round()) < MARGIN - 1, reach, 0)


def are_scattered(offsets: Array, floor: float) -> bool:
    """Rounded lengths move many tips, whereas a few odd ones leave the rest at one height."""
    # A tenth is many: rounding leaves some tips exact, such as those of the commonest height.
    return int(np.count_nonzero(abs(offsets) > floor)) >= max(1, len(offsets) / 10)
