"""Is there a sign of extinction? A birth-death model against the same with pure birth.

A rise in the rate looks like extinction, so this is asked on top of any bursts or change. So do
rates that differ among lineages, and it is then asked on top of their classes.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from phylofy.fitting.intervals import region
from phylofy.fitting.maximum import Solved
from phylofy.hypotheses.balance import BALANCE
from phylofy.hypotheses.bursts import allowing_for_bursts
from phylofy.hypotheses.contract import Findings, Statement, Tally
from phylofy.hypotheses.delta_aic import DeltaAic, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import LINEAGES, allowing_for_lineages
from phylofy.hypotheses.model_test import ModelAnswer, ModelTest
from phylofy.hypotheses.null_models import Pair, constant_rates
from phylofy.hypotheses.ranking import ABOUT_AS_GOOD, is_sound
from phylofy.hypotheses.rate_change import RATE_CHANGE
from phylofy.hypotheses.rate_classes import extinction_statistic
from phylofy.models.axes import Role
from phylofy.models.contract import Model
from phylofy.models.time_dependent.builtin import BIRTH_DEATH, EXP_BIRTH, EXP_PURE_BIRTH, YULE
from phylofy.models.time_dependent.epochs import MOST_SEARCHED, SEARCH_COST, Epochs
from phylofy.models.traits import traits_of
from phylofy.wording import p_text, with_interval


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
        inquiry, traits, p = found.inquiry, found.rates.traits, p_text(answer.p_value)
        if (statistic := self.statistic(inquiry)) is None:
            return Statement("The tree is too small to test for extinction.")
        tested = inquiry.fitter[best_of(inquiry.fitter, statistic.alternatives)]
        changed = RATE_CHANGE.supported(inquiry)
        given = "Allowing for that change, t" if changed and not traits.fractional else "T"
        if not answer.supported:
            # Its own special case leads by 2 at most, so a larger lead is another history's.
            outdone = changed and (answer.aic_lead or 0) < -2.1
            return Statement(
                f"{given}here is no clear sign of extinction ({p}), which a tree of living "
                f"species can easily hide{_if_hidden(found, tested)}."
                + " Other changes in speciation alone fit better."
                * outdone
            )
        return Statement(
            f"{given}here is a sign of extinction ({p}), {_amount(found, tested)}; but "
            f"{_doubt(found)}."
            + " The rates above leave it out, so speciation was faster."
            * traits.assumes_no_extinction
        )

    def across_trees(self, tally: Tally[ModelAnswer]) -> Iterator[str]:
        yield from super().across_trees(tally)
        if tally.traits.assumes_no_extinction:
            yield "The rate above assumes none, and speciation was faster if there was some."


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


def _amount(found: Findings, tested: Solved) -> str:
    """How much extinction: by the chosen model, if it has one constant amount."""
    rates, own = found.rates, traits_of(tested.likelihood)
    role = Role.TURNOVER if own.named(Role.TURNOVER) else Role.EXTINCTION
    wording = "at {} of speciation" if role is Role.TURNOVER else "at a rate of {}"
    # The test holds the shifts at their estimates, and the chosen model lets them move.
    alike = found.chosen == tested.likelihood.model or rates.traits.stepwise
    if alike and rates.traits.extinction and len(amounts := rates.with_role(role)) == 1:
        return wording.format(amounts[0].stated())
    amount = wording.format(*_estimates(tested, own.named(role)))
    return f"{amount} in the {tested.likelihood.model.name} model"


def _doubt(found: Findings) -> str:
    """The likeliest other cause of a sign of extinction."""
    unequal = BALANCE.supported(found.inquiry) or LINEAGES.supported(found.inquiry)
    if found.chosen.lineage_specific:
        return "a recent rise, or lineages that differ more than these classes, gives the same sign"
    if unequal:
        return "rates that differ among lineages give the same sign"
    if found.chosen.fractional:
        return "slight errors in dating give a bursty tree the same sign"
    return "a recent rise in speciation gives the same sign"


def _estimates(solved: Solved, names: list[str]) -> list[str]:
    ends = region(solved, 0.95).ends
    return [with_interval(float(solved.params[name][0]), tuple(ends[name][0])) for name in names]


def _if_hidden(found: Findings, tested: Solved) -> str:
    """The intervals of a model without extinction are too narrow if some went unnoticed."""
    chosen, own = found.rates.traits, traits_of(tested.likelihood)
    levels = own.named(Role.SPECIATION)
    alike = chosen.stepwise and own.stepwise and len(levels) == len(chosen.named(Role.SPECIATION))
    if chosen.extinction or not alike:
        return ""
    return f"; a model with it puts speciation at {' and then '.join(_estimates(tested, levels))}"


EXTINCTION = ExtinctionTest()
