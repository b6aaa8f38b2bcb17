"""What the comparisons of a posterior's trees say together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylofy.display import Fields, number
from phylofy.fitting.result import has_curve
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.hypotheses.sentences import (
    DELIMITATION,
    MISSING_SPECIES,
    lacks_extinction,
    per_lineage,
    with_interval,
)
from phylofy.models.catalogue import TWO_RATE_MODELS
from phylofy.sets.pooling import PooledFit, Spread, pooled_fit, spread
from phylofy.sets.weights import are_equal, mean, quantile, shares
from phylofy.values import Array

# A posterior supports a claim when this share of its trees do.
AGREEMENT = 0.95


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Support(Fields):
    """``p_value`` is the median over the trees that have one."""

    supported: bool
    supported_share: float
    p_value: float | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rejection(Fields):
    rejected: bool
    rejected_share: float
    p_value: float | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelShare(Fields):
    """``uses_sampling`` is false where a fraction was given that the model cannot use."""

    name: str
    best_share: float
    chosen_share: float
    mean_weight: float
    uses_sampling: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PooledComparison(Fields):
    """``supported_share`` is for bursts. ``chosen`` is the model that most trees choose, and
    ``fit`` pools it over those trees.
    """

    n: int
    supported_share: float
    fractional_supported: bool
    chosen: str
    chosen_share: float
    fit: PooledFit
    rate_change: Support
    extinction: Support
    balance: Rejection | None
    verdict: str
    models: tuple[ModelShare, ...]
    gamma: Spread


def _support(answers: Sequence[tuple[bool, float | None]], weights: Array) -> Support:
    verdicts, p_values = np.array(answers, dtype=float).T
    share, median = mean(verdicts, weights), number(quantile(p_values, weights, 0.5))
    return Support(supported=share >= AGREEMENT - 1e-9, supported_share=share, p_value=median)


def pooled_comparison(comparisons: Sequence[Comparison], weights: Array) -> PooledComparison:
    best = shares([c.best for c in comparisons], weights)
    chosen = shares([c.chosen for c in comparisons], weights)
    akaike: dict[str, float] = defaultdict(float)
    for comparison, share in zip(comparisons, (weights / weights.sum()).tolist(), strict=True):
        for row in comparison.models:
            akaike[row.name] += (row.weight or 0) * share
    ignoring = {
        row.name
        for row in comparisons[0].models
        if not row.uses_sampling and comparisons[0].sampling < 1
    }
    usual = next(iter(chosen))
    fits = [c.fit for c in comparisons if c.chosen == usual]
    choosing = np.array([c.chosen == usual for c in comparisons])
    fit = pooled_fit(fits, weights[choosing], all(map(has_curve, fits)))
    bursts = _support([(c.fractional_supported, c.test.p_value) for c in comparisons], weights)
    change = _support(
        [(c.rate_change.supported, c.rate_change.p_value) for c in comparisons], weights
    )
    extinction = _support(
        [(c.extinction.supported, c.extinction.p_value) for c in comparisons], weights
    )
    shapes = [(c.balance.rejected, c.balance.p_value) for c in comparisons if c.balance]
    shape = _support(shapes, weights[[bool(c.balance) for c in comparisons]]) if shapes else None
    return PooledComparison(
        n=len(comparisons),
        supported_share=bursts.supported_share,
        fractional_supported=bursts.supported,
        chosen=usual,
        chosen_share=chosen[usual],
        fit=fit,
        rate_change=change,
        extinction=extinction,
        balance=None
        if shape is None
        else Rejection(
            rejected=shape.supported, rejected_share=shape.supported_share, p_value=shape.p_value
        ),
        verdict=" ".join(
            [
                _pace(fit, _in_trees(chosen[usual], weights), comparisons),
                *_answers(
                    comparisons,
                    weights,
                    change,
                    extinction,
                    bursts,
                    shape,
                    lacks_extinction(fit.model, fit.params),
                ),
            ]
        ),
        models=tuple(
            ModelShare(
                name=name,
                best_share=best.get(name, 0.0),
                chosen_share=chosen.get(name, 0.0),
                mean_weight=weight,
                uses_sampling=name not in ignoring,
            )
            for name, weight in sorted(akaike.items(), key=lambda item: -item[1])
        ),
        gamma=spread([comparison.gamma for comparison in comparisons], weights),
    )


def _in_trees(share: float, weights: Array) -> str:
    if are_equal(weights):
        return f"{round(share * len(weights)):,} of {len(weights):,} trees"
    return f"{share:.0%} of the trees by weight"


def _pace(fit: PooledFit, chosen_in: str, comparisons: Sequence[Comparison]) -> str:
    def stated(name: str, label: str = "") -> str:
        own = fit.params[name]
        ends = None if own.lower is None or own.upper is None else (own.lower, own.upper)
        return with_interval(np.inf if own.median is None else own.median, ends, label)

    first, per = "95% interval ", per_lineage(comparisons[0]._unit, "nu" in fit.params)
    ignores = any(row.name == fit.model and not row.uses_sampling for row in comparisons[0].models)
    mark = (
        ", which cannot use the sampling fraction"
        if ignores and comparisons[0].sampling < 1
        else ""
    )
    model = f"(model: {fit.model}{mark}, chosen in {chosen_in})"
    band = fit.curve and (fit.curve.speciation or fit.curve.pulled)
    if fit.model in TWO_RATE_MODELS:
        return (
            f"The clade split at {stated('lambda1', first)} {per} until age {stated('shift')}, "
            f"and then at {stated('lambda2')} {model}."
        )
    if band and np.ptp(band.estimate) > 0.05 * band.estimate.max():
        then, now = (
            with_interval(band.estimate[k], (band.lower[k], band.upper[k]), label)
            for k, label in ((-1, first), (0, ""))
        )
        return f"The clade split at {then} {per} at its start, and at {now} at the present {model}."
    name = "lambda" if "lambda" in fit.params else next(k for k in fit.params if k != "nu")
    return f"The clade split at {stated(name, first)} {per} {model}."


def _answers(
    comparisons: Sequence[Comparison],
    weights: Array,
    change: Support,
    extinction: Support,
    bursts: Support,
    shape: Support | None,
    without_extinction: bool,
) -> list[str]:
    def said(support: Support, claim: str) -> str:
        share = support.supported_share
        opening = (
            f"The trees support {claim}"
            if support.supported
            else f"There is no good evidence of {claim}"
            if share < 0.5
            else f"The trees disagree about {claim}"
        )
        return f"{opening} (supported in {_in_trees(share, weights)})."

    text = [said(change, "a change in the rate")]
    if change.supported_share >= 0.5:
        text += _change_cautions(comparisons, weights)
    text.append(said(extinction, "extinction"))
    if without_extinction:
        text.append("The rate above assumes none, and speciation was faster if there was some.")
    text.append(said(bursts, "bursts"))
    if fragile := sum(c.fractional_supported and c.test.rests_on_one_wait for c in comparisons):
        text.append(f"In {fragile:,} that rests on one long wait: check for an outgroup.")
    if free := [c.test.trend_free for c in comparisons if c.test.trend_free]:
        own = weights[[bool(c.test.trend_free) for c in comparisons]]
        table = np.array([(t.nu, t.lower, t.upper) for t in free], dtype=float)
        nu, lower, upper = (quantile(column, own, 0.5) for column in table.T)
        text.append(
            f"In the typical tree, nu is {with_interval(nu, (lower, upper))} over a free "
            "trend; dating blurs bursts."
        )
    if shape and shape.supported_share >= 0.5:
        text.append(
            f"{shape.supported_share:.0%} of the trees are too unbalanced for one rate to fit "
            "all lineages, "
            "so the answers on change and above all on extinction may be artefacts."
        )
    return text


def _change_cautions(comparisons: Sequence[Comparison], weights: Array) -> list[str]:
    """The cautions about a change that most of the trees with one carry."""
    changed = [c.verdict for c in comparisons if c.rate_change.supported]
    own = weights[[c.rate_change.supported for c in comparisons]]
    return [
        note
        for note in (MISSING_SPECIES, DELIMITATION)
        if mean([note in v for v in changed], own) > 0.5
    ]
