"""What the comparisons of a posterior's trees say together."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from phylofy.display import Fields, number
from phylofy.fitting.rate_summary import Quantity
from phylofy.fitting.result import has_curve
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.comparison_result import Comparison, answer_of, outcome_of, statement_of
from phylofy.hypotheses.contract import HypothesisTest, Support, Tally, agreed
from phylofy.hypotheses.misfit import misfit_sentence
from phylofy.hypotheses.verdict import Headline, verdict
from phylofy.models.traits import Traits
from phylofy.numerics.weighted import mean, quantile, shares
from phylofy.sets.pooling import (
    PooledFit,
    Spread,
    pooled_fit,
    pooled_quantity,
    pooled_rates,
    spread,
)
from phylofy.values import Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelShare(Fields):
    """``uses_sampling`` is false where a fraction was given that the model cannot use."""

    name: str
    best_share: float
    chosen_share: float
    mean_weight: float
    uses_sampling: bool
    _traits: Traits


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PooledComparison(Fields):
    """``chosen`` is the model that most trees choose, and ``fit`` pools it over those trees.

    Each test adds its own keys, from its ``_support``, which is None if no tree could be tested.
    ``_paragraphs`` are the verdict's two parts: how fast, and what the tests found.
    """

    n: int
    rate: Quantity | None
    net_rate: Quantity | None
    chosen: str
    chosen_share: float
    fit: PooledFit
    models: tuple[ModelShare, ...]
    gamma: Spread
    _support: Mapping[str, Support | None]
    _paragraphs: tuple[str, str]

    def __post_init__(self) -> None:
        super().__post_init__()
        for test in TESTS:
            own = self._support[test.key]
            dict.update(
                self,
                test.pooled(own.supported_share, own.p_value) if own else test.pooled(0.0, None),
            )
        dict.update(self, verdict=self.verdict)

    @property
    def verdict(self) -> str:
        return " ".join(self._paragraphs)


def pooled_comparison(comparisons: Sequence[Comparison], weights: Array) -> PooledComparison:
    chosen = shares([c.chosen for c in comparisons], weights)
    usual, models = next(iter(chosen)), _model_shares(comparisons, weights, chosen)
    fits = [c.fit for c in comparisons if c.chosen == usual]
    choosing = np.array([c.chosen == usual for c in comparisons])
    fit = pooled_fit(fits, weights[choosing], all(map(has_curve, fits)))
    headline = pooled_headline(comparisons, weights)
    how_fast = f"{pooled_rates(fit).sentence(unit := comparisons[0]._unit, 'start', dated=True)}."
    said = [test.across_trees(_tally(test, comparisons, weights)) for test in TESTS]
    misfits = np.array([own.misfit_p_value for own in comparisons], dtype=float)
    misfit = misfit_sentence(number(quantile(misfits, weights, 0.5)))
    return PooledComparison(
        n=len(comparisons),
        rate=headline.rate if headline else None,
        net_rate=headline.net_rate if headline else None,
        chosen=usual,
        chosen_share=chosen[usual],
        fit=fit,
        models=models,
        gamma=spread([comparison.gamma for comparison in comparisons], weights),
        _support={test.key: _support(test, comparisons, weights) for test in TESTS},
        _paragraphs=verdict(headline.sentence(unit) if headline else how_fast, said, misfit)[:2],
    )


def pooled_headline(comparisons: Sequence[Comparison], weights: Array) -> Headline | None:
    """Over all the trees, whichever model each chose. Rates in bursts have another unit, so only
    the trees of the commoner kind have a say.
    """
    kinds = [own._headline and own._headline.bursty for own in comparisons]
    usual = next(iter(shares(kinds, weights)))
    each = [own._headline for own in comparisons if own._headline and own._headline.bursty is usual]
    if not each:
        return None
    weights = weights[[kind is usual for kind in kinds]]
    rate, net = (
        pooled_quantity(own, weights)
        for own in ([h.rate for h in each], [h.net_rate for h in each])
    )
    extinction = mean([own.extinction for own in each], weights) >= 0.5
    return replace(each[0], rate=rate, net_rate=net, extinction=extinction, tips=None)


def _tally(
    test: HypothesisTest[Any], comparisons: Sequence[Comparison], weights: Array
) -> Tally[Any]:
    return Tally(
        [answer_of(test, own) for own in comparisons],
        [statement_of(test, own) for own in comparisons],
        np.array([outcome_of(test, own).supported for own in comparisons]),
        weights,
    )


def _support(
    test: HypothesisTest[Any], comparisons: Sequence[Comparison], weights: Array
) -> Support | None:
    """Its p-value is the median over the trees that have one."""
    outcomes = [outcome_of(test, own) for own in comparisons]
    if not any(own.tested for own in outcomes):
        return None
    share = mean([own.supported for own in outcomes], weights)
    p_values = np.array([own.evidence[0].p_value for own in outcomes], dtype=float)
    median = number(quantile(p_values, weights, 0.5))
    return Support(supported=agreed(share), supported_share=share, p_value=median)


def _model_shares(
    comparisons: Sequence[Comparison], weights: Array, chosen: Mapping[str, float]
) -> tuple[ModelShare, ...]:
    best = shares([c.best for c in comparisons], weights)
    rows = {row.name: row for comparison in comparisons for row in comparison.models}
    akaike: dict[str, float] = defaultdict(float)
    for comparison, share in zip(comparisons, (weights / weights.sum()).tolist(), strict=True):
        for row in comparison.models:
            akaike[row.name] += (row.weight or 0) * share
    return tuple(
        ModelShare(
            name=name,
            best_share=best.get(name, 0.0),
            chosen_share=chosen.get(name, 0.0),
            mean_weight=weight,
            uses_sampling=rows[name].uses_sampling or comparisons[0].sampling == 1,
            _traits=rows[name]._traits,
        )
        for name, weight in sorted(akaike.items(), key=lambda item: -item[1])
    )
