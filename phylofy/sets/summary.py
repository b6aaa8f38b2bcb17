"""What a set of trees says as a whole. A posterior is pooled; different clades never are."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from phylofy.display import Fields, Record, plain
from phylofy.models.catalogue import Assumptions
from phylofy.numerics.weighted import mean
from phylofy.parallel import Workers
from phylofy.sets import cautions
from phylofy.sets.cautions import CountedWarning
from phylofy.sets.doubts import posterior_doubts
from phylofy.sets.grouping import by_clade, holds_clades, overlapping
from phylofy.sets.pooling import PooledFit, Spread, pooled_fit, spread
from phylofy.sets.results import TreeResult
from phylofy.sets.weights import weights_of, with_a_say

if TYPE_CHECKING:
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.sets.clades import Clade
    from phylofy.sets.claims import ClaimCount
    from phylofy.sets.comparisons import PooledComparison
    from phylofy.sets.lineages import PooledLineages
    from phylofy.sets.shared_nu import SharedNu


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PooledYule(Spread):
    within_sd: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rejected(Fields):
    n: int
    rejected_share: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Agreeing(Fields):
    n: int
    agrees_share: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    """``kind`` is ``posterior`` or ``clades``. What the command did not compute is None.

    Clades have a row each in ``clades``, a count for each of the ``claims``, and no pooled rates.
    ``posteriors`` has the summary of each clade that has several usable trees.
    """

    kind: str
    n_trees: int
    n_failed: int
    fits: tuple[PooledFit, ...] | None = None
    yule: PooledYule | None = None
    featured: PooledFit | None = None
    comparison: PooledComparison | None = None
    lineages: PooledLineages | None = None
    diagnosis: Rejected | None = None
    crosscheck: Agreeing | None = None
    clades: tuple[Clade, ...] | None = None
    claims: Mapping[str, ClaimCount] | None = None
    shared_nu: SharedNu | None = None
    posteriors: Mapping[str, Summary] | None = None
    warnings: tuple[CountedWarning, ...] = ()

    def to_dict(self) -> Record:
        return plain({key: value for key, value in vars(self).items() if value is not None})


@dataclass(frozen=True)
class Setting:
    """How the trees were analysed: on what ``assumptions``, and how ``comparing`` if they were."""

    assumptions: Assumptions = field(default_factory=Assumptions)
    comparing: CompareOptions | None = None
    seed: int = 0
    workers: Workers = field(default_factory=Workers)


def summarise(
    results: Sequence[TreeResult],
    curves: bool = False,
    pool: bool = True,
    setting: Setting | None = None,
) -> Summary:
    """``curves`` asks for each model's pooled rates through time. A lone tree needs no ``pool``."""
    good, setting = [result for result in results if not result.error], setting or Setting()
    kind = "clades" if holds_clades(results) else "posterior"
    diagnosed = [result for result in with_a_say(good) if result.diagnosis]
    rejected = [bool(result.diagnosis and result.diagnosis.rejected) for result in diagnosed]
    # A weight holds only among the trees of one clade.
    weights = weights_of(diagnosed) if kind == "posterior" else np.ones(len(diagnosed))
    checks = [result.crosscheck.agrees for result in good if result.crosscheck]
    rows = setting.comparing.candidates(1, True) if setting.comparing else []
    models = [*(good[0].each if good else ()), *(row.name for row in rows if row.users_own)]
    summary = Summary(
        kind=kind,
        n_trees=len(results),
        n_failed=len(results) - len(good),
        diagnosis=Rejected(n=len(rejected), rejected_share=mean(rejected, weights))
        if rejected
        else None,
        crosscheck=Agreeing(n=len(checks), agrees_share=sum(checks) / len(checks))
        if checks
        else None,
        warnings=cautions.counted_warnings(results, models),
    )
    firsts: dict[str, TreeResult] = {}
    for result in results:
        firsts.setdefault(result.clade or results[0].name, result)
    summary = _noting(summary, cautions.assumption_notes(firsts, setting.assumptions))
    if summary.kind == "clades":
        return _with_clades(summary, results, curves, setting)
    summary = _noting(summary, posterior_doubts(good))
    return _with_pooled(summary, with_a_say(good), curves) if pool else summary


def _noting(summary: Summary, notes: Iterable[str], *clades: str) -> Summary:
    added = (CountedWarning(message=note, clades=clades) for note in notes)
    return replace(summary, warnings=(*summary.warnings, *added))


def _with_clades(
    summary: Summary, results: Sequence[TreeResult], curves: bool, setting: Setting
) -> Summary:
    from phylofy.sets.clades import clade_rows
    from phylofy.sets.shared_nu import shared_nu

    clades, comparing = by_clade(results), setting.comparing
    rows, claims = clade_rows(clades, comparing.simulations if comparing else 0)
    posteriors = {
        row.name: summarise(clades[row.name], curves)
        for row in rows
        if row.n_trees - row.n_failed > 1
    }
    summary = replace(summary, clades=rows, claims=claims or None, posteriors=posteriors or None)
    doubted = defaultdict(list)
    for name, trees in clades.items():
        for note in posterior_doubts(trees):
            doubted[note].append(name)
    for note, names in doubted.items():
        summary = _noting(summary, [note], *names)
    if claims:
        summary = _noting(summary, cautions.overlap_notes(overlapping(clades)))
    if comparing is None:
        return summary
    try:
        shared = shared_nu(clades, comparing, setting.seed, setting.workers)
    except Exception as error:  # whatever it is, the clades' own results are worth keeping
        return _noting(summary, [f"there is no shared nu: {error}"])
    return replace(summary, shared_nu=shared)


def _with_pooled(summary: Summary, good: Sequence[TreeResult], curves: bool) -> Summary:
    if good[0].lineages:
        from phylofy.sets.lineages import pooled_lineages

        return replace(summary, lineages=pooled_lineages(good))
    by_method = defaultdict(list)
    for result in good:
        for fit in result.fitted.fits if result.fitted else ():
            by_method[fit.method].append((fit, result))
    yule = None
    if rates := [result.fitted.yule for result in good if result.fitted and result.fitted.yule]:
        weights = weights_of(result for result in good if result.fitted and result.fitted.yule)
        within = math.sqrt(mean([rate.se**2 for rate in rates], weights))
        yule = PooledYule(**spread([rate.rate for rate in rates], weights), within_sd=within)
    comparison = None
    if comparisons := [result.comparison for result in good if result.comparison]:
        from phylofy.sets.comparisons import pooled_comparison

        comparison = pooled_comparison(comparisons, weights_of(r for r in good if r.comparison))
    featured = [result.featured for result in good if result.featured]
    one_model = len({fit.model for fit in featured}) == 1
    return replace(
        summary,
        fits=tuple(
            pooled_fit([fit for fit, _ in own], weights_of(tree for _, tree in own), curves)
            for own in by_method.values()
        )
        or None,
        yule=yule,
        featured=pooled_fit(featured, weights_of(r for r in good if r.featured), True)
        if one_model
        else comparison.fit
        if featured and comparison
        else None,
        comparison=comparison,
    )


def counted_messages(summary: Summary) -> list[str]:
    if summary.clades:
        trees = {clade.name: clade.n_trees for clade in summary.clades}
        return [cautions.in_clades(warning, trees) for warning in summary.warnings]
    return [cautions.in_trees(warning, summary.n_trees) for warning in summary.warnings]
