"""How results show themselves. The lower layers reach this through `display.rendering`."""

from collections.abc import Iterable, Sequence
from typing import Any

from phylofy.display import Record, Result
from phylofy.fitting.result import Fit
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.hypotheses.diagnosis_result import Diagnosis
from phylofy.hypotheses.tip_rates import LineageRates, branches_of
from phylofy.r.host import for_host
from phylofy.report.export import lineage_sets
from phylofy.report.export.declarations import as_attrs
from phylofy.report.export.lineage_rows import SHIFT_COLUMNS, branch_rows, shift_rows, tip_rows
from phylofy.report.export.nexus import annotations, nexus_pieces
from phylofy.report.export.rows import columns_of, result_rows, tree_rows
from phylofy.report.figures.time_marks import marks_of_set
from phylofy.report.tables.tree_sections import result_sections
from phylofy.report.text import as_text
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.values import choice


def text(result: Result) -> str:
    return as_text(result_sections(result)).rstrip("\n")


def html(result: Result) -> str:
    from phylofy.report.html.render import as_fragment

    return as_fragment(result_sections(result))


def table(result: Result) -> Any:
    import pandas

    return for_host(pandas.DataFrame(result_rows(result)))


def lineage_table(rates: LineageRates, rows: str) -> Any:
    import pandas

    if choice("rows", rows, ("tips", "shifts", "branches")) == "shifts":
        return for_host(pandas.DataFrame(list(shift_rows(rates.shifts)), columns=SHIFT_COLUMNS))
    return for_host(pandas.DataFrame((tip_rows if rows == "tips" else branch_rows)(rates)))


def lineage_frame(results: Sequence[TreeResult], summary: Summary, rows: str) -> Any:
    found = lineage_sets.lineage_table(results, summary, rows)
    return records_frame(found.columns, found.rows)


def records_frame(columns: Iterable[str], rows: Iterable[Record]) -> Any:
    import pandas

    return for_host(pandas.DataFrame(list(rows), columns=list(columns)))


def study_plot(study: Any, ax: Any, show: str, parameter: str | None) -> Any:
    from phylofy.report.figures.study_plots import draw_study, study_picture

    return draw_study(study_picture(study, show, parameter), ax)


def nexus(rates: LineageRates) -> str:
    tree = branches_of(rates).tree
    return "".join(nexus_pieces({tree.name: (tree, annotations(rates))}))


def frame(results: Sequence[TreeResult], summary: Summary) -> Any:
    import pandas

    rows = tree_rows(results, summary.clades)
    table = pandas.DataFrame(rows, columns=columns_of(rows))
    table.attrs.update(as_attrs(results, summary))
    if marks := marks_of_set(results, summary):
        table.attrs["landmarks"] = vars(marks)
    return for_host(table)


def plot(result: Fit | Comparison | Diagnosis | LineageRates, ax: Any) -> Any:
    from phylofy.report.figures.fit_plots import plot_quantiles, plot_waits
    from phylofy.report.figures.lineage_plots import plot_lineages
    from phylofy.report.figures.rates_picture import has_rates
    from phylofy.report.figures.rates_plot import plot_rates
    from phylofy.report.figures.set_plots import plot_weights

    if isinstance(result, LineageRates):
        return plot_lineages(result, ax)
    if isinstance(result, Comparison):
        return plot_weights(result, ax)
    if isinstance(result, Diagnosis):
        return plot_quantiles(result.fit, ax)
    return (plot_rates if result.model and has_rates(result) else plot_waits)(result, ax)
