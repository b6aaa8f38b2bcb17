"""A rate family as a model."""

from dataclasses import dataclass, field, replace

import numpy as np

from phylofy.models.contract import Likelihood, Model, Needs
from phylofy.models.rate_families.builtin import LOGISTIC, POWER, YULE
from phylofy.models.rate_families.likelihood import NU_AXIS, FamilyLikelihood, OwnFamilyLikelihood
from phylofy.models.rate_families.predictors import predictor_for
from phylofy.models.rate_families.rates import Family, declaration
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.models.space import Params
from phylofy.trees.waits import WaitingTimes

CAHOY_AND_POLITO = "Cahoy and Polito 2014"


@dataclass(frozen=True, kw_only=True)
class FamilyModel(Model):
    """With ``nu`` free if it is ``fractional``, and otherwise held at 1 and not reported.

    ``with_hidden_species`` has the same rates where some species are not in the tree.
    """

    family: Family
    with_hidden_species: Model | None = field(default=None, compare=False)

    def bind(self, sample: Sample) -> Likelihood:
        predictor = predictor_for(self.family, sample.j)
        return (OwnFamilyLikelihood if predictor.numerical else FamilyLikelihood)(
            model=self,
            sample=sample,
            axes=(replace(NU_AXIS, shown=self.fractional), *predictor.axes),
            held={} if self.fractional else {"nu": 1.0},
            predictor=predictor,
        )

    def nested(self) -> tuple[Model, ...]:
        if not self.fractional:
            return ()
        classical = family_model(self.family, self.family.name, False)
        nests_yule = declaration(self.family).nests_yule
        return (classical, FRACTIONAL_YULE) if nests_yule else (classical,)

    def with_sampling(self, sampling: Sampling) -> Model:
        if self.with_hidden_species and sampling.given and sampling.scheme == "uniform":
            return replace(
                self.with_hidden_species, name=self.name, fixed=self.fixed, sampling=sampling
            )
        return self

    def with_extinction(self) -> Model | None:
        return self.with_hidden_species and self.with_hidden_species.with_extinction()

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        from phylofy.models.rate_families.simulation import family_waits

        rest = dict(params)
        nu = rest.pop("nu", 1.0) if self.fractional else 1.0
        return family_waits(
            self.family,
            nu=nu,
            params=rest,
            tips=tips,
            age=age,
            first_index=2,
            max_events=limit,
            rng=rng,
        )


def family_model(family: Family, label: str, fractional: bool) -> FamilyModel:
    said = declaration(family)
    return FamilyModel(
        name=("fractional-" if fractional else "") + label,
        meaning=said.meaning and ("bursts around " if fractional else "") + said.meaning,
        citation=CAHOY_AND_POLITO if fractional else said.citation,
        needs=Needs.WAITS,
        fractional=fractional,
        varies=said.varies,
        by_diversity=said.varies,
        deaths=said.deaths,
        users_own=said.users_own,
        family=family,
    )


CLASSICAL_POWER = family_model(POWER, "power", False)
CLASSICAL_LOGISTIC = family_model(LOGISTIC, "logistic", False)
FRACTIONAL_YULE = family_model(YULE, "yule", True)
FRACTIONAL_POWER = family_model(POWER, "power", True)
FRACTIONAL_LOGISTIC = family_model(LOGISTIC, "logistic", True)
