"""The top of a report: the verdict, and whatever a reader must know before trusting it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from phylofy.errors import counted
from phylofy.fitting.problem import FitOptions
from phylofy.fitting.rate_summary import RateSummary, rate_summary
from phylofy.fitting.result import Fit, is_inside_model, traits
from phylofy.hypotheses.comparison_result import paragraphs_of
from phylofy.hypotheses.misfit import misfit_sentence
from phylofy.report.figures.captioned import lineages_differ, model_name
from phylofy.report.request import Request
from phylofy.sets.pooling import pooled_rates
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.wording import listed

NO_VERDICT = "The models could not be compared, so there is no verdict. The warnings say why."
UNCALIBRATED = "Nothing was simulated for the tests. Leave out --simulations 0 before publishing."
# The fit warns of fewer waits than this too, since its intervals rest on large samples.
_FEW_WAITS = 10
# A right model is rejected in one tree in twenty by chance, and this is four times as many.
_OFTEN_REJECTED = 0.2


@dataclass(frozen=True)
class Headline:
    paragraphs: Sequence[str]
    cautions: Sequence[str] = ()


def tree_headline(result: TreeResult, request: Request) -> Headline:
    fit, comparison, diagnosis = result.featured, result.comparison, result.diagnosis
    assert fit is not None
    paragraphs = [NO_VERDICT]
    if comparison:
        paragraphs = list(paragraphs_of(comparison))
    if request.named or not comparison:
        opening = f"{_built_around(fit, request)} {_how_fast(fit, rate_summary(fit), request)}"
        if comparison and traits(fit).deaths:
            paragraphs = []
        elif comparison and features_the_chosen(result):
            paragraphs[0] = f"The tests choose the same model. {paragraphs[0]}"
        elif comparison:
            paragraphs[0] = f"The tests choose another model, {comparison.chosen}. {paragraphs[0]}"
        paragraphs.insert(0, opening)
    cautions = []
    if not fit.converged:
        cautions.append("The fit did not converge, so do not rely on its estimates.")
    if not is_inside_model(fit):
        cautions.append("This nu is outside the model, which needs 0 < nu <= 1. Use --method ml.")
    found_extinction = request.named and comparison and comparison.extinction.supported
    if found_extinction and fit.model and traits(fit).assumes_no_extinction:
        cautions.append(
            f"The {fit.model} model has no extinction, though the tests find a sign of it. Its "
            "rates are then lower than speciation was."
        )
    if diagnosis is None:
        cautions.append("The model could not be checked against these data. The warnings say why.")
    elif diagnosis.rejected and not _verdict_has_misfit(result):
        cautions.append(f"{diagnosis.verdict} Take its rates and intervals as a rough summary.")
    if fit.n_waits < _FEW_WAITS:
        cautions.append(f"With {counted(fit.n_waits, 'complete wait')}, every estimate is rough.")
    cautions += _one_rate(fit, request) * lineages_differ(comparison)
    return Headline(paragraphs, [*cautions, *_about_the_tree(result, request)])


def _verdict_has_misfit(result: TreeResult) -> bool:
    said = result.comparison and misfit_sentence(result.comparison.misfit_p_value)
    return bool(said) and features_the_chosen(result)


def features_the_chosen(result: TreeResult) -> bool:
    """Names do not tell: the same one may have epochs, or a parameter fixed."""
    if result.comparison is None or result.featured is None or result.featured.loglik is None:
        return False
    fit, chosen = result.featured, result.comparison.fit
    # Two searches of one likelihood agree to the optimiser's tolerance.
    return fit.k == chosen.k and abs(result.featured.loglik - (chosen.loglik or 0)) < 1e-6


def posterior_headline(good: Sequence[TreeResult], summary: Summary, request: Request) -> Headline:
    first = good[0]
    pooled, comparison, fit = summary.featured, summary.comparison, first.featured
    assert fit is not None
    paragraphs = [NO_VERDICT]
    if comparison:
        paragraphs = [] if traits(fit).deaths else list(comparison._paragraphs)
    if pooled and (request.named or comparison is None):
        if comparison and paragraphs:
            usual = (t for t in good if t.comparison and t.comparison.chosen == comparison.chosen)
            same = all(map(features_the_chosen, usual))
            choice = "the same model" if same else comparison.chosen
            paragraphs[0] = f"The tests most often choose {choice}. {paragraphs[0]}"
        under = _how_fast(fit, pooled_rates(pooled), request)
        paragraphs.insert(0, f"{_built_around(fit, request)} {under} These pool the trees.")
    cautions = []
    if (checks := summary.diagnosis) and checks.rejected_share > _OFTEN_REJECTED:
        subject = f"the {model_name(fit)} model" if request.named else "the tree's chosen model"
        cautions.append(
            f"In {checks.rejected_share:.0%} of {counted(checks.n, 'tree')}, "
            f"{subject} does not describe the waits. Take its rates as a rough summary."
        )
    if comparison and comparison.chosen_share < 0.5 and not request.named:
        cautions.append(
            f"No model is chosen in most trees. The fit below is of the "
            f"{comparison.chosen_share:.0%} that choose {comparison.chosen}."
        )
    differing = sum(lineages_differ(tree.comparison) for tree in good)
    cautions += _one_rate(fit, request) * (2 * differing >= len(good))
    if summary.n_failed:
        cautions.append(f"{counted(summary.n_failed, 'tree')} could not be used; see the warnings.")
    return Headline(paragraphs, [*cautions, *_about_the_tree(first, request)])


def _one_rate(fit: Fit, request: Request) -> list[str]:
    """For lineages that differ. Of a model that the tests chose, the verdict says this."""
    caution = (
        f"The {model_name(fit)} model gives all lineages one rate, though the tests find that "
        "they differ. Any change or extinction in it may be an artefact of that."
    )
    return [caution] * (request.named and not traits(fit).lineage_specific)


def _built_around(fit: Fit, request: Request) -> str:
    fixed = ", ".join(f"{name} fixed at {fit.params[name]:g}" for name in fit.fixed)
    details = [
        *([fit.meaning] if fit.meaning and fit.model else []),
        *([fixed] if fixed else []),
        *([f"by the {fit.method} estimator"] if fit.method != "ml" else []),
    ]
    described = f"the {model_name(fit)} model" + (f" ({'; '.join(details)})" if details else "")
    return f"These results are for {described}{', as you asked' if request.named else ''}."


def _how_fast(fit: Fit, rates: RateSummary, request: Request) -> str:
    """A rate family is told by its parameters, as in the paper."""
    declared = rates.traits
    if not fit.model or declared.deaths:
        unit = " Its rates are per time^nu." * declared.fractional
        return f"It gives {rates.estimates_listed(fit.level)}.{unit}"
    start = "stem" if fit.conditioning == "stem" else "crown"
    text = rates.sentence(request.options.comparing.unit, start, fit.level, dated=True)
    if not rates.course:
        return text + "."
    if extinction := [rate.stated() for rate in rates.extinction]:
        ends = f" at its {start} and {extinction[1]} at the present" if extinction[1:] else ""
        text += f"; extinction was {extinction[0]}{ends}"
    if name := declared.burstiness:
        text += f"; {name} is {rates.params[name].stated()}"
    return f"Under it, {text[0].lower()}{text[1:]}."


def _about_the_tree(result: TreeResult, request: Request) -> Iterator[str]:
    fit, comparison = result.featured, result.comparison
    assert fit is not None
    if traits(fit).deaths:
        yield (
            "These events were fitted as deaths. The comparison below is of birth models, with "
            "yours added, so its questions about speciation do not apply."
        )
    elif result.n_tips is None and (comparison or fit).conditioning == "waits":
        yield (
            "These are waits and not a tree's ages. They are read as the splits of a growing "
            "clade, and there are no rates through time."
        )
    if comparison and comparison.sampling < 1 and fit.sampling == 1:
        yield (
            f"The {model_name(fit)} model cannot use the sampling fraction of "
            f"{comparison.sampling:.3g}. Its rates describe the sampled tree and not the clade."
        )
    if comparison and not request.options.comparing.simulations:
        yield UNCALIBRATED
    if fit.model and (unused := _unused_flags(request)):
        yield (
            f"Only the fractional estimators, further down, use {listed(unused)}. The "
            f"{fit.model} model is fitted as usual."
        )


def _unused_flags(request: Request) -> list[str]:
    """Those that do not reach the featured model."""
    family, usual = request.options.family, FitOptions()
    given = {
        "--method": family.method not in ("all", "ml"),
        "--first-index": family.first_index is not None,
        "--level": not request.named and family.level != usual.level,
        "--bootstrap": not request.named and family.bootstrap,
    }
    return [flag for flag, is_given in given.items() if is_given]
