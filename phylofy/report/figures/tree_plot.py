"""The dated tree, coloured by speciation rate, with its shifts marked."""

from functools import partial
from typing import Any

import numpy as np

from phylofy.hypotheses.lineages import Lineages
from phylofy.report.figures import fonts
from phylofy.report.figures.axis_labels import age_label, per
from phylofy.report.figures.canvas import (
    BLUE,
    DEFAULT_UNIT,
    INK,
    ORANGE,
    prepared,
)
from phylofy.report.figures.lettering import SMALLEST, finished, room, warn, wrap
from phylofy.report.figures.panels import COLUMN, MM, Panel, Plots
from phylofy.report.figures.tree_labels import (
    LINE,
    NARROW,
    mark_shifts,
    name_tips,
    ratio_of,
    spaced,
)
from phylofy.report.figures.tree_layout import Layout, layout_of
from phylofy.report.text import printable
from phylofy.values import Array
from phylofy.wording import p_text

# The colours span at least this ratio of rates, so that rates which hardly differ look alike.
LEAST_FOLD = 4.0
# Branches of one shade and width are one path, which keeps a large tree's file small.
_SHADES = 64
# Beyond this many tips, names would make the figure more than two pages high.
_MOST_NAMED = 220
# Inches for the time axis and the colour bar.
_FRAME = 1.25
# Points for a tip with its name.
_ROW = 7.5


def tree_plots(answer: Lineages, unit: str) -> Plots:
    draw = partial(plot_tree_rates, answer, unit=unit)
    return {"tree": Panel(draw, _height(answer), wide=True, picture=lambda: answer)}


def plot_tree_rates(answer: Lineages, ax: Any = None, *, unit: str = DEFAULT_UNIT) -> Any:
    """Tips are named if the axes are high enough. New axes are, for up to 220 tips."""
    tree, layout = answer._tree, layout_of(answer._tree, answer._ages)
    title = "The dated tree" if answer._rates is None else "Speciation rates among lineages"
    ax = prepared(ax, title, age_label(unit), "", _height(answer), 2 * COLUMN)
    stem_age = answer._stem_age
    origin, spare = stem_age or 1.02 * layout.age[0], 0.5 + tree.n_tips / 100
    ax.set(xlim=(origin, 0), ylim=(tree.n_tips - 1 + spare, -spare), yticks=[])
    ax.spines["left"].set_visible(False)
    if answer._rates is None:
        shades, palette = _regimes(answer, layout), [INK, ORANGE, BLUE]
    else:
        rates = answer._rates.branch_speciation.estimate
        drawn = np.append(layout.branches, 0) if stem_age else layout.branches
        shades, palette = _shades(ax, rates, rates[drawn], unit)
    row_height = _points_high(ax) / (tree.n_tips - 1 + 2 * spare)
    # Where tips crowd, their lines thin so as not to hide each other, and the backbone stays bold.
    boldest = np.clip(row_height / 4, 0.7, 1.1 if room(ax)[0] < NARROW else 2.2)
    widths = np.clip(2 ** np.floor(np.log2(layout.size)) * row_height * 0.8, 0.1, boldest)
    line = {"solid_capstyle": "butt", "solid_joinstyle": "miter", "clip_on": False, "snap": False}
    # The figure's layout would otherwise measure every branch.
    line |= {"in_layout": False}
    ax.plot([origin, layout.age[0]], layout.row[[0, 0]], c=palette[shades[0]], lw=boldest, **line)
    kinds = np.column_stack([widths, shades])[layout.branches]
    for width, shade in np.unique(kinds, axis=0):
        nodes = layout.branches[(kinds == (width, shade)).all(axis=1)]
        ax.plot(*layout.corners(nodes), color=palette[int(shade)], linewidth=width, **line)
    margin = name_tips(ax, layout, tree.labels, row_height)
    if answer.shifts:
        mark_shifts(ax, layout, answer.shifts, row_height, margin)
    if not margin and tree.n_tips <= _MOST_NAMED:
        needed = _FRAME + _ROW * (tree.n_tips + 2) / 72
        warn(
            f"the figure is too low to name {tree.n_tips} tips at {SMALLEST:g} points, so they "
            f"have no names. A height of {needed / MM:.0f} mm has room for them."
        )
    finished(ax, *tree_caption(answer))
    _points_high(ax)
    # The names have taken their part of the width by now.
    wrap(ax.xaxis.label, ax.bbox.width * 72 / ax.figure.dpi + 4)
    return ax


def _height(answer: Lineages) -> float:
    """In inches: a page, or less if the names need less, or more if they need more."""
    tips = answer._tree.n_tips
    rows = np.clip(540, _ROW * tips, 13 * tips) if tips <= _MOST_NAMED else 540
    return _FRAME + max(float(rows), 100, 1.6 * LINE * len(answer.shifts)) / 72


def _points_high(ax: Any) -> float:
    figure = ax.figure.canvas.figure
    if engine := figure.get_layout_engine():
        with fonts.quietly():
            engine.execute(figure)
    return float(ax.bbox.height * 72 / figure.dpi)


def tree_caption(answer: Lineages, regimes: bool = True) -> list[str]:
    """``regimes`` says that, with no rates to show, the shifted clades were coloured."""
    tree, colours = f"The dated tree of {answer._tree.n_tips:,} tips", answer._rates is not None
    shifts = "; ".join(
        f"{number}, {spaced(shift.name)} ({len(shift.tips):,} tips, {ratio_of(shift)})"
        for number, shift in enumerate(answer.shifts, 1)
    )
    return [
        f"{tree}, coloured by each branch's estimated speciation rate on a log scale. "
        "Neighbours share their evidence, so a colour is no test of one branch."
        if colours
        else f"{tree}.",
        _finding(answer),
        "Differences in colour may be chance." * (colours and not answer.supported),
        "Faster clades are orange, and slower ones blue."
        * bool(regimes and shifts and not colours),
        "Numbers mark the clades that shifted, each with its rate of splitting as a multiple of "
        f"that of the lineages around it: {shifts}." * bool(shifts),
    ]


def _finding(answer: Lineages) -> str:
    if answer.p_value is None:
        return "The tree is too small or too unresolved to tell whether lineages differ."
    if answer.supported:
        alone = "" if answer.shifts else ", though no one clade stands out"
        return f"Lineages differ in their rates ({p_text(answer.p_value)}){alone}."
    return f"Lineages are not shown to differ ({p_text(answer.p_value)})."


def _regimes(answer: Lineages, layout: Layout) -> Array:
    """By node: 1 in a faster clade, 2 in a slower one, and 0 outside them. The innermost counts."""
    regimes, end = np.zeros(len(layout.age), dtype=int), layout.first + layout.size
    for shift in sorted(answer.shifts, key=lambda shift: -len(shift.tips)):
        inside = (layout.first >= layout.first[shift._node]) & (end <= end[shift._node])
        regimes[inside] = 1 if shift.ratio > 1 else 2
    return regimes


def colour_range(rates: Array) -> tuple[float, float]:
    """That of the rates above 0, widened evenly on the log scale to `LEAST_FOLD`."""
    low, high = rates[rates > 0].min(), rates.max()
    widening = max(1, LEAST_FOLD * low / high) ** 0.5
    return float(low / widening), float(high * widening)


def _shades(ax: Any, rates: Array, drawn: Array, unit: str) -> tuple[Array, Any]:
    """Each node's shade, and the shades' colours, whose bar is drawn under the time axis."""
    from matplotlib import cm, colormaps, colors, ticker, transforms

    # Plasma lightens steadily, so it survives grey print. Its palest yellows vanish on white.
    palette = colormaps["plasma"](np.linspace(0, 0.85, _SHADES))
    low, high = colour_range(drawn)
    inches = ax.figure.dpi_scale_trans + transforms.ScaledTranslation(0, 0, ax.transAxes)
    scale = cm.ScalarMappable(colors.LogNorm(low, high), colors.ListedColormap(palette))
    strip = ax.inset_axes((0.1, -0.72, min(0.8 * room(ax)[0] / 72, 3.5), 0.1), transform=inches)
    bar = ax.figure.colorbar(scale, cax=strip, orientation="horizontal")
    bar.solids.set(rasterized=False, edgecolor="face")
    bar.outline.set_visible(False)
    steps: tuple[float, ...]
    steps = (1, 1.5, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 100 * low else (1,)
    if room(ax)[0] < NARROW:
        steps = (1, 2, 5) if high < 20 * low else (1, 3) if high < 100 * low else (1,)
    bar.set_ticks(ticker.LogLocator(subs=steps))
    strip.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    strip.xaxis.set_minor_formatter(ticker.NullFormatter())
    strip.tick_params(labelsize=SMALLEST)
    label = f"Speciation rate ({per(unit, False)})"
    strip.set_xlabel(printable(label), fontsize=8, parse_math=False)
    wrap(strip.xaxis.label, 0.8 * room(ax)[0])
    place = np.log(rates.clip(low, high) / low) / np.log(high / low)
    return np.minimum(place * _SHADES, _SHADES - 1).astype(int), palette
