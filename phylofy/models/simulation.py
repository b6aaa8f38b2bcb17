"""Simulated waits, sample paths and dated trees for any rate family."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from phylofy.data.tree import MAX_TIPS, Tree, from_ordered_ages
from phylofy.data.waits import WaitingTimes, with_censored
from phylofy.errors import PhylofyError, suggestion
from phylofy.models.builtin import DEATH_FAMILIES, find_family
from phylofy.models.draws import log_waits
from phylofy.models.rates import Family, log_rates
from phylofy.values import Array, Seed, finite, frozen, generator, positive, share, whole

MAX_EVENTS = 1_000_000


@dataclass(frozen=True, eq=False)
class SamplePath:
    """A population of ``sizes[k]`` from ``times[k]`` on, observed until ``end``."""

    times: Array
    sizes: Array
    end: float


def simulate(
    rates: str | Family = "yule",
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
) -> WaitingTimes:
    """Draw independent Mittag-Leffler waits. Give one of ``events``, ``tips`` and ``age``.

    ``events`` gives that many complete waits from ``j = 1``. ``tips`` gives a crown clade's,
    from ``j = 2``, seen just before its next split. ``age`` runs from ``j = 1`` for that long,
    and fails if it passes ``max_events``. A death process starts with ``n0`` individuals
    (by default ``events``).
    """
    if sum(value is not None for value in (events, tips, age)) != 1:
        raise PhylofyError("give exactly one of events, tips and age.")
    first = whole("first_index", 1 + (tips is not None) if first_index is None else first_index, 0)
    count = None if events is None else whole("events", events, 1, MAX_TIPS)
    n0 = _starting_population(rates, n0, count, tips)
    family = find_family(rates, n0 or 1)
    draw = _Drawer(family, share("nu", nu), _checked_params(family, params), generator(rng))
    if age is not None:
        last = None if n0 is None else n0 - first + 1
        limit = whole("max_events", max_events, 1, MAX_TIPS)
        durations, censored = _until(draw, first, positive("age", age), limit, last)
    else:
        size = count or whole("tips", tips, 3, MAX_TIPS) - 1
        durations, censored = draw.finite(first + np.arange(size)), None
        if tips is not None:
            durations, censored = durations[:-1], float(durations[-1])
    return WaitingTimes(
        durations, first + np.arange(len(durations)), censored, n0=n0, name="simulated"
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
    dying = rates in DEATH_FAMILIES
    start = None if dying else whole("n0", 1 if n0 is None else n0, 1)
    waits = simulate(
        rates,
        nu=nu,
        params=params,
        events=events,
        age=age,
        n0=n0 if dying else None,
        first_index=start,
        max_events=max_events,
        rng=rng,
    )
    return path_of(waits, start or 1)


def simulate_tree(
    rates: str | Family = "yule",
    *,
    nu: float = 1.0,
    params: Mapping[str, float] | None = None,
    tips: int | None = None,
    age: float | None = None,
    max_events: int = MAX_EVENTS,
    rng: Seed = None,
) -> Tree:
    """A dated crown tree with this many tips or of this age. Lineages split with equal chance."""
    if rates in DEATH_FAMILIES:
        raise PhylofyError("a death process makes no tree. Simulate its events instead.")
    random = generator(rng)
    waits = simulate(
        rates,
        nu=nu,
        params=params,
        tips=tips,
        age=age,
        first_index=2,
        max_events=max_events,
        rng=random,
    )
    return tree_of(waits, random)


def path_of(waits: WaitingTimes, start: int) -> SamplePath:
    times, steps = np.append(0, np.cumsum(waits.durations)), np.arange(len(waits) + 1)
    sizes = start + steps if waits.n0 is None else waits.n0 - steps
    return SamplePath(frozen(times), frozen(sizes, int), float(times[-1] + (waits.censored or 0)))


def tree_of(waits: WaitingTimes, rng: np.random.Generator, name: str = "simulated") -> Tree:
    ages = np.cumsum(with_censored(waits)[0][::-1])
    return from_ordered_ages(
        rng.permutation(ages), [f"t{k + 1}" for k in range(len(ages) + 1)], name
    )


@dataclass(frozen=True)
class _Drawer:
    family: Family
    nu: float
    params: Mapping[str, float]
    rng: np.random.Generator

    def __call__(self, j: Array) -> Array:
        """Waits in these states: infinite at a rate of zero, and NaN at a negative one."""
        with np.errstate(over="ignore", invalid="ignore"):
            rates = log_rates(self.family, j, self.params)
            return np.exp(log_waits(self.nu, rates, j.shape, self.rng))

    def finite(self, j: Array) -> Array:
        waits = self(j)
        usable = np.isfinite(waits) & (waits > 0)
        if not usable.all():
            raise self.failure(int(j[usable.argmin()]))
        return waits

    def failure(self, j: int) -> PhylofyError:
        if np.isfinite(log_rates(self.family, np.array([j]), self.params)[0]):
            return PhylofyError(
                f"the wait at j = {j} is too long or too short for floating point. "
                "Ask for fewer events, a larger nu or milder rates."
            )
        return PhylofyError(
            f"the rate at j = {j} is not a positive number, so the process cannot go on. "
            "Change the parameters, or stop before that state."
        )


def _until(
    draw: _Drawer, first: int, age: float, limit: int, last: int | None
) -> tuple[Array, float | None]:
    """The waits that end before ``age``, and the time left over unless all have died."""
    waits = np.empty(0)
    while len(waits) != last:
        size = min(2 * len(waits) + 64, limit + 1, last or limit + 1)
        waits = np.append(waits, draw(first + np.arange(len(waits), size)))
        done = int(np.count_nonzero(np.cumsum(waits) <= age))
        if done < len(waits):
            # A rate that falls below zero, as the logistic does past K, ends the growth.
            if done == 0 and np.isnan(waits[0]):
                raise draw.failure(first)
            return waits[:done], max(age - float(waits[:done].sum()), 0.0)
        if done > limit:
            raise PhylofyError(
                f"the simulation explodes: it passed {limit:,} events by time {waits.sum():.4g} of "
                f"{age:g}, and was stopped. Lower the age or the rate, or raise --max-events."
            )
    return waits, None


def _starting_population(
    rates: str | Family, n0: int | None, events: int | None, tips: int | None
) -> int | None:
    if rates not in DEATH_FAMILIES:
        if n0 is not None:
            raise PhylofyError("n0 is for the death families. Leave it out, or use first_index.")
        return None
    if tips is not None or (n0 is None and events is None):
        raise PhylofyError("a death process has no tips. Give events, or an age and n0.")
    return whole("n0", events if n0 is None else n0, events or 1)


def _checked_params(family: Family, params: Mapping[str, float] | None) -> dict[str, float]:
    given = dict(params or {})
    for name in given.keys() - set(family.parameters):
        hint = suggestion(name, family.parameters)
        raise PhylofyError(f"the {family.name} family has no parameter {name!r}. {hint}")
    for name in family.parameters:
        if name not in given:
            raise PhylofyError(f"the {family.name} family needs {name}. Add --param {name}=VALUE.")
    return {name: finite(name, value) for name, value in given.items()}
