"""The loop: draw a batch of replicates, and fit or test each.

Each has its own generator, from the seed, its size and its number. So it is the same whatever the
workers, the other sizes and the models that are fitted.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylofy.errors import PhylofyError, attempt
from phylofy.fitting.fitting import fits_by
from phylofy.fitting.problem import Problem, pose
from phylofy.fitting.result import Estimate, Fit, estimates, is_inside_model
from phylofy.hypotheses.candidates import CompareOptions
from phylofy.hypotheses.comparison import compare_data
from phylofy.hypotheses.comparison_result import outcomes_of
from phylofy.models.sample import BATCH_POINTS
from phylofy.studies.design import Design
from phylofy.studies.targets import Targets, needs_topology
from phylofy.trees.times import Data, waits_of
from phylofy.values import seed_from

# Few enough that the workers share a study evenly, and that its progress shows.
_MOST_IN_BATCH = 100


class Batch(NamedTuple):
    size: int | None
    numbers: range


class Fitted(NamedTuple):
    """One fit of one replicate. It has no ``estimates`` if there is an ``error``."""

    estimates: Mapping[str, Estimate]
    error: str | None = None
    inside_model: bool = True


class Replicate(NamedTuple):
    """``fits`` are by model and method. ``answers`` has None for a claim that went untested.

    ``size`` is None if it could not be drawn, and ``error`` says why that or `compare` failed.
    """

    size: int | None
    fits: Mapping[tuple[str, str], Fitted]
    answers: Mapping[str, bool | None]
    error: str | None = None


def replicate_rng(seed: int, size: int | None, number: int) -> np.random.Generator:
    return np.random.default_rng([seed, size or 0, number])


@dataclass(frozen=True)
class Loop:
    """Without ``comparing``, no questions are asked."""

    design: Design
    targets: Targets
    comparing: CompareOptions | None
    seed: int

    def batches(self, count: int) -> Iterator[Batch]:
        slow = self.comparing is not None or needs_topology(self.targets)
        for size in self.design.sizes:
            step = 1 if slow else int(np.clip(BATCH_POINTS // (size or 1), 1, _MOST_IN_BATCH))
            for start in range(0, count, step):
                yield Batch(size, range(start, min(start + step, count)))

    def __call__(self, batch: Batch) -> list[Replicate]:
        failed, drawn = {}, {}
        topology = self.comparing is not None or needs_topology(self.targets)
        for number in batch.numbers:
            rng = replicate_rng(self.seed, batch.size, number)
            try:
                drawn[number] = self.design.draw(batch.size, rng, topology), seed_from(rng)
            except PhylofyError as error:
                failed[number] = Replicate(None, {}, {}, str(error))
        fits = self._fits(drawn)
        return [
            failed[k] if k in failed else self._replicate(*drawn[k], fits[k]) for k in batch.numbers
        ]

    def _fits(
        self, drawn: Mapping[int, tuple[Data, int]]
    ) -> dict[int, dict[tuple[str, str], Fitted]]:
        fits: dict[int, dict[tuple[str, str], Fitted]] = {number: {} for number in drawn}
        for label, options in self.targets.items():
            posed = {k: attempt(pose, data, options, seed) for k, (data, seed) in drawn.items()}
            problems = [problem for problem in posed.values() if isinstance(problem, Problem)]
            for method in options.methods:
                found = iter(fits_by(method, problems, options))
                for number, problem in posed.items():
                    fit = next(found) if isinstance(problem, Problem) else problem
                    fits[number][label, method] = _fitted(fit)
        return fits

    def _replicate(self, data: Data, seed: int, fits: dict[tuple[str, str], Fitted]) -> Replicate:
        size = len(waits_of(data)) + 2 * self.design.makes_trees
        if self.comparing is None:
            return Replicate(size, fits, {})
        found = attempt(compare_data, data, self.comparing, seed)
        if isinstance(found, PhylofyError):
            return Replicate(size, fits, {}, str(found))
        answers = {
            test.claim_key: bool(outcome.supported) if outcome.tested else None
            for test, outcome in outcomes_of(found)
        }
        return Replicate(size, fits, answers)


def _fitted(fit: Fit | PhylofyError) -> Fitted:
    if isinstance(fit, PhylofyError):
        return Fitted({}, str(fit))
    if not fit.converged:
        return Fitted({}, "the search for the maximum did not converge.")
    free = {name: own for name, own in estimates(fit).items() if not own.fixed}
    for name in (name for name, own in free.items() if np.isnan(own.estimate)):
        return Fitted({}, f"no value of {name} gives the fitted line.")
    return Fitted(free, None, is_inside_model(fit))
