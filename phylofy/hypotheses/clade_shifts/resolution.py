"""Which splits a tree does not put in order: ties from rounded ages, and polytomies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phylofy.hypotheses.imbalance_score import TOKEN_LENGTH
from phylofy.trees.ranked import RankedTree
from phylofy.values import Array

# A polytomy is put down to rounding if at least this share of the lineages that split at its age
# would give one as large. It is low, since a fast clade has more than its share of them.
BY_ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class Ties:
    """``first`` marks each split that is younger than the one before it."""

    first: Array

    @cached_property
    def group(self) -> Array:
        return np.cumsum(self.first) - 1

    @cached_property
    def _runs(self) -> tuple[Array, Array]:
        starts = self.first.nonzero()[0]
        return starts, np.diff(starts, append=len(self.first))

    def shared(self, values: Array) -> Array:
        """Each split's value, along the last axis, becomes the mean over those tied with it."""
        starts, sizes = self._runs
        if len(starts) == len(self.first):
            return values
        return (np.add.reduceat(values, starts, axis=-1) / sizes).repeat(sizes, axis=-1)


@dataclass(frozen=True, eq=False)
class Resolution:
    """A split is ``merged`` if it cannot be told from its parent, and so is no clade's root.

    It is ``unresolved`` if it belongs to a polytomy that rounding does not explain, whose splits
    may have been at any younger age. It is ``two_way`` if it belongs to no polytomy at all.
    """

    ties: Ties
    merged: Array
    unresolved: Array
    two_way: Array

    @property
    def undated(self) -> Array:
        """The splits that were given their parent's age for want of their own."""
        return self.merged & self.unresolved

    @property
    def rounding(self) -> Ties:
        """The ties that a fully resolved tree would have had too."""
        return Ties(self.ties.first | self.undated)


def resolution_of(tree: RankedTree, ages: Array, tied: Array, noise: float) -> Resolution:
    """``tied`` marks the splits that have the age of the one before, and ``noise`` is a time."""
    splits = np.arange(tree.n_tips - 1)
    ties, parent = Ties(~tied), tree.parent[splits]
    lengths = ages[tree.parent] - np.append(ages, np.zeros(tree.n_tips))
    token = max(2 * noise, TOKEN_LENGTH * float(np.median(lengths[1:])))
    merged = tree.made_up | (ties.group == ties.group[parent]) | (lengths[splits] <= token)
    merged[0] = False
    top = np.where(merged, parent, splits)
    while (top != top[top]).any():
        top = top[top]
    extra = np.bincount(top)[top] - 1
    # If a share f of the other lineages split at this age, m further splits have the chance f^m.
    others = np.bincount(ties.group, ~merged)[ties.group[top]] - 1
    lineages = ties.first.nonzero()[0][ties.group[top]] + 1
    chance = np.minimum(others / lineages, 1) ** extra
    return Resolution(ties, merged, chance < BY_ROUNDING, extra == 0)
