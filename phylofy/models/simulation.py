"""Simulated waits, sample paths and dated trees, from any rate family or model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.catalogue import DEFAULT_RATES, Assumptions, ModelLike, chosen_model
from phylofy.models.rate_families.builtin import is_death_process
from phylofy.models.rate_families.rates import Family
from phylofy.models.rate_families.simulation import MAX_EVENTS, family_waits
from phylofy.models.sampling import checked_sampling
from phylofy.models.time_dependent.epochs import checked_ages, checked_epochs
from phylofy.trees.times import waits_of
from phylofy.trees.tree import MAX_TIPS, Tree, from_ordered_ages
from phylofy.trees.waits import WaitingTimes, with_censored
from phylofy.values import Array, Seed, frozen, generator, named_numbers, positive, whole


@dataclass(frozen=True, eq=False)
class SamplePath:
    """A population of ``sizes[k]`` from ``times[k]`` on, observed until ``end``."""

    times: Array
    sizes: Array
    end: float


def simulate(
    rates: str | Family = DEFAULT_RATES,
    *,
    nu: float = 1.0,
    params: Mapping[str, float] | None = None,
    events: int | None = None,
    tips: int | None = None,
    age: float | None = None,
    n0: int | None = None,
    first_index: int | None = None,
    max_events: int = MAX_EVENTS,
    rng: Seed = None,
    model: ModelLike | None = None,
    sampling: float | str | None = None,
    species: int | None = None,
    scheme: str = "uniform",
    shift_ages: Sequence[float] | float | None = None,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
) -> WaitingTimes:
    """Draw the waits of a rate family (by default ``yule``) or of a ``model``.

    For a family, give one of ``events``, ``tips`` and ``age``. ``events`` gives that many complete
    waits from ``j = 1``. ``tips`` gives a crown clade's, from ``j = 2``, seen just before its next
    split. ``age`` runs from ``j = 1`` for that long, and fails if it passes ``max_events``. A death
    process starts with ``n0`` individuals (by default ``events``).

    A ``model`` gives a crown tree's waits from its ``tips`` or its ``age``, or from both if it has
    rates by age. The options that follow it are those of `fit`.
    """
    assumptions = simulation_assumptions(
        sampling, species, scheme, shift_ages, shifting, mass_extinction
    )
    size = Size(events, tips, age, n0, first_index, max_events)
    return waits_in(simulated(rates, model, assumptions, nu, params, size, rng))


def simulation_assumptions(
    sampling: float | str | None,
    species: int | None,
    scheme: str,
    shift_ages: Sequence[float] | float | None,
    shifting: Sequence[str] | str | None,
    mass_extinction: Sequence[float] | float | None,
) -> Assumptions:
    return Assumptions(
        checked_sampling(sampling, species, scheme),
        epochs=checked_epochs(shift_ages, 0, shifting),
        extinctions=checked_ages("mass_extinction", mass_extinction),
    )


class Size(NamedTuple):
    """Where a simulation starts and stops, as in `simulate`."""

    events: int | None
    tips: int | None
    age: float | None
    n0: int | None
    first_index: int | None
    max_events: int


def waits_in(drawn: WaitingTimes | Tree) -> WaitingTimes:
    if isinstance(drawn, WaitingTimes):
        return drawn
    from phylofy.read.loading import as_data

    return waits_of(as_data(drawn))


def simulated(
    rates: str | Family,
    model: ModelLike | None,
    assumptions: Assumptions,
    nu: float,
    params: Mapping[str, float] | None,
    size: Size,
    rng: Seed,
) -> WaitingTimes | Tree:
    """A tree from a model whose lineages differ, and otherwise waits."""
    events, tips, age, n0, first_index, max_events = size
    chosen = chosen_model(model, rates, assumptions)
    if chosen is None:
        return family_waits(
            rates,
            nu=nu,
            params=params,
            events=events,
            tips=tips,
            age=age,
            n0=n0,
            first_index=first_index,
            max_events=max_events,
            rng=rng,
        )
    if (events, n0) != (None, None) or first_index not in (None, 2) or (tips, age) == (None, None):
        raise PhylofyError(
            "a model gives a crown tree. Give --tips or --age, not --events or --n0."
        )
    values = named_numbers("params", params)
    if nu != 1 and not chosen.fractional:
        raise PhylofyError(
            f"the {chosen.name} model has no nu. Choose a fractional one, or no --nu."
        )
    return chosen.simulate(
        values if nu == 1 else values | {"nu": nu},
        None if tips is None else whole("tips", tips, 3, MAX_TIPS),
        None if age is None else positive("age", age),
        whole("max_events", max_events, 1, MAX_TIPS),
        generator(rng),
    )


def simulate_path(
    rates: str | Family = "yule",
    *,
    nu: float = 1.0,
    params: Mapping[str, float] | None = None,
    events: int | None = None,
    age: float | None = None,
    n0: int | None = None,
    max_events: int = MAX_EVENTS,
    rng: Seed = None,
) -> SamplePath:
    """The population through time, from ``n0`` individuals (by default 1 for births)."""
    deaths = is_death_process(rates)
    start = None if deaths else whole("n0", 1 if n0 is None else n0, 1)
    waits = simulate(
        rates,
        nu=nu,
        params=params,
        events=events,
        age=age,
        n0=n0 if deaths else None,
        first_index=start,
        max_events=max_events,
        rng=rng,
    )
    return path_of(waits, start or 1)


def simulate_tree(
    rates: str | Family = DEFAULT_RATES,
    *,
    nu: float = 1.0,
    params: Mapping[str, float] | None = None,
    tips: int | None = None,
    age: float | None = None,
    max_events: int = MAX_EVENTS,
    rng: Seed = None,
    model: ModelLike | None = None,
    sampling: float | str | None = None,
    species: int | None = None,
    scheme: str = "uniform",
    shift_ages: Sequence[float] | float | None = None,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
) -> Tree:
    """A dated crown tree, from the options of `simulate`. Lineages differ only in rate classes."""
    rng = generator(rng)
    if is_death_process(rates):
        raise PhylofyError("a death process makes no tree. Simulate its events instead.")
    assumptions = simulation_assumptions(
        sampling, species, scheme, shift_ages, shifting, mass_extinction
    )
    size = Size(None, tips, age, None, 2, max_events)
    return tree_of(simulated(rates, model, assumptions, nu, params, size, rng), rng)


def path_of(waits: WaitingTimes, start: int) -> SamplePath:
    times, steps = np.append(0, np.cumsum(waits.durations)), np.arange(len(waits) + 1)
    sizes = start + steps if waits.n0 is None else waits.n0 - steps
    return SamplePath(frozen(times), frozen(sizes, int), float(times[-1] + (waits.censored or 0)))


def tree_of(waits: WaitingTimes | Tree, rng: np.random.Generator, name: str = "simulated") -> Tree:
    if isinstance(waits, Tree):
        return replace(waits, name=name)
    ages = np.cumsum(with_censored(waits)[0][::-1])
    return from_ordered_ages(
        rng.permutation(ages), [f"t{k + 1}" for k in range(len(ages) + 1)], name
    )
