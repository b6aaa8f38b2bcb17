"""The body of the report on one tree, or on a posterior: headings over tables and figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from phylofy.fitting.result import Fit, traits
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.hypotheses.contract import in_trees
from phylofy.hypotheses.lineages import LINEAGES
from phylofy.models.capabilities import Drawing, RateCurves, WaitLaws
from phylofy.report.figures import captioned
from phylofy.report.figures.panels import Plots
from phylofy.report.html.render import Block
from phylofy.report.prose.headline import features_the_chosen
from phylofy.report.request import Request
from phylofy.report.tables import comparison_sections, set_sections
from phylofy.report.tables.chosen_sections import chosen_section
from phylofy.report.tables.fit_sections import fit_section, yule_line
from phylofy.report.text import Section, decimals, figure, span
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.sets.weights import weights_of

# By heading. One with nothing under it is left out.
Parts = dict[str, list[Block]]
RATES, ESTIMATES, CHECKS = "Rates through time", "Estimates", "Lineages and checks"
AMONG = "Rates among lineages"
QUESTIONS, MODELS = "Questions", "Models compared"
BURSTS = "Bursts and the fractional estimators"
_ABOUT_NU = (
    "In a fractional process, splits come in bursts with long pauses between. nu measures this: "
    "1 is a steady, classical process, and lower is burstier."
)
NO_TEST = (
    "The fit below uses the estimators of Cahoy and Polito (2014). It is no test of bursts: it "
    "takes the tree as complete, and extinction, missing species or a trend can each lower its nu."
)


def untitled(section: Section) -> Section:
    return replace(section, title="")


def tree_parts(result: TreeResult, summary: Summary, request: Request) -> Parts:
    fit, fitted, comparison, unit = result.featured, result.fitted, result.comparison, request.unit
    assert fit is not None
    assert fitted is not None
    yule = [Section(notes=[yule_line(fitted.yule, request.given_unit)])] if fitted.yule else []
    family: list[Block] = [fit_section(fitted.fits, request.given_unit, fitted.failed), *yule]
    family.append(_family_plots(fitted.fits[0], unit))
    checks = comparison_sections.diagnosis_sections(result.diagnosis) if result.diagnosis else []
    parts: Parts = {
        AMONG: among_lineages([result], summary, request),
        RATES: [featured_rates(fit, request), *lacking(fit, RateCurves)],
        ESTIMATES: [fit_section([fit], request.given_unit)] if fit.model else family,
        CHECKS: [captioned.lineage_plots(fit, unit) | captioned.quantile_plots(fit), *checks],
    }
    parts[CHECKS] += lacking(fit, Drawing, WaitLaws)
    bursts: list[Block] = [Section(lead=[NO_TEST]), *family] if fit.model else []
    if comparison:
        parts[QUESTIONS] = [untitled(comparison_sections.answers_section(comparison))]
        parts[MODELS] = [
            chosen_section(comparison),
            comparison_sections.models_section(comparison),
            captioned.weight_plots([result], summary),
        ]
        if not (features_the_chosen(result) or traits(fit).deaths):
            chosen = fit_section([comparison.fit], request.given_unit)
            parts[MODELS].append(replace(chosen, title=f"{chosen.title}, which the tests choose"))
        bursts = [*_trend_free(comparison), *bursts]
    return parts | {BURSTS: [Section(lead=[_ABOUT_NU]), *bursts] if bursts else []}


def among_lineages(good: Sequence[TreeResult], summary: Summary, request: Request) -> list[Block]:
    """The first tree and its shifts, if lineages differ in it or in most of a posterior."""
    first, pooled = good[0], summary.comparison if len(good) > 1 else None
    support = pooled._support[LINEAGES.key] if pooled else None
    share = support.supported_share if support else 0
    if not (first.comparison and (answer := first.comparison.lineages)):
        return []
    if not answer.supported and share < 0.5:
        return []
    blocks: list[Block] = [
        comparison_sections.shifts_section(answer, request.given_unit),
        captioned.coloured_tree(first, request.unit, len(good)),
    ]
    if support:
        trees = in_trees(share, weights_of(tree for tree in good if tree.comparison))
        lead = (
            f"Lineages differ in {trees}. What follows is of the first tree alone. "
            "`phylofy lineages` gives the share of trees that support each clade."
        )
        blocks.insert(0, Section(lead=[lead]))
    return blocks


def featured_rates(fit: Fit, request: Request) -> Plots:
    """A family whose waits are numbered afresh has no rate for each of the tree's lineages."""
    renumbered = not fit.model and request.options.family.first_index is not None
    return {} if renumbered else captioned.rates_plots(fit, request.unit)


def lacking(fit: Fit, *capabilities: type[Any]) -> list[Block]:
    """Why a figure is missing, where that is the model's doing."""
    lacks = [own.lack for own in capabilities if fit.model and not captioned.offers(fit, own)]
    return [Section(lead=[f"The {fit.model} model {lack}." for lack in lacks])] if lacks else []


def _family_plots(fit: Fit, unit: str) -> Plots:
    return captioned.wait_plots(fit, unit) | captioned.profile_plots(fit, unit)


def _trend_free(comparison: Comparison) -> list[Section]:
    if (free := comparison.test.trend_free) is None:
        return []
    supported = "support" if comparison.fractional_supported else "give no good evidence of"
    lead = f"The tests {supported} bursts. This estimate holds whatever the trend in the rate."
    header = ["nu", "95% interval", "likelihood ratio", "p"]
    row = [figure(free.nu), span(free.lower, free.upper), decimals(free.ratio, 1)]
    return [
        Section("nu over a free trend", [lead], header, [[*row, figure(free.p_value, 2)]], "rlrr")
    ]


def posterior_parts(good: Sequence[TreeResult], summary: Summary, request: Request) -> Parts:
    pooled, comparison, first, unit = summary.featured, summary.comparison, good[0], request.unit
    assert first.featured is not None
    family: list[Block] = [
        set_sections.set_fit_section(summary.fits or (), request.given_unit, summary.yule)
    ]
    family.append(captioned.posterior_plots(good, unit))
    drawn = captioned.lineage_plots(first.featured, unit) | captioned.quantile_plots(first.featured)
    parts: Parts = {
        AMONG: among_lineages(good, summary, request),
        RATES: [pooled_rates(summary, request)],
        ESTIMATES: [pooled_estimates(summary, request)] if pooled and pooled.model else family,
        CHECKS: [captioned.of_first(drawn, first)],
    }
    parts[CHECKS] += lacking(first.featured, Drawing, WaitLaws)
    if pooled and pooled.model == first.featured.model:
        parts[RATES] += lacking(first.featured, RateCurves)
    if summary.diagnosis:
        checks = set_sections.set_diagnosis_section(summary.diagnosis)
        own = [] if request.named else ["Each tree is checked against the model that it chose."]
        if any(tree.featured and traits(tree.featured).costly for tree in good):
            own.append(comparison_sections.NOT_REFITTED)
        parts[CHECKS].append(replace(checks, notes=own))
    if comparison:
        parts[QUESTIONS] = [shares_section(summary)]
        parts[MODELS] = [
            untitled(set_sections.set_models_section(comparison)),
            captioned.weight_plots(good, summary),
        ]
    if pooled and pooled.model:
        parts[BURSTS] = [Section(lead=[_ABOUT_NU, NO_TEST]), *family]
    return parts


def pooled_rates(summary: Summary, request: Request) -> Plots:
    return captioned.pooled_rates_plots(summary.featured, request.covariates, request.unit)


def pooled_estimates(summary: Summary, request: Request) -> Section:
    assert summary.featured is not None
    section = set_sections.set_fit_section([summary.featured], request.given_unit)
    comparison = summary.comparison
    if request.named or comparison is None or comparison.chosen_share == 1:
        return section
    over = f"Over the {comparison.chosen_share:.0%} of {comparison.n:,} trees that chose it."
    return replace(section, lead=[over])


def shares_section(summary: Summary) -> Section:
    comparison = summary.comparison
    assert comparison is not None
    rows = [
        [test.question, f"{test.replies[0]} in {own.supported_share:.0%}", figure(own.p_value, 2)]
        if (own := comparison._support[test.key])
        else [test.question, "not tested", figure(None)]
        for test in TESTS
    ]
    note = "The trees of a posterior are not independent, so a share of them is no p-value."
    return Section("", (), ["question", "answer, by tree", "median p"], rows, "llr", [note])
