"""A tree's fits as sections."""

from collections.abc import Iterator, Sequence

from phylofy.errors import counted
from phylofy.fitting.result import Fit, estimates, is_inside_model, traits
from phylofy.fitting.yule import YuleFit
from phylofy.report.text import Section, decimals, figure, span
from phylofy.sets.results import FailedFit, Fitted
from phylofy.wording import per_lineage


def fitted_sections(fitted: Fitted, unit: str | None) -> list[Section]:
    """A model has its own rates, so the classical Yule line goes only with a rate family."""
    yule = [yule_line(fitted.yule, unit)] if fitted.yule and not fitted.fits[0].model else []
    notes = [*yule, *fitted.notes]
    table = fit_section(fitted.fits, unit, fitted.failed)
    return [table, *([Section(notes=notes)] if notes else [])]


def fit_title(rates: str, model: str | None, fractional: bool, unit: str | None) -> str:
    scaled = f"per ({unit})^nu" if unit else "per time^nu"
    if model is None:
        return f"Fractional fit of the {rates} family (rates {scaled})"
    per = f"per lineage {scaled}" if fractional else per_lineage(unit, False)
    return f"Fit of the {model} model (rates {per})"


def fit_section(fits: Sequence[Fit], unit: str | None, failed: Sequence[FailedFit] = ()) -> Section:
    first = fits[0]
    header = ["method", "parameter", "estimate", f"{100 * first.level:g}% interval"]
    if first.bootstrap:
        header.append(f"bootstrap ({first.bootstrap}, seed {first.seed})")
    rows = [
        [
            fit.method if position == 0 else "",
            name,
            figure(own.estimate),
            "fixed" if own.fixed else span(own.lower, own.upper),
            span(own.bootstrap_lower, own.bootstrap_upper),
        ][: len(header)]
        for fit in fits
        for position, (name, own) in enumerate(estimates(fit).items())
    ]
    notes = [line for fit in fits for line in _fit_notes(fit)]
    notes += [f"{fit.method} failed: {fit.error}" for fit in failed]
    notes += map(str, first.tables)
    title, skip = (
        fit_title(first.rates, first.model, traits(first).fractional, unit),
        int(bool(first.model)),
    )
    lead = [_assumed(first)] if first.model else []
    return Section(
        title, lead, header[skip:], [row[skip:] for row in rows], "llrll"[skip : len(header)], notes
    )


def _assumed(fit: Fit) -> str:
    meaning = f"It assumes {fit.meaning}" if fit.meaning else "It assumes your own rates"
    if fit.conditioning == "waits":
        return meaning + "."
    how = "at random" if fit.scheme == "uniform" else "to keep the oldest splits"
    sampled = (
        "every species sampled"
        if fit.sampling == 1
        else f"{fit.sampling:.1%} of species sampled {how}"
    )
    return f"{meaning}; {sampled}; and the {fit.conditioning} age as given."


def _fit_notes(fit: Fit) -> Iterator[str]:
    line = fit.regression or {}
    if fit.loglik is not None:
        state = "" if fit.converged else " It did NOT converge."
        yield (
            f"{'Log' if fit.model else 'ml: log'}-likelihood {decimals(fit.loglik, 3)}, AIC "
            f"{decimals(fit.aic)}, from {counted(fit.n_waits, 'complete wait')}.{state}"
        )
    elif not is_inside_model(fit):
        yield f"{fit.method}: nu is outside the model, which needs 0 < nu <= 1."
    if "free_intercept" in line:
        yield (
            f"{fit.method}: the free intercept is {figure(line['free_intercept'])} "
            f"(se {figure(line['free_intercept_se'], 2)}); Case 2 expects -0.5772."
        )
    yield from fit.notes


def yule_line(yule: YuleFit, unit: str | None) -> str:
    per = f" per {unit}" if unit else ""
    return (
        f"Classical Yule: lambda {figure(yule.rate)} (se {figure(yule.se, 3)}){per}, "
        f"log-likelihood {decimals(yule.loglik, 3)}."
    )
