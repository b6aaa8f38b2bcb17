"""What the figures share: colours, axes, and saving without a display."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.report.text import printable
from phylofy.values import Array

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY, INK = "#0072B2", "#D55E00", "#8A8A8A", "#222222"
DEFAULT_UNIT = "tree time units"
FORMATS = ("png", "svg", "pdf")
PANEL = (5.0, 3.6)


def prepared(ax: Any, title: str, xlabel: str, ylabel: str) -> Any:
    """The given axes or new ones, labelled. A ``$`` in a label stays a dollar sign."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=PANEL, layout="constrained")[1]
    ax.set_title(printable(title), loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(printable(xlabel), parse_math=False)
    ax.set_ylabel(printable(ylabel), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Any, location: str) -> None:
    ax.legend(loc=location, fontsize=8, framealpha=0.85, edgecolor="none")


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


def plain_log_scale(axis: Any) -> None:
    from matplotlib import ticker

    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def panels(count: int) -> list[Any]:
    """Axes on one new figure, two to a row, that pyplot knows nothing of."""
    from matplotlib.figure import Figure

    columns, rows = min(count, 2), (count + 1) // 2
    figure = Figure(figsize=(PANEL[0] * columns, PANEL[1] * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def format_of(path: str) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise PhylofyError(
            f"{path}: the figure's format is unknown. End the name in .png, .svg or .pdf."
        )
    return kind


def rendered(figure: Any, kind: str) -> bytes:
    """The same figure always gives the same bytes."""
    import matplotlib

    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with (
        matplotlib.rc_context({"svg.hashsalt": "phylofy", "pdf.fonttype": 42}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=160, metadata=undated)
    return buffer.getvalue()


def thinned(count: int) -> Array:
    """Positions that are dense at both ends, where these curves bend."""
    steps = np.geomspace(1, count, 300).round().astype(int)
    return np.unique(np.append(steps - 1, count - steps))
