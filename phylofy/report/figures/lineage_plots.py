"""The figure for rates among lineages: a coloured tree, or a forest of clades."""

import math
from collections.abc import Sequence
from typing import Any

from phylofy.errors import PhylofyError
from phylofy.hypotheses.comparison_result import Comparison, answer_of
from phylofy.hypotheses.lineages import LINEAGES
from phylofy.hypotheses.tip_rates import LineageRates, branches_of
from phylofy.report.figures.axis_labels import per
from phylofy.report.figures.canvas import DEFAULT_UNIT
from phylofy.report.figures.forest_plot import forest_panel
from phylofy.report.figures.forest_rows import Forest, Row
from phylofy.report.figures.panels import Plots
from phylofy.report.figures.tree_plot import plot_tree_rates
from phylofy.sets.clades import Clade
from phylofy.sets.claims import FDR


def plot_lineages(
    result: LineageRates | Comparison, ax: Any = None, *, unit: str = DEFAULT_UNIT
) -> Any:
    """The tree coloured by speciation rate, with its shifts marked.

    ``result`` is from `lineage_rates`, or from `compare`, which has rates only where lineages
    differ.
    """
    if isinstance(result, LineageRates):
        return plot_tree_rates(branches_of(result).answer, ax, unit=unit)
    if isinstance(result, Comparison) and (answer := answer_of(LINEAGES, result)):
        return plot_tree_rates(answer, ax, unit=unit)
    raise PhylofyError(
        "plot_lineages draws what lineage_rates or compare gives for one tree with a topology. "
        "Give it that."
    )


def clade_plots(clades: Sequence[Clade], unit: str) -> Plots:
    forest = Forest(
        "The tips' mean rate",
        "The mean of the tips' speciation rates in each clade, and the mean of their intervals.",
        f"Speciation rate ({per(unit, False)})",
        [_row(clade) for clade in clades],
        claim=f"lineages differ ({FDR:.0%} FDR)",
    )
    return {"rate": forest_panel(forest)}


def _row(clade: Clade) -> Row:
    if (rate := clade.present_rate) is None:
        return Row(clade.name, lack="failed" if clade.error else "no model")
    answer = clade.claims.get(LINEAGES.claim_key)
    lower, upper = (math.nan if end is None else end for end in (rate.lower, rate.upper))
    return Row(clade.name, rate.estimate, lower, upper, supports=bool(answer and answer.supported))
