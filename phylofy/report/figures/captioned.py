"""Which figures go with each kind of result, and their captions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from phylofy.fitting.result import Fit, is_inside_model
from phylofy.fitting.transforms import solved_of
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.models.capabilities import Diversity, Drawing, WaitLaws
from phylofy.models.time_dependent.covariates import Covariate
from phylofy.report.export.declarations import declared_columns, declared_models, parameters_in
from phylofy.report.export.rows import columns_of, tree_row
from phylofy.report.figures.canvas import Plots, Tall
from phylofy.report.figures.diversity_plot import plot_diversity
from phylofy.report.figures.fit_plots import plot_quantiles, plot_waits
from phylofy.report.figures.forest_plot import draw_forest, height_of
from phylofy.report.figures.forest_rows import FREE_NU, forest_of, parameters_of
from phylofy.report.figures.ltt_plot import is_dated, plot_ltt
from phylofy.report.figures.profile_plot import free_parameters, plot_profile
from phylofy.report.figures.rates_plot import (
    RatesPicture,
    draw_rates,
    has_rates,
    picture_of,
    pooled_picture,
)
from phylofy.report.figures.set_plots import draw_posterior, weight_bars
from phylofy.report.figures.table_columns import column_of
from phylofy.report.figures.time_marks import covariates_in, marks_of
from phylofy.report.figures.tree_plot import tree_plots
from phylofy.sets.clades import Clade
from phylofy.sets.pooling import PooledFit
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary

_PULLED = (
    "The pulled rate is that at which the tree's own lineages split: speciation, less what "
    "extinction and missing species hide."
)
# The profile of a costly likelihood takes about 3 s at this size. `plot_profile` draws any.
_MOST_COSTLY_WAITS = 1000
_AVERAGED = (
    " Each line is a mean over the tree's lineages, so it moves as fast ones multiply even if no "
    "lineage changes. Its band leaves out the doubt about each lineage's class."
)
_FORESTS = {
    FREE_NU: "nu in each clade, over a trend of its own. Below 1, splits come in bursts.",
    "present_rate": "Speciation at the present, under each clade's chosen model. A model "
    "without extinction gives a lower rate than one with it, so compare clades with care.",
}


def model_name(fit: Fit | PooledFit | Clade) -> str:
    return fit.model or f"fractional {fit.rates}"


def offers(fit: Fit, capability: type[Any]) -> bool:
    return is_inside_model(fit) and isinstance(solved_of(fit).likelihood, capability)


def _rates(picture: RatesPicture, unit: str) -> Plots:
    pooled = (
        f" Lines are medians of {picture.trees:,} trees, back to their median age, and the bands "
        "carry the spread between them too."
        if picture.trees > 1
        else ""
    )
    caption = (
        f"Rates under the {picture.name} model.{_AVERAGED * picture.averaged} {_PULLED}{pooled}"
    )
    return {caption: Tall(partial(draw_rates, picture, unit=unit), picture.height)}


def rates_plots(fit: Fit, unit: str) -> Plots:
    plots = _rates(picture_of(fit), unit) if has_rates(fit) else {}
    if offers(fit, Diversity):
        caption = (
            f"Species alive, given the tree and the estimates of the {model_name(fit)} model. "
            "Speciation equals extinction at the equilibrium, and stops at the ceiling."
        )
        plots[caption] = partial(plot_diversity, fit, unit=unit)
    return plots


def pooled_rates_plots(fit: PooledFit | None, tables: Mapping[str, Covariate], unit: str) -> Plots:
    if fit is None or fit.curve is None:
        return {}
    marks = marks_of(fit._traits, tables, fit.curve.age[-1])
    picture = pooled_picture(fit, parameters_in(fit._traits), fit.curve, marks)
    return _rates(replace(picture, averaged=fit._traits.lineage_specific), unit)


def lineage_plots(fit: Fit, unit: str) -> Plots:
    subject = "Lineages" if is_dated(fit.waits, fit) else "Events"
    against = (
        f", against simulations from the {model_name(fit)} fit" if offers(fit, Drawing) else ""
    )
    return {f"{subject} through time{against}.": partial(plot_ltt, fit, unit=unit)}


def quantile_plots(fit: Fit) -> Plots:
    caption = f"The waits under the {model_name(fit)} fit. A good fit follows the line."
    return {caption: partial(plot_quantiles, fit)} if offers(fit, WaitLaws) else {}


def wait_plots(fit: Fit, unit: str) -> Plots:
    mean = f", with the mean that the {model_name(fit)} fit gives them"
    caption = f"Log waits{mean if fit.regression or offers(fit, WaitLaws) else ''}."
    return {caption: partial(plot_waits, fit, unit=unit)}


def profile_plots(fit: Fit, unit: str) -> Plots:
    """Of a searched shift if there is one, since its age is then the finding."""
    if not (fit.converged and free_parameters(fit)):
        return {}
    if solved_of(fit).likelihood.model.costly and fit.n_waits > _MOST_COSTLY_WAITS:
        return {}
    name = (*solved_of(fit).likelihood.shifts, *free_parameters(fit))[0]
    caption = f"The profile likelihood of {name} in the {model_name(fit)} model."
    return {caption: partial(plot_profile, fit, parameter=name, unit=unit)}


def fit_plots(fit: Fit, unit: str) -> Plots:
    """A model leads with its rates. A rate family has its waits in their place."""
    rates, lineages = rates_plots(fit, unit) if fit.model else {}, lineage_plots(fit, unit)
    leading = rates | lineages if rates else lineages | wait_plots(fit, unit)
    return leading | profile_plots(fit, unit) | quantile_plots(fit)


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
        f"Estimates of {name} across the trees, in the {model_name(first)} model.": partial(
            draw_posterior, column_of(table, name, unit, declared)
        )
        for name in names
    }


def of_first(plots: Plots, first: TreeResult) -> Plots:
    return {f"{caption} First tree only ({first.name}).": plot for caption, plot in plots.items()}


def forest_plots(summary: Summary, parameters: Sequence[str], unit: str) -> Plots:
    plots: Plots = {}
    models = declared_models(summary)
    for name in parameters:
        forest = forest_of(summary.clades or (), models, name, unit, summary.shared_nu)
        caption = _FORESTS.get(name, f"Each clade's estimate of {name}.")
        if name == "present_rate" and any(c._traits.lineage_specific for c in summary.clades or ()):
            caption += " Where a clade's lineages differ, it is the mean over the living ones."
        plots[caption] = Tall(partial(draw_forest, forest), height_of(forest))
    return plots


def weight_plots(results: Sequence[TreeResult], summary: Summary) -> Plots:
    alone = results[0].comparison if len(results) == 1 else None
    if (comparison := alone or summary.comparison) is None:
        return {}
    caption = (
        "Akaike weights. AIC too often favours a shift in time, so the tests may choose otherwise."
    )
    return {caption: partial(weight_bars, comparison)}


def lineages_differ(comparison: Comparison | None) -> bool:
    return bool(comparison and comparison.lineages and comparison.lineages.supported)


def coloured_tree(result: TreeResult, unit: str, among: int = 1) -> Plots:
    """Of a tree that was compared with its topology, the first ``among`` those of its clade."""
    assert result.comparison is not None
    answer = result.comparison.lineages
    if among == 1:
        return tree_plots(answer, unit)
    return of_first(tree_plots(answer, unit, which=f"first of {among:,} trees"), result)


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
        return forest_plots(summary, ["present_rate", FREE_NU], unit)
    good = [result for result in results if result.comparison]
    tree = coloured_tree(good[0], unit, len(good)) if lineages_differ(good[0].comparison) else {}
    return tree | weight_plots(results, summary)
