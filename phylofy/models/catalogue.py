"""The built-in models by name, and the assumptions that a user puts on top of one."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from phylofy.data.times import BranchingTimes, Data
from phylofy.errors import PhylofyError
from phylofy.models.contract import Model
from phylofy.models.families import builtin as families
from phylofy.models.families.fractional_birth_death import FRACTIONAL_BIRTH_DEATH
from phylofy.models.families.model import family_model
from phylofy.models.families.rates import Rates, Separable
from phylofy.models.families.trend_free import TREND_FREE
from phylofy.models.histories import builtin as histories
from phylofy.models.histories.epochs import Epochs, checked_ages, checked_epochs
from phylofy.models.histories.model import History
from phylofy.models.histories.own import BirthDeath, model_of
from phylofy.models.histories.skyline import SKYLINE
from phylofy.models.sampling import Sampling, checked_sampling
from phylofy.read.side_tables import read_species
from phylofy.values import choice, positive

ModelLike = str | BirthDeath


class _Unasked(str):
    """A default that can be told from the same word given on purpose."""


DEFAULT_RATES = _Unasked("yule")
_MODELS: tuple[Model, ...] = (
    histories.YULE,
    histories.BIRTH_DEATH,
    histories.TWO_RATE,
    family_model(families.POWER, "power", False),
    family_model(families.LOGISTIC, "logistic", False),
    histories.EXP_BIRTH,
    histories.EXP_DEATH,
    histories.EXP_BOTH,
    SKYLINE,
    family_model(families.YULE, "yule", True),
    family_model(families.POWER, "power", True),
    family_model(families.LOGISTIC, "logistic", True),
    FRACTIONAL_BIRTH_DEATH,
    TREND_FREE,
)
MODELS = {model.name: model for model in _MODELS}


def find_model(model: Any) -> Model:
    if isinstance(model, BirthDeath):
        return model_of(model)
    if isinstance(model, Separable | Rates):
        return family_model(model, model.name, True)
    if callable(model):
        raise PhylofyError('wrap the function as phylofy.BirthDeath(function, start={"a": 1}).')
    return MODELS[choice("the model", model, list(MODELS))]


@dataclass(frozen=True)
class Assumptions:
    """``totals`` has each clade's number of species, where they were given as a table."""

    sampling: Sampling = Sampling()
    totals: Mapping[str, int] | None = None
    epochs: Epochs = Epochs()
    extinctions: tuple[float, ...] = ()
    stem_age: float | None = None

    @property
    def breaks(self) -> bool:
        return bool(self.epochs.count or self.extinctions)

    def for_clade(self, name: str) -> tuple["Assumptions", tuple[str, ...]]:
        """With this clade's total in place of the table, and a warning if it is not there."""
        if self.totals is None:
            return self, ()
        total = self.totals.get(name) or {name_key(k): v for k, v in self.totals.items()}.get(
            name_key(name)
        )
        if total is not None:
            return replace(self, sampling=replace(self.sampling, species=total), totals=None), ()
        note = f"{name} is not in the table of species, so it is analysed as if it had them all."
        return replace(self, sampling=Sampling(), totals=None), (note,)

    def sampled(self, model: Model) -> Model:
        """A model that cannot use the sampling is left as it is."""
        return model if model.sampling is None else replace(model, sampling=self.sampling)

    def with_breaks(self, model: Model) -> Model:
        if not self.breaks:
            return model
        if not isinstance(model, History):
            raise PhylofyError(
                f"{model.name} has no rates by age, so it takes no epochs or mass extinctions. "
                "Use birth-death, an exp- model or your own --birth."
            )
        return model.on_top(self.epochs, self.extinctions)

    def with_stem(self, data: Data) -> Data:
        if self.stem_age is None:
            return data
        if not isinstance(data, BranchingTimes) or data.stem is not None:
            raise PhylofyError(
                "--stem-age needs a crown tree's ages. Leave out --stem and --input."
            )
        if self.stem_age <= data.ages[0]:
            raise PhylofyError(
                f"the stem age of {self.stem_age:g} is not older than the crown "
                f"({data.ages[0]:.6g}). "
                "Give the age at which the clade left its sister."
            )
        return replace(data, stem=self.stem_age - float(data.ages[0]))


def name_key(name: str) -> str:
    """Clades' names match whatever their case, and an underscore matches a space."""
    return " ".join(name.replace("_", " ").casefold().split())


def assumptions_from(given: Mapping[str, Any]) -> Assumptions:
    """From a public function's arguments, or the command line's, by their names."""
    species, totals, stem_age = given.get("species"), None, given.get("stem_age")
    if isinstance(species, str) and species.strip().replace(",", "").isdigit():
        species = int(species.replace(",", ""))
    if species is not None and not isinstance(species, numbers.Real):
        species, totals = 1, read_species(species)
    return Assumptions(
        checked_sampling(given.get("sampling"), species, given.get("scheme", "uniform")),
        totals,
        checked_epochs(given.get("shift_ages"), given.get("shifts"), given.get("shifting")),
        checked_ages("mass_extinction", given.get("mass_extinction")),
        None if stem_age is None else positive("stem_age", stem_age),
    )


def chosen_model(model: Any, rates: Any, assumptions: Assumptions) -> Model | None:
    """The one model to fit or simulate, or None for a fractional rate family."""
    rates = None if isinstance(rates, _Unasked) else rates
    if isinstance(rates, BirthDeath) or (
        isinstance(rates, str) and rates in MODELS.keys() - families.FAMILY_NAMES
    ):
        raise PhylofyError("that is a model and not a rate family. Give it as --model, or model=.")
    if model is not None and rates is not None:
        raise PhylofyError("give a model (--model, --birth) or a rate family (--rates), not both.")
    if model is None and assumptions.breaks and rates is None:
        model = "birth-death"
    found = family_model(families.YULE, "yule", True) if model is None else find_model(model)
    if assumptions.sampling.given and found.sampling is None:
        subject = "a fractional rate family" if model is None else f"the {found.name} model"
        raise PhylofyError(
            f"{subject} cannot use a sampling fraction: it treats the tree as complete. Choose "
            "--model birth-death, or fractional-birth-death for bursts, or leave the sampling out."
        )
    found = assumptions.sampled(assumptions.with_breaks(found))
    return None if model is None else found
