"""Does one rate fit all lineages? The tree's imbalance against that of the Yule topology.

That null model has no parameter to fit, so it needs no parametric bootstrap.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

from phylofy.display import Fields, Record
from phylofy.hypotheses import contract
from phylofy.hypotheses.contract import Evidence, Findings, Outcome, Tally
from phylofy.hypotheses.imbalance_score import balance_test
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import ARTEFACTS, LINEAGES, has_findings
from phylofy.hypotheses.parametric_bootstrap import ALPHA, is_borderline
from phylofy.hypotheses.verdict import Statement
from phylofy.numerics.weighted import mean
from phylofy.trees.times import BranchingTimes
from phylofy.wording import p_text


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Balance(Fields):
    """A positive ``statistic`` is a tree more lopsided than one rate for all lineages gives."""

    rejected: bool
    p_value: float
    statistic: float
    borderline: bool = False


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rejection(Fields):
    rejected: bool
    rejected_share: float
    p_value: float | None


class TestOfBalance(contract.HypothesisTest[Balance | None]):
    key = "balance"
    claim_key = claim = "imbalance"
    question = "Too unbalanced for one rate?"
    bootstraps = 0

    def run(self, inquiry: Inquiry) -> Balance | None:
        data = inquiry.data
        if not isinstance(data, BranchingTimes) or data.topology is None:
            return None
        test = balance_test(data.topology, data.noise, inquiry.bootstrap.seed)
        if test is None:
            return None
        rejected = test.p_value <= ALPHA
        return Balance(
            rejected=rejected,
            p_value=test.p_value,
            statistic=test.statistic,
            borderline=is_borderline(test.p_value, test.simulations) and test.simulations > 0,
        )

    def outcome(self, answer: Balance | None) -> Outcome:
        if answer is None:
            return contract.UNTESTED
        evidence = Evidence(None, None, answer.p_value)
        return Outcome(
            True, answer.rejected, answer.p_value, (evidence,), borderline=answer.borderline
        )

    def statement(self, answer: Balance | None, found: Findings) -> Statement:
        """The test of lineages has the first word, and this speaks only where it adds to that."""
        if answer is None or not answer.rejected or LINEAGES.supported(found.inquiry):
            return Statement()
        p = p_text(answer.p_value, answer.borderline)
        return Statement(
            f"The tree is too unbalanced for one rate ({p}).", (ARTEFACTS,) * has_findings(found)
        )

    def methods(self, answers: Sequence[Balance | None], simulations: int) -> Iterator[str]:
        yield (
            "We tested whether one rate fits all lineages by setting the imbalance of the "
            "two-way splits against that of the Yule topology."
        )

    def columns(self, answer: Balance | None) -> Record:
        return contract.prefixed(self.key, answer or {own.name: None for own in fields(Balance)})

    def pooled(self, share: float, p_value: float | None) -> Record:
        rejected = contract.agreed(share)
        found = Rejection(rejected=rejected, rejected_share=share, p_value=p_value)
        return {self.key: None if p_value is None else found}

    def across_trees(self, tally: Tally[Balance | None]) -> Statement:
        """As for one tree."""
        said = mean([bool(own.finding) for own in tally.statements], tally.weights)
        return super().across_trees(tally) if said >= 0.5 else Statement()


BALANCE = TestOfBalance()
