"""Waits laid out for the likelihood: a row for each tree, so that many are fitted at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.trees.ranked import RankedTree, ranked
from phylofy.trees.ties import natural_resolution, tied
from phylofy.trees.tree import Tree
from phylofy.trees.waits import WaitingTimes, with_censored
from phylofy.values import Array

# Batches hold about this many waits, which bounds the memory of a fit.
BATCH_POINTS = 16_000


@dataclass(frozen=True)
class Sample:
    """``waits`` has ties as zeros, and the censored wait, if there is one, in its last column.

    ``resolution`` is each row's rounding step, or 0. ``rounded`` selects the rounded likelihood,
    and ``keep`` marks the waits that count. ``simulated`` trees skip the checks of a user's
    input, and nothing else: they must get the same search as real ones. ``trees`` has each row's
    topology, where a model needs it.
    """

    waits: Array
    j: Array
    censored: bool
    resolution: Array
    rounded: bool
    keep: Array
    simulated: bool = False
    trees: tuple[RankedTree, ...] | None = None

    def __len__(self) -> int:
        return len(self.waits)

    @cached_property
    def log_waits(self) -> Array:
        """Logs, with a tie standing in at a third of the shortest other wait."""
        shortest = np.where(self.waits > 0, self.waits, np.inf).min(axis=1, keepdims=True)
        return np.log(np.where(self.waits > 0, self.waits, np.minimum(shortest, 1e300) / 3))

    @property
    def complete(self) -> int:
        """The number of columns that end in an event."""
        return len(self.j) - self.censored

    @property
    def tips(self) -> int:
        return int(self.j[-1])

    @cached_property
    def is_tree(self) -> bool:
        """Whether the waits run from a crown or a stem to the present, and so give ages."""
        return self.censored and self.j[0] in (1, 2) and self.j[-1] - self.j[0] == len(self.j) - 1

    @property
    def conditioning(self) -> str:
        return "waits" if not self.is_tree else "stem" if self.j[0] == 1 else "crown"

    @cached_property
    def ages(self) -> Array:
        """The age at the start of each wait, and then 0."""
        ages = np.zeros((len(self), len(self.j) + 1))
        np.cumsum(self.waits[:, ::-1], axis=1, out=ages[:, -2::-1])
        return ages

    @cached_property
    def events(self) -> Array:
        """Mark the waits that count and that end in a split."""
        return self.keep & (np.arange(len(self.j)) < self.complete)

    @cached_property
    def splits(self) -> Array:
        return self.events.sum(axis=1)

    @cached_property
    def yule_rate(self) -> Array:
        """Each row's Yule rate: its splits over its total branch length."""
        return self.splits.clip(1) / ((self.waits * self.keep) @ self.j).clip(1e-290)

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """Where models keep the layouts of this sample that they share."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """What is derived is quicker to find again than to send to a worker."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def without(self, columns: Array | int) -> "Sample":
        keep = self.keep.copy()
        keep[:, columns] = False
        return replace(self, keep=keep)

    def rows(self, rows: Array) -> "Sample":
        if len(rows) == len(self) and (rows == np.arange(len(self))).all():
            return self
        part = replace(
            self,
            waits=self.waits[rows],
            resolution=self.resolution[rows],
            keep=self.keep[rows],
            trees=self.trees and tuple(self.trees[row] for row in rows),
        )
        if "log_waits" in vars(self):
            vars(part)["log_waits"] = self.log_waits[rows]
        return part


def make_sample(
    waits: WaitingTimes, ties: str, resolution: float | None, tree: Tree | None = None
) -> Sample:
    """One row. At resolution ``d``, a wait below ``d/2`` is a tie and one below ``d`` is ``d``.

    If that moves an age by more than ``d``, the ages were never that coarse, and the time that
    is lost would raise the rates. They are then rounded here.
    """
    values, j = with_censored(waits)
    step = natural_resolution(waits) if resolution is None else resolution
    is_tie = tied(waits)
    if step:
        given, values = values.copy(), values.copy()
        given[: len(waits)][is_tie] = 0
        is_tie |= waits.durations < step / 2
        values[: len(waits)] = np.where(is_tie, 0, np.maximum(waits.durations, step))
        if resolution and abs(np.cumsum((values - given)[::-1])).max() > step:
            values = _between_rounded_ages(given[None], step)[0]
            is_tie = values[: len(waits)] == 0
    if np.count_nonzero(is_tie) == len(is_tie):
        raise PhylofyError(
            "no wait between events is longer than a tie, so there is nothing to fit. Give a "
            + ("resolved tree." if resolution is None else "resolved tree, or a finer resolution.")
        )
    sample = _laid_out(
        values[None], j, waits.censored is not None, step, step > 0 and ties == "round"
    )
    return replace(sample, trees=(ranked(tree),)) if tree and sample.is_tree else sample


def unrounded_sample(waits: WaitingTimes) -> Sample:
    """One row with ties left as they are, as R's classical fits take them."""
    values, j = with_censored(waits)
    keep = np.ones((1, len(j)), dtype=bool)
    return Sample(
        values[None], j.astype(float), waits.censored is not None, np.zeros(1), False, keep
    )


def with_other_ties(sample: Sample) -> Sample:
    """Ties dropped if they were rounded, and rounded if they were dropped."""
    keep = sample.waits > 0
    keep[:, : sample.complete] |= not sample.rounded
    return replace(sample, rounded=not sample.rounded, keep=keep)


def _laid_out(waits: Array, j: Array, censored: bool, step: float, rounded: bool) -> Sample:
    keep = waits > 0
    if rounded:
        keep[:, : len(j) - censored] = True
    return Sample(waits, j.astype(float), censored, np.full(len(waits), step), rounded, keep)


def stacked(samples: Sequence[Sample]) -> Sample:
    """Rows that share their states and their kind of likelihood, as one sample."""
    return replace(
        samples[0],
        waits=np.concatenate([sample.waits for sample in samples]),
        resolution=np.concatenate([sample.resolution for sample in samples]),
        keep=np.concatenate([sample.keep for sample in samples]),
        trees=samples[0].trees and tuple(tree for sample in samples for tree in sample.trees or ()),
    )


def observed_like(sample: Sample, waits: Array) -> Sample:
    """Simulated waits, rounded as the sample's were, and with the same kinds left out."""
    step = float(sample.resolution[0])
    if step:
        waits = _between_rounded_ages(waits, step)
    laid_out = _laid_out(waits, sample.j, sample.censored, step, sample.rounded)
    if sample.censored and sample.waits[0, -1] > 0 and not sample.keep[0, -1]:
        laid_out = laid_out.without(-1)
    return replace(laid_out, simulated=True)


def _between_rounded_ages(waits: Array, step: float) -> Array:
    # Rounding only the fractions of a step keeps short waits beside enormous ones.
    fraction, steps = np.modf(np.minimum(waits, 1e290 * step)[:, ::-1] / step)
    carried = np.diff(np.cumsum(fraction, axis=1).round(), axis=1, prepend=0)
    return (steps + carried)[:, ::-1] * step


def batches(sample: Sample, count: int, seed: int) -> Iterator[tuple[int, np.random.Generator]]:
    """The size and generator of each batch of replicates. They depend on nothing but the seed."""
    size = max(1, BATCH_POINTS // len(sample.j))
    for start in range(0, count, size):
        yield min(size, count - start), np.random.default_rng([seed, start])
