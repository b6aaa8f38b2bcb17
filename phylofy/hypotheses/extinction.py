"""Is there a sign of extinction? A birth-death model against the same with pure birth.

A rise in the rate looks like extinction, so this is asked on top of any bursts or change. So do
rates that differ among lineages, and it is then asked on top of their classes.
"""

import math
from dataclasses import replace

from phylofy.hypotheses.balance import BALANCE
from phylofy.hypotheses.bursts import allowing_for_bursts
from phylofy.hypotheses.contract import Findings
from phylofy.hypotheses.delta_aic import DeltaAic, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import LINEAGES, allowing_for_lineages
from phylofy.hypotheses.model_test import ModelAnswer, ModelTest
from phylofy.hypotheses.null_models import Pair, constant_rates
from phylofy.hypotheses.ranking import ABOUT_AS_GOOD, is_sound
from phylofy.hypotheses.rate_change import RATE_CHANGE
from phylofy.hypotheses.rate_classes import extinction_statistic
from phylofy.hypotheses.verdict import Statement
from phylofy.models.contract import Model
from phylofy.models.time_dependent.builtin import BIRTH_DEATH, EXP_BIRTH, EXP_PURE_BIRTH, YULE
from phylofy.models.time_dependent.epochs import MOST_SEARCHED, SEARCH_COST, Epochs
from phylofy.wording import p_text


class ExtinctionTest(ModelTest):
    key = "extinction"
    question = "A sign of extinction?"
    claim = "extinction"
    method = (
        "We tested for extinction by the lead of a model with it over one without, allowing "
        "for any bursts, change or differences among lineages that had been found."
    )
    stream = 3
    on_boundary = True

    def models(self, inquiry: Inquiry) -> DeltaAic:
        if allowing_for_lineages(inquiry):
            return extinction_statistic(inquiry)
        bursty, change = allowing_for_bursts(inquiry), _change(inquiry)
        on_top = change is not None and not bursty and inquiry.fitter.sample.is_tree
        pair = _around(inquiry, change) if change and on_top else constant_rates(inquiry, bursty)
        return DeltaAic((pair.birth_death,), (pair.pure_birth,))

    def observed(self, inquiry: Inquiry, statistic: DeltaAic) -> float:
        """The change itself may explain the tree better than the null's stand-in for it does."""
        if (change := _change(inquiry)) is None or change.lineage_specific:
            return statistic.observed(inquiry.fitter)
        if not inquiry.traits(change).extinction:
            statistic = replace(statistic, nulls=(*statistic.nulls, change))
        delta = statistic.observed(inquiry.fitter)
        if delta < 0:
            return delta
        return min(delta, _over_another_shift(inquiry, change, *statistic.alternatives))

    def statement(self, answer: ModelAnswer, found: Findings) -> Statement:
        finding = f"There is a sign of extinction ({p_text(answer.p_value, answer.borderline)})."
        return self.plain_statement(answer, finding, f"{_doubt(found)} would look the same.")


def _change(inquiry: Inquiry) -> Model | None:
    varying = RATE_CHANGE.supported_models(inquiry)
    return best_of(inquiry.fitter, varying) if varying else None


def _around(inquiry: Inquiry, change: Model) -> Pair:
    """The same change without extinction and with it: the same shifts, or else a steady trend."""
    found = inquiry.fitter[change].likelihood.shifts
    ages = change.given_ages.shifts or tuple(float(age[0]) for age in found.values())
    if not ages:
        return Pair(inquiry.as_listed(EXP_PURE_BIRTH), inquiry.as_listed(EXP_BIRTH))
    sampling = inquiry.assumptions.sampling
    pure, full = (
        replace(m, sampling=sampling).on_top(Epochs(ages), ()) for m in (YULE, BIRTH_DEATH)
    )
    return Pair(pure, replace(full, name=f"{full.name}+shifts"))


def _over_another_shift(inquiry: Inquiry, change: Model, alternative: Model) -> float:
    """A rise that the change leaves out passes for extinction, but one more shift fits it better.

    Some shift imitates true extinction too, so it must be clearly better, after its search.
    """
    found = len(inquiry.fitter[change].likelihood.shifts)
    if not 0 < found < MOST_SEARCHED:
        return math.inf
    rival = inquiry.as_listed(YULE.on_top(Epochs(searched=found + 1), ()))
    if not is_sound(inquiry.fitter, rival):
        return math.inf
    # The alternative is given the shifts that were found, so the rival does not pay for them.
    cost = inquiry.fitter[rival].aic[0] - 2 * found + SEARCH_COST + ABOUT_AS_GOOD
    return float(cost - inquiry.fitter[alternative].aic[0])


def _doubt(found: Findings) -> str:
    """The likeliest other cause of a sign of extinction."""
    unequal = BALANCE.supported(found.inquiry) or LINEAGES.supported(found.inquiry)
    if unequal and not found.chosen.lineage_specific:
        return "Unequal lineages"
    return "Slight dating errors" if found.chosen.fractional else "A recent rise in speciation"


EXTINCTION = ExtinctionTest()
