"""The built-in diversity-dependent models. Extinction, where there is any, is constant."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from phylofy.models.axes import Axis, Role, log_axis, plain_extinction, reciprocal_axis
from phylofy.models.contract import Model
from phylofy.models.diversity_dependent.model import ETIENNE, DiversityDependentModel
from phylofy.models.diversity_dependent.shapes import INSTANT, Dependence
from phylofy.models.rate_families.model import CLASSICAL_LOGISTIC, CLASSICAL_POWER, FamilyModel
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.models.time_dependent.builtin import BIRTH_DEATH, YULE
from phylofy.models.turnover import speciation_at
from phylofy.values import Array

# Even where extinction equals speciation, both are about 5 times the tree's usual rate.
_MU = replace(plain_extinction("mu"), high=20.0)


@dataclass(frozen=True)
class _Logistic(Dependence):
    """``lambda - (lambda - mu) N/K``, so that the clade levels off at ``K``. It never rises."""

    extinction: bool

    @property
    def names(self) -> tuple[str, ...]:
        return ("lambda", *["mu"] * self.extinction, "K")

    def rates(self, n: Array, params: Mapping[str, Array]) -> tuple[Array, Array]:
        birth, death = params["lambda"], params.get("mu", np.zeros(1))
        return np.maximum(birth - np.maximum(birth - death, 0) / params["K"] * n, 0), death

    def axes_for(self, sample: Sample, share: float, fixed: Params) -> tuple[Axis, ...]:
        # A clade may stand above its equilibrium, but with no extinction that is its ceiling.
        least = 1 if self.extinction else sample.tips * (1 + 1e-6)
        limit = reciprocal_axis("K", Role.COUNT, least, sample.tips / share)
        birth = Axis("lambda", Role.SPECIATION, 0, INSTANT, 1, per="rate", nominal=(False, True))
        return (birth, *[_MU] * self.extinction, limit)

    def starts(self, sample: Sample, share: float, fixed: Params) -> list[Mapping[str, Any]]:
        """A clade that is still growing, and one that has long been full."""
        total, rate = sample.tips / share, speciation_at(0, share, sample)
        # The ceiling is K over 1 less the turnover, and must lie above the tips.
        turnover = max(1 - fixed.get("K", total) / (1.3 * total), 0.25)
        birth = fixed.get("lambda", 4 * rate + fixed.get("mu", 0))
        birth = fixed["mu"] / turnover if {"mu", "K"} <= fixed.keys() and fixed["mu"] else birth
        growing = {"lambda": 1.5 * rate + fixed.get("mu", 0), "mu": 0.1 * rate, "K": 2 * total}
        full = {"lambda": birth, "mu": turnover * birth, "K": total}
        return [full, growing] if self.extinction else [growing]


@dataclass(frozen=True)
class _Power(Dependence):
    """``lambda N^-x``."""

    extinction: bool

    @property
    def names(self) -> tuple[str, ...]:
        return ("lambda", *["mu"] * self.extinction, "x")

    def rates(self, n: Array, params: Mapping[str, Array]) -> tuple[Array, Array]:
        return params["lambda"] * np.exp(-params["x"] * np.log(n)), params.get("mu", np.zeros(1))

    def axes_for(self, sample: Sample, share: float, fixed: Params) -> tuple[Axis, ...]:
        exponent = Axis("x", Role.SHAPE, -1, 4, 0, typical=0.5, nominal=(True, True))
        return (log_axis("lambda", Role.SPECIATION), *[_MU] * self.extinction, exponent)

    def starts(self, sample: Sample, share: float, fixed: Params) -> list[Mapping[str, Any]]:
        """The rate that the tree shows is put halfway to its total, in logs."""
        x, rate = fixed.get("x", 0.2), speciation_at(0.2 * self.extinction, share, sample)
        birth = (rate + fixed.get("mu", 0)) * (sample.tips / share) ** (x / 2)
        return [{"lambda": birth, "mu": 0.2 * rate, "x": x}]


def _pure_birth(family: FamilyModel, shape: Dependence, extended: Callable[[], Model]) -> Model:
    """The rate family itself, which becomes a model with hidden species if it is given sampling."""
    sampled = DiversityDependentModel(
        name=family.name,
        meaning=family.meaning,
        citation=ETIENNE,
        shape=shape,
        simpler=(YULE,),
        complete=family,
        extended=extended,
    )
    return replace(family, with_hidden_species=sampled)


def _with_extinction(pure: Model, shape: Dependence) -> Model:
    return DiversityDependentModel(
        name=f"{pure.name}-extinction",
        meaning=f"{pure.meaning}, with constant extinction",
        citation=ETIENNE,
        extinction=True,
        shape=shape,
        simpler=(BIRTH_DEATH, pure),
    )


def _logistic_extinction() -> Model:
    return LOGISTIC_EXTINCTION


def _power_extinction() -> Model:
    return POWER_EXTINCTION


LOGISTIC = _pure_birth(CLASSICAL_LOGISTIC, _Logistic(False), _logistic_extinction)
POWER = _pure_birth(CLASSICAL_POWER, _Power(False), _power_extinction)
LOGISTIC_EXTINCTION = _with_extinction(LOGISTIC, _Logistic(True))
POWER_EXTINCTION = _with_extinction(POWER, _Power(True))
