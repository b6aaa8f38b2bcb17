"""The parametric bootstrap: draw trees from a fitted null model, and search each as the data."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from phylofy.defaults import Usual
from phylofy.models.sample import Sample, batches
from phylofy.parallel import Progress, Workers
from phylofy.values import Array

ALPHA = 0.05
Batch = tuple[int, np.random.Generator]
# From a batch's size and generator, to a result for each replicate and whether its fits converged.
Simulator = Callable[[Batch], tuple[Array, Array]]
_BATCH_POINTS = 60_000
# An answer is settled once a true p of `ALPHA` would give so few matches, or so many, this seldom.
_DOUBT = 0.01
# Ten times the usual number leaves p in doubt only from about 0.04 to 0.06.
_LIMIT = 1999


def is_borderline(p_value: float | None, run: int) -> bool:
    """Whether more simulations than these could still put ``p`` on the other side of `ALPHA`."""
    return p_value is not None and _in_doubt(max(round(p_value * (run + 1)) - 1, 0), run)


def _in_doubt(matches: int, run: int) -> bool:
    counts = np.arange(run)
    odds = np.log((run - counts) / (counts + 1) * ALPHA / (1 - ALPHA))
    chances = np.exp(np.append(0, odds.cumsum()) + run * np.log1p(-ALPHA))
    return bool(min(chances[: matches + 1].sum(), chances[matches:].sum()) > _DOUBT)


class Calibration(NamedTuple):
    """``p_value`` is None if nothing was simulated; ``run`` counts what was."""

    p_value: float | None
    run: int
    notes: list[str]
    borderline: bool = False


@dataclass(frozen=True)
class ParametricBootstrap:
    """How many to run and where. The results depend on the count and the seed alone."""

    count: int
    seed: int
    workers: Workers = field(default_factory=Workers)
    progress: Progress | None = None

    @property
    def limit(self) -> int:
        """The most that a test runs. A count that the user gave is its own limit."""
        return _LIMIT if isinstance(self.count, Usual) else self.count

    def run(self, simulate: Simulator, sample: Sample) -> tuple[Array, list[str]]:
        """Every replicate's statistics, and a warning if some did not converge."""
        parts, converged = [], []
        for statistics, done in self.workers.map(simulate, batches(sample, self.count, self.seed)):
            parts.append(statistics)
            converged.append(done)
            self._advance(len(done))
        return np.concatenate(parts), _stalled(np.concatenate(converged))

    def p_value(
        self, matches: Simulator, sample: Sample, stream: int, matters: bool
    ) -> Calibration:
        """The share of replicates that match the data, counting the data as one of them.

        It stops once so many have matched that ``p`` must end above `ALPHA`, and at least ten
        (Besag and Clifford 1991). Where ``p`` ``matters`` to the answer, it goes on towards the
        `limit` for as long as that answer is in doubt.
        """
        enough = max(10, int(ALPHA * (self.count + 1) + 1e-9))
        limit = self.limit if matters else self.count
        tasks = self._growing(sample, stream, limit)
        matched, converged = np.zeros(0, bool), np.zeros(0, bool)
        # Most tests end within the first batch, which is not worth a worker.
        first, rest = Workers().map(matches, islice(tasks, 1)), self.workers.map(matches, tasks)
        with closing(rest):  # type: ignore[type-var]
            for more, done in chain(first, rest):
                self._advance(max(min(len(more), self.count - len(matched)), 0))
                matched, converged = np.append(matched, more), np.append(converged, done)
                run, hits = len(matched), int(matched.sum())
                stop = int(matched.nonzero()[0][enough - 1]) + 1 if hits >= enough else 0
                doubt = matters and _in_doubt(enough, stop)
                if 0 < stop <= self.count and not (doubt and limit > self.count):
                    self._advance(max(self.count - run, 0))
                    return Calibration(enough / stop, stop, _stalled(converged[:stop]), doubt)
                if run >= self.count and not _in_doubt(hits, run):
                    break
        doubt = matters and _in_doubt(hits, run)
        return Calibration((1 + hits) / (1 + run), run, _stalled(converged), doubt)

    def _growing(self, sample: Sample, stream: int, limit: int) -> Iterator[Batch]:
        most, start = max(2, _BATCH_POINTS // len(sample.j)), 0
        while start < limit:
            left = self.count - start if start < self.count else min(limit - start, 200)
            size = min(max(20, start), most, left)
            yield size, np.random.default_rng([self.seed, stream, start])
            start += size

    def _advance(self, count: int) -> None:
        if self.progress and count:
            self.progress(count)


def _stalled(converged: Array) -> list[str]:
    if converged.all():
        return []
    return [
        f"in {np.count_nonzero(~converged)} of {len(converged)} simulations a fit did not "
        "converge; its best value was used."
    ]
