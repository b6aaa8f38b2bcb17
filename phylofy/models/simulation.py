"""Simulated waits, sample paths and dated trees, from any rate family or model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.catalogue import DEFAULT_RATES, Assumptions, ModelLike, chosen_model
from phylofy.models.rate_families.builtin import is_death_process
from phylofy.models.rate_families.rates import Family
from phylofy.models.rate_families.simulation import MAX_EVENTS, family_waits
from phylofy.models.sampling import checked_sampling
from phylofy.models.time_dependent.epochs import checked_ages, checked_epochs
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

    A ``model`` gives a crown tree's waits from its ``tips`` or its ``age``, and a history from both
    if you wish. The options that follow it are those of `fit`.
    """
    assumptions = Assumptions(
        checked_sampling(sampling, species, scheme),
        epochs=checked_epochs(shift_ages, 0, shifting),
        extinctions=checked_ages("mass_extinction", mass_extinction),
    )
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
    """A dated crown tree, from the options of `simulate`. Lineages split with equal chance."""
    rng = generator(rng)
    if is_death_process(rates):
        raise PhylofyError("a death process makes no tree. Simulate its events instead.")
    waits = simulate(
        rates,
        first_index=2,
        nu=nu,
        params=params,
        tips=tips,
        age=age,
        max_events=max_events,
        rng=rng,
        model=model,
        sampling=sampling,
        species=species,
        scheme=scheme,
        shift_ages=shift_ages,
        shifting=shifting,
        mass_extinction=mass_extinction,
    )
    return tree_of(waits, rng)


def path_of(waits: WaitingTimes, start: int) -> SamplePath:
    times, steps = np.append(0, np.cumsum(waits.durations)), np.arange(len(waits) + 1)
    sizes = start + steps if waits.n0 is None else waits.n0 - steps
    return SamplePath(frozen(times), frozen(sizes, int), float(times[-1] + (waits.censored or 0)))


def tree_of(waits: WaitingTimes, rng: np.random.Generator, name: str = "simulated") -> Tree:
    ages = np.cumsum(with_censored(waits)[0][::-1])
    return from_ordered_ages(
        rng.permutation(ages), [f"t{k + 1}" for k in range(len(ages) + 1)], name
    )
