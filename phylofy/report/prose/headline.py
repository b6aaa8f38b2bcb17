"""The top of a report: the verdict, and whatever a reader must know before trusting it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylofy.errors import counted
from phylofy.fitting.curves import Band, Curve
from phylofy.fitting.problem import FitOptions
from phylofy.fitting.result import Fit, curve_of, estimates, traits
from phylofy.hypotheses.comparison_result import paragraphs_of
from phylofy.report.figures.captioned import model_name
from phylofy.report.figures.rates_plot import has_rates, is_absent
from phylofy.report.request import Request
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.wording import listed, per_lineage, with_interval

NO_VERDICT = "The models could not be compared, so there is no verdict. The warnings say why."
UNCALIBRATED = "Nothing was simulated for the tests. Leave out --simulations 0 before publishing."
# An estimate, and the ends of its interval where it has one.
_Value = tuple[float | None, float | None, float | None]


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
        values = {name: own[:3] for name, own in estimates(fit).items()}
        curve = curve_of(fit) if fit.model and has_rates(fit) else None
        opening = f"{_built_around(fit, request)} {_under_it(fit, values, curve, request)}"
        if comparison and request.deaths:
            paragraphs = []
        elif comparison and features_the_chosen(result):
            paragraphs[0] = "The tests choose the same model."
        elif comparison:
            paragraphs[0] = f"The tests choose another model, {comparison.chosen}. {paragraphs[0]}"
        paragraphs.insert(0, opening)
    cautions = []
    if not fit.converged:
        cautions.append("The fit did not converge, so do not rely on its estimates.")
    if not 0 < fit.params.get("nu", 1) <= 1:
        cautions.append("This nu is outside the model, which needs 0 < nu <= 1. Use --method ml.")
    if (
        comparison
        and comparison.extinction.supported
        and fit.model
        and traits(fit).assumes_no_extinction
    ):
        cautions.append(
            f"The {fit.model} model has no extinction, though the tests find a sign of it. Its "
            "rates are then lower than speciation was."
        )
    if diagnosis is None:
        cautions.append("The model could not be checked against these data. The warnings say why.")
    elif diagnosis.rejected:
        cautions.append(f"{diagnosis.verdict} Take its rates and intervals as a rough summary.")
    if fit.n_waits < 10:
        cautions.append(f"With {counted(fit.n_waits, 'complete wait')}, every estimate is rough.")
    return Headline(paragraphs, [*cautions, *_about_the_tree(result, request)])


def features_the_chosen(result: TreeResult) -> bool:
    """Names do not tell: the same one may have epochs, or a parameter fixed."""
    if result.comparison is None or result.featured is None or result.featured.loglik is None:
        return False
    fit, chosen = result.featured, result.comparison.fit
    return fit.k == chosen.k and abs(result.featured.loglik - (chosen.loglik or 0)) < 1e-6


def posterior_headline(first: TreeResult, summary: Summary, request: Request) -> Headline:
    pooled, comparison, fit = summary.featured, summary.comparison, first.featured
    assert fit is not None
    paragraphs = [NO_VERDICT]
    if comparison:
        paragraphs = [] if request.deaths else list(comparison._paragraphs)
    if pooled and (request.named or comparison is None):
        values = {name: (own.median, own.lower, own.upper) for name, own in pooled.params.items()}
        if comparison and paragraphs:
            same = comparison.chosen == model_name(fit).replace(" ", "-")
            same &= pooled.params.keys() == comparison.fit.params.keys() and not fit.fixed
            choice = "the same model" if same else comparison.chosen
            paragraphs[0] = f"The tests most often choose {choice}. {paragraphs[0]}"
        under = _under_it(fit, values, pooled.curve, request)
        paragraphs.insert(0, f"{_built_around(fit, request)} {under} These pool the trees.")
    cautions = []
    # At the 5% level, a right model is rejected in some trees by chance.
    if (checks := summary.diagnosis) and checks.rejected_share > 0.2:
        subject = f"the {model_name(fit)} model" if request.named else "the tree's chosen model"
        cautions.append(
            f"In {checks.rejected_share:.0%} of {counted(checks.n, 'tree')}, "
            f"{subject} does not describe the waits. Take its rates as a rough summary."
        )
    if comparison and comparison.chosen_share < 0.5 and not request.named:
        cautions.append(
            f"No model is chosen in most trees. The rates are those of the "
            f"{comparison.chosen_share:.0%} that choose {comparison.chosen}."
        )
    if summary.n_failed:
        cautions.append(f"{counted(summary.n_failed, 'tree')} could not be used; see the warnings.")
    return Headline(paragraphs, [*cautions, *_about_the_tree(first, request)])


def _built_around(fit: Fit, request: Request) -> str:
    fixed = ", ".join(f"{name} fixed at {fit.params[name]:g}" for name in fit.fixed)
    details = [
        *([fit.meaning] if fit.meaning and fit.model else []),
        *([fixed] if fixed else []),
        *([f"by the {fit.method} estimator"] if fit.method != "ml" else []),
    ]
    described = f"the {model_name(fit)} model" + (f" ({'; '.join(details)})" if details else "")
    return f"These results are for {described}{', as you asked' if request.named else ''}."


def _under_it(fit: Fit, values: Mapping[str, _Value], curve: Curve | None, request: Request) -> str:
    """Its rates at each end of the tree where it has them, and otherwise its parameters."""
    label, fractional = f"{100 * fit.level:g}% interval ", "nu" in values
    per = per_lineage(request.options.comparing.unit, fractional)
    if curve is None:
        listed = [f"{k} {_stated(v, label * (n == 0))}" for n, (k, v) in enumerate(values.items())]
        return f"It gives {', '.join(listed)}." + " Its rates are per time^nu." * fractional
    subject = "speciation" if curve.speciation else "the pulled speciation rate"
    start = "stem" if fit.conditioning == "stem" else "crown"
    text = f"Under it, {subject} is {_course(curve.speciation or curve.pulled, start, label, per)}"
    if curve.extinction and not is_absent(curve.extinction):
        text += f"; extinction is {_course(curve.extinction, start)}"
    return text + (f"; nu is {_stated(values['nu'])}." if fractional else ".")


def _course(band: Band, start: str, label: str = "", per: str = "") -> str:
    then, now = (np.array(band)[:, k].tolist() for k in (-1, 0))
    if np.allclose(band, np.array(band)[:, :1], rtol=0.02, atol=0, equal_nan=True):
        return f"{_stated(now, label)} {per}".rstrip()
    first = f"{_stated(then, label)} {per}".rstrip()
    return f"{first} at the {start} and {_stated(now)} at the present"


def _stated(value: Sequence[float | None], label: str = "") -> str:
    estimate, lower, upper = value
    ends = None if lower is None or upper is None or lower == upper else (lower, upper)
    return with_interval(np.inf if estimate is None else estimate, ends, label)


def _about_the_tree(result: TreeResult, request: Request) -> Iterator[str]:
    fit, comparison = result.featured, result.comparison
    assert fit is not None
    if request.deaths:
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
