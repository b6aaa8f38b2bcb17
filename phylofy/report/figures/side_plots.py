"""The figures of several families or models, each under its own name."""

from collections.abc import Sequence
from dataclasses import replace

from phylofy.report.figures.captioned import fitted_plots
from phylofy.report.figures.panels import Plots
from phylofy.sets.side_by_side import Side


def side_plots(sides: Sequence[Side], unit: str) -> Plots:
    return {
        f"{side.label}:{name}": replace(panel, subject=side.label)
        for side in sides
        if side.summary
        for name, panel in fitted_plots(side.results, side.summary, unit).items()
    }
