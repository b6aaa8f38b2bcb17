"""Do lineages differ in their rates, and which clades are faster or slower?

Where they do, the other tests are asked on top of hidden rate classes, since unequal rates pass
for extinction and hide a slowdown.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.display import Fields, Record
from phylofy.errors import counted
from phylofy.fitting.branch_rates import BranchRates, branch_rates
from phylofy.fitting.rate_summary import Quantity, quantity
from phylofy.hypotheses import contract
from phylofy.hypotheses.bursts import allowing_for_bursts
from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.hypotheses.clade_shifts.search import search_clades
from phylofy.hypotheses.contract import Evidence, Findings, Outcome
from phylofy.hypotheses.delta_aic import best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.hypotheses.rate_classes import describing_models
from phylofy.hypotheses.verdict import Statement
from phylofy.models.contract import Model
from phylofy.trees.ranked import RankedTree
from phylofy.values import Array
from phylofy.wording import p_text, per_lineage, rounded, with_interval

ARTEFACTS = "All lineages were given one rate, so change and extinction may be artefacts."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Lineages(Fields):
    """``model`` has the lowest AIC of those behind the tip rates, and is None if there are none.

    ``p_value`` is None for a tree that is too small to tell.
    """

    supported: bool
    p_value: float | None
    borderline: bool = False
    model: str | None = None
    shifts: tuple[Shift, ...] = ()
    _tree: RankedTree
    _ages: Array
    _stem_age: float | None = None
    _rates: BranchRates | None = None


def searched(inquiry: Inquiry) -> Lineages:
    """For a tree with a topology."""
    sample, found = inquiry.fitter.sample, search_clades(inquiry)
    assert sample.trees is not None
    inquiry.notes += found.warnings if found else ()
    return Lineages(
        supported=found is not None and found.p_value <= ALPHA,
        p_value=found.p_value if found else None,
        borderline=found is not None and found.borderline,
        shifts=found.shifts if found else (),
        _tree=sample.trees[0],
        _ages=sample.ages[0, -sample.tips : -1],
        _stem_age=float(sample.ages[0, 0]) if sample.j[0] == 1 else None,
    )


def with_rates(answer: Lineages, inquiry: Inquiry, models: tuple[Model, ...]) -> Lineages:
    rates = branch_rates([inquiry.fitter[model] for model in models])
    # Each tip belongs to the smallest shifted clade that holds it, or else to the root's regime.
    tree, regime = answer._tree, np.zeros(answer._tree.n_tips, dtype=int)
    shifts = {}
    for shift in sorted(answer.shifts, key=lambda shift: -len(shift.tips)):
        inside = tree.tips_below(shift._node)
        shifts[shift._node], regime[inside] = regime[inside[0]], shift._node

    def mean_of(node: int) -> Quantity | None:
        """The mean of its tips' rates, and of the ends of their intervals."""
        band, own = (rates.tip_means, *rates.tip_speciation[1:]), regime == node
        return quantity(*np.array(band)[:, own].mean(axis=1).tolist()) if own.any() else None

    return replace(
        answer,
        model=best_of(inquiry.fitter, models).name,
        shifts=tuple(
            replace(own, speciation=mean_of(own._node), background=mean_of(shifts[own._node]))
            for own in answer.shifts
        ),
        _rates=rates,
    )


def finding(answer: Lineages, unit: str | None) -> str:
    """The verdict of `lineages`. It names the strongest shift, and gives both rates."""
    if answer.p_value is None:
        return "The tree is too small or too unresolved to tell whether lineages differ."
    p, per = p_text(answer.p_value, answer.borderline), per_lineage(unit, False)
    if not answer.supported:
        return f"There is no good evidence that lineages differ in their rates ({p})."
    if not answer.shifts:
        text = f"Lineages differ in their rates ({p}), though no one clade stands out"
        if answer._rates is None:
            return f"{text}."
        low, high = map(rounded, np.quantile(answer._rates.tip_speciation.estimate, [0.05, 0.95]))
        return f"{text}: nine tips in ten split at {low} to {high} {per}."
    first, *others = answer.shifts
    ratio = with_interval(first.ratio, (first.lower, first.upper), "95% interval ")
    how = f"{ratio} times as fast as the lineages around it"
    if first.speciation and first.background:
        own, around = rounded(first.speciation.estimate), rounded(first.background.estimate)
        how += f", and today its tips average {own} {per}, against {around}"
    more = f" {counted(len(others), 'other clade')} also shifted." if others else ""
    return (
        f"Lineages differ in their rates ({p}): {first.name} ({len(first.tips):,} tips) has split "
        f"{how}.{more}"
    )


class TestOfLineages(contract.HypothesisTest[Lineages | None]):
    key = "lineages"
    question = "Do lineages differ?"
    claim = "unequal rates among lineages"
    bootstraps = 0

    def run(self, inquiry: Inquiry) -> Lineages | None:
        if inquiry.fitter.sample.trees is None:
            return None
        answer = searched(inquiry)
        # The classes allow for neither bursts nor diversified sampling.
        wanted = answer.supported and inquiry.takes_classes and not inquiry.diversified
        if wanted and not allowing_for_bursts(inquiry) and (models := describing_models(inquiry)):
            return with_rates(answer, inquiry, models)
        return answer

    def outcome(self, answer: Lineages | None) -> Outcome:
        if answer is None or answer.p_value is None:
            return contract.UNTESTED
        evidence = Evidence(answer.model, None, answer.p_value)
        return Outcome(
            True, answer.supported, answer.p_value, (evidence,), borderline=answer.borderline
        )

    def statement(self, answer: Lineages | None, found: Findings) -> Statement:
        if answer is None or answer.p_value is None:
            return Statement()
        text = f"Lineages differ ({p_text(answer.p_value, answer.borderline)})"
        brief = others = ""
        if answer.shifts:
            first, *rest = answer.shifts
            brief = f"{text}, above all a clade of {len(first.tips):,} tips."
            ratio = with_interval(first.ratio, (first.lower, first.upper))
            text += f": {first.name} ({len(first.tips):,} tips) split {ratio} times as fast "
            text += "as its surroundings"
            others = f"{counted(len(rest), 'other clade')} also shifted." * bool(rest)
        elif answer.supported:
            text += ", though no one clade stands out"
        cautions = (ARTEFACTS,) * (answer.model is None and has_findings(found))
        said = self.plain_statement(answer, f"{text}.", *cautions)
        # The test of balance may still find that one rate does not fit.
        absent = "a faster or slower clade" * bool(said.absent)
        return said._replace(details=(others,) * bool(others), absent=absent, brief=brief)

    def methods(self, answers: Sequence[Lineages | None], simulations: int) -> Iterator[str]:
        yield (
            "We searched for clades that split faster or slower than their surroundings by the "
            "partial likelihood of the order of the splits (Cox 1972), which assumes no tree-wide "
            "history, and calibrated the search on random ranked topologies."
        )
        if any(own and own.model for own in answers):
            yield (
                "Where lineages differed, we gave them hidden rate classes that jump along "
                "branches (Höhna et al. 2019) or drift at splits (Maliet et al. 2019), and "
                "averaged the tips' rates over both models and their parameters."
            )

    def columns(self, answer: Lineages | None) -> Record:
        row = {
            key: answer and answer[key] for key in ("supported", "p_value", "borderline", "model")
        }
        shifts = answer and len(answer.shifts)
        return contract.prefixed(self.key, row | {"n_shifts": shifts})


LINEAGES = TestOfLineages()


def allowing_for_lineages(inquiry: Inquiry) -> bool:
    answer = LINEAGES.answer(inquiry)
    return answer is not None and answer.model is not None


def has_findings(found: Findings) -> bool:
    """Whether the chosen model has a change or extinction, which unequal lineages can fake."""
    return found.chosen.varies or found.rates.traits.extinction
