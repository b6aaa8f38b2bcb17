"""Did the rate change? Time-dependent and diversity-dependent models against constant rates.

Bursts make a steady rate look as if it shifted, so with bursts this is asked of the fractional
models.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from phylofy.display import Record
from phylofy.fitting.rate_summary import Quantity, quantity
from phylofy.hypotheses import slowdown
from phylofy.hypotheses.bursts import allowing_for_bursts
from phylofy.hypotheses.contract import Findings, Tally, prefixed
from phylofy.hypotheses.delta_aic import DeltaAic, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import allowing_for_lineages
from phylofy.hypotheses.model_test import ModelAnswer, ModelTest
from phylofy.hypotheses.null_models import constant_rates
from phylofy.hypotheses.ranking import is_sound
from phylofy.hypotheses.rate_classes import trend_statistic
from phylofy.hypotheses.slowdown import Driver
from phylofy.hypotheses.verdict import Statement
from phylofy.models.axes import Role
from phylofy.models.contract import Model
from phylofy.wording import listed, p_text, rounded

# Species take time to be recognised, which can pass for a shift in this last share of a tree's age.
_RECENT = 0.1
# Where the ends of a fold change differ this much, its estimate and its upper end say nothing.
_BOUNDLESS = 100
Direction = Literal["fell", "rose"]
_DRIVERS = {
    "diversity": "Diversity dependence fits clearly better than a slowdown in time.",
    "time": "A slowdown in time fits clearly better than diversity dependence.",
    None: "The tree cannot tell diversity dependence from a slowdown in time.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RateChange(ModelAnswer):
    """Where it is supported, speciation is ``fold`` times as fast at one end of the tree as at the
    other, in a ``direction``. Its interval takes in 1 if even that is in doubt.

    In a slowdown, ``diversity_lead`` is the lead in AIC of diversity dependence over a change
    in time, and ``follows`` names the one that is clearly better, if either is.
    """

    fold: Quantity | None = None
    direction: Direction | None = None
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
        rows = [model for model in inquiry.tree_wide if model.fractional == bursty]
        varying = [model for model in rows if model.varies]
        # A model that ignores the missing species would find a slowdown in them.
        able = [model for model in varying if model.sampling or not inquiry.incomplete]
        slow = [
            m for m in inquiry.candidates if m.varies and m.in_simulations() != m and not bursty
        ]
        varying = able or slow or varying
        if not is_sound(inquiry.fitter, constant.birth_death):
            varying = []
        others = (model for model in rows if not model.varies and model.sampling is not None)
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
        if answer.supported and found.headline and found.chosen.varies:
            fold, direction = _fold(found.headline.fall)
            answer = replace(answer, fold=fold, direction=direction)
        own = slowdown.slowdown(found.inquiry, self.supported_models(found.inquiry))
        return replace(answer, diversity_lead=own.lead, follows=own.follows) if own else answer

    def columns(self, answer: ModelAnswer) -> Record:
        row, fold = dict(answer), answer["fold"] or {}
        row |= {
            "fold": fold.get("estimate"),
            **{f"fold_{end}": fold.get(end) for end in ("lower", "upper")},
        }
        return prefixed(self.key, row)

    def across_trees(self, tally: Tally[ModelAnswer]) -> Statement:
        """With the direction and the size in the middle tree."""
        said, folds = super().across_trees(tally), [own for own in tally.answers if own["fold"]]
        if not (said.finding and folds) or len({own["direction"] for own in folds}) > 1:
            return said
        middle = sorted(folds, key=lambda own: own["fold"].estimate)[len(folds) // 2]
        if not (middle["fold"].lower or 0) > 1:
            return said
        size = f"Typically it {middle['direction']} {_size(middle['fold'])}."
        return said._replace(finding=f"{said.finding} {size}")

    def methods(self, answers: Sequence[ModelAnswer], simulations: int) -> Iterator[str]:
        yield from super().methods(answers, simulations)
        if any(own["diversity_lead"] is not None for own in answers):
            yield (
                "A slowdown was put down to diversity (Etienne et al. 2012) or to time only where "
                f"that kind of model led the other by {slowdown.CLEAR_LEAD:g} AIC units; "
                "diversity also had to beat a free trend."
            )

    def statement(self, answer: ModelAnswer, found: Findings) -> Statement:
        assert isinstance(answer, RateChange)
        if not answer.supported:
            return self.plain_statement(answer, "")
        rates, inquiry = found.rates, found.inquiry
        subject = "Rates across the tree" if rates.traits.lineage_specific else "The rate"
        p = p_text(answer.p_value, answer.borderline)
        finding = f"{subject} changed ({p})."
        if answer.fold and (answer.fold.lower or 0) > 1:
            finding = f"{subject} {answer.direction} {_size(answer.fold)}{_when(found)} ({p})."
        elif answer.fold:  # it may have risen and fallen, or extinction may have changed
            finding = f"{subject} changed ({p}), with no clear overall rise or fall."
        cautions, details = [], []
        if answer.direction == "fell" and not inquiry.assumptions.sampling.given:
            cautions.append("Missing species would look the same, and no total was given.")
        age = inquiry.fitter.sample.ages[0, 0]
        if any(own.estimate < _RECENT * age for own in rates.with_role(Role.SHIFT_AGE)):
            cautions.append("So recent a shift may reflect how species are delimited.")
        if answer.diversity_lead is not None:
            cautions.append(_DRIVERS[answer.follows])
        elif found.rival:
            details.append(
                f"A {'sudden' if found.rival.search_cost else 'gradual'} change fits about as well."
            )
        return Statement(finding, tuple(cautions), tuple(details))


def _fold(fall: Quantity) -> tuple[Quantity, Direction]:
    if fall.estimate >= 1:
        return fall, "fell"
    with np.errstate(divide="ignore"):
        return quantity(
            *(1 / np.array([fall.estimate, fall.upper, fall.lower], float)).tolist()
        ), "rose"


def _size(fold: Quantity) -> str:
    assert fold.lower is not None
    if fold.upper is None or fold.upper > _BOUNDLESS * fold.lower:
        return f"at least {fold.lower:.2g}-fold" if fold.lower < 100 else "over 100-fold"
    estimate, lower, upper = (float(f"{x:.2g}") for x in (fold.estimate, fold.lower, fold.upper))
    return f"{estimate:g}-fold ({lower:g} to {upper:g})"


def _when(found: Findings) -> str:
    shifts, known = found.rates.with_role(Role.SHIFT_AGE), found.chosen.given_ages
    span = found.inquiry.fitter.sample.ages[0, 0]
    if any((own.upper or span) - (own.lower or 0) > span / 2 for own in shifts):
        return " at an unknown age"
    ages = [age.stated() for age in shifts]
    ages += map(rounded, [*known.shifts * (not shifts), *known.mass_extinctions])
    if not ages:
        return f" since the {'stem' if found.fit.conditioning == 'stem' else 'crown'}"
    return f" at {listed(ages)} {found.unit or 'time units'} ago"


RATE_CHANGE = RateChangeTest()
