"""The methods paragraph on the comparison: its models, and each test with its calibration."""

from collections.abc import Iterable, Iterator, Sequence

from phylofy.errors import counted
from phylofy.report.request import Request
from phylofy.verdicts.bursts import MIN_LEAD, MIN_RATIO, UNAIDED_RATIO
from phylofy.verdicts.comparison_result import Comparison
from phylofy.verdicts.questions import UNAIDED_CHANGE, UNAIDED_EXTINCTION
from phylofy.verdicts.replicates import ALPHA


def listed(items: Iterable[str]) -> str:
    words = list(items)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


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
    options = request.options.comparing
    bursts = "bursts (the best fractional model against the best classical one"
    if any(own.test.trend_free for own in comparisons):
        bursts += ", and then nu below 1 against nu = 1 over a free trend; both had to pass"
    claims = {
        bursts + ")": (MIN_LEAD, any(own.test.fractional for own in comparisons)),
        "a change in the rate (the best varying model against the best constant one, with "
        "fractional models if bursts were supported)": (
            UNAIDED_CHANGE,
            any(own.rate_change.model for own in comparisons),
        ),
        "extinction (a model with it against one without, allowing for what had been found)": (
            UNAIDED_EXTINCTION,
            any(own.extinction.model for own in comparisons),
        ),
    }
    tested = {claim: lead for claim, (lead, ran) in claims.items() if ran}
    if not tested:
        return
    yield f"We tested for {listed(tested)}."
    needs = (
        f"a likelihood-ratio statistic of {MIN_RATIO if options.simulations else UNAIDED_RATIO:g}"
    )
    if options.simulations:
        yield (
            "Each lead in AIC was set against those of the same search on up to "
            f"{options.simulations:,} trees simulated from the fitted null model, stopping early "
            f"once p had to exceed {ALPHA:g} (Besag and Clifford 1991)."
        )
    else:
        leads = listed(f"{lead:g}" for lead in tested.values())
        yield f"These tests were not calibrated: they needed leads of {leads} AIC units, in turn."
    if bursts + ")" in tested:
        yield (
            f"Bursts needed a lead of at least {MIN_LEAD:g} AIC units and, over the trend, "
            f"{needs}, and could not rest on unresolved nodes."
        )
        if options.simulations and any(own.test.p_value is None for own in comparisons):
            yield "Trees without that lead were not simulated for bursts."


def _shape(comparisons: Sequence[Comparison]) -> Iterator[str]:
    if any(own.balance for own in comparisons):
        yield (
            "We tested whether one rate fits all lineages by setting the imbalance of the "
            "two-way splits against that of the Yule topology."
        )
    sampled = any(own.sampling < 1 for own in comparisons)
    calibrated = ", with p from Yule trees that were sampled alike" if sampled else ""
    yield f"We also computed the gamma statistic (Pybus and Harvey 2000){calibrated}."
