"""Independent Mittag-Leffler waits for any rate family."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.rate_families.builtin import find_family, is_death_process
from phylofy.models.rate_families.rates import Family, log_rates
from phylofy.numerics.draws import log_waits
from phylofy.trees.tree import MAX_TIPS
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, Seed, generator, named_numbers, positive, share, whole

MAX_EVENTS = 1_000_000


def family_waits(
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
    """The arguments are those of `phylofy.simulate`."""
    if sum(value is not None for value in (events, tips, age)) != 1:
        raise PhylofyError("give exactly one of events, tips and age (--events, --tips, --age).")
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
    if not is_death_process(rates):
        if n0 is not None:
            raise PhylofyError("n0 is for the death families. Leave it out, or use first_index.")
        return None
    if tips is not None or (n0 is None and events is None):
        raise PhylofyError("a death process has no tips. Give events, or an age and n0.")
    return whole("n0", events if n0 is None else n0, events or 1)


def _checked_params(family: Family, params: Mapping[str, float] | None) -> dict[str, float]:
    given = named_numbers("params", params)
    for name in given.keys() - set(family.parameters):
        hint = suggestion(name, family.parameters)
        raise PhylofyError(f"the {family.name} family has no parameter {name!r}. {hint}")
    for name in family.parameters:
        if name not in given:
            raise PhylofyError(f"the {family.name} family needs {name}. Add --param {name}=VALUE.")
    return given
