"""What the panels share: colours, axes and scales."""

from typing import Any

import numpy as np

from phylofy.report.figures.saving import keep_text_editable
from phylofy.report.text import printable
from phylofy.values import Array

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
# Ink, blue and orange also lighten in even steps, for grey print. The rest never differ from a
# neighbour by colour alone.
INK, BLUE, ORANGE = "#222222", "#0072B2", "#E69F00"
GREEN, PURPLE, GREY = "#009E73", "#CC79A7", "#8A8A8A"
DEFAULT_UNIT = "tree time units"
# In inches, of the figure that a plot function makes when it is given no axes.
PANEL = (5.0, 3.6)


def prepared(
    ax: Any, title: str, xlabel: str, ylabel: str, height: float = PANEL[1], width: float = PANEL[0]
) -> Any:
    """The given axes or new ones, labelled. A ``$`` in a label stays a dollar sign.

    The title is drawn only where a figure has several panels.
    """
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    keep_text_editable(ax.figure.figure)
    ax.set_label(title)
    ax.set_xlabel(printable(xlabel), parse_math=False)
    ax.set_ylabel(printable(ylabel), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def strips_under(ax: Any, count: int) -> list[Any]:
    """New axes that share the x axis, in room that is taken from the foot of these."""
    from mpl_toolkits.axes_grid1 import make_axes_locatable

    divider = make_axes_locatable(ax)
    strips = [divider.append_axes("bottom", "26%", pad=0.15, sharex=ax) for _ in range(count)]
    if (place := ax.get_subplotspec()) is not None:
        for strip in strips:  # or the figure's layout would leave no room for their labels
            strip.set_subplotspec(place)
    return strips


def dots(count: int) -> dict[str, Any]:
    """Marker settings that stay legible, and keep vector files small, as points multiply."""
    size, alpha = (4.0, 0.85) if count < 300 else (2.5, 0.5) if count < 3000 else (1.5, 0.3)
    return {
        "markersize": size,
        "alpha": alpha,
        "markeredgewidth": 0,
        "linestyle": "",
        "rasterized": count > 1000,
    }


def wants_log_scale(values: Array) -> bool:
    """Over a thirtyfold range, a linear axis puts the smallest values within a marker of 0."""
    return bool(len(values) and 0 < 30 * values.min() < values.max())


def is_smooth(values: Array) -> bool:
    """A noisy covariate, or a rate that follows one, travels its own range many times over.

    Past four rises and falls, a line of the usual width would blot.
    """
    rounding = 1e-6 * abs(values).max()
    return bool(abs(np.diff(values)).sum() <= 8 * np.ptp(values) + rounding)


def plain_log_scale(axis: Any) -> None:
    from matplotlib import ticker

    low, high = axis.get_data_interval()
    if 0 < high < 100 * low and axis.get_transform().base == 10:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 20 * low else (1, 3)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def thinned(count: int) -> Array:
    """Positions that are dense at both ends, where these curves bend."""
    steps = np.geomspace(1, count, 300).round().astype(int)
    return np.unique(np.append(steps - 1, count - steps))
