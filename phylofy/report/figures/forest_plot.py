"""One estimate and its interval for each clade."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from phylofy.fitting.curves import Band
from phylofy.report.figures import canvas
from phylofy.report.figures.canvas import BLUE, DEFAULT_UNIT, GREEN, INK, ORANGE
from phylofy.report.figures.forest_rows import Forest, Row
from phylofy.report.figures.forest_tables import table_forest
from phylofy.report.figures.lettering import AXIS, SMALLEST, finished, name_rows, room, warn
from phylofy.report.figures.panels import MM, Panel
from phylofy.report.figures.table_columns import limits_for

# Inches for the legend and the axis, and for each row.
_FRAME, _ROW, _TIGHT_ROW = 0.9, 0.15, 0.115
# More rows than this overrun a page, so they are set tighter and get a scale at the top too.
_LONG = 50


def plot_forest(
    table: Any, ax: Any = None, *, parameter: str | None = None, unit: str = DEFAULT_UNIT
) -> Any:
    """Each clade's estimate and interval, from `fit_all`'s or `compare_all`'s table of clades.

    For fits, ``parameter`` is by default ``nu``, or else the first. For comparisons it is ``rate``
    or ``net_rate``, the verdict's rates, which can be compared between clades; ``nu`` over a free
    trend, shown with the shared one, which is the default; ``speciation_rate`` or
    ``present_rate``, the chosen model's at the clade's start or now; or any column of numbers.
    """
    return draw_forest(table_forest(table, parameter, unit), ax)


def forest_panel(forest: Forest) -> Panel:
    return Panel(partial(draw_forest, forest), height_of(forest), picture=lambda: forest)


def height_of(forest: Forest) -> float:
    count = len(forest.rows)
    return _FRAME + max(0.8, count * (_ROW if count <= _LONG else _TIGHT_ROW))


def ranked_rows(forest: Forest) -> tuple[list[Row], Band]:
    """The highest is first, and those with no estimate are last."""
    rows = sorted(forest.rows, key=lambda row: (1,) if row.lack else (0, -row.estimate, -row.lower))
    numbers = np.array([(row.estimate, row.lower, row.upper) for row in rows], dtype=float)
    return rows, Band(*numbers.T)


def axis_for(forest: Forest, band: Band) -> tuple[float, float, bool]:
    """Its ends, and whether it is log."""
    low, high, logged = limits_for(band, may_log=not forest.signed)
    if forest.signed:
        low, high = min(low, -0.03 * high), max(high, -0.03 * low)
    if forest.is_nu:  # its intervals cannot be wide, so they are shown whole
        logged = False
        low = max(0, float(np.fmin.reduce(band.lower - 0.01, initial=low)))
        high = max(high, 1 + 0.04 * (1 - low))
    return min(low, forest.shared.lower - 0.01) if forest.shared else low, high, logged


def draw_forest(forest: Forest, ax: Any = None) -> Any:
    """The rows with no estimate each say why."""
    ax = canvas.prepared(ax, forest.title, forest.label, "", height_of(forest))
    rows, band = ranked_rows(forest)
    low, high, logged = axis_for(forest, band)
    if forest.reference is not None:
        ax.axvline(forest.reference, color=INK, linestyle=":", linewidth=1)
    if shared := forest.shared:
        label = f"shared: {shared.estimate:.3f} ({shared.lower:.3f} to {shared.upper:.3f})"
        ax.axvspan(shared.lower, shared.upper, color=GREEN, alpha=0.2, linewidth=0)
        ax.axvline(shared.estimate, color=GREEN, linewidth=1.2, label=label)
    # The points from one row to the next, in whatever axes were given.
    frame = 72 * _FRAME if ax.figure.figure.get_layout_engine() else AXIS
    pitch = (room(ax)[1] - frame) / len(rows)
    named, shortened = pitch >= SMALLEST or len(rows) == 1, []
    _draw_rows(ax, rows, band, (low, high), float(np.clip(pitch, 2, 7.5)), forest.claim)
    if named:
        shortened = name_rows(ax, [row.label for row in rows])
        _say_what_is_lacking(ax, rows)
    else:
        ax.set(yticks=[], ylabel=f"{len(rows):,} clades, in order of the estimate")
        warn(
            f"the figure is too low to name {len(rows):,} clades at {SMALLEST:g} points, so they "
            f"have no names. A height of {height_of(forest) / MM:.0f} mm has room for them."
        )
    ax.tick_params(axis="x", top=len(rows) > _LONG, labeltop=len(rows) > _LONG)
    ax.grid(axis="y", color="#EEEEEE", linewidth=0.6)
    if logged:
        ax.set_xscale("log")
        canvas.plain_log_scale(ax.xaxis)
    else:
        ax.locator_params(axis="x", nbins=int(np.clip(room(ax)[0] / 60, 3, 9)))
    ax.set(xlim=(low, high), ylim=(len(rows) - 0.3, -0.7), axisbelow=True)
    cut = bool(((band.lower < low) | (band.upper > high)).any())
    unsampled = named and any(row.ignores_sampling for row in rows)
    return finished(
        ax,
        forest.caption,
        f"Lines are {100 * forest.level:g}% intervals{', and arrows mark those that go on' * cut}.",
        "The model of a clade marked * cannot use the sampling fraction." * unsampled,
        "FDR is the false discovery rate across the clades." * any(row.supports for row in rows),
        f"The shortened names are {', '.join(shortened)}." * bool(shortened),
    )


def _draw_rows(
    ax: Any, rows: Sequence[Row], band: Band, limits: tuple[float, float], size: float, claim: str
) -> None:
    places, flagged = np.arange(len(rows)), np.array([row.supports for row in rows])
    for own, colour, marker, label in ((~flagged, BLUE, "o", None), (flagged, ORANGE, "s", claim)):
        if not own.any():
            continue
        at, (estimate, lower, upper) = places[own], np.array(band)[:, own]
        style = {"color": colour, "markersize": size / 2, "clip_on": False, "linestyle": ""}
        open_end = {"markersize": 0.7 * size, "markerfacecolor": "white"}
        ax.hlines(at, *np.clip([lower, upper], *limits), color=colour, linewidth=size / 7)
        ax.plot(estimate, at, marker=marker, label=label, **style)
        for beyond, end, arrow in zip(
            (lower < limits[0], upper > limits[1]), limits, "<>", strict=True
        ):
            if beyond.any():
                ax.plot(np.full(beyond.sum(), end), at[beyond], marker=arrow, **style | open_end)


def _say_what_is_lacking(ax: Any, rows: Sequence[Row]) -> None:
    style = {"transform": ax.get_yaxis_transform(), "va": "center", "color": "#555555"}
    style["bbox"] = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
    for place, row in enumerate(rows):
        if row.lack:
            ax.text(0.02, place, row.lack, size=SMALLEST, **style)
