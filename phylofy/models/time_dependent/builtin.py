"""The built-in time-dependent models. ``t`` is age, so a positive ``alpha`` is a slowdown."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from phylofy.models.axes import Role, log_axis, plain_extinction, slope
from phylofy.models.contract import Needs
from phylofy.models.space import Params
from phylofy.models.time_dependent.constant import ConstantLikelihood
from phylofy.models.time_dependent.epochs import Epochs
from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.models.time_dependent.shapes import Shape, no_extinction
from phylofy.models.turnover import NET_AXES
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array

Values = Mapping[str, Array]


def _steady_birth(t: Array, p: Values) -> Array:
    return p["lambda"]


def _steady_death(t: Array, p: Values) -> Array:
    return p["mu"]


def _changing_birth(t: Array, p: Values) -> Array:
    return p["lambda"] * np.exp(p["alpha"] * t)


def _changing_death(t: Array, p: Values) -> Array:
    return p["mu"] * np.exp(p["beta"] * t)


def _birth_from_net(t: Array, p: Values) -> Array:
    return p["net_rate"] + p["mu"]


def _two_rates_with_extinction() -> TimeDependentModel:
    return TWO_RATE_EXTINCTION


_LAMBDA, _ALPHA = log_axis("lambda", Role.SPECIATION), slope("alpha", Role.SPECIATION_SLOPE)
_MU = plain_extinction("mu")
_MU_AND_BETA = log_axis("mu", Role.EXTINCTION), slope("beta", Role.EXTINCTION_SLOPE)
_MORLON = "Morlon et al. 2011"

YULE = TimeDependentModel(
    name="yule",
    meaning="a constant rate of splitting",
    shape=Shape(birth=_steady_birth, death=no_extinction, axes=(_LAMBDA,), steady=True),
    varies=False,
    needs=Needs.WAITS,
)
TWO_RATE = replace(
    YULE,
    name="two-rate",
    meaning="one shift in the rate",
    epochs=Epochs(
        searched=1, shifting=(_LAMBDA.name,), least_splits=2, least_share=0, either_side=False
    ),
    citation="Rabosky 2006",
    varies=True,
    simpler=(YULE,),
    extended=_two_rates_with_extinction,
)
# Constant rates with no limit on mu, as epochs and mass extinctions need.
_UNLIMITED = TimeDependentModel(
    name="birth-death",
    meaning="constant speciation with extinction",
    shape=Shape(birth=_steady_birth, death=_steady_death, axes=(_LAMBDA, _MU)),
    extinction=True,
    varies=False,
)


@dataclass(frozen=True, kw_only=True)
class _BirthDeath(TimeDependentModel):
    """With ``mu`` at most ``lambda``, as in ape and laser."""

    @property
    def _kind(self) -> type[TimeDependentLikelihood]:
        return ConstantLikelihood

    def _unlimited(self) -> TimeDependentModel:
        return replace(_UNLIMITED, sampling=self.sampling, fixed=self.fixed)

    def on_top(self, epochs: Epochs, extinctions: tuple[float, ...]) -> TimeDependentModel:
        simpler: tuple[TimeDependentModel, ...] = (self,)
        if epochs.ages and epochs.shifting in ((), YULE.shape.names):
            simpler += (YULE.on_top(epochs, extinctions),)
        return replace(self._unlimited().on_top(epochs, extinctions), simpler=simpler)

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        """It takes a fit's parameters as they are, ignoring the two that follow from the rest."""
        derived = ("net_rate", "turnover") if {"lambda", "mu"} <= params.keys() else ()
        rates = {name: value for name, value in params.items() if name not in derived}
        return self._unlimited().simulate(rates, tips, age, limit, rng)


BIRTH_DEATH = _BirthDeath(
    name=_UNLIMITED.name,
    meaning=_UNLIMITED.meaning,
    shape=Shape(
        birth=_birth_from_net,
        death=_steady_death,
        axes=NET_AXES,
        one_peak=True,
    ),
    varies=False,
    needs=Needs.WAITS,
    extinction=True,
    simpler=(YULE,),
)
TWO_RATE_EXTINCTION = replace(
    _UNLIMITED,
    name="two-rate-extinction",
    meaning="one shift in speciation, with constant extinction",
    epochs=TWO_RATE.epochs,
    varies=True,
    simpler=(BIRTH_DEATH, TWO_RATE),
)
EXP_BIRTH = TimeDependentModel(
    name="exp-birth",
    meaning="speciation that changes steadily with time",
    shape=Shape(
        birth=_changing_birth, death=_steady_death, axes=(_LAMBDA, _ALPHA, _MU), one_peak=True
    ),
    citation=_MORLON,
    extinction=True,
    simpler=(BIRTH_DEATH,),
)
EXP_PURE_BIRTH = EXP_BIRTH.fixing({_MU.name: 0})
EXP_DEATH = TimeDependentModel(
    name="exp-death",
    meaning="extinction that changes steadily with time",
    shape=Shape(birth=_steady_birth, death=_changing_death, axes=(_LAMBDA, *_MU_AND_BETA)),
    citation=_MORLON,
    extinction=True,
    simpler=(BIRTH_DEATH,),
)
EXP_BOTH = TimeDependentModel(
    name="exp-both",
    meaning="speciation and extinction that both change steadily with time",
    shape=Shape(
        birth=_changing_birth, death=_changing_death, axes=(_LAMBDA, _ALPHA, *_MU_AND_BETA)
    ),
    citation=_MORLON,
    extinction=True,
    simpler=(EXP_BIRTH, EXP_DEATH),
)
