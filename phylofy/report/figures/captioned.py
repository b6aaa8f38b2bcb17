"""Which figures go with each kind of result, by the names of their panels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from phylofy.errors import listing
from phylofy.fitting.result import Fit, is_inside_model
from phylofy.fitting.transforms import solved_of
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.models.capabilities import Diversity, WaitLaws
from phylofy.models.time_dependent.covariates import Covariate
from phylofy.report.export.declarations import declared_columns, declared_models, parameters_in
from phylofy.report.export.rows import columns_of, tree_row
from phylofy.report.figures.axis_labels import model_name
from phylofy.report.figures.diversity_plot import plot_diversity
from phylofy.report.figures.fit_plots import (
    plot_quantiles,
    plot_waits,
    quantiles_picture,
    waits_picture,
)
from phylofy.report.figures.forest_plot import forest_panel
from phylofy.report.figures.forest_rows import (
    FREE_NU,
    VERDICT_RATES,
    forest_of,
    has_verdicts,
    parameters_of,
    verdict_forest,
)
from phylofy.report.figures.ltt_plot import plot_ltt
from phylofy.report.figures.panels import Panel, Plots, noted, spare
from phylofy.report.figures.profile_plot import free_parameters, plot_profile
from phylofy.report.figures.rates_picture import has_rates, picture_of, pooled_picture
from phylofy.report.figures.rates_plot import STRIP, draw_rates, plot_rates
from phylofy.report.figures.set_plots import draw_posterior, weight_bars, weights_picture
from phylofy.report.figures.table_columns import Column, column_of
from phylofy.report.figures.time_marks import covariates_in, marks_of
from phylofy.report.figures.tree_plot import tree_plots
from phylofy.sets.pooling import PooledFit
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary

# The profile of a costly likelihood takes about 3 s at this size. `plot_profile` draws any.
_MOST_COSTLY_WAITS = 1000


def offers(fit: Fit, capability: type[Any]) -> bool:
    return is_inside_model(fit) and isinstance(solved_of(fit).likelihood, capability)


def rates_plots(fit: Fit, unit: str) -> Plots:
    plots: Plots = {}
    if has_rates(fit):
        strips = STRIP * len(covariates_in(fit))
        plots["rates"] = Panel(
            partial(plot_rates, fit, unit=unit), strips=strips, picture=partial(picture_of, fit)
        )
    if offers(fit, Diversity):
        plots["diversity"] = Panel(partial(plot_diversity, fit, unit=unit))
    return plots


def pooled_rates_plots(fit: PooledFit | None, tables: Mapping[str, Covariate], unit: str) -> Plots:
    if fit is None or fit.curve is None:
        return {}
    marks = marks_of(fit._traits, tables, fit.curve.age[-1])
    picture = pooled_picture(fit, parameters_in(fit._traits), fit.curve, marks)
    picture = replace(picture, averaged=fit._traits.lineage_specific)
    draw, strips = partial(draw_rates, picture, unit=unit), STRIP * len(marks.covariates)
    return {"rates": Panel(draw, strips=strips, picture=lambda: picture)}


def lineage_plots(fit: Fit, unit: str) -> Plots:
    return {"ltt": Panel(partial(plot_ltt, fit, unit=unit))}


def quantile_plots(fit: Fit) -> Plots:
    panel = Panel(partial(plot_quantiles, fit), picture=partial(quantiles_picture, fit))
    return {"quantiles": panel} if offers(fit, WaitLaws) else {}


def wait_plots(fit: Fit, unit: str) -> Plots:
    draw = partial(plot_waits, fit, unit=unit)
    return {"waits": Panel(draw, picture=partial(waits_picture, fit, unit))}


def profile_plots(fit: Fit, unit: str) -> Plots:
    """Of a searched shift if there is one, since its age is then the finding."""
    if not (fit.converged and free_parameters(fit)):
        return {}
    if solved_of(fit).likelihood.model.costly and fit.n_waits > _MOST_COSTLY_WAITS:
        return {}
    name = (*solved_of(fit).likelihood.shifts, *free_parameters(fit))[0]
    return {"profile": Panel(partial(plot_profile, fit, parameter=name, unit=unit))}


def fit_plots(fit: Fit, unit: str) -> Plots:
    """A model leads with its rates. A rate family has its waits in their place."""
    rates, lineages = rates_plots(fit, unit) if fit.model else {}, lineage_plots(fit, unit)
    leading = rates | lineages if rates else lineages | wait_plots(fit, unit)
    usual = leading | profile_plots(fit, unit) | quantile_plots(fit)
    others = {
        f"profile-{name}": Panel(partial(plot_profile, fit, parameter=name, unit=unit))
        for name in free_parameters(fit) * fit.converged
    }
    return usual | spare(others | (wait_plots(fit, unit) if rates else {}))


def posterior_plots(results: Sequence[TreeResult], unit: str) -> Plots:
    """Each free parameter of the trees' fits, and not a comparison's ``nu`` over a free trend."""
    good = [replace(result, comparison=None) for result in results if result.fitted]
    rows = [tree_row(result) for result in good]
    table = {column: [row.get(column) for row in rows] for column in columns_of(rows)}
    assert good[0].fitted is not None
    first = good[0].fitted.fits[0]
    declared = declared_columns(good)
    names = [name for name in first.params if name not in first.fixed] or list(first.params)
    return {
        name: _posterior_panel(column_of(table, name, unit, declared), model_name(first))
        for name in names
    }


def _posterior_panel(column: Column, model: str) -> Panel:
    return Panel(partial(draw_posterior, column, model=model), picture=lambda: column)


def of_first(plots: Plots, first: TreeResult) -> Plots:
    return noted(plots, f"First tree only ({first.name}).")


def forest_plots(summary: Summary, parameters: Sequence[str], unit: str) -> Plots:
    clades, models = summary.clades or (), declared_models(summary)
    return {
        name: forest_panel(forest_of(clades, models, name, unit, summary.shared_nu))
        for name in parameters
    }


def verdict_plots(summary: Summary, unit: str) -> Plots:
    """The rates that can be compared between clades, whichever model each chose."""
    if not has_verdicts(clades := summary.clades or ()):
        return forest_plots(summary, ["present_rate"], unit)
    headlines = {clade.name: clade._headline for clade in clades if clade._headline}
    bursty = [name for name, own in headlines.items() if own.bursty]
    plots = {
        name: forest_panel(verdict_forest(clades, name, unit, bursty)) for name in VERDICT_RATES
    }
    without = [name for name, own in headlines.items() if not (own.extinction or own.bursty)]
    return noted(plots, f"The rates of {listing(without)} assume no extinction." * bool(without))


def weight_plots(results: Sequence[TreeResult], summary: Summary) -> Plots:
    alone = results[0].comparison if len(results) == 1 else None
    if (comparison := alone or summary.comparison) is None:
        return {}
    picture, height = weights_picture(comparison), 0.8 + 0.17 * max(len(comparison.models), 6)
    return {"weights": Panel(partial(weight_bars, picture), height, picture=lambda: picture)}


def lineages_differ(comparison: Comparison | None) -> bool:
    return bool(comparison and comparison.lineages and comparison.lineages.supported)


def coloured_tree(result: TreeResult, unit: str, among: int = 1) -> Plots:
    """Of a tree that was compared with its topology, the first ``among`` those of its clade."""
    assert result.comparison is not None
    plots = tree_plots(result.comparison.lineages, unit)
    return plots if among == 1 else noted(plots, f"First tree only ({result.name}), of {among:,}.")


def fitted_plots(results: Sequence[TreeResult], summary: Summary, unit: str) -> Plots:
    """For ``fit --plot``."""
    first = next(result.fitted for result in results if result.fitted).fits[0]
    if summary.clades:
        return forest_plots(summary, parameters_of(summary.clades, declared_models(summary)), unit)
    if len(results) == 1:
        return fit_plots(first, unit)
    pooled = summary.fits[0] if summary.fits else None
    return pooled_rates_plots(pooled, covariates_in(first), unit) | posterior_plots(results, unit)


def compared_plots(results: Sequence[TreeResult], summary: Summary, unit: str) -> Plots:
    """For ``compare --plot``."""
    if summary.clades:
        bursts = {"nu": forest_plots(summary, [FREE_NU], unit)[FREE_NU]}
        return verdict_plots(summary, unit) | spare(bursts)
    good = [result for result in results if result.comparison]
    tree = coloured_tree(good[0], unit, len(good)) if lineages_differ(good[0].comparison) else {}
    chosen = results[0].comparison.fit if len(results) == 1 and results[0].comparison else None
    others = rates_plots(chosen, unit) | lineage_plots(chosen, unit) if chosen else {}
    return tree | weight_plots(results, summary) | spare(others)
