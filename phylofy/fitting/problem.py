"""What to fit: the options, checked once, and the waits and model that they give for one tree."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from phylofy.errors import PhylofyError, counted
from phylofy.fitting.result import checked_level
from phylofy.models.catalogue import Assumptions, chosen_model
from phylofy.models.contract import Model, Needs
from phylofy.models.rate_families.builtin import find_family, is_death_process
from phylofy.models.rate_families.model import FamilyModel, family_model
from phylofy.models.rate_families.rates import Case1, Case2, Family
from phylofy.models.within_tree import for_tree
from phylofy.trees.ties import near_ties
from phylofy.trees.times import BranchingTimes, Data, waits_of
from phylofy.trees.tree import Tree
from phylofy.trees.waits import WaitingTimes, renumbered
from phylofy.values import choice, named_numbers, positive, whole

METHODS = ("ml", "ls", "residual")
MAX_REPLICATES = 1_000_000


@dataclass(frozen=True)
class FitOptions:
    """With no ``model``, it is the fractional process of ``rates``, by default ``yule``.

    ``curves`` asks for each model's rates through time along with its intervals.
    """

    rates: str | Family | None = None
    method: str = "ml"
    fixed: Mapping[str, float] = field(default_factory=dict)
    level: float = 0.95
    bootstrap: int = 0
    first_index: int | None = None
    ties: str = "round"
    resolution: float | None = None
    model: Any = None
    assumptions: Assumptions = field(default_factory=Assumptions)
    curves: bool = False

    def __post_init__(self) -> None:
        choice("method", self.method, ("all", *METHODS))
        check_tie_options(self.ties, self.resolution)
        checked_level(self.level)
        object.__setattr__(self, "bootstrap", whole("bootstrap", self.bootstrap, 0, MAX_REPLICATES))
        object.__setattr__(self, "fixed", named_numbers("fixed", self.fixed))
        if self.chosen is None:
            self.family(1)
        if self.method != "all" and (reason := self._obstacle(self.method)):
            raise PhylofyError(f"{reason}, so the {self.method} method does not apply. Use ml.")

    @cached_property
    def chosen(self) -> Model | None:
        model = chosen_model(self.model, self.rates, self.assumptions)
        return model and model.fixing(self.fixed)

    def family(self, n0: int) -> Family:
        return find_family("yule" if self.rates is None else self.rates, n0)

    def family_model(self, n0: int) -> FamilyModel:
        """The trees of a set share one."""
        if n0 not in self._family_models:
            family = self.family(n0)
            self._family_models[n0] = family_model(family, family.name, True).fixing(self.fixed)
        return self._family_models[n0]

    @cached_property
    def _family_models(self) -> dict[int, FamilyModel]:
        return {}

    @cached_property
    def methods(self) -> tuple[str, ...]:
        applying = tuple(name for name in METHODS if not self._obstacle(name))
        return applying if self.method == "all" else (self.method,)

    def _obstacle(self, method: str) -> str | None:
        if method == "ml":
            return None
        if self.chosen is not None:
            return (
                "the regressions are for Case 1 and Case 2 families (--rates), and not for --model"
            )
        family = self.family(1)
        if not isinstance(family, Case1 | Case2):
            return f"the {family.name} family is neither Case 1 nor Case 2"
        if method == "ls" and isinstance(family, Case2):
            return "in Case 2 the slope alone cannot give nu"
        return "a regression cannot hold a parameter fixed" if self.fixed else None


def by_name(each: Iterable[FitOptions]) -> dict[str, FitOptions]:
    return {
        own.chosen.name if own.chosen else f"fractional {own.family(1).name}": own for own in each
    }


def check_tie_options(ties: str, resolution: float | None) -> None:
    choice("ties", ties, ("round", "drop"))
    if resolution is not None:
        positive("resolution", resolution)


@dataclass(frozen=True)
class Problem:
    """``named`` is false for a family given as ``rates``. ``notes`` hold whatever the method.

    ``tree`` is there only for a model that needs it.
    """

    waits: WaitingTimes
    model: Model
    named: bool
    notes: tuple[str, ...]
    seed: int
    tree: Tree | None = None

    @property
    def family(self) -> Family | None:
        return self.model.family if isinstance(self.model, FamilyModel) else None


def pose(data: Data, options: FitOptions, seed: int, clade: str = "") -> Problem:
    classes = options.chosen is not None and options.chosen.lineage_specific
    assumptions, unmatched = for_tree(
        options.assumptions, data, clade, tree_wide=not classes, by_lineage=classes
    )
    data, notes, first = assumptions.with_stem(data), list(unmatched), options.first_index
    if is_death_process(options.rates) and isinstance(data, BranchingTimes):
        first = 1 if first is None else first
        notes.append(
            "a death family takes these ages as times of death, though a tree records births."
        )
    waits = renumbered(waits_of(data), first)
    needed = int(waits.index.max(initial=0)) + (waits.censored is not None)
    if waits.n0 is not None and waits.n0 < needed:
        raise PhylofyError(f"n0 is {waits.n0}, but the waits need at least {needed}. Raise --n0.")
    if options.chosen is not None:
        if first is not None and options.chosen.sampling is not None:
            raise PhylofyError(
                f"{options.chosen.name} counts the lineages itself. Leave out --first-index."
            )
        model = assumptions.sampled(options.chosen)
        notes += [*model.cautions, *assumptions.sampling.cautions(needed)]
    else:
        model = options.family_model(waits.n0 or needed)
        if isinstance(model.family, Case2):
            notes.append(
                "a Case 2 family has no scale parameter, so its fit depends on the unit of time."
            )
    cautions = data_cautions(waits, options.resolution)
    return Problem(
        waits,
        model,
        options.chosen is not None,
        (*notes, *cautions),
        seed,
        _topology_for(model, data),
    )


def _topology_for(model: Model, data: Data) -> Tree | None:
    wanted = model.needs is Needs.TREE
    return data.topology if wanted and isinstance(data, BranchingTimes) else None


def data_cautions(waits: WaitingTimes, resolution: float | None) -> tuple[str, ...]:
    notes = []
    if len(waits) < 10:
        notes.append(
            f"only {counted(len(waits), 'complete wait')}: estimates and intervals are rough."
        )
    near = near_ties(waits)
    # Those that the user's resolution has made into ties need no more advice.
    if near.any() and (limit := waits.durations[near].max()) >= (resolution or 0) / 2:
        step = waits.durations[waits.durations > limit].min()
        remedy = (
            f"pass --resolution {step:.2g}"
            if resolution is None
            else f"raise the resolution to {step:.2g}"
        )
        notes.append(
            f"{counted(int(near.sum()), 'wait')} of at most {limit:.2g} stand far below the rest. "
            f"If they are polytomies resolved with tiny branches, they fake bursts: {remedy} to "
            "treat them as ties."
        )
    return tuple(notes)
