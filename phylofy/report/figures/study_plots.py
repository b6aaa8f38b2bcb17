"""A simulation study against the size of the data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.report.figures import canvas
from phylofy.report.figures.lettering import finished
from phylofy.report.figures.panels import Panel, Plots
from phylofy.report.text import percentage, printable
from phylofy.studies.result import Study
from phylofy.values import Array, choice

Row = Mapping[str, Any]
COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.INK, canvas.GREEN, canvas.PURPLE, canvas.GREY)
_MARKERS = "os^Dv"
_DASHES = ("-", "--", "-.", (0, (6, 1, 1, 1, 1, 1)))
_ERRORS = "Bars reach two standard errors each way."


class StudyPicture(NamedTuple):
    """Each of the ``series`` has the sizes, the values, and how far the bars reach each way.

    ``references`` are the heights of dotted lines, and the axis goes no further than ``within``.
    """

    title: str
    xlabel: str
    ylabel: str
    series: Mapping[str, Array]
    references: Sequence[float]
    reference_label: str | None
    caption: Sequence[str]
    within: tuple[float, float] = (-np.inf, np.inf)
    whole_axis: bool = False


def study_plots(study: Study) -> Plots:
    """For each parameter of each model, its estimates beside any coverage; then the power."""
    plots: Plots = {}
    several = len({row["model"] for row in study.rows}) > 1
    for model, name in dict.fromkeys((row["model"], row["parameter"]) for row in study.rows):
        rows = [row for row in study.rows if (row["model"], row["parameter"]) == (model, name)]
        if name is not None:
            title, key = f"{name} in {model}", f"{model}:" * several + name
            plots[key] = study_panel(_estimates(study, rows, title))
            plots[f"{key}-coverage"] = study_panel(_coverage(study, rows, f"Coverage of {title}"))
    return plots | ({"power": study_panel(_power(study))} if study.power else {})


def study_panel(picture: StudyPicture) -> Panel:
    return Panel(partial(draw_study, picture), picture=lambda: picture)


def study_picture(study: Study, show: str, parameter: str | None) -> StudyPicture:
    if choice("show", show, ("coverage", "estimates", "power")) == "power":
        if not study.power:
            raise PhylofyError("this study did not measure the power. Run it with power=True.")
        return _power(study)
    names = list(dict.fromkeys(row["parameter"] for row in study.rows if row["parameter"]))
    if parameter is not None or show == "estimates":
        names = [choice("parameter", parameter or names[0], names)]
    rows = [row for row in study.rows if row["parameter"] in names]
    if show == "estimates":
        return _estimates(study, rows, names[0])
    return _coverage(study, rows, "Coverage" + f" of {names[0]}" * (len(names) == 1))


def _estimates(study: Study, rows: list[Row], title: str) -> StudyPicture:
    caption = [
        f"Median estimate of {title}, by the size of the simulated data.",
        "Bars reach one median absolute deviation each way.",
        "An infinite median is not drawn."
        * any(row["median"] in (np.inf, -np.inf) for row in rows),
    ]
    return StudyPicture(
        title,
        study.size_in.capitalize(),
        f"Estimate of {rows[0]['parameter']}",
        _series(_by_fit(rows), lambda row: (row["median"], row["mad"])),
        list({row["truth"] for row in rows} - {None, np.inf}),
        "truth",
        caption,
    )


def _coverage(study: Study, rows: list[Row], title: str) -> StudyPicture:
    caption = [f"{title} is unknown: there is no truth, or no interval."]
    if known := [row for row in rows if row["coverage"] is not None]:
        worst = max((row["failed"] + row["no_interval"]) / row["replicates"] for row in known)
        lacking = f"Up to {percentage(worst)} of a point's replicates had no interval."
        caption = [f"{title}: how often the interval holds the truth.", _ERRORS]
        caption += [lacking] * bool(worst)
    return StudyPicture(
        title,
        study.size_in.capitalize(),
        "Coverage (% of intervals)",
        _series(_by_fit(known), partial(_percent, "coverage")),
        [100 * study.level] * bool(known),
        "nominal",
        caption,
        (-3, 101),
    )


def _power(study: Study) -> StudyPicture:
    series = defaultdict(list)
    for row in (row for row in study.power if row["power"] is not None):
        series[row["question"]].append(row)
    level = f"The dotted line is the tests' level, {percentage(ALPHA)}."
    return StudyPicture(
        "How often compare says yes",
        study.size_in.capitalize(),
        "Yes (% of replicates)",
        _series(series, partial(_percent, "power")),
        [100 * ALPHA],
        None,
        ["How often each of compare's tests says yes.", _ERRORS, level],
        (-3, 103),
        whole_axis=True,
    )


def _percent(column: str, row: Row) -> tuple[float, float]:
    return 100 * row[column], 200 * row[f"{column}_se"]


def _by_fit(rows: list[Row]) -> dict[str, list[Row]]:
    """A label says only what differs among the lines, and always the method."""
    keys = [key for key in ("parameter", "model") if len({row[key] for row in rows}) > 1]
    series = defaultdict(list)
    for row in rows:
        series[", ".join(row[key] for key in (*keys, "method"))].append(row)
    return series


def _series(
    rows_of: Mapping[str, Iterable[Row]], point: Callable[[Row], tuple[Any, Any]]
) -> dict[str, Array]:
    """What is not finite is NaN."""
    found = {
        label: np.array([(row["tips"], *point(row)) for row in rows], dtype=float).T
        for label, rows in rows_of.items()
    }
    return {label: np.where(np.isfinite(own), own, np.nan) for label, own in found.items()}


def size_axis(picture: StudyPicture) -> tuple[list[int], tuple[float, float], Array]:
    """The sizes, the ends of their log axis, and a factor on the sizes for each series.

    The factors move the series a little apart, so that their bars do not hide each other.
    """
    sizes = sorted({max(int(n), 1) for own in picture.series.values() for n in own[0]}) or [1]
    span, count = max(np.log(sizes[-1] / sizes[0]), 0.5), len(picture.series)
    ends = sizes[0] * np.exp(-0.12 * span), sizes[-1] * np.exp(0.12 * span)
    return sizes, ends, np.exp(0.015 * span * (np.arange(count) - (count - 1) / 2))


def draw_study(picture: StudyPicture, ax: Any) -> Any:
    ax = canvas.prepared(ax, picture.title, picture.xlabel, picture.ylabel)
    if not (picture.series or picture.references):
        ax.text(0.5, 0.5, "No truth, or no interval.", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return finished(ax, *picture.caption)
    for k, height in enumerate(picture.references):
        label = None if k else picture.reference_label
        ax.axhline(height, color=canvas.GREY, linestyle=":", label=label)
    sizes, ends, factors = size_axis(picture)
    for k, (label, (x, y, bar)) in enumerate(picture.series.items()):
        ax.errorbar(
            x * factors[k],
            y,
            bar,
            color=COLOURS[k % len(COLOURS)],
            marker=_MARKERS[k % len(_MARKERS)],
            linestyle=_DASHES[k % len(_DASHES)],
            markersize=4,
            linewidth=1.2,
            label=printable(label),
        )
    heights = picture.within if picture.whole_axis else np.clip(ax.get_ylim(), *picture.within)
    ax.set(xscale="log", xlim=ends, ylim=heights)
    ax.set_xticks(sizes, [f"{size:,}" for size in sizes])
    ax.set_xticks([], minor=True)
    return finished(ax, *picture.caption)
