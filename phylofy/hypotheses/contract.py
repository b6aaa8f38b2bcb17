"""What every hypothesis test provides.

The verdict, the table of questions, JSON, CSV, posteriors, clades and the report's methods each
loop over `catalogue.TESTS`, and use nothing but this.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, compress
from typing import Any, Generic, NamedTuple, TypeVar

from phylofy.display import Fields, Record
from phylofy.fitting.rate_summary import RateSummary
from phylofy.fitting.result import Fit
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.verdict import Headline, Statement
from phylofy.models.contract import Model
from phylofy.numerics.weighted import are_equal, mean
from phylofy.values import Array
from phylofy.wording import p_text

# A posterior supports a claim when this share of its trees do, as a 95% credible set would.
AGREEMENT = 0.95
A = TypeVar("A", bound=Fields | None)


class Evidence(NamedTuple):
    """One line of the table of questions."""

    model: str | None
    delta_aic: float | None
    p_value: float | None


class Outcome(NamedTuple):
    """An answer in the terms that all tests share.

    ``strict_p`` is the largest p-value that the claim needs, and 1 where a safeguard withholds it
    or there is none. ``rule`` is what to know to read the ``evidence``, which is
    ``bootstrapped`` if its p-values come from simulated trees. More simulations could change a
    ``borderline`` answer.
    """

    tested: bool
    supported: bool
    strict_p: float
    evidence: tuple[Evidence, ...]
    rule: str = ""
    bootstrapped: bool = False
    borderline: bool = False


UNTESTED = Outcome(False, False, 1.0, (Evidence(None, None, None),))


@dataclass(frozen=True)
class Findings:
    """What a statement may draw on. ``fit`` and ``rates`` are those of the ``chosen`` model.

    ``rival`` describes a change in another way, and fits about as well.
    """

    inquiry: Inquiry
    chosen: Model
    rival: Model | None
    fit: Fit
    rates: RateSummary
    headline: Headline | None
    unit: str | None


@dataclass(frozen=True)
class Tally(Generic[A]):
    """One test over the trees of a posterior."""

    answers: Sequence[A]
    statements: Sequence[Statement]
    supports: Array
    weights: Array

    @property
    def share(self) -> float:
        return mean(self.supports, self.weights)


def agreed(share: float) -> bool:
    return share >= AGREEMENT - 1e-9


def in_trees(share: float, weights: Array) -> str:
    if are_equal(weights):
        return f"{round(share * len(weights)):,} of {len(weights):,} trees"
    return f"{share:.0%} of the trees by weight"


class HypothesisTest(ABC, Generic[A]):
    """``key`` names its answer in `Comparison` and in JSON, and ``claim_key`` its claim in a set.

    ``claim`` is what it looks for, within a sentence, and ``heading`` the same atop a column.
    ``replies`` answer the ``question`` where the claim is supported, and where it is not.
    ``bootstraps`` counts the parametric bootstraps that it runs; with none, its p-value does not
    depend on ``--simulations``.
    """

    key: str
    question: str
    claim: str
    replies = ("yes", "no evidence")
    bootstraps = 1

    @property
    def claim_key(self) -> str:
        return self.key

    @property
    def heading(self) -> str:
        return self.claim_key

    @abstractmethod
    def run(self, inquiry: Inquiry) -> A:
        """The answer as users get it. To allow for another test, ask for its `answer`."""

    @abstractmethod
    def outcome(self, answer: A) -> Outcome: ...

    @abstractmethod
    def statement(self, answer: A, found: Findings) -> Statement: ...

    @abstractmethod
    def methods(self, answers: Sequence[A], simulations: int) -> Iterator[str]:
        """Its sentences in a paper's methods, from the answers of the trees that it could test."""

    def answer(self, inquiry: Inquiry) -> A:
        if self.key not in inquiry.answers:
            inquiry.answers[self.key] = self.run(inquiry)
        return inquiry.answers[self.key]

    def supported(self, inquiry: Inquiry) -> bool:
        return self.outcome(self.answer(inquiry)).supported

    def plain_statement(self, answer: A, finding: str, *cautions: str) -> Statement:
        """The ``finding`` if the claim is supported, and otherwise that it is not."""
        outcome = self.outcome(answer)
        if outcome.supported:
            return Statement(finding, cautions)
        if outcome.borderline:
            return Statement(
                f"Evidence of {self.claim} is borderline ({p_text(outcome.strict_p)})."
            )
        if outcome.tested:
            return Statement(absent=self.claim)
        return Statement(details=(f"It could not be tested for {self.claim}.",))

    def described(self, answer: A, found: Findings) -> A:
        """The answer with whatever the chosen model adds to it."""
        return answer

    def columns(self, answer: A) -> Record:
        """For a tree's row of CSV."""
        return prefixed(self.key, answer)

    def pooled(self, share: float, p_value: float | None) -> Record:
        """For a posterior's JSON. ``p_value`` is the median."""
        support = Support(supported=agreed(share), supported_share=share, p_value=p_value)
        return {self.claim_key: support}

    def across_trees(self, tally: Tally[A]) -> Statement:
        """Its part of a posterior's verdict, with the cautions that most of the trees carry."""
        share, supports = tally.share, tally.supports
        if not any(self.outcome(answer).tested for answer in tally.answers):
            return Statement()
        if share < 0.5:
            return Statement(absent=self.claim)
        carried = [own.cautions for own in compress(tally.statements, supports)]
        cautions = tuple(
            note
            for note in dict.fromkeys(chain(*carried))
            if mean([note in own for own in carried], tally.weights[supports]) > 0.5
        )
        opening = "The trees support" if agreed(share) else "The trees disagree about"
        return Statement(f"{opening} {self.claim} (in {in_trees(share, tally.weights)}).", cautions)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Support(Fields):
    supported: bool
    supported_share: float
    p_value: float | None


def prefixed(prefix: str, values: Any) -> Record:
    return {f"{prefix}_{key}": value for key, value in (values or {}).items()}
