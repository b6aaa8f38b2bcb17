"""One tree and its candidate models: what every test works from."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from phylofy.fitting.solving import Fitter
from phylofy.hypotheses.delta_aic import DeltaAic
from phylofy.hypotheses.parametric_bootstrap import Calibration, ParametricBootstrap
from phylofy.models.catalogue import Assumptions
from phylofy.models.contract import Model
from phylofy.models.traits import Traits, traits_of
from phylofy.trees.times import Data
from phylofy.trees.waits import WaitingTimes


@dataclass
class Inquiry:
    """``asked`` are the models to compare, with the sampling where they can use it.

    ``answers`` has those of the tests that have run. In a set of trees, ``only_if_leading`` lets a
    test skip its simulations where AIC has settled the matter already. Unless it has the
    ``usual_rows``, the user has chosen the models.
    """

    data: Data
    waits: WaitingTimes
    fitter: Fitter
    asked: tuple[Model, ...]
    assumptions: Assumptions
    bootstrap: ParametricBootstrap
    only_if_leading: bool = False
    usual_rows: bool = True
    notes: list[str] = field(default_factory=list)
    answers: dict[str, Any] = field(default_factory=dict)

    @property
    def candidates(self) -> tuple[Model, ...]:
        """Those that can take a tree of this size. If none can, each will say why."""
        tips = self.fitter.sample.tips
        return tuple(model for model in self.asked if not model.too_large(tips)) or self.asked

    @property
    def takes_classes(self) -> bool:
        return self.usual_rows or any(model.lineage_specific for model in self.asked)

    def as_listed(self, model: Model) -> Model:
        """With this tree's sampling, and under its name in the table if it is there."""
        model = self.assumptions.sampled(model).settled(self.fitter.sample)
        return next((own for own in self.candidates if own == model), model)

    @property
    def tree_wide(self) -> list[Model]:
        """The models that give all lineages one rate, as the tests can simulate with them."""
        quick = (model.in_simulations() for model in self.asked if not model.lineage_specific)
        return [model for model in quick if model]

    def traits(self, model: Model) -> Traits:
        return traits_of(self.fitter[model].likelihood)

    @property
    def incomplete(self) -> bool:
        return self.assumptions.sampling.share(self.fitter.sample.tips) < 1

    @property
    def diversified(self) -> bool:
        return self.assumptions.sampling.diversified(self.fitter.sample.tips)

    def calibrate(
        self,
        label: str,
        stream: int,
        statistic: DeltaAic,
        observed: float,
        truth: Model,
        matters: bool,
    ) -> Calibration:
        """How often trees drawn from the fit of ``truth`` give such a statistic.

        That ``matters`` unless the claim has failed on other grounds.
        """
        if not self.bootstrap.count:
            return Calibration(None, 0, [])
        null = self.fitter[truth]
        matches = partial(statistic.matches, observed, null)
        found = self.bootstrap.p_value(matches, null.likelihood.sample, stream, matters)
        self.notes += [f"in the test for {label}, {note}" for note in found.notes]
        return found

    def as_complete(self) -> "Inquiry":
        """With no sampling and no last wait, which is all that diversified sampling alters."""
        assumptions = Assumptions()
        return replace(
            self,
            fitter=Fitter(self.fitter.sample.without(-1)),
            asked=tuple(assumptions.sampled(model) for model in self.asked),
            assumptions=assumptions,
        )
