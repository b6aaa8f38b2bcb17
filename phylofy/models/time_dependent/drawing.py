"""Trees from a time-dependent model, by inverting ``H``.

Given a tree's age and tips, its other splits are independent, and uniform in ``1 - exp(-H)``.
Given its tips alone, it is a Yule tree in ``H``, seen just before its next split.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.timeline import Timeline, bad_rate
from phylofy.numerics.panels import Panels
from phylofy.values import Array

# A tree of n tips is almost never older than where H is ln n plus this.
_BEYOND = 12.0


class Table(NamedTuple):
    """``H`` at close ages. ``fault`` says why it stops short, if a rate went wrong."""

    ages: Array
    hazards: Array
    fault: PhylofyError | None


def tabulate(
    timeline: Timeline, params: Mapping[str, Array], horizon: float, enough: float
) -> Table:
    """Back to the horizon, though with no care for accuracy once ``H`` is enough."""
    cuts = [np.linspace(0, horizon, 17), timeline.breaks[0], timeline.shape.knots]
    panels = Panels(np.array([sorted(set(np.clip(np.concatenate(cuts), 0, horizon).tolist()))]), 6)
    with np.errstate(all="ignore"):
        for attempt in range(41):
            course = timeline.course(panels, params)
            hazard = course.hazard[0, 0]
            # Ages are read off linearly between nodes, so H must rise little within a panel.
            fine = (np.ptp(hazard, axis=1) < 0.1) & (panels.roughness(hazard) < 1e-4)
            coarse = ~fine & (hazard[:, 0] < enough) & np.isfinite(course.growth[0, 0]).all(axis=1)
            if not coarse.any() or attempt == 40:
                break
            panels = panels.halved(coarse)
    good, fault = bad_rate(panels.nodes, course, params) or (hazard.size, None)
    hazards = np.fmax.accumulate(np.append(0, hazard.ravel()[:good]))
    return Table(np.append(0, panels.nodes.ravel()[:good]), np.minimum(hazards, 700), fault)


def _oldest(
    tips: int, first: int, window: tuple[float, float], count: int, rng: np.random.Generator
) -> Array:
    """``H`` at the start of the wait with ``first`` lineages, within a window of ``H``."""
    low, high = window[0], max(window[0], min(window[1], np.log(tips) + _BEYOND))
    hazards = np.linspace(max(low, 1e-9), max(high, 1e-9), 4000)
    log_density = (tips - first) * np.log(-np.expm1(-hazards)) - first * hazards
    density = np.exp(log_density - log_density.max())
    mass = np.append(0, np.cumsum(density[1:] + density[:-1]))
    return np.interp(rng.random(count) * mass[-1], mass, hazards)


def _waits(
    table: Table, oldest: Array, ages: Array, splits: int, kept: int, rng: np.random.Generator
) -> Array:
    """The oldest ``kept`` of ``splits`` younger splits, as order statistics from the top."""
    gaps = rng.standard_exponential((len(oldest), kept)) / (splits - np.arange(kept))
    logs = np.log(-np.expm1(-oldest))[:, None] - np.cumsum(gaps, axis=1)
    younger = np.interp(-np.log(-np.expm1(logs)), table.hazards, table.ages)
    return -np.diff(np.column_stack([ages, np.minimum(younger, ages[:, None])]), append=0)


@dataclass(frozen=True)
class Drawer:
    """Trees like a sample's. ``window`` bounds ``H`` at their start; None keeps its age."""

    table: Table
    window: tuple[float, float] | None
    first: int
    kept: int
    unseen: int

    def __call__(self, count: int, rng: np.random.Generator) -> Array:
        table, splits = self.table, self.kept + self.unseen
        if self.window is None:
            oldest, ages = np.full(count, table.hazards[-1]), np.full(count, table.ages[-1])
        else:
            oldest = _oldest(self.first + splits, self.first, self.window, count, rng)
            ages = np.interp(oldest, table.hazards, table.ages)
        return _waits(table, oldest, ages, splits, self.kept, rng)


def drawer_for(
    sample: Sample, timeline: Timeline, params: Mapping[str, Array], unseen: int, same_age: bool
) -> Drawer:
    """With a free age, trees are still older than every break, and within the known rates."""
    age, first, kept = float(sample.ages[0, 0]), max(int(sample.j[0]), 1), len(sample.j) - 1
    # How many times the tree's age a drawn one may be, if the rates are known that far.
    for stretch in () if same_age else (4, 2, 1.4):
        try:
            horizon = max(age, min(stretch * age, timeline.shape.span))
            table = tabulate(timeline, params, horizon, np.log(first + kept + unseen) + _BEYOND)
        except PhylofyError:  # a covariate inside the user's function ends sooner
            continue
        youngest = np.interp(timeline.breaks.max(initial=0), table.ages, table.hazards)
        return Drawer(table, (youngest, table.hazards[-1]), first, kept, unseen)
    return Drawer(tabulate(timeline, params, age, 100), None, first, kept, unseen)


def new_tree(
    timeline: Timeline,
    params: Mapping[str, Array],
    tips: int | None,
    age: float | None,
    unseen: int,
    limit: int,
    rng: np.random.Generator,
) -> Array:
    """A crown tree's waits, given its tips, its age, or both."""
    if age is None:
        assert tips is not None
        table = _far_enough(timeline, params, tips + unseen)
        oldest = _oldest(tips + unseen, 2, (0, table.hazards[-1]), 1, rng)
        ages = np.interp(oldest, table.hazards, table.ages)
    else:
        timeline.shape.require_span(age)
        table = tabulate(timeline, params, age, 100)
        oldest, ages = table.hazards[-1:], np.array([age])
        if table.fault or not oldest[0]:
            raise table.fault or PhylofyError("the speciation rate is zero. Give one above 0.")
    if tips is None:
        tips = 2 + rng.negative_binomial(2, np.exp(-min(oldest[0], 30)))
        if tips > limit:
            raise PhylofyError(
                f"the simulation explodes: it passes {limit:,} splits by the present. Lower the "
                "age or the rate, or raise --max-events."
            )
    return _waits(table, oldest, ages, tips - 2 + unseen, tips - 2, rng)[0]


def _far_enough(timeline: Timeline, params: Mapping[str, Array], tips: int) -> Table:
    """A table that reaches past the age of nearly every tree of this size, or as far as it can."""
    with np.errstate(all="ignore"):
        now = timeline.rate(timeline.shape.birth, np.zeros((1, 1, 1, 1)), params).item()
    horizon, enough, reached = 1 / now if 0 < now < np.inf else 1e-6, np.log(tips) + _BEYOND, -1.0
    for _ in range(60):
        table = tabulate(timeline, params, min(horizon, timeline.shape.span), enough)
        top = table.hazards[-1]
        stalled = 0 < top < reached * (1 + 1e-6) and horizon > 2 * timeline.breaks.max(initial=0)
        if table.fault or top > enough or stalled or horizon >= timeline.shape.span:
            break
        horizon, reached = 2 * horizon, top
    # A clade has about exp(H) tips. Where a rate goes wrong, few trees may reach that age at all.
    if top < np.log(tips) + (2 if table.fault else -4):
        raise table.fault or PhylofyError(
            f"by age {table.ages[-1]:.4g}, where this model ends or stops growing, a clade "
            f"almost never has {tips:,} species. Ask for fewer, or give --age as well."
        )
    return table
