"""A simulation study against the size of the data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.report.figures import canvas
from phylofy.report.figures.lettering import finished
from phylofy.report.figures.panels import Panel, Plots
from phylofy.report.text import percentage, printable
from phylofy.studies.result import Study
from phylofy.values import choice

Row = Mapping[str, Any]
_COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.INK, canvas.GREEN, canvas.PURPLE, canvas.GREY)
_MARKERS = "os^Dv"
_DASHES = ("-", "--", "-.", (0, (6, 1, 1, 1, 1, 1)))
_ERRORS = "Bars reach two standard errors each way."


def study_plots(study: Study) -> Plots:
    """For each parameter of each model, its estimates beside any coverage; then the power."""
    plots: Plots = {}
    several = len({row["model"] for row in study.rows}) > 1
    for model, name in dict.fromkeys((row["model"], row["parameter"]) for row in study.rows):
        rows = [row for row in study.rows if (row["model"], row["parameter"]) == (model, name)]
        if name is not None:
            title, key = f"{name} in {model}", f"{model}:" * several + name
            plots[key] = Panel(partial(_estimates, study, rows, title))
            plots[f"{key}-coverage"] = Panel(
                partial(_coverage, study, rows, f"Coverage of {title}")
            )
    return plots | ({"power": Panel(partial(_power, study))} if study.power else {})


def plot_study(study: Study, ax: Any, show: str, parameter: str | None) -> Any:
    if choice("show", show, ("coverage", "estimates", "power")) == "power":
        if not study.power:
            raise PhylofyError("this study did not measure the power. Run it with power=True.")
        return _power(study, ax)
    names = list(dict.fromkeys(row["parameter"] for row in study.rows if row["parameter"]))
    if parameter is not None or show == "estimates":
        names = [choice("parameter", parameter or names[0], names)]
    rows = [row for row in study.rows if row["parameter"] in names]
    if show == "estimates":
        return _estimates(study, rows, names[0], ax)
    return _coverage(study, rows, "Coverage" + f" of {names[0]}" * (len(names) == 1), ax)


def _estimates(study: Study, rows: list[Row], title: str, ax: Any) -> Any:
    ax = canvas.prepared(
        ax, title, study.size_in.capitalize(), f"Estimate of {rows[0]['parameter']}"
    )
    truths = {row["truth"] for row in rows} - {None, np.inf}
    for k, truth in enumerate(truths):
        ax.axhline(truth, color=canvas.GREY, linestyle=":", label=None if k else "truth")
    _lines(ax, _by_fit(rows), lambda row: (row["median"], row["mad"]))
    return finished(
        ax,
        f"Median estimate of {title}, by the size of the simulated data.",
        "Bars reach one median absolute deviation each way.",
        "An infinite median is not drawn."
        * any(row["median"] in (np.inf, -np.inf) for row in rows),
    )


def _coverage(study: Study, rows: list[Row], title: str, ax: Any) -> Any:
    ax = canvas.prepared(ax, title, study.size_in.capitalize(), "Coverage (% of intervals)")
    if not (known := [row for row in rows if row["coverage"] is not None]):
        ax.text(0.5, 0.5, "No truth, or no interval.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return finished(ax, f"{title} is unknown: there is no truth, or no interval.")
    worst = max((row["failed"] + row["no_interval"]) / row["replicates"] for row in known)
    lacking = f"Up to {percentage(worst)} of a point's replicates had no interval." * bool(worst)
    ax.axhline(100 * study.level, color=canvas.GREY, linestyle=":", label="nominal")
    low, high = _lines(ax, _by_fit(known), partial(_percent, "coverage")).get_ylim()
    ax.set_ylim(max(low, -3), min(high, 101))
    return finished(ax, f"{title}: how often the interval holds the truth.", _ERRORS, lacking)


def _power(study: Study, ax: Any) -> Any:
    ax = canvas.prepared(
        ax, "How often compare says yes", study.size_in.capitalize(), "Yes (% of replicates)"
    )
    ax.axhline(100 * ALPHA, color=canvas.GREY, linestyle=":")
    ax.set_ylim(-3, 103)
    series = defaultdict(list)
    for row in (row for row in study.power if row["power"] is not None):
        series[row["question"]].append(row)
    _lines(ax, series, partial(_percent, "power"))
    level = f"The dotted line is the tests' level, {percentage(ALPHA)}."
    return finished(ax, "How often each of compare's tests says yes.", _ERRORS, level)


def _percent(column: str, row: Row) -> tuple[float, float]:
    return 100 * row[column], 200 * row[f"{column}_se"]


def _by_fit(rows: list[Row]) -> dict[str, list[Row]]:
    """A label says only what differs among the lines, and always the method."""
    keys = [key for key in ("parameter", "model") if len({row[key] for row in rows}) > 1]
    series = defaultdict(list)
    for row in rows:
        series[", ".join(row[key] for key in (*keys, "method"))].append(row)
    return series


def _lines(
    ax: Any, series: Mapping[str, Iterable[Row]], point: Callable[[Row], tuple[Any, Any]]
) -> Any:
    """The lines are moved a little apart, so that their bars do not hide each other."""
    sizes = sorted({max(row["tips"], 1) for rows in series.values() for row in rows}) or [1]
    span = max(np.log(sizes[-1] / sizes[0]), 0.5)
    for k, (label, rows) in enumerate(series.items()):
        x, y, bar = np.array([(row["tips"], *point(row)) for row in rows], dtype=float).T
        ax.errorbar(
            x * np.exp(0.015 * span * (k - (len(series) - 1) / 2)),
            np.where(np.isfinite(y), y, np.nan),
            np.where(np.isfinite(bar), bar, np.nan),
            color=_COLOURS[k % len(_COLOURS)],
            marker=_MARKERS[k % len(_MARKERS)],
            linestyle=_DASHES[k % len(_DASHES)],
            markersize=4,
            linewidth=1.2,
            label=printable(label),
        )
    ax.set_xscale("log")
    ax.set_xlim(sizes[0] * np.exp(-0.12 * span), sizes[-1] * np.exp(0.12 * span))
    ax.set_xticks(sizes, [f"{size:,}" for size in sizes])
    ax.set_xticks([], minor=True)
    return ax
