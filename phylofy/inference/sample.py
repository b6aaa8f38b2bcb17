"""Waits laid out for the likelihood: a row for each tree, so that many are fitted at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phylofy.data.ties import natural_resolution, tied
from phylofy.data.waits import WaitingTimes, with_censored
from phylofy.errors import PhylofyError
from phylofy.models.draws import log_waits
from phylofy.values import Array

# Batches hold about this many waits, which bounds the memory of a fit.
BATCH_POINTS = 16_000


@dataclass(frozen=True)
class Sample:
    """``waits`` has ties as zeros, and the censored wait, if there is one, in its last column.

    ``resolution`` is each row's rounding step, or 0. ``rounded`` selects the rounded likelihood,
    and ``keep`` marks the waits that count.
    """

    waits: Array
    j: Array
    censored: bool
    resolution: Array
    rounded: bool
    keep: Array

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
    def end_ages(self) -> Array:
        """The time from the end of each wait to the end of the last."""
        later = np.cumsum(self.waits[:, :0:-1], axis=1)[:, ::-1]
        return np.pad(later, ((0, 0), (0, 1)))

    def rows(self, rows: Array) -> "Sample":
        if len(rows) == len(self) == 1:
            return self
        part = replace(
            self, waits=self.waits[rows], resolution=self.resolution[rows], keep=self.keep[rows]
        )
        vars(part)["log_waits"] = self.log_waits[rows]
        return part


def make_sample(waits: WaitingTimes, ties: str, resolution: float | None) -> Sample:
    """One row. At resolution ``d``, a wait below ``d/2`` is a tie and one below ``d`` is ``d``."""
    values, j = with_censored(waits)
    is_tie = tied(waits)
    step = natural_resolution(waits) if resolution is None else resolution
    is_tie |= waits.durations < step / 2
    if is_tie.all():
        raise PhylofyError(
            "no wait between events is longer than a tie, so there is nothing to fit. "
            "Give a resolved tree, or a smaller --resolution."
        )
    values = values.copy()
    values[: len(waits)] = np.where(is_tie, 0, np.maximum(waits.durations, step))
    return _laid_out(
        values[None], j, waits.censored is not None, step, step > 0 and ties == "round"
    )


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
    keep[:, : len(j) - censored] |= rounded
    return Sample(waits, j.astype(float), censored, np.full(len(waits), step), rounded, keep)


def stacked(samples: Sequence[Sample]) -> Sample:
    """Rows that share their states and their kind of likelihood, as one sample."""
    return replace(
        samples[0],
        waits=np.concatenate([sample.waits for sample in samples]),
        resolution=np.concatenate([sample.resolution for sample in samples]),
        keep=np.concatenate([sample.keep for sample in samples]),
    )


def observed_like(sample: Sample, waits: Array) -> Sample:
    """Simulated waits, with their ages rounded and their ties treated as the sample's were."""
    step = float(sample.resolution[0])
    if step:
        # Rounding only the fractions of a step keeps short waits beside enormous ones.
        fraction, steps = np.modf(np.minimum(waits, 1e290 * step)[:, ::-1] / step)
        carried = np.diff(np.cumsum(fraction, axis=1).round(), axis=1, prepend=0)
        waits = (steps + carried)[:, ::-1] * step
    return _laid_out(waits, sample.j, sample.censored, step, sample.rounded)


def draw_waits(nu: float, log_rates: Array, count: int, rng: np.random.Generator) -> Array:
    return np.exp(np.clip(log_waits(nu, log_rates, (count, len(log_rates)), rng), -690, 690))


def batches(sample: Sample, count: int, seed: int) -> Iterator[tuple[int, np.random.Generator]]:
    """The size and generator of each batch of replicates. They depend on nothing but the seed."""
    size = max(1, BATCH_POINTS // len(sample.j))
    for start in range(0, count, size):
        yield min(size, count - start), np.random.default_rng([seed, start])
