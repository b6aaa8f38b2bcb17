"""The methods paragraph on the comparison: its models, and each test with its calibration."""

from collections.abc import Iterator, Sequence

from phylofy.errors import counted
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.comparison_result import Comparison, answer_of, outcome_of
from phylofy.hypotheses.parametric_bootstrap import ALPHA, ParametricBootstrap
from phylofy.report.request import Request
from phylofy.wording import listed


def testing_sentences(comparisons: Sequence[Comparison], request: Request) -> list[str]:
    if not comparisons:
        return []
    sampled = any(own.sampling < 1 for own in comparisons)
    calibrated = ", with p from Yule trees that were sampled alike" if sampled else ""
    return [
        *_models(comparisons),
        *_tests(comparisons, request.options.comparing.simulations),
        *_headline(comparisons),
        f"We also computed the gamma statistic (Pybus and Harvey 2000){calibrated}.",
    ]


def _headline(comparisons: Sequence[Comparison]) -> Iterator[str]:
    if any(own.rate for own in comparisons):
        yield (
            "The present rates come from the chosen model, or from birth-death if the rate was "
            "steady. To allow for the doubt about the model, their intervals span the 95% profile "
            "intervals of that model, of the same with extinction, and of its close rivals."
        )


def _models(comparisons: Sequence[Comparison]) -> Iterator[str]:
    rows = {row.name: row for own in comparisons for row in own.models if not row.error}
    groups: dict[str, list[str]] = {}
    for row in sorted(rows.values(), key=lambda row: (row._traits.citation[-4:], row.name)):
        groups.setdefault(row._traits.citation, []).append(row.name)
    names = "; ".join(listed(group) + f" ({work})" * bool(work) for work, group in groups.items())
    yield f"We ranked {counted(len(rows), 'model')} by AIC: {names}."
    ignoring = sorted(name for name, row in rows.items() if not row.uses_sampling)
    if ignoring and any(own.sampling < 1 for own in comparisons):
        yield f"Of these, {listed(ignoring)} treated the tree as complete, and shared no weight."


def _tests(comparisons: Sequence[Comparison], simulations: int) -> Iterator[str]:
    bootstrapped = False
    for test in TESTS:
        if answers := [answer_of(test, own) for own in comparisons if outcome_of(test, own).tested]:
            yield from test.methods(answers, simulations)
            bootstrapped |= test.bootstraps > 0
    classes = any(own.lineages and own.lineages.model for own in comparisons)
    models = "models with one rate for all lineages" if classes else "models"
    if bootstrapped and not simulations:
        yield f"The tests between {models} were not calibrated by simulation."
    elif bootstrapped:
        limit = ParametricBootstrap(simulations, 0).limit
        yield (
            f"Each test between {models} needed p <= {ALPHA:g} in a parametric bootstrap: the same "
            f"search on up to {limit:,} trees simulated from its fitted null model, stopping "
            "early once the answer was settled (Besag and Clifford 1991)."
        )
