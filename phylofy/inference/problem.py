"""What to fit: the options, checked once, and the waits and family that they give for one tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from phylofy.data.ties import near_ties
from phylofy.data.times import BranchingTimes, Data, waits_of
from phylofy.data.waits import WaitingTimes, renumbered
from phylofy.errors import PhylofyError, counted
from phylofy.inference.result import checked_level
from phylofy.models.builtin import DEATH_FAMILIES, find_family
from phylofy.models.rates import Case1, Case2, Family
from phylofy.values import choice, finite, positive, whole

METHODS = ("ml", "ls", "residual")
MAX_REPLICATES = 1_000_000


@dataclass(frozen=True)
class FitOptions:
    rates: str | Family = "yule"
    method: str = "ml"
    fixed: Mapping[str, float] = field(default_factory=dict)
    level: float = 0.95
    bootstrap: int = 0
    first_index: int | None = None
    ties: str = "round"
    resolution: float | None = None

    def __post_init__(self) -> None:
        choice("method", self.method, ("all", *METHODS))
        check_tie_options(self.ties, self.resolution)
        checked_level(self.level)
        object.__setattr__(self, "bootstrap", whole("bootstrap", self.bootstrap, 0, MAX_REPLICATES))
        object.__setattr__(self, "fixed", {k: finite(k, v) for k, v in self.fixed.items()})
        family = find_family(self.rates, 1)
        if self.method != "all" and (reason := self._obstacle(self.method, family)):
            raise PhylofyError(f"{reason}, so the {self.method} method does not apply. Use ml.")

    @property
    def methods(self) -> tuple[str, ...]:
        family = find_family(self.rates, 1)
        applying = tuple(name for name in METHODS if not self._obstacle(name, family))
        return applying if self.method == "all" else (self.method,)

    def _obstacle(self, method: str, family: Family) -> str | None:
        if method != "ml" and not isinstance(family, Case1 | Case2):
            return f"the {family.name} family is neither Case 1 nor Case 2"
        if method == "ls" and isinstance(family, Case2):
            return "in Case 2 the slope alone cannot give nu"
        return (
            "a regression cannot hold a parameter fixed" if method != "ml" and self.fixed else None
        )


def check_tie_options(ties: str, resolution: float | None) -> None:
    choice("ties", ties, ("round", "drop"))
    if resolution is not None:
        positive("resolution", resolution)


@dataclass(frozen=True)
class Problem:
    """``notes`` are warnings that hold whatever the method."""

    waits: WaitingTimes
    family: Family
    notes: tuple[str, ...]
    seed: int


def pose(data: Data, options: FitOptions, seed: int) -> Problem:
    notes, first = [], options.first_index
    if options.rates in DEATH_FAMILIES and isinstance(data, BranchingTimes):
        first = 1 if first is None else first
        notes.append(
            "a death family takes these ages as times of death, though a tree records births."
        )
    waits = renumbered(waits_of(data), first)
    needed = int(waits.index.max(initial=0)) + (waits.censored is not None)
    if waits.n0 is not None and waits.n0 < needed:
        raise PhylofyError(f"n0 is {waits.n0}, but the waits need at least {needed}. Raise --n0.")
    family = find_family(options.rates, waits.n0 or needed)
    if isinstance(family, Case2):
        notes.append(
            "a Case 2 family has no scale parameter, so its fit depends on the unit of time."
        )
    return Problem(waits, family, (*notes, *data_cautions(waits)), seed)


def data_cautions(waits: WaitingTimes) -> tuple[str, ...]:
    notes = []
    if len(waits) < 10:
        notes.append(
            f"only {counted(len(waits), 'complete wait')}: estimates and intervals are rough."
        )
    if (near := near_ties(waits)).any():
        limit = waits.durations[near].max()
        notes.append(
            f"{counted(int(near.sum()), 'wait')} of at most {limit:.2g} stand far below "
            "the rest. If "
            "they are polytomies resolved with tiny branches, they fake bursts: pass "
            f"--resolution {waits.durations[waits.durations > limit].min():.2g} to treat "
            "them as ties."
        )
    return tuple(notes)
