"""What a figure of rates through time shows, from a fit or from a posterior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.curves import Band, Curve
from phylofy.fitting.result import Fit, curve_of, estimates, has_curve, traits
from phylofy.fitting.transforms import solved_of
from phylofy.models.axes import Role
from phylofy.models.capabilities import RateCurves, Rates
from phylofy.report.export.declarations import Parameters, is_fractional, models_in
from phylofy.report.figures.time_marks import (
    Shift,
    TimeMarks,
    covariates_in,
    marks_of,
)


@dataclass(frozen=True)
class RatesPicture:
    """All that is drawn. ``found`` are the searched shifts, and ``trees`` counts those pooled.

    The rates of an ``averaged`` one are means over lineages that differ.
    """

    name: str
    curve: Curve
    level: float
    fractional: bool
    marks: TimeMarks
    found: Sequence[Shift]
    trees: int = 1
    averaged: bool = False


def has_rates(fit: Fit) -> bool:
    return has_curve(fit) and not traits(fit).deaths


def picture_of(fit: Fit) -> RatesPicture:
    if not has_rates(fit):
        if fit.model:
            RateCurves.of(solved_of(fit).likelihood)
        raise PhylofyError(
            "this fit has no rates through time: they need a birth model, fitted by ml to a tree "
            "or its ages. Draw it with plot_waits."
        )
    curve, declared = curve_of(fit), traits(fit)
    marks = marks_of(declared, covariates_in(fit), curve.age[-1])
    searched = (name for name in declared.named(Role.SHIFT_AGE) if name not in fit.fixed)
    found = [estimates(fit)[name][:3] for name in searched]
    name = solved_of(fit).likelihood.model.name
    return RatesPicture(
        name,
        curve,
        fit.level,
        declared.fractional,
        marks,
        found,
        averaged=declared.lineage_specific,
    )


def pooled_picture(
    fit: Mapping[str, Any], declared: Parameters, curve: Curve, marks: TimeMarks
) -> RatesPicture:
    """``fit`` is a `PooledFit`, or the dictionary that a table holds of one."""
    params = fit["params"]
    shifts = (params[name] for name, own in declared.items() if own.role is Role.SHIFT_AGE)
    found = [(own["median"], own["lower"], own["upper"]) for own in shifts if not marks.shifts]
    trees = max((own["n"] for own in params.values()), default=1)
    fractional = is_fractional(declared)
    return RatesPicture(fit["model"], curve, fit["level"], fractional, marks, found, trees)


def table_picture(table: Any) -> RatesPicture:
    summary = getattr(table, "attrs", {}).get("summary")
    if summary is None:
        raise PhylofyError(
            "plot_rates draws a fit, a comparison, or fit_all's table with its attrs. Try "
            'plot_rates(fit(tree, model="birth-death")).'
        )
    if summary["kind"] == "clades":
        raise PhylofyError(
            "different clades have no pooled rates. Use plot_forest, or fit one clade and draw it."
        )
    fit = summary["comparison"]["fit"] if "comparison" in summary else summary["fits"][0]
    if not (record := fit["curve"]):
        raise PhylofyError(
            "this table has no pooled rates through time. Make it from trees, with a model that "
            'gives them, as in fit_all(trees, model="birth-death", curves=True).'
        )
    bands: dict[str, Any] = {name: record[name] and _band(record[name]) for name in Rates._fields}
    marks = TimeMarks(**table.attrs.get("landmarks", {}))
    return pooled_picture(
        fit, models_in(table).get(fit["model"], {}), Curve(np.array(record["age"]), **bands), marks
    )


def _band(record: Mapping[str, Any]) -> Band:
    """As in JSON, an open upper end is None."""
    estimate, lower, upper = (np.array(record[part], dtype=float) for part in Band._fields)
    return Band(estimate, lower, np.where(np.isnan(upper) & ~np.isnan(lower), np.inf, upper))
