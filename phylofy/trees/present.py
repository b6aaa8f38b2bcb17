"""Why a tree's tips end at different heights: rounding, fossils, a few long tips, or no dates."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from phylofy.errors import PhylofyError, counted, listing
from phylofy.trees.digits import are_scattered, printed_units, rounding_reach
from phylofy.trees.times import MIN_TIPS, NOISE_FLOOR
from phylofy.trees.tree import Tree
from phylofy.values import Array

# Lengths printed to two digits are off by up to 5%, so no more of the height is put down to
# rounding. A tip that falls further short is not living.
MOST_ROUNDING = 0.05


@dataclass(frozen=True)
class Tips:
    """``living`` marks the tips that reach the present, or miss it only as rounding would.

    ``long`` marks a few tips that run past the height which most of the others share.
    """

    labels: tuple[str, ...]
    heights: Array
    living: Array
    long: Array

    def names(self, marked: Array) -> list[str]:
        """Sorted, so that every tree of a posterior gives the same message."""
        return sorted(compress(self.labels, marked))


def are_level(heights: Array, tolerance: float) -> bool:
    top = heights.max()
    return bool(top - heights.min() <= tolerance * top)


def classify_tips(tree: Tree, heights: Array, tolerance: float) -> Tips:
    top = heights.max()
    living, long = heights >= top * (1 - tolerance), np.zeros(len(heights), dtype=bool)
    near = heights >= top * (1 - MOST_ROUNDING)
    if (near & ~living).any():
        present = _commonest(heights[near], tolerance * top)
        offsets, floor = heights - present, NOISE_FLOOR * top
        rounded = near & (abs(offsets) <= rounding_reach(tree, printed_units(tree)))
        if are_scattered(offsets[rounded], floor):
            living |= rounded
        level, past = abs(offsets) <= tolerance * top, offsets > tolerance * top
        if level.sum() >= MIN_TIPS and past.any():
            # No fossil ends after the present, so the tips that do show how large the errors are.
            if are_scattered(offsets[near & (offsets > -floor)], floor):
                living |= near & (offsets >= -2 * offsets.max())
            else:
                living, long = living | level, past
    return Tips(tree.labels, heights, living, long)


def _commonest(heights: Array, width: float) -> float:
    """The middle of the window that holds the most tips; of equals, the highest."""
    ordered = np.sort(heights)
    starts = np.searchsorted(ordered, ordered - width)
    end = len(ordered) - 1 - int((np.arange(len(ordered)) - starts)[::-1].argmax())
    return float(ordered[(starts[end] + end + 1) // 2])


def uneven_tips(tips: Tips, tolerance: float) -> PhylofyError:
    """The cause, and a remedy that loses no living tip."""
    heights, count = tips.heights, int(tips.living.sum())
    gap = np.ptp(heights)
    size = f"{gap:.3g}, or {gap / heights.max():.2g} of the height (the tolerance is {tolerance:g})"
    if tips.living.all() and tips.long.any():
        names = tips.names(tips.long)
        return PhylofyError(
            f"{counted(len(names), 'tip')} of {len(heights):,} ({listing(names)}) ran past the "
            f"height of the rest, by {size}. Mend the lengths, pass --drop, or accept the "
            f"difference with {_wider(heights)}."
        )
    if tips.living.all():
        return PhylofyError(
            f"the tips' heights differ by {size}, as rounded branch lengths leave them. "
            f"Pass {_wider(heights)}, or export the tree with more digits."
        )
    shortest, longest = tips.labels[heights.argmin()], tips.labels[heights.argmax()]
    rounding = (
        f" If that is rounding, pass {_wider(heights)}."
        if gap < MOST_ROUNDING * heights.max()
        else ""
    )
    # In an undated tree only a tip or a cherry comes last. This picks the advice, and no number.
    if count >= max(2, len(heights) / 4) + (len(heights) > 4):
        others = tips.names(~tips.living)
        more = f" {len(others)} tips do so: {listing(others)}." if len(others) > 1 else ""
        return PhylofyError(
            f"the tip {shortest} ends before the present, as a fossil does, by {size}.{more} "
            f"Pass --prune-extinct to fit the living tips alone.{rounding}"
        )
    fossils = " If it is dated and most tips are fossils, pass --prune-extinct."
    return PhylofyError(
        f"the tree is not dated: its tips end at different heights. {shortest} falls short of "
        f"{longest} by {size}. Date it first (BEAST, MrBayes, ape::chronos)."
        f"{fossils if count >= MIN_TIPS else ''}{rounding}"
    )


def too_few_living(tips: Tips) -> PhylofyError:
    names = tips.names(tips.living)
    return PhylofyError(
        f"only {'one tip reaches' if len(names) == 1 else 'two tips reach'} the present "
        f"({listing(names)}), and a fit needs {MIN_TIPS}. Either the tree is not dated, so date it "
        "first (BEAST, MrBayes, ape::chronos), or the clade has too few living species to fit."
    )


def _wider(heights: Array) -> str:
    # A tenth more, so that it is still enough when printed to two digits.
    return f"--tolerance {1.1 * np.ptp(heights) / heights.max():.2g}"
