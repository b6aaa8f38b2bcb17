"""A simulation study against the size of the data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.report.figures import canvas
from phylofy.report.text import percentage, printable
from phylofy.studies.result import Study
from phylofy.values import choice

Row = Mapping[str, Any]
_COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.PURPLE, canvas.INK, canvas.GREY)
_MARKERS = "os^Dv"


def study_plots(study: Study) -> canvas.Plots:
    """For each parameter of each model, its estimates beside any coverage; then the power."""
    plots: canvas.Plots = {}
    for model, name in dict.fromkeys((row["model"], row["parameter"]) for row in study.rows):
        rows = [row for row in study.rows if (row["model"], row["parameter"]) == (model, name)]
        if name is not None:
            title = f"{name} in {model}"
            plots[title] = partial(_estimates, study, rows, title)
            plots[f"Coverage of {title}"] = partial(_coverage, study, rows, f"Coverage of {title}")
    return plots | ({"Power": partial(_power, study)} if study.power else {})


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
    ax = canvas.prepared(ax, title, study.size_in, "median estimate ± MAD")
    truths = {row["truth"] for row in rows} - {None, np.inf}
    for k, truth in enumerate(truths):
        ax.axhline(truth, color=canvas.GREY, linestyle="--", label=None if k else "truth")
    return _lines(ax, _by_fit(rows), lambda row: (row["median"], row["mad"]))


def _coverage(study: Study, rows: list[Row], title: str, ax: Any) -> Any:
    ax = canvas.prepared(ax, title, study.size_in, "% of intervals ± 2 se")
    if not (known := [row for row in rows if row["coverage"] is not None]):
        ax.text(0.5, 0.5, "No truth, or no interval.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    if worst := max((row["failed"] + row["no_interval"]) / row["replicates"] for row in known):
        canvas.subtitle(ax, f"Up to {percentage(worst)} of a point's replicates had no interval.")
    ax.axhline(100 * study.level, color=canvas.GREY, linestyle="--", label="nominal")
    low, high = _lines(ax, _by_fit(known), partial(_percent, "coverage")).get_ylim()
    ax.set_ylim(max(low, -3), min(high, 101))
    return ax


def _power(study: Study, ax: Any) -> Any:
    ax = canvas.prepared(ax, "How often compare says yes", study.size_in, "% of replicates ± 2 se")
    ax.axhline(100 * ALPHA, color=canvas.GREY, linestyle="--")
    ax.set_ylim(-3, 103)
    series = defaultdict(list)
    for row in (row for row in study.power if row["power"] is not None):
        series[row["question"]].append(row)
    return _lines(ax, series, partial(_percent, "power"))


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
            markersize=4,
            linewidth=1.2,
            label=printable(label).replace("$", r"\$"),
        )
        if np.isinf(y).any():
            canvas.subtitle(ax, "An infinite median is not drawn.")
    ax.set_xscale("log")
    ax.set_xlim(sizes[0] * np.exp(-0.12 * span), sizes[-1] * np.exp(0.12 * span))
    ax.set_xticks(sizes, [f"{size:,}" for size in sizes])
    ax.set_xticks([], minor=True)
    if series:  # beneath the axes, since the bars leave no corner free
        columns = max(1, 72 // (7 + max(map(len, series))))
        canvas.legend(ax, "upper center", bbox_to_anchor=(0.5, -0.2), ncols=columns)
    return ax
