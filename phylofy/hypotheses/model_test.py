"""The usual kind of test: delta AIC between models, calibrated by the parametric bootstrap."""

import zlib
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from phylofy.display import Fields
from phylofy.hypotheses.contract import Evidence, Findings, HypothesisTest, Outcome
from phylofy.hypotheses.delta_aic import DeltaAic, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.parametric_bootstrap import ALPHA, Calibration
from phylofy.hypotheses.rate_classes import INFLATION, chi_squared_p
from phylofy.hypotheses.verdict import Statement
from phylofy.models.contract import Model
from phylofy.wording import p_text

_ON_TOP = "Leads on top of rate classes are set against a widened chi-squared."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelAnswer(Fields):
    """``model`` is the best alternative, and None if there was none to try."""

    supported: bool = False
    p_value: float | None = None
    model: str | None = None
    aic_lead: float | None = None
    borderline: bool = False
    _by_chi_squared: bool = False


class ModelTest(HypothesisTest[ModelAnswer]):
    """``method`` is its sentence in a paper's methods.

    ``unaided`` is the delta AIC that stands in for p <= 0.05 when nothing is simulated. The default
    is about that of one more parameter, by chi-squared. The null value of that parameter may be
    ``on_boundary``.
    """

    method: str
    unaided = 2.0
    on_boundary = False
    answer_type = ModelAnswer

    @abstractmethod
    def models(self, inquiry: Inquiry) -> DeltaAic:
        """Its alternative and null models."""

    @property
    def stream(self) -> int:
        """Each test has its own random numbers, so that adding one changes no other's p-value."""
        return zlib.crc32(self.key.encode())

    def statistic(self, inquiry: Inquiry) -> DeltaAic | None:
        """Over the models that this tree can be fitted with."""
        return self.models(inquiry).possible(inquiry.fitter)

    def observed(self, inquiry: Inquiry, statistic: DeltaAic) -> float:
        return statistic.observed(inquiry.fitter)

    def null_model(self, inquiry: Inquiry, statistic: DeltaAic) -> Model:
        """The one that trees are drawn from."""
        return best_of(inquiry.fitter, statistic.nulls)

    def run(self, inquiry: Inquiry) -> ModelAnswer:
        if (statistic := self.statistic(inquiry)) is None:
            return self.answer_type()
        delta, truth = self.observed(inquiry, statistic), self.null_model(inquiry, statistic)
        found = Calibration(chi_squared_p(delta, self.on_boundary), 0, [])
        if not truth.lineage_specific:
            found = inquiry.calibrate(self.claim, self.stream, statistic, delta, truth, delta >= 0)
        p_value = found.p_value
        return self.answer_type(
            supported=delta >= self.unaided if p_value is None else delta >= 0 and p_value <= ALPHA,
            p_value=p_value,
            model=best_of(inquiry.fitter, statistic.alternatives).name,
            aic_lead=delta,
            borderline=found.borderline,
            _by_chi_squared=truth.lineage_specific,
        )

    def outcome(self, answer: ModelAnswer) -> Outcome:
        p_value, delta = answer.p_value, answer.aic_lead
        strict = 1.0 if p_value is None or (delta or 0) < 0 else p_value
        evidence = Evidence(answer.model, delta, p_value)
        rule = _ON_TOP if answer._by_chi_squared else ""
        simulated = p_value is not None and not answer._by_chi_squared
        return Outcome(
            answer.model is not None,
            answer.supported,
            strict,
            (evidence,),
            rule,
            simulated,
            answer.borderline,
        )

    def statement(self, answer: ModelAnswer, found: Findings) -> Statement:
        p = p_text(answer.p_value, answer.borderline)
        return self.plain_statement(answer, f"The tree supports {self.claim} ({p}).")

    def methods(self, answers: Sequence[ModelAnswer], simulations: int) -> Iterator[str]:
        yield self.method
        if any(own._by_chi_squared for own in answers):
            yield (
                "Where lineages differed, this was asked on top of their rate classes, with the "
                f"likelihood ratio divided by {INFLATION[self.on_boundary]:g} and set against "
                "chi-squared."
            )
        if not simulations:
            yield f"It needed a lead of {self.unaided:g} AIC units."
