"""The methods paragraph on the comparison: its models, and each test with its calibration."""

from collections.abc import Iterable, Iterator, Sequence

from phylofy.errors import counted
from phylofy.hypotheses.bursts import MIN_LEAD
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.hypotheses.questions import UNAIDED_CHANGE, UNAIDED_EXTINCTION
from phylofy.report.request import Request


def listed(items: Iterable[str]) -> str:
    words = list(items)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def ranged(values: Iterable[float], form: str) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(ordered[k], form) for k in (0, -1)))


def testing_sentences(comparisons: Sequence[Comparison], request: Request) -> list[str]:
    if not comparisons:
        return []
    return [*_models(comparisons), *_contests(comparisons, request), *_shape(comparisons)]


def _source(name: str, fractional: bool) -> str:
    if fractional:
        return " (Cahoy and Polito 2014)"
    if name in ("two-rate", "power", "logistic"):
        return " (Rabosky 2006)"
    return " (Morlon et al. 2011)" if name in ("exp-birth", "exp-death", "exp-both") else ""


def _models(comparisons: Sequence[Comparison]) -> Iterator[str]:
    rows = {row.name: row for own in comparisons for row in own.models if not row.error}
    groups: dict[str, list[str]] = {}
    for name in sorted(rows, key=lambda name: (_source(name, rows[name].fractional)[-5:], name)):
        groups.setdefault(_source(name, rows[name].fractional), []).append(name)
    names = "; ".join(listed(group) + source for source, group in groups.items())
    yield f"We ranked {counted(len(rows), 'model')} by AIC: {names}."
    ignoring = sorted(name for name, row in rows.items() if not row.uses_sampling)
    if ignoring and any(own.sampling < 1 for own in comparisons):
        yield f"Of these, {listed(ignoring)} treated the tree as complete."


def _contests(comparisons: Sequence[Comparison], request: Request) -> Iterator[str]:
    simulations, leads = request.options.comparing.simulations, []
    if ratios := [own.test.trend_free.least_ratio for own in comparisons if own.test.trend_free]:
        yield (
            "To support bursts, the best fractional model had to lead the best classical one by "
            f"{MIN_LEAD:g} AIC units, nu below 1 had to beat nu = 1 over a free trend with a "
            f"likelihood-ratio statistic of at least {ranged(ratios, '.3g')}, and neither could "
            "rest on unresolved nodes."
        )
        diversified = any(own.scheme == "diversified" for own in comparisons)
        which = "Both tests" if diversified else "The free trend"
        yield f"{which} left out the time since the last split."
    if any(own.rate_change.model for own in comparisons):
        leads.append(f"a change needed a lead of {UNAIDED_CHANGE:g} AIC units")
        yield (
            "We tested for a change in the rate by the best varying model's lead in AIC over the "
            "best constant one, among fractional models if bursts were supported. In choosing "
            "the model of a change, each searched shift cost 6 AIC units (Ninomiya 2015)."
        )
    if any(own.extinction.model for own in comparisons):
        leads.append(f"extinction needed a lead of {UNAIDED_EXTINCTION:g}")
        yield (
            "We tested for extinction by the lead of a model with it over one without, allowing "
            "for any bursts or change that had been found."
        )
    if not (ratios or leads):
        return
    if not simulations:
        yield f"These tests were not calibrated by simulation{': ' * bool(leads)}{listed(leads)}."
        return
    yield (
        f"Each test needed p <= {ALPHA:g} against the same search on up to {simulations:,} trees "
        "simulated from its fitted null model, stopping early once that was out of reach (Besag "
        "and Clifford 1991)."
    )
    if any(own.test.fractional and own.test.p_value is None for own in comparisons):
        yield "Where no fractional model had that lead, the tests for bursts ended there."


def _shape(comparisons: Sequence[Comparison]) -> Iterator[str]:
    if any(own.balance for own in comparisons):
        yield (
            "We tested whether one rate fits all lineages by setting the imbalance of the "
            "two-way splits against that of the Yule topology."
        )
    sampled = any(own.sampling < 1 for own in comparisons)
    calibrated = ", with p from Yule trees that were sampled alike" if sampled else ""
    yield f"We also computed the gamma statistic (Pybus and Harvey 2000){calibrated}."
