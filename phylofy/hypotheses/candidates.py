"""The options of a comparison, and the candidate models that they put into it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from phylofy.defaults import DEFAULT_SIMULATIONS, Usual
from phylofy.errors import PhylofyError
from phylofy.fitting.problem import MAX_REPLICATES, check_tie_options
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.models.catalogue import (
    MODELS,
    Assumptions,
    ModelLike,
    find_model,
    usual_candidates,
)
from phylofy.models.contract import Model, Needs
from phylofy.models.rate_families.builtin import find_family
from phylofy.models.rate_families.model import family_model
from phylofy.models.rate_families.rates import Family, Rates
from phylofy.models.time_dependent.builtin import BIRTH_DEATH
from phylofy.values import named_numbers, whole

Families = Mapping[str, str | Family] | Sequence[str | Family]
Models = Mapping[str, ModelLike] | Sequence[ModelLike] | ModelLike | None


@dataclass(frozen=True)
class CompareOptions:
    """``models`` chooses the rows, and ``families`` and ``added`` join them. ``fixed`` is for
    users' own models. ``unit`` names the unit of time in the verdict.
    """

    models: Models = None
    families: Families = ()
    added: tuple[ModelLike, ...] = ()
    assumptions: Assumptions = field(default_factory=Assumptions)
    fixed: Mapping[str, float] = field(default_factory=dict)
    simulations: int = DEFAULT_SIMULATIONS
    ties: str = "round"
    resolution: float | None = None
    unit: str | None = None
    # In a set of trees, simulating for bursts is skipped where AIC has settled the matter already.
    only_if_leading: bool = False

    def __post_init__(self) -> None:
        check_tie_options(self.ties, self.resolution)
        count = whole("simulations", self.simulations, 0, MAX_REPLICATES)
        if 0 < count < 1 / ALPHA - 1:
            raise PhylofyError(
                f"{count} simulations can never give p <= {ALPHA}. Ask for 19 or more, "
                "or for 0 to judge by AIC alone."
            )
        count = self.simulations if isinstance(self.simulations, Usual) else count
        vars(self).update(simulations=count, fixed=named_numbers("fixed", self.fixed))
        names = [model.name for model in self.candidates(1, True)]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise PhylofyError(f"two models are called {repeated[0]!r}. Give yours another name.")

    def candidates(self, n0: int, is_tree: bool) -> list[Model]:
        """Before any sampling. A table of waits has no default rows that need ages."""
        listed = usual_candidates() if self.models is None else _listed(self.models)
        if self.models is None and not is_tree:
            listed = [model for model in listed if model.needs is Needs.WAITS]
        listed = list({(m.name, m): m for m in listed + _listed(self.added)}.values())
        own = [model for model in listed if model.users_own and model.needs is not Needs.WAITS]
        if self.fixed and not own:
            raise PhylofyError(
                "in compare, --fix is for your own --birth and --death. Leave it out."
            )
        listed = [
            m.fixing(self.fixed) if m in own and not self.assumptions.breaks else m for m in listed
        ]
        if self.assumptions.breaks:
            suffix = "+shifts" if self.assumptions.epochs.count else "+mass-extinction"
            for model in own or [BIRTH_DEATH]:
                broken = self.assumptions.with_breaks(model).fixing(self.fixed)
                listed = [m for m in listed if m not in own or not self.fixed]
                listed.append(replace(broken, name=model.name + suffix))
        for label, family in _named_families(self.families, n0):
            label += "-family" * (label == Rates.name and any(m.name == label for m in own))
            listed += [family_model(family, label, fractional) for fractional in (False, True)]
        return listed


def each_given(models: Models) -> Sequence[Any]:
    """The models as the user gave them, whether alone, in a list or under names."""
    if isinstance(models, Mapping):
        return list(models.values())
    return models if isinstance(models, list | tuple) else [models]


def _listed(given: Any) -> list[Model]:
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    if isinstance(given, Mapping):
        models = [replace(find_model(model), name=str(name)) for name, model in given.items()]
    else:
        models = [model for item in each_given(given) for model in _meant_by(item)]
    for model in (model for model in models if model.unranked):
        raise PhylofyError(
            f"{model.name} {model.unranked}. Leave it out: compare uses it where it can."
        )
    return models


def _meant_by(item: Any) -> list[Model]:
    if isinstance(item, str) and item == "all":
        return [model for model in MODELS.values() if not model.unranked]
    return [find_model(item)]


def _named_families(given: Any, n0: int) -> list[tuple[str, Family]]:
    if isinstance(given, Mapping):
        return [(str(name), find_family(rates, n0)) for name, rates in given.items()]
    listed = given if isinstance(given, list | tuple) else [given]
    families = list(dict.fromkeys(find_family(rates, n0) for rates in listed))
    unnamed = [family for family in families if family.name == Rates.name]
    numbers = {family: f"-{k}" for k, family in enumerate(unnamed, 1) if len(unnamed) > 1}
    return [(family.name + numbers.get(family, ""), family) for family in families]
