"""The parametric bootstrap: draw trees from a fitted null model, and search each as the data."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from phylofy.models.sample import Sample, batches
from phylofy.parallel import Progress, Workers
from phylofy.values import Array

ALPHA = 0.05
Batch = tuple[int, np.random.Generator]
# From a batch's size and generator, to a result for each replicate and whether its fits converged.
Simulator = Callable[[Batch], tuple[Array, Array]]
_BATCH_POINTS = 60_000


class Calibration(NamedTuple):
    """``p_value`` is None if nothing was simulated; ``run`` counts what was."""

    p_value: float | None
    run: int
    notes: list[str]


@dataclass(frozen=True)
class ParametricBootstrap:
    """How many to run and where. The results depend on the count and the seed alone."""

    count: int
    seed: int
    workers: Workers = field(default_factory=Workers)
    progress: Progress | None = None

    def run(self, simulate: Simulator, sample: Sample) -> tuple[Array, list[str]]:
        """Every replicate's statistics, and a warning if some did not converge."""
        parts, converged = [], []
        for statistics, done in self.workers.map(simulate, batches(sample, self.count, self.seed)):
            parts.append(statistics)
            converged.append(done)
            self._advance(len(done))
        return np.concatenate(parts), _stalled(np.concatenate(converged))

    def p_value(self, matches: Simulator, sample: Sample, stream: int) -> Calibration:
        """The share of replicates that match the data, counting the data as one of them.

        It stops once so many have matched that ``p`` must end above `ALPHA`, and at least ten
        (Besag and Clifford 1991). So it decides exactly as the full count would.
        """
        enough = max(10, int(ALPHA * (self.count + 1) + 1e-9))
        tasks = self._growing(sample, stream)
        matched, converged = np.zeros(0, bool), np.zeros(0, bool)
        # Most tests end within the first batch, which is not worth a worker.
        first, rest = Workers().map(matches, islice(tasks, 1)), self.workers.map(matches, tasks)
        with closing(rest):  # type: ignore[type-var]
            for more, done in chain(first, rest):
                matched, converged = np.append(matched, more), np.append(converged, done)
                self._advance(len(more))
                if matched.sum() >= enough:
                    run = int(matched.nonzero()[0][enough - 1]) + 1
                    self._advance(self.count - len(matched))
                    return Calibration(enough / run, run, _stalled(converged[:run]))
        return Calibration(
            (1 + int(matched.sum())) / (1 + self.count), self.count, _stalled(converged)
        )

    def _growing(self, sample: Sample, stream: int) -> Iterator[Batch]:
        most, start = max(2, _BATCH_POINTS // len(sample.j)), 0
        while start < self.count:
            size = min(max(20, start), most, self.count - start)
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
