"""What a model puts on the axis of time beside its rates: shifts, mass extinctions, covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phylofy.errors import shorten
from phylofy.fitting.result import Fit, traits
from phylofy.fitting.transforms import solved_of
from phylofy.models.time_dependent.covariates import Covariate
from phylofy.models.traits import Traits
from phylofy.report.figures.canvas import GREEN, GREY, PURPLE, is_smooth, prepared, strips_under
from phylofy.report.figures.lettering import SMALLEST
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.values import Array

# A covariate is drawn in this many slices of age, which is finer than print shows.
_SLICES = 700
# An age, and the ends of its interval where it has one.
Shift = tuple[float, float | None, float | None]


@dataclass(frozen=True)
class TimeMarks:
    """Those that the user gave. They are plain numbers, so that a DataFrame can carry them."""

    shifts: Sequence[float] = ()
    extinctions: Sequence[float] = ()
    covariates: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)


def marks_of(declared: Traits, tables: Mapping[str, Covariate], oldest: float) -> TimeMarks:
    """``tables`` holds the model's covariates, and may hold others."""
    names = (name for name in declared.covariates if name in tables)
    outlines = {name: _outline(tables[name], oldest).tolist() for name in names}
    return TimeMarks(*declared.given_ages, outlines)


def covariates_in(fit: Fit) -> Mapping[str, Covariate]:
    """For a fit that still has its data."""
    return solved_of(fit).likelihood.model.covariates if traits(fit).covariates else {}


def marks_of_set(results: Sequence[TreeResult], summary: Summary) -> TimeMarks | None:
    """Those of a set's model, if it has any. They allow for trees older than the first."""
    first = next(result for result in results if not result.error)
    if first.fitted:
        fit = first.fitted.fits[0]
        declared = traits(fit)
    elif first.comparison and summary.comparison:
        fit, declared = first.comparison.fit, summary.comparison.fit._traits
    else:
        return None
    oldest = fit.waits.durations.sum() + (fit.waits.censored or 0)
    found = marks_of(declared, covariates_in(fit), 2 * oldest)
    return None if found == TimeMarks() else found


def _outline(table: Covariate, oldest: float) -> Array:
    """Ages and values. Of each slice's rows, the lowest and the highest stand for all."""
    oldest = min(oldest, table.ages[-1])
    ages: Array = np.r_[0, table.ages[(table.ages > 0) & (table.ages < oldest)], oldest]
    values: Array = np.interp(ages, table.ages, table.values)
    slices = (_SLICES * ages / oldest).round()
    order, firsts = np.lexsort((values, slices)), np.diff(slices, prepend=-1).nonzero()[0]
    kept = np.unique(np.r_[0, order[firsts], order[firsts - 1], len(ages) - 1])
    return np.array([ages[kept], values[kept]])


def mark_ages(ax: Any, marks: TimeMarks, found: Sequence[Shift]) -> None:
    """``found`` are the shifts that were searched for. Each has its interval along the foot."""
    for k, age in enumerate(marks.shifts):
        ax.axvline(age, color=GREY, linestyle=":", linewidth=1.3, label=_once(k, "given shift"))
    for k, age in enumerate(marks.extinctions):
        ax.axvline(age, color=PURPLE, linestyle="-.", label=_once(k, "mass extinction"))
    for k, (age, lower, upper) in enumerate(found):
        ax.axvline(age, color=GREEN, linewidth=0.7)
        known = lower is not None and upper is not None
        ax.plot(
            [lower, age, upper] if known else [age] * 3,
            [0.03 * (k + 1)] * 3,
            "D-",
            markevery=[1],
            markersize=4.5,
            color=GREEN,
            linewidth=2,
            solid_capstyle="butt",
            transform=ax.get_xaxis_transform(),
            zorder=4,
            label=_once(k, "shift, with interval" if known else "shift"),
        )


def _once(position: int, label: str) -> str | None:
    return None if position else label


def draw_covariates(ax: Any, marks: TimeMarks, oldest: float) -> None:
    """Each in a strip of its own, with its own scale, under the rates and on their ages."""
    if not marks.covariates:
        return
    strips, xlabel = strips_under(ax, len(marks.covariates)), ax.get_xlabel()
    for strip, (name, points) in zip(strips, marks.covariates.items(), strict=True):
        ages, values = np.array(points)
        shown = np.s_[: ages.searchsorted(oldest) + 1]
        prepared(strip, "", xlabel if strip is strips[-1] else "", shorten(name, 12))
        strip.yaxis.label.set_fontsize(SMALLEST)
        strip.plot(
            ages[shown], values[shown], color="#555555", linewidth=1.3 if is_smooth(values) else 0.4
        )
        strip.locator_params(axis="y", nbins=3)
    ax.set_xlabel("")
    for upper in (ax, *strips[:-1]):
        upper.tick_params(labelbottom=False)
