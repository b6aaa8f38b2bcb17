"""Simulating and refitting in batches, for the tests that are calibrated that way."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from phylofy.inference.parallel import Progress, ordered_map
from phylofy.inference.sample import Sample, batches
from phylofy.values import Array

# From a batch's size and generator, to a row of statistics for each replicate and whether
# its fits converged.
Simulator = Callable[[tuple[int, np.random.Generator]], tuple[Array, Array]]


@dataclass(frozen=True)
class Replicates:
    """How many to run and where. The results depend on the count and the seed alone."""

    count: int
    seed: int
    jobs: int = 1
    executor: Executor | None = None
    progress: Progress | None = None

    def run(self, simulate: Simulator, sample: Sample) -> tuple[Array, list[str]]:
        """Every replicate's statistics, and a warning if some did not converge."""
        parts, stalled = [], 0
        tasks = batches(sample, self.count, self.seed)
        for statistics, converged in ordered_map(simulate, tasks, self.jobs, self.executor):
            parts.append(statistics)
            stalled += int(np.count_nonzero(~converged))
            if self.progress:
                self.progress(len(statistics))
        note = (
            f"in {stalled} of {self.count} simulations a fit did not converge; its best "
            "value was used."
        )
        return np.concatenate(parts), [note] if stalled else []
