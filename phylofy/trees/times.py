"""Branching times: a clade's node ages, from which its inter-birth times follow."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, counted
from phylofy.trees.tree import Tree, from_ordered_ages
from phylofy.trees.waits import WaitingTimes, checked_times, renumbered
from phylofy.values import Array, finite, frozen

MIN_TIPS = 3
# Sums of branch lengths differ by this share of the height through floating point alone.
NOISE_FLOOR = 1e-9


@dataclass(frozen=True, eq=False, repr=False, init=False)
class BranchingTimes:
    """The ``n - 1`` ages of the splits among ``n`` living tips, oldest first.

    ``stem`` is the length of the root edge where it counts as a first wait, or None.
    Waits no longer than ``noise`` are ties; it is at least 1e-9 of the tree's height.
    ``polytomies`` counts the nodes with more than two children, and the tiny branches that stand
    for them in a coarsely rounded tree. ``topology`` is the tree that the ages came from, or None
    for a table of ages.
    """

    ages: Array
    _: KW_ONLY
    stem: float | None
    noise: float
    polytomies: int
    name: str
    warnings: tuple[str, ...]
    topology: Tree | None

    def __init__(
        self,
        ages: Any,
        *,
        stem: float | None = None,
        noise: float = 0.0,
        polytomies: int = 0,
        name: str = "ages",
        warnings: tuple[str, ...] = (),
        topology: Tree | None = None,
    ) -> None:
        ordered = frozen(np.sort(checked_times(ages, "age"))[::-1])
        require_tips(len(ordered) + 1)
        if ordered[0] == 0:
            raise PhylofyError("every age is zero. Give a dated tree or its branching times.")
        if stem is not None and finite("stem", stem) < 0:
            raise PhylofyError(f"the stem is {stem}. Give a length of 0 or more.")
        vars(self).update(
            ages=ordered,
            stem=stem,
            noise=max(noise, NOISE_FLOOR * float(ordered[0])),
            polytomies=polytomies,
            name=name,
            warnings=tuple(warnings),
            topology=topology,
        )

    def __len__(self) -> int:
        return len(self.ages)

    def __repr__(self) -> str:
        return f"BranchingTimes({self.name!r}, {self.n_tips} tips, crown age {self.ages[0]:.6g})"

    @property
    def n_tips(self) -> int:
        return len(self.ages) + 1

    def waiting_times(self, first_index: int | None = None) -> WaitingTimes:
        """The inter-birth times, then the censored wait from the last split to the present.

        ``j`` is the number of lineages alive in each wait, unless ``first_index`` renumbers it.
        """
        durations = self.ages[:-1] - self.ages[1:]
        if self.stem is not None:
            durations = np.append(self.stem, durations)
        waits = WaitingTimes(
            durations,
            range(self.n_tips - len(durations), self.n_tips),
            float(self.ages[-1]),
            noise=self.noise,
            polytomies=self.polytomies,
            name=self.name,
            warnings=self.warnings,
        )
        return renumbered(waits, first_index)


Data = BranchingTimes | WaitingTimes


def waits_of(data: Data) -> WaitingTimes:
    return data.waiting_times() if isinstance(data, BranchingTimes) else data


def require_tips(count: int) -> None:
    if count < MIN_TIPS:
        raise PhylofyError(
            f"too few tips: {counted(count, 'tip')} cannot give a wait between two splits. "
            f"Give at least {MIN_TIPS} tips ({MIN_TIPS - 1} ages)."
        )


def binary_tree(times: BranchingTimes) -> Tree:
    """A clean binary tree with these ages, for programs that need a topology."""
    # Bit-reversed order balances the tree, which spares those programs deep recursion.
    positions = np.arange(1, len(times) + 1)
    ages = np.empty(len(times))
    ages[np.argsort(-(positions & -positions), kind="stable")] = times.ages
    labels = [f"t{k + 1}" for k in range(times.n_tips)]
    return from_ordered_ages(ages, labels, times.name, np.nan if times.stem is None else times.stem)
