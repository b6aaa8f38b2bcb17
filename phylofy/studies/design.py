"""What a study draws: a model, its true parameters, the sizes and the rounding."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, attempt
from phylofy.fitting.fitting import fit_posed
from phylofy.fitting.problem import FitOptions, pose
from phylofy.fitting.result import all_warnings
from phylofy.models.catalogue import DEFAULT_RATES
from phylofy.models.rate_families.builtin import is_death_process
from phylofy.models.rate_families.simulation import MAX_EVENTS
from phylofy.models.sample import observed_like, unrounded_sample
from phylofy.models.sampling import Sampling
from phylofy.models.simulation import Size, simulated, tree_of, waits_in
from phylofy.trees.times import BranchingTimes, Data
from phylofy.trees.tree import MAX_TIPS, Tree
from phylofy.trees.waits import WaitingTimes, with_censored
from phylofy.values import whole

# A design is refused if none of this many draws succeeds, and its truth is checked on a few.
_TRIES, _TRIAL_DRAWS = 20, 3


@dataclass(frozen=True)
class Design:
    """``options`` name the model, with its sampling and rounding, and say how it is fitted.

    The truth is the user's ``params`` and ``nu``, and then those ``fitted`` to the tree ``source``.
    """

    options: FitOptions
    params: Mapping[str, float]
    nu: float | None = None
    tips: tuple[int, ...] = ()
    events: tuple[int, ...] = ()
    age: float | None = None
    n0: int | None = None
    first_index: int | None = None
    max_events: int = MAX_EVENTS
    source: str | None = None
    fitted: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def sizes(self) -> tuple[int | None, ...]:
        """None where only the age is set."""
        if self.tips and self.events:
            raise PhylofyError("give --tips or --events, not both.")
        if not (self.tips or self.events) and self.age is None:
            raise PhylofyError("a study needs a size. Give a tree, or --tips, --events or --age.")
        if self.first_index is not None and self.makes_trees:
            raise PhylofyError("--first-index numbers the waits of --events. Leave it out.")
        return self.tips or self.events or (None,)

    @property
    def makes_trees(self) -> bool:
        return not (self.events or is_death_process(self.options.rates))

    @property
    def fractional(self) -> bool:
        return self.options.chosen is None or self.options.chosen.fractional

    @property
    def truth(self) -> dict[str, float]:
        """With ``nu`` first, if the model has one."""
        params = {**self.fitted, **self.params}
        if not self.fractional:
            return params
        return {"nu": 1.0} | params | ({} if self.nu is None else {"nu": self.nu})

    def exact_draw(self, size: int | None, rng: np.random.Generator) -> WaitingTimes | Tree:
        params, options = self.truth, self.options
        nu = params.pop("nu") if self.fractional else 1.0 if self.nu is None else self.nu
        events, tips = (size, None) if self.events else (None, size)
        first = 2 if self.makes_trees else self.first_index
        extent = Size(events, tips, self.age, self.n0, first, self.max_events)
        rates = DEFAULT_RATES if options.rates is None else options.rates
        return simulated(rates, options.model, options.assumptions, nu, params, extent, rng)

    def draw(self, size: int | None, rng: np.random.Generator, topology: bool) -> Data:
        """One replicate as it would be observed. A topology leaves its ages as they are."""
        drawn = self.exact_draw(size, rng)
        waits = _rounded(waits_in(drawn), self.options.resolution)
        if not (topology and self.makes_trees):
            return waits
        tree = tree_of(drawn if isinstance(drawn, Tree) else waits, rng)
        ages = np.cumsum(with_censored(waits)[0][::-1])
        return BranchingTimes(ages, name=tree.name, topology=tree)

    def trial_draws(self, size: int | None, topology: bool) -> list[Data]:
        """A few unrounded replicates that no seed changes, or the reason why there are none."""
        exact = replace(self, options=replace(self.options, resolution=None))
        found, errors, rng = [], [], np.random.default_rng(0)
        for _ in range(_TRIES):
            try:
                data = exact.draw(size, rng, topology)
                if not len(data):
                    raise PhylofyError("nothing happens by that age. Raise the age or the rate.")
                found.append(data)
            except PhylofyError as error:
                errors.append(error)
            if len(found) == _TRIAL_DRAWS:
                break
        if not found:
            raise errors[0]
        return found


def _rounded(waits: WaitingTimes, step: float | None) -> WaitingTimes:
    if step is None:
        return waits
    exact = unrounded_sample(waits)
    (values,) = observed_like(replace(exact, resolution=np.array([step])), exact.waits).waits
    censored = None if waits.censored is None else float(values[-1])
    return replace(waits, durations=values[: len(waits)], censored=censored)


def checked_sizes(name: str, given: Any, least: int) -> tuple[int, ...]:
    """Distinct sizes in rising order, from a number, a list or text such as ``25,50,100``."""
    if given is None:
        return ()
    try:
        values = np.ravel(given.split(",") if isinstance(given, str) else given).astype(float)
    except (TypeError, ValueError):
        raise PhylofyError(f"{name} cannot be {given!r}. Give sizes, as in 25,50,100.") from None
    sizes = [int(value) if value.is_integer() else value for value in values.tolist()]
    return tuple(sorted({whole(name, size, least, MAX_TIPS) for size in sizes}))


def like_tree(design: Design, data: Data, clade: str = "") -> Design:
    """Whatever the design leaves unsaid comes from the model's likelihood fit to this tree.

    Trees of other sizes keep its share of the clade's species.
    """
    options = replace(design.options, method="ml", bootstrap=0, first_index=design.first_index)
    try:
        fit = fit_posed(pose(data, options, 0, clade), options)
    except PhylofyError as error:
        raise PhylofyError(f"{data.name}: {error}") from None
    params = dict(fit.params) | dict(design.params)
    for name in (name for name, value in params.items() if not np.isfinite(value)):
        raise PhylofyError(
            f"{data.name}: its fit puts {name} at infinity, which cannot serve as the truth. Give "
            f"the value that you want to study, with --param {name}=VALUE."
        )
    notes = [f"{data.name}: {note}" for note in all_warnings(fit) if note not in data.warnings]
    sampling = Sampling(fit.sampling, scheme=fit.scheme)
    assumptions = replace(
        options.assumptions, sampling=sampling, totals=None, within=None, groups=None, stem_age=None
    )
    observed = replace(design.options, assumptions=assumptions, resolution=fit.resolution)
    design = replace(design, options=observed, fitted=fit.params, source=data.name)
    if not (design.tips or design.events or design.age):
        design = _sized_like(design, fit.waits, fit.conditioning)
    if fit.conditioning == "stem" and design.makes_trees:
        notes.append(f"{data.name} has a stem, but the study draws and fits crown trees.")
    return replace(design, warnings=tuple(notes))


def _sized_like(design: Design, waits: WaitingTimes, conditioning: str) -> Design:
    """The age is left free, as the intervals assume, unless the model cannot do without it."""
    if conditioning == "waits" or not design.makes_trees:
        first, n0 = int(waits.index[0]), design.n0 or waits.n0
        if not is_death_process(design.options.rates):
            n0 = None
        return replace(design, events=(len(waits),), first_index=first, n0=n0)
    values, j = with_censored(waits)
    free = replace(design, tips=(int(j[-1]),))
    aged = replace(free, age=float(values[j > 1].sum()))
    for candidate in (free, aged):
        if not isinstance(attempt(candidate.trial_draws, free.tips[0], False), PhylofyError):
            return candidate
    return free
