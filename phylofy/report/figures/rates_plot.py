"""Speciation, extinction and the pulled rate through time."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from phylofy.fitting.curves import Band, Curve
from phylofy.fitting.rate_summary import is_absent
from phylofy.fitting.result import Fit
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.report.figures import canvas
from phylofy.report.figures.axis_labels import age_label, per
from phylofy.report.figures.canvas import BLUE, DEFAULT_UNIT, INK, ORANGE
from phylofy.report.figures.lettering import finished
from phylofy.report.figures.rates_picture import RatesPicture, picture_of, table_picture
from phylofy.report.figures.time_marks import (
    draw_covariates,
    mark_ages,
)

_BOTH = "speciation = pulled"
# Tints that overlap mix into one grey, so only one band is tinted. The next is hatched, and the
# last has only its edges.
_TINTED = (BLUE, "-", {"facecolor": BLUE, "alpha": 0.2})
_STYLES: dict[str, tuple[str, Any, dict[str, Any]]] = {
    "speciation": _TINTED,
    "extinction": (
        ORANGE,
        (0, (5, 1, 1, 1)),
        {"facecolor": "none", "edgecolor": ORANGE, "hatch": "///"},
    ),
    "pulled": (INK, (0, (3, 1.5)), {"facecolor": "none"}),
}
_PULLED = (
    "The pulled rate is that at which the tree's own lineages split: speciation, less what "
    "extinction and missing species hide."
)
_AVERAGED = (
    "Each line is a mean over the tree's lineages, so it moves as fast ones multiply even if no "
    "lineage changes. Its band leaves out the doubt about each lineage's class."
)
# Inches for each covariate.
STRIP = 0.7
# The axis stops at this multiple of the highest estimate, however far a band goes, so that the
# estimates keep about a third of its height.
_REACH = 2.5
# An estimate at this multiple of the usual pulled rate would flatten it, but for a log scale.
_SPIKE = 12


def plot_rates(source: Any, ax: Any = None, *, unit: str = DEFAULT_UNIT) -> Any:
    """Rates through time with pointwise bands, and the model's shifts and mass extinctions.

    ``source`` is a `Fit`, a `Comparison` for its chosen model, or the table of a posterior from
    ``fit_all(..., curves=True)`` or `compare_all`. Covariates take a strip off the axes' foot.
    """
    source = source.fit if isinstance(source, Comparison) else source
    return draw_rates(
        picture_of(source) if isinstance(source, Fit) else table_picture(source), ax, unit
    )


class RateLines(NamedTuple):
    """The ``bands`` that are drawn, and the axis for them. A lower limit above 0 makes it log."""

    bands: dict[str, Band]
    limits: tuple[float, float]
    ylabel: str
    caption: list[str]


def rate_lines(picture: RatesPicture, unit: str) -> RateLines:
    bands, caveat = _distinct(picture.curve)
    low, high = _limits(list(bands.values()))
    rate = "Mean rate" if picture.averaged else "Rate"
    label = f"{rate} per lineage ({per(unit, picture.fractional)})"
    return RateLines(bands, (low, high), label, [*_caption(picture, bands, high), caveat])


def draw_rates(picture: RatesPicture, ax: Any = None, unit: str = DEFAULT_UNIT) -> Any:
    ages, (bands, (low, high), ylabel, caption) = picture.curve.age, rate_lines(picture, unit)
    height = canvas.PANEL[1] + STRIP * len(picture.marks.covariates)
    ax = canvas.prepared(ax, "Rates through time", age_label(unit), ylabel, height)
    keys = dict(
        _draw_band(ax, ages, band, name, len(bands) > 1, (low, high), 0.25 + 0.25 * k)
        for k, (name, band) in enumerate(bands.items())
    )
    if low:
        ax.set_yscale("log")
        canvas.plain_log_scale(ax.yaxis)
    mark_ages(ax, picture.marks, picture.found)
    ax.set(xlim=(ages[-1], -0.012 * ages[-1]), ylim=(low or -0.02 * high, high))
    draw_covariates(ax, picture.marks, ages[-1])
    return finished(ax, *caption, keys=keys)


def _caption(picture: RatesPicture, bands: Mapping[str, Band], high: float) -> list[str]:
    edges = "; the pulled rate's lies between the dotted lines" * (len(bands) > 1)
    pooled = (
        f"Lines are medians of {picture.trees:,} trees, back to their median age, and the bands "
        "carry the spread between them too."
    )
    cut = any((band.upper > high).any() for band in bands.values())
    return [
        f"Rates under the {picture.name} model.",
        f"Bands are pointwise {100 * picture.level:g}% intervals{edges}.",
        "A triangle marks a band that goes on upwards." * cut,
        pooled * (picture.trees > 1),
        _AVERAGED * picture.averaged,
        _PULLED,
    ]


def _distinct(curve: Curve) -> tuple[dict[str, Band], str]:
    """The rates that are worth a line of their own, and what they rest on."""
    bands = curve.bands
    if curve.speciation is None or curve.extinction is None:
        return bands, "Only this pulled rate is identified, not speciation or extinction."
    if not is_absent(curve.extinction):
        return bands, "Only the pulled rate is identified without the assumed shapes."
    # Lines this close would be drawn one over the other.
    if np.allclose(curve.speciation, curve.pulled, rtol=1e-4, atol=0, equal_nan=True):
        caveat = "Only the pulled rate is identified. The model assumes no extinction."
        return {_BOTH: curve.pulled}, caveat
    del bands["extinction"]
    return bands, "Only the pulled rate is identified. Speciation assumes no extinction."


def _limits(bands: Sequence[Band]) -> tuple[float, float]:
    """The lower one is 0, unless the scale must be logarithmic. The pulled rate comes last."""
    estimates = np.array([band.estimate for band in bands])
    peak = float(estimates[np.isfinite(estimates)].max(initial=0)) or 1.0
    uppers = np.nan_to_num([band.upper for band in bands], nan=0, posinf=np.inf)
    high = float(np.clip(1.03 * uppers.max(), 1.15 * peak, _REACH * peak))
    usual = float(np.median(estimates[-1]))
    if not 0 < _SPIKE * usual < peak:
        return 0, high
    return max(float(estimates[estimates > 0].min()) / 4, usual / 100, peak / 1e5), high


def _draw_band(
    ax: Any, ages: Any, band: Band, name: str, others: bool, limits: tuple[float, float], at: float
) -> tuple[str, Any]:
    """Its label and key. If it is cut short, a triangle stands ``at`` a share of that stretch."""
    (low, high), label = limits, name.replace("pulled", "pulled rate")
    colour, dashes, fill = _STYLES[name] if others else _TINTED
    # A line that lies on the axis could be taken for none.
    label += " (0)" if band.estimate.max() < 1e-9 * high else ""
    shaded, smooth = np.clip([band.lower, band.upper], low, high), canvas.is_smooth(band.estimate)
    area = ax.fill_between(ages, *shaded, linewidth=0, **fill)
    if hasattr(area, "set_hatch_linewidth"):  # before matplotlib 3.10 it is a global setting
        area.set_hatch_linewidth(0.5)
    if fill["facecolor"] == "none":
        edges = np.where((shaded > low) & (shaded < high), shaded, np.nan)
        dotted = name == "pulled"
        ax.plot(
            ages, edges.T, ":" if dotted else "-", color=colour, linewidth=0.9 if dotted else 0.5
        )
    style = {"linestyle": dashes if smooth else "-", "linewidth": 1.6 if smooth else 0.7}
    (line,) = ax.plot(ages, band.estimate, color=colour, label=label, zorder=3, **style)
    if len(over := ages[band.upper > high]):
        place = over[int(at * len(over))]
        ax.plot(place, high, "^", color=colour, markersize=4.5, zorder=6, clip_on=False)
    return label, (area, line)
