"""What a set of trees says as a whole. A posterior is pooled; different clades never are."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from phylofy.display import Fields, Record, plain
from phylofy.sets.comparisons import PooledComparison, pooled_comparison
from phylofy.sets.pooling import PooledFit, Spread, pooled_fit, spread
from phylofy.sets.results import TreeResult

_NUMBERS = re.compile(r"-?\d[\d,]*\.?\d*(?:e[-+]?\d+)?|\b(?:is|are)\b|s\b")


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CountedWarning(Fields):
    message: str
    count: int
    first_tree: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary:
    """``kind`` is ``posterior`` or ``clades``. What the command did not compute is None."""

    kind: str
    n_trees: int
    n_failed: int
    fits: tuple[PooledFit, ...] | None = None
    yule: PooledYule | None = None
    featured: PooledFit | None = None
    comparison: PooledComparison | None = None
    diagnosis: Rejected | None = None
    crosscheck: Agreeing | None = None
    warnings: tuple[CountedWarning, ...] = ()

    def to_dict(self) -> Record:
        return plain({key: value for key, value in vars(self).items() if value is not None})


def summarise(results: Sequence[TreeResult], curves: bool = False, pool: bool = True) -> Summary:
    """``curves`` asks for each model's pooled rates through time. A lone tree needs no ``pool``."""
    good = [result for result in results if not result.error]
    groups = {result.group for result in results if result.clade or not result.error}
    diagnoses = [result.diagnosis.rejected for result in good if result.diagnosis]
    checks = [result.crosscheck.agrees for result in good if result.crosscheck]
    summary = Summary(
        kind="clades" if len(groups) > 1 else "posterior",
        n_trees=len(results),
        n_failed=len(results) - len(good),
        diagnosis=Rejected(n=len(diagnoses), rejected_share=sum(diagnoses) / len(diagnoses))
        if diagnoses
        else None,
        crosscheck=Agreeing(n=len(checks), agrees_share=sum(checks) / len(checks))
        if checks
        else None,
        warnings=_counted_warnings(results),
    )
    return summary if summary.kind == "clades" or not pool else _with_pooled(summary, good, curves)


def _with_pooled(summary: Summary, good: Sequence[TreeResult], curves: bool) -> Summary:
    by_method = defaultdict(list)
    for fit in (fit for result in good if result.fitted for fit in result.fitted.fits):
        by_method[fit.method].append(fit)
    yule = None
    if rates := [result.fitted.yule for result in good if result.fitted and result.fitted.yule]:
        within = math.sqrt(sum(rate.se**2 for rate in rates) / len(rates))
        yule = PooledYule(**spread([rate.rate for rate in rates]), within_sd=within)
    comparisons = [result.comparison for result in good if result.comparison]
    comparison = pooled_comparison(comparisons) if comparisons else None
    featured = [result.featured for result in good if result.featured]
    one_model = len({fit.model for fit in featured}) == 1
    return replace(
        summary,
        fits=tuple(pooled_fit(fits, curves) for fits in by_method.values()) or None,
        yule=yule,
        featured=pooled_fit(featured, True)
        if one_model
        else comparison.fit
        if featured and comparison
        else None,
        comparison=comparison,
    )


def _counted_warnings(results: Sequence[TreeResult]) -> tuple[CountedWarning, ...]:
    """Warnings that differ only in their numbers count as one, shown by its first instance."""
    groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
    kinds: dict[str, str] = {}
    for result in results:
        for message in (*result.warnings, *([f"left out: {result.error}"] if result.error else ())):
            if message not in kinds:
                failed = message.startswith("left out: ")
                kinds[message] = (
                    result.clade + message.rpartition(". ")[2]
                    if failed
                    else _NUMBERS.sub("", message)
                )
            groups[kinds[message]].append((message, result.name))
    return tuple(
        CountedWarning(message=seen[0][0], count=len(seen), first_tree=seen[0][1])
        for seen in groups.values()
    )


def counted_messages(summary: Summary) -> list[str]:
    total = summary.n_trees
    return [
        group.message
        if total == 1
        else f"in {group.count:,} of {total:,} trees (first in {group.first_tree}): {group.message}"
        for group in summary.warnings
    ]
