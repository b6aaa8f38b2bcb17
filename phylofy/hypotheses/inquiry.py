"""One tree on inquiry: what each of the comparison's questions works from."""

from dataclasses import dataclass, field, replace

from phylofy.fitting.solving import Fitter
from phylofy.hypotheses.delta_aic import Contest
from phylofy.hypotheses.parametric_bootstrap import ALPHA, ParametricBootstrap
from phylofy.models.catalogue import MODELS, Assumptions
from phylofy.models.contract import Model
from phylofy.parallel import Progress, Workers
from phylofy.trees.waits import WaitingTimes

# Each test has its own stream of random numbers, and an equal part of the progress.
TESTS = ("bursts", "trend-free", "rate change", "extinction")


@dataclass(frozen=True)
class Outcome:
    """``p_value`` is None if nothing was simulated; ``run`` counts what was."""

    lead: float
    p_value: float | None
    run: int

    def passes(self, least: float, unaided: float) -> bool:
        """With a lead of ``least`` and a small p, or with no p and a lead of ``unaided``."""
        if self.p_value is None:
            return self.lead >= unaided
        return self.lead >= least and self.p_value <= ALPHA


@dataclass
class Inquiry:
    """``rows`` are the table's models, with the sampling where they can use it."""

    waits: WaitingTimes
    fitter: Fitter
    rows: tuple[Model, ...]
    assumptions: Assumptions
    simulations: int
    seed: int
    workers: Workers
    progress: Progress | None
    notes: list[str] = field(default_factory=list)
    _done: int = 0

    def built_in(self, name: str) -> Model:
        return self.assumptions.sampled(MODELS[name])

    @property
    def incomplete(self) -> bool:
        return self.assumptions.sampling.share(self.fitter.sample.tips) < 1

    @property
    def diversified(self) -> bool:
        return self.assumptions.sampling.diversified(self.fitter.sample.tips)

    def decide(
        self, test: str, contest: Contest, lead: float, null: Model, fitter: Fitter | None = None
    ) -> Outcome:
        """Set a lead against trees drawn from the fit of ``null``."""
        if not self.simulations:
            return Outcome(lead, None, 0)
        replicates = ParametricBootstrap(self.simulations, self.seed, self.workers, self._advance)
        found = contest.calibrate(
            lead, (fitter or self.fitter)[null], replicates, TESTS.index(test)
        )
        self.notes += [f"in the test for {test}, {note}" for note in found.notes]
        return Outcome(lead, found.p_value, found.run)

    def as_complete(self) -> "Inquiry":
        """With no sampling and no last wait, which is all that diversified sampling alters."""
        assumptions = Assumptions()
        rows = tuple(assumptions.sampled(model) for model in self.rows)
        return replace(
            self, fitter=Fitter(self.fitter.sample.without(-1)), rows=rows, assumptions=assumptions
        )

    def _advance(self, count: int) -> None:
        before, self._done = self._done // len(TESTS), self._done + count
        if self.progress and (step := self._done // len(TESTS) - before):
            self.progress(step)

    def finish(self) -> None:
        """Bring the progress up to the number of simulations, whichever tests were needed."""
        self._advance(len(TESTS) * self.simulations - self._done)
