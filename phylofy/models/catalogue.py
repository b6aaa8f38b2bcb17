"""The built-in models by name, and the assumptions that a user puts on top of one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, Union

from phylofy.errors import PhylofyError
from phylofy.models.contract import Model
from phylofy.models.rate_families import builtin as families
from phylofy.models.rate_families.model import family_model
from phylofy.models.rate_families.rates import Family, Rates, Separable
from phylofy.models.sampling import Sampling
from phylofy.models.time_dependent.epochs import Epochs
from phylofy.read.options import name_key
from phylofy.read.richness import Richness
from phylofy.trees.times import BranchingTimes, Data
from phylofy.values import choice

if TYPE_CHECKING:
    from phylofy.models.clade_sampling import CladeTable, Groups
    from phylofy.models.diversity_dependent.own import DiversityDependent
    from phylofy.models.lineage_specific.own import RateClasses
    from phylofy.models.time_dependent.own import BirthDeath

ModelLike = Union[str, "BirthDeath", "DiversityDependent", "RateClasses"]


class _Unasked(str):
    """A default that can be told from the same word given on purpose."""


DEFAULT_RATES = _Unasked("yule")
# Each model's module within `phylofy.models`, and its name there. `compare` ranks those of the
# first group unless it is told otherwise.
_RANKED = {
    "yule": "time_dependent.builtin:YULE",
    "birth-death": "time_dependent.builtin:BIRTH_DEATH",
    "two-rate": "time_dependent.builtin:TWO_RATE",
    "power": "diversity_dependent.builtin:POWER",
    "logistic": "diversity_dependent.builtin:LOGISTIC",
    "exp-birth": "time_dependent.builtin:EXP_BIRTH",
    "fractional-yule": "rate_families.model:FRACTIONAL_YULE",
    "fractional-power": "rate_families.model:FRACTIONAL_POWER",
    "fractional-logistic": "rate_families.model:FRACTIONAL_LOGISTIC",
    "fractional-birth-death": "rate_families.fractional_birth_death:FRACTIONAL_BIRTH_DEATH",
}
_ON_REQUEST = {
    "two-rate-extinction": "time_dependent.builtin:TWO_RATE_EXTINCTION",
    "logistic-extinction": "diversity_dependent.builtin:LOGISTIC_EXTINCTION",
    "power-extinction": "diversity_dependent.builtin:POWER_EXTINCTION",
    "exp-death": "time_dependent.builtin:EXP_DEATH",
    "exp-both": "time_dependent.builtin:EXP_BOTH",
    "skyline": "time_dependent.skyline:SKYLINE",
    "rate-jumps": "lineage_specific.model:RATE_JUMPS",
    "rate-drift": "lineage_specific.model:RATE_DRIFT",
    "rate-jumps-trend": "lineage_specific.model:RATE_JUMPS_TREND",
    "rate-drift-trend": "lineage_specific.model:RATE_DRIFT_TREND",
    "trend-free": "rate_families.trend_free:TREND_FREE",
}
_HOMES = _RANKED | _ON_REQUEST


class _Catalogue(Mapping[str, Model]):
    """A model is imported when it is asked for, so that no command waits for all of them."""

    def __getitem__(self, name: str) -> Model:
        module, _, model = _HOMES[name].partition(":")
        return getattr(import_module(f"phylofy.models.{module}"), model)

    def __iter__(self) -> Iterator[str]:
        return iter(_HOMES)

    def __len__(self) -> int:
        return len(_HOMES)


MODELS = _Catalogue()


def usual_candidates() -> list[Model]:
    return [MODELS[name] for name in _RANKED]


def has_rows(rates: str | Family) -> bool:
    """Whether this family is among the usual candidates already."""
    family = families.find_family(rates, 1)
    return family_model(family, family.name, True) in usual_candidates()


def _is_users_model(model: Any) -> bool:
    """A `BirthDeath`, `DiversityDependent` or `RateClasses`, each of which keeps its `Model`."""
    return isinstance(getattr(model, "_model", None), Model)


def find_model(model: Any) -> Model:
    if isinstance(model, Model):
        return model
    if _is_users_model(model):
        return model._model
    if isinstance(model, Separable | Rates):
        return family_model(model, model.name, True)
    if callable(model):
        raise PhylofyError('wrap the function as phylofy.BirthDeath(function, start={"a": 1}).')
    return MODELS[choice("the model", model, list(MODELS))]


@dataclass(frozen=True)
class Assumptions:
    """``totals`` has each clade's richness, where that was given as a table.

    ``file`` is the name of a lone file, which stands for its trees where the table lacks theirs.
    ``within`` is that table as it applies inside a tree, and ``groups`` the table of the tips'
    clades. `for_tree` turns them into the ``sampling`` and into ``tip_clades``, which has the
    user's name for the clade of each label that has one.
    """

    sampling: Sampling = Sampling()
    totals: Mapping[str, Richness] | None = None
    epochs: Epochs = Epochs()
    extinctions: tuple[float, ...] = ()
    stem_age: float | None = None
    file: str | None = None
    within: "CladeTable | None" = None
    groups: "Groups | None" = None
    tip_clades: Mapping[str, str] | None = None

    @property
    def breaks(self) -> bool:
        return bool(self.epochs.count or self.extinctions)

    def listed_as(self, clade: str, tree: str) -> str | None:
        """The table's row for this tree. ``clade`` is empty if the source names none."""
        if clade in (totals := self.totals or {}):
            return clade
        rows = {name_key(row): row for row in totals}
        keys = map(name_key, [clade] if clade else [tree, self.file or ""])
        return next((rows[key] for key in keys if key in rows), None)

    def for_clade(self, clade: str, tree: str) -> tuple["Assumptions", tuple[str, ...]]:
        """With this clade's total in place of the table, and a warning if it is not there."""
        if self.totals is None:
            return self, ()
        if (row := self.listed_as(clade, tree)) is not None:
            sampling = self.sampling.with_richness(self.totals[row])
            return replace(self, sampling=sampling, totals=None), ()
        name = clade or tree
        note = f"{name} is not in the table of species, so it is analysed as if it had them all."
        return replace(self, sampling=Sampling(), totals=None), (note,)

    def sampled(self, model: Model) -> Model:
        return model.with_sampling(self.sampling)

    def with_breaks(self, model: Model) -> Model:
        if not self.breaks:
            return model
        from phylofy.models.time_dependent.model import TimeDependentModel

        if not isinstance(model, TimeDependentModel):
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


def can_sample(model: ModelLike | Model | None) -> bool:
    """The rate families, which a fit uses where it is given no model, cannot."""
    return model is not None and bool(find_model(model).with_sampling(Sampling(0.5)).sampling)


def chosen_model(model: Any, rates: Any, assumptions: Assumptions) -> Model | None:
    """The one model to fit or simulate, or None for a fractional rate family."""
    rates = None if isinstance(rates, _Unasked) else rates
    if _is_users_model(rates) or (
        isinstance(rates, str) and rates in MODELS.keys() - families.FAMILY_NAMES
    ):
        raise PhylofyError("that is a model and not a rate family. Give it as --model, or model=.")
    if model is not None and rates is not None:
        raise PhylofyError("give a model (--model, --birth) or a rate family (--rates), not both.")
    if model is None and assumptions.breaks and rates is None:
        model = "birth-death"
    found = find_model("fractional-yule" if model is None else model)
    if assumptions.sampling.given and assumptions.sampled(found).sampling is None:
        if can_sample(found):
            replace(found, sampling=assumptions.sampling).require_scheme()
        subject = "a fractional rate family" if model is None else f"the {found.name} model"
        raise PhylofyError(
            f"{subject} cannot use a sampling fraction: it treats the tree as complete. Choose "
            "--model birth-death, or fractional-birth-death for bursts, or leave the sampling out."
        )
    found = assumptions.sampled(assumptions.with_breaks(found))
    return None if model is None else found
