"""One estimate and its interval for each clade."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from phylofy.errors import shorten
from phylofy.fitting.curves import Band
from phylofy.report.figures import canvas
from phylofy.report.figures.canvas import BLUE, DEFAULT_UNIT, GREEN, GREY, INK, ORANGE
from phylofy.report.figures.forest_rows import Forest, Row, table_forest
from phylofy.report.figures.table_columns import limits_for
from phylofy.report.text import printable

# Inches for the title, notes and axis, and for each row.
_FRAME, _ROW, _TIGHT_ROW = 1.6, 0.2, 0.13
# More rows than this overrun a page, so they are set tighter and get a scale at the top too.
_LONG = 50


def plot_forest(
    table: Any, ax: Any = None, *, parameter: str | None = None, unit: str = DEFAULT_UNIT
) -> Any:
    """Each clade's estimate and interval, from `fit_all`'s or `compare_all`'s table of clades.

    For fits, ``parameter`` is by default ``nu``, or else the first. For comparisons it is ``nu``
    over a free trend, shown with the shared one; ``speciation_rate`` or ``present_rate``, the
    chosen model's rate at the clade's start or now; or any other column of numbers.
    """
    return draw_forest(table_forest(table, parameter, unit), ax)


def height_of(forest: Forest) -> float:
    count = len(forest.rows)
    return _FRAME + max(0.8, count * (_ROW if count <= _LONG else _TIGHT_ROW))


def draw_forest(forest: Forest, ax: Any = None) -> Any:
    """The highest is at the top, and those with no estimate are at the foot, each saying why."""
    rows = sorted(forest.rows, key=lambda row: (1,) if row.lack else (0, -row.estimate, -row.lower))
    ax = canvas.prepared(ax, forest.title, forest.label, "", height_of(forest))
    band = Band(*np.array([(row.estimate, row.lower, row.upper) for row in rows], dtype=float).T)
    low, high, logged = limits_for(band)
    if forest.is_nu:  # its intervals cannot be wide, so they are shown whole
        logged = False
        low = max(0, float(np.fmin.reduce(band.lower - 0.01, initial=low)))
        high = max(high, 1 + 0.04 * (1 - low))
        ax.axvline(1, color=INK, linestyle=":", linewidth=1)
    if shared := forest.shared:
        low = min(low, shared.lower - 0.01)
        label = f"shared: {shared.estimate:.3f} ({shared.lower:.3f} to {shared.upper:.3f})"
        ax.axvspan(shared.lower, shared.upper, color=GREEN, alpha=0.2, linewidth=0)
        ax.axvline(shared.estimate, color=GREEN, linewidth=1.2, label=label)
    # The points from one row to the next, in whatever axes were given.
    inches = ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi
    size = float(np.clip(0.85 * 72 * inches / len(rows), 2, 9))
    _draw_rows(ax, rows, band, (low, high), size, forest.claim)
    names = [printable(shorten(row.name, 22)) + " *" * row.ignores_sampling for row in rows]
    ax.set_yticks(range(len(rows)), names, parse_math=False, fontsize=size)
    ax.tick_params(axis="y", length=0)
    ax.tick_params(axis="x", top=len(rows) > _LONG, labeltop=len(rows) > _LONG)
    ax.grid(axis="y", color="#EEEEEE", linewidth=0.6)
    if logged:
        ax.set_xscale("log")
        canvas.plain_log_scale(ax.xaxis)
    ax.set(xlim=(low, high), ylim=(len(rows) - 0.3, -0.7), axisbelow=True)
    _key(ax, forest, bool(((band.lower < low) | (band.upper > high)).any()))
    return ax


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
    for place, row in enumerate(rows):
        if row.lack:
            where = ax.get_yaxis_transform()
            ax.text(0.02, place, row.lack, transform=where, va="center", size=size, color=GREY)


def _key(ax: Any, forest: Forest, cut: bool) -> None:
    """Above the rows, so that it hides none of them."""
    notes = [f"Lines are {100 * forest.level:g}% intervals." + " Arrows: they go on." * cut]
    if any(row.ignores_sampling for row in forest.rows):
        notes.append("* its model cannot use the sampling fraction")
    ticks = 18 if len(forest.rows) > _LONG else 0
    entries = len(ax.get_legend_handles_labels()[0])
    canvas.subtitle(ax, "\n".join(notes), above=ticks + 12 * entries)
    if entries:
        from matplotlib.transforms import offset_copy

        anchor = offset_copy(ax.transAxes, ax.figure.figure, y=ticks + 1, units="points")
        place = {"bbox_to_anchor": (0, 1), "bbox_transform": anchor, "borderaxespad": 0}
        canvas.legend(ax, "lower left", **place, borderpad=0.1, labelspacing=0.3, frameon=False)
