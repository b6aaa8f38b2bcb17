"""Did the rate change? Time-dependent and diversity-dependent models against constant rates.

Bursts make a steady rate look as if it shifted, so with bursts this is asked of the fractional
models.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.fitting.rate_summary import RateSummary
from phylofy.hypotheses import slowdown
from phylofy.hypotheses.bursts import allowing_for_bursts
from phylofy.hypotheses.contract import Findings, Statement
from phylofy.hypotheses.delta_aic import DeltaAic, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import allowing_for_lineages
from phylofy.hypotheses.model_test import ModelAnswer, ModelTest
from phylofy.hypotheses.null_models import constant_rates
from phylofy.hypotheses.ranking import is_sound
from phylofy.hypotheses.rate_classes import trend_statistic
from phylofy.hypotheses.slowdown import Driver
from phylofy.models.axes import Role
from phylofy.models.contract import Model
from phylofy.wording import p_text, rounded, with_interval

# Species take time to be recognised, which can pass for a shift in this last share of a tree's age.
_RECENT = 0.1
# A fold change hides a hump that rises this far beyond both ends, or ends that differ this little.
_HUMP, _LEVEL = 1.2, 1.05
_DRIVERS = {
    "diversity": "Diversity dependence fits that clearly better than a slowdown in time.",
    "time": "A slowdown in time fits that clearly better than diversity dependence.",
    None: "The tree cannot tell diversity dependence from a slowdown in time.",
}
_MISSING_SPECIES = "Missing species give the same slowdown, and no sampling fraction was given."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RateChange(ModelAnswer):
    """In a slowdown, ``diversity_lead`` is the lead in AIC of diversity dependence over a change
    in time, and ``follows`` names the one that is clearly better, if either is.
    """

    diversity_lead: float | None = None
    follows: Driver | None = None


class RateChangeTest(ModelTest):
    answer_type = RateChange
    key = "rate_change"
    heading = "change"
    question = "Did the rate change?"
    claim = "a change in the rate"
    method = (
        "We tested for a change in the rate by the best varying model's lead in AIC over the "
        "best constant one, among fractional models if bursts were supported. In choosing "
        "the model of a change, each searched shift cost 6 AIC units (Ninomiya 2015)."
    )
    # The search over a shift's age gains about this much by chance, in one constant tree of twenty.
    unaided = 8.0
    stream = 2

    def models(self, inquiry: Inquiry) -> DeltaAic:
        if allowing_for_lineages(inquiry):
            return trend_statistic(inquiry)
        bursty = allowing_for_bursts(inquiry)
        constant = constant_rates(inquiry, bursty)
        listed = [model for model in inquiry.tree_wide if model.fractional == bursty]
        varying = [model for model in listed if model.varies]
        # A model that ignores the missing species would find a slowdown in them.
        able = [model for model in varying if model.sampling or not inquiry.incomplete]
        slow = [
            m for m in inquiry.candidates if m.varies and m.in_simulations() != m and not bursty
        ]
        varying = able or slow or varying
        if not is_sound(inquiry.fitter, constant.birth_death):
            varying = []
        others = (model for model in listed if not model.varies and model.sampling is not None)
        return DeltaAic(tuple(varying), (*constant, *others))

    def null_model(self, inquiry: Inquiry, statistic: DeltaAic) -> Model:
        """Delta AIC is larger without extinction, so a chance trace of it makes p too small."""
        if allowing_for_lineages(inquiry):
            return super().null_model(inquiry, statistic)
        return best_of(inquiry.fitter, constant_rates(inquiry, allowing_for_bursts(inquiry)))

    def supported_models(self, inquiry: Inquiry) -> tuple[Model, ...]:
        """Those that could describe the change, or none if it is not supported."""
        statistic = self.statistic(inquiry)
        return statistic.alternatives if statistic and self.supported(inquiry) else ()

    def added_rows(self, inquiry: Inquiry) -> tuple[Model, ...]:
        """The models that its answer brings into the table."""
        if allowing_for_lineages(inquiry):
            classes = trend_statistic(inquiry)
            return (*classes.nulls, *classes.alternatives)
        return slowdown.added_rows(inquiry, self.supported_models(inquiry))

    def described(self, answer: ModelAnswer, found: Findings) -> ModelAnswer:
        assert isinstance(answer, RateChange)
        own = slowdown.slowdown(found.inquiry, self.supported_models(found.inquiry))
        return replace(answer, diversity_lead=own.lead, follows=own.follows) if own else answer

    def methods(self, answers: Sequence[ModelAnswer], simulations: int) -> Iterator[str]:
        yield from super().methods(answers, simulations)
        if any(own["diversity_lead"] is not None for own in answers):
            yield (
                "A slowdown was put down to diversity (Etienne et al. 2012) or to time only where "
                f"that kind of model led the other by {slowdown.CLEAR_LEAD:g} AIC units; "
                "diversity also had to beat a free trend."
            )

    def statement(self, answer: ModelAnswer, found: Findings) -> Statement:
        if answer.model is None:
            return Statement("No model with a changing rate was fitted.")
        rates, inquiry, p = found.rates, found.inquiry, p_text(answer.p_value)
        given = "Allowing for bursts, t" if rates.traits.fractional else "T"
        if rates.traits.lineage_specific:
            return _on_top_of_classes(answer, found)
        if not answer.supported:
            return Statement(f"{given}here is no good evidence that the rate changed ({p}).")
        if len(rates.course) < 2:
            return Statement(f"{given}he rate changed with the number of lineages ({p}).")
        before, after = (rate.estimate for rate in rates.course)
        shifts, known = rates.with_role(Role.SHIFT_AGE), found.chosen.given_ages
        ages = [age.stated() for age in shifts]
        ages += map(rounded, [*known.shifts * (not shifts), *known.mass_extinctions])
        when = f"at age {' and '.join(ages)}" if ages else "between then and now"
        text = f"{given}he rate changed ({p}): {_how(before, after, rates)} {when}."
        if answer["diversity_lead"] is not None:
            text += f" {_DRIVERS[answer['follows']]}"
        elif rival := found.rival:
            kind = "a sudden shift" if rival.search_cost else "no such shift"
            text += f" A model with {kind} ({inquiry.named(rival)}) fits about as well."
        cautions = []
        if after < before and not inquiry.assumptions.sampling.given:
            cautions.append(_MISSING_SPECIES)
        if any(age.estimate < _RECENT * inquiry.fitter.sample.ages[0, 0] for age in shifts):
            cautions.append("A shift so near the present may reflect how species are delimited.")
        return Statement(text, tuple(cautions))


def _on_top_of_classes(answer: ModelAnswer, found: Findings) -> Statement:
    p, inquiry = p_text(answer.p_value), found.inquiry
    if not answer.supported:
        return Statement(
            f"Allowing for that, there is no good evidence of a tree-wide change ({p})."
        )
    (slope,) = found.rates.with_role(Role.SPECIATION_SLOPE)
    fell, age = slope.estimate > 0, inquiry.fitter.sample.ages[0, 0]
    logs = np.array([slope.estimate, slope.lower, slope.upper], dtype=float) * age
    fold, *ends = np.exp(logs if fell else -logs[[0, 2, 1]]).tolist()
    size = f"by a factor of {with_interval(fold, (ends[0], ends[1]))} across the tree's age"
    unsaid = fell and not inquiry.assumptions.sampling.given
    return Statement(
        f"Allowing for that, all rates {'fell' if fell else 'rose'} {size} ({p}).",
        (_MISSING_SPECIES,) * unsaid,
    )


def _how(before: float, after: float, rates: RateSummary) -> str:
    low, high = sorted((before, after))
    if rates.curve and len(rates.with_role(Role.SPECIATION)) * rates.traits.stepwise != 2:
        course = (rates.curve.speciation or rates.curve.pulled).estimate
        if course.max() > _HUMP * high or course.min() < low / _HUMP or high < _LEVEL * low:
            if course.max() < _LEVEL * course.min():
                return "extinction, and not speciation, varied"
            return f"it ranged from {rounded(course.min())} to {rounded(course.max())}"
    if low < high / 1000:
        return "it fell to nearly nothing" if after < before else "it rose from nearly nothing"
    # The rates' own intervals are in the sentence before.
    return f"it {'fell' if after < before else 'rose'} about {float(f'{high / low:.2g}'):g}-fold"


RATE_CHANGE = RateChangeTest()
