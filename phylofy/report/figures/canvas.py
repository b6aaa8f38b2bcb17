"""What the figures share: colours, axes, and saving without a display."""

import io
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.report.text import printable
from phylofy.values import Array

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY, INK = "#0072B2", "#D55E00", "#8A8A8A", "#222222"
GREEN, PURPLE = "#009E73", "#CC79A7"
DEFAULT_UNIT = "tree time units"
FORMATS = ("png", "svg", "pdf")
PANEL = (5.0, 3.6)
WIDE = 8.0
# Draws on the axes that it is given.
Plot = Callable[[Any], Any]
# By caption.
Plots = dict[str, Plot]


@dataclass(frozen=True)
class Tall:
    """A plot that needs its own height, in inches."""

    draw: Plot
    height: float

    def __call__(self, ax: Any) -> Any:
        return self.draw(ax)


class Wide(Tall):
    """A plot that also needs a row to itself, `WIDE` inches across."""


def prepared(
    ax: Any, title: str, xlabel: str, ylabel: str, height: float = PANEL[1], width: float = PANEL[0]
) -> Any:
    """The given axes or new ones, labelled. A ``$`` in a label stays a dollar sign."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.set_title(printable(title), loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(printable(xlabel), parse_math=False)
    ax.set_ylabel(printable(ylabel), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def subtitle(ax: Any, text: str, above: float = 0) -> None:
    """Small lines under the title, this many points ``above`` the axes."""
    title, pad = ax.get_title("left"), 8 + 10 * len(text.splitlines()) + above
    ax.set_title(title, loc="left", fontsize=11, parse_math=False, y=1, pad=pad)
    place = {"xycoords": "axes fraction", "xytext": (0, 4 + above), "textcoords": "offset points"}
    ax.annotate(text, (0, 1), **place, va="bottom", fontsize=7.5, color="#505050")


def legend(ax: Any, location: str, **style: Any) -> None:
    ax.legend(loc=location, **{"fontsize": 8, "framealpha": 0.85, "edgecolor": "none"} | style)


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
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def figure_of(plots: Iterable[Plot]) -> Any:
    """One new figure, that pyplot knows nothing of. Under any wide plots come two to a row."""
    from matplotlib.figure import Figure

    plots = list(plots)
    wide = [plot for plot in plots if isinstance(plot, Wide)]
    rest = [plot for plot in plots if not isinstance(plot, Wide)]
    wanted = [plot.height if isinstance(plot, Tall) else PANEL[1] for plot in rest]
    columns, heights = min(len(rest), 2), [max(wanted[k : k + 2]) for k in range(0, len(rest), 2)]
    bands = [plot.height for plot in wide] + [sum(heights)] * bool(rest)
    width = max(PANEL[0] * columns, WIDE * bool(wide))
    figure = Figure(figsize=(width, sum(bands)), layout="constrained")
    parts: Any = [figure]
    if len(bands) > 1:  # each has its own margins, since a wide plot's are large
        parts = figure.subfigures(len(bands), height_ratios=bands)
    for part, own in zip(parts, wide, strict=False):
        own(part.add_subplot())
    if rest:
        grid = parts[-1].add_gridspec(len(heights), columns, height_ratios=heights)
        for k, plot in enumerate(rest):
            plot(parts[-1].add_subplot(grid[k]))
    return figure


def format_of(path: str) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise PhylofyError(
            f"{path}: the figure's format is unknown. End the name in .png, .svg or .pdf."
        )
    return kind


def rendered(figure: Any, kind: str, *, for_browser: bool = False) -> bytes:
    """The same figure always gives the same bytes. A browser sets an SVG's text itself."""
    import matplotlib

    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    settings: Any = {"svg.hashsalt": "phylofy", "pdf.fonttype": 42}
    if for_browser:
        settings |= {"svg.fonttype": "none", "font.sans-serif": ["DejaVu Sans"]}
    # A PNG cannot be more than 65,536 dots high.
    dpi = min(160, 60_000 / figure.get_figheight())
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return _coarsened(buffer.getvalue()) if kind == "svg" else buffer.getvalue()


def _coarsened(svg: bytes) -> bytes:
    """A hundredth of a point is finer than any print, and saves a third of a large tree's file."""
    return re.sub(rb'<path d="[^"]*', lambda path: re.sub(rb"(\.\d\d)\d+", rb"\1", path[0]), svg)


def thinned(count: int) -> Array:
    """Positions that are dense at both ends, where these curves bend."""
    steps = np.geomspace(1, count, 300).round().astype(int)
    return np.unique(np.append(steps - 1, count - steps))
