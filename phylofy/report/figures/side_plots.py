"""The figures of several families or models, each under its own name."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from phylofy.report.figures.canvas import Plot, Plots, Tall
from phylofy.report.figures.captioned import fitted_plots
from phylofy.report.text import printable
from phylofy.sets.side_by_side import Side

# The characters of a title that fit across one panel.
_TITLE_WIDTH = 48


def side_plots(sides: Sequence[Side], unit: str) -> Plots:
    return {
        f"{side.label}: {caption}": _labelled(plot, side.label)
        for side in sides
        if side.summary
        for caption, plot in fitted_plots(side.results, side.summary, unit).items()
    }


def _labelled(plot: Plot, label: str) -> Plot:
    if isinstance(plot, Tall):
        return replace(plot, draw=_labelled(plot.draw, label))
    return partial(_under_label, plot, textwrap.fill(printable(label), _TITLE_WIDTH))


def _under_label(plot: Plot, label: str, ax: Any) -> None:
    """To set the title afresh would lose the room that it leaves for a subtitle."""
    from matplotlib.text import Text

    plot(ax)
    title = ax.get_title("left")
    for text in ax.get_children():
        if isinstance(text, Text) and text.get_text() == title:
            text.set_text(f"{label}\n{title}")
