"""A row for each clade. Its own trees are pooled, and different clades never are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from phylofy.display import Fields
from phylofy.fitting.rate_summary import Quantity, quantity, rate_summary
from phylofy.fitting.result import Fit, traits
from phylofy.hypotheses.balance import BALANCE
from phylofy.hypotheses.comparison_result import Comparison, outcome_of
from phylofy.hypotheses.lineages import LINEAGES
from phylofy.hypotheses.misfit import misfit_sentence
from phylofy.hypotheses.verdict import Headline
from phylofy.models.traits import Traits
from phylofy.numerics.weighted import mean, reached, shares
from phylofy.sets.claims import (
    MISFIT,
    Answer,
    ClaimCount,
    clade_answers,
    claim_count,
    controlled,
    known_claims,
)
from phylofy.sets.comparisons import pooled_headline
from phylofy.sets.grouping import Clades
from phylofy.sets.lineages import PooledLineages, pooled_lineages
from phylofy.sets.pooling import pooled_fit, pooled_rates
from phylofy.sets.results import TreeResult
from phylofy.sets.weights import weights_of, with_a_say
from phylofy.values import FrozenDict


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Clade(Fields):
    """One with no usable tree has an ``error``, and None for every finding.

    ``model`` is the one that was fitted, or that most of the clade's trees choose; it is None for
    the rate family ``rates``. ``params`` are its estimates, with intervals at ``level``.
    ``uses_sampling`` is false where a fraction was given that the model cannot use.

    ``rate`` and ``net_rate`` are those that the verdict starts with: speciation, and speciation
    less extinction, at the present, allowing for the doubt about the model. A posterior pools them
    over its trees, whichever model each chose. Where there is no such verdict, ``rate`` is the
    model's own at the start. ``start_rate`` is always that, and ``present_rate`` is the model's own
    where its rate changes.

    From `lineages`, ``present_rate`` is the mean of the tips' speciation rates.

    ``nu`` is over a free trend, in the typical tree. ``claims`` lacks those that were not tested.
    """

    name: str
    n_trees: int
    n_failed: int
    n_tips: int | None = None
    sampling: float | None = None
    model: str | None = None
    rates: str | None = None
    uses_sampling: bool = True
    level: float | None = None
    rate: Quantity | None = None
    net_rate: Quantity | None = None
    start_rate: Quantity | None = None
    present_rate: Quantity | None = None
    params: Mapping[str, Quantity] = field(default_factory=FrozenDict)
    nu: Quantity | None = None
    claims: Mapping[str, Answer] = field(default_factory=FrozenDict)
    error: str | None = None
    _traits: Traits = field(default_factory=Traits)
    _lineages: PooledLineages | None = None
    _headline: Headline | None = None
    _compared: bool = False
    _misfits: bool = False
    # Its lineages differ or it is unbalanced, and yet its models gave them all one rate.
    _one_rate: bool = False


def clade_rows(clades: Clades, simulations: int) -> tuple[tuple[Clade, ...], dict[str, ClaimCount]]:
    """The rows, and each claim's count. ``simulations`` is the number that compare was given."""
    usable = {name: with_a_say(trees) for name, trees in clades.items()}
    alone = {name: clade_answers(trees, simulations > 0) for name, trees in usable.items()}
    by_claim = {
        claim: controlled({name: own[claim] for name, own in alone.items() if claim in own})
        for claim in known_claims()
    }
    rows = tuple(
        replace(
            _row(name, trees, usable[name]),
            claims=FrozenDict({claim: by_claim[claim][name] for claim in alone[name]}),
        )
        for name, trees in clades.items()
    )
    checks = (t.diagnosis.simulations for trees in usable.values() for t in trees if t.diagnosis)
    behind = {key: simulations * claim.bootstrapped for key, claim in known_claims().items()}
    behind[MISFIT] = next(checks, 0)
    return rows, {
        claim: claim_count(list(answers.values()), behind[claim])
        for claim, answers in by_claim.items()
        if answers
    }


def _row(name: str, trees: Sequence[TreeResult], good: Sequence[TreeResult]) -> Clade:
    row = Clade(
        name=name,
        n_trees=len(trees),
        n_failed=sum(bool(tree.error) for tree in trees),
        n_tips=(good or trees)[0].n_tips,
        error=None if good else trees[0].error,
    )
    if good and (rates := good[0].lineages):
        pooled = pooled_lineages(good)
        lower, upper = (float(end.mean()) for end in pooled._tips.speciation[1:])
        return replace(
            row,
            sampling=rates.sampling,
            model=pooled.model,
            level=0.95,
            present_rate=quantity(pooled._mean_speciation, lower, upper) if pooled.model else None,
            _lineages=pooled,
        )
    fitted = [(tree, fit) for tree in good if (fit := _main_fit(tree))]
    if not fitted:
        return row
    kinds = [(fit.model, fit.method) for _, fit in fitted]
    usual = next(iter(shares(kinds, weights_of(tree for tree, _ in fitted))))
    fitted = [(tree, fit) for tree, fit in fitted if (fit.model, fit.method) == usual]
    fit, comparison = fitted[0][1], fitted[0][0].comparison
    sampling = comparison.sampling if comparison else fit.sampling
    through_time = comparison is not None and fit.model is not None
    if len(fitted) == 1:
        found = rate_summary(fit, through_time)
    else:
        fits, weights = [each for _, each in fitted], weights_of(tree for tree, _ in fitted)
        own = traits(fit)
        found = pooled_rates(
            pooled_fit(fits, weights, through_time and (own.varies or own.lineage_specific))
        )
    row = replace(
        row,
        sampling=sampling,
        model=fit.model,
        rates=fit.rates,
        uses_sampling=fit.sampling == sampling,
        level=fit.level,
        rate=found.rate or (None if through_time else found.main_parameter),
        start_rate=found.rate,
        present_rate=found.present_rate,
        params=FrozenDict(found.params),
        nu=_typical_nu(good),
        _traits=found.traits,
    )
    return _with_verdict(row, [tree for tree in good if tree.comparison])


def _with_verdict(row: Clade, trees: Sequence[TreeResult]) -> Clade:
    if not (each := [tree.comparison for tree in trees if tree.comparison]):
        return row
    weights = weights_of(trees)
    headline = pooled_headline(each, weights) if len(each) > 1 else each[0]._headline
    return replace(
        row,
        rate=headline.rate if headline else row.rate,
        net_rate=headline.net_rate if headline else None,
        _headline=headline,
        _compared=True,
        _misfits=mean([bool(misfit_sentence(c.misfit_p_value)) for c in each], weights) >= 0.5,
        _one_rate=mean([*map(_is_given_one_rate, each)], weights) >= 0.5,
    )


def _is_given_one_rate(comparison: Comparison) -> bool:
    uneven = any(outcome_of(test, comparison).supported for test in (LINEAGES, BALANCE))
    return uneven and not traits(comparison.fit).lineage_specific


def _main_fit(tree: TreeResult) -> Fit | None:
    judged = tree.comparison or tree.diagnosis
    return tree.featured or (judged.fit if judged else tree.fitted.fits[0] if tree.fitted else None)


def _typical_nu(trees: Sequence[TreeResult]) -> Quantity | None:
    tree = typical_tree(trees)
    free = tree and tree.comparison and tree.comparison.test.trend_free
    return Quantity(estimate=free.nu, lower=free.lower, upper=free.upper) if free else None


def typical_tree(trees: Sequence[TreeResult]) -> TreeResult | None:
    """The one whose ``nu`` over a free trend is the median, if any has one."""
    ranked = sorted(
        (free.nu, -free.ratio, position)
        for position, tree in enumerate(trees)
        if tree.comparison and (free := tree.comparison.test.trend_free)
    )
    if not (ordered := [trees[position] for _, _, position in ranked]):
        return None
    return ordered[int(reached(range(len(ordered)), weights_of(ordered), 0.5 + 2e-9))]
