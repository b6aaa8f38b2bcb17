"""Which clades support each claim, with the false discovery rate controlled among them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.display import Fields
from phylofy.hypotheses.bursts import BurstTest
from phylofy.hypotheses.questions import Extinction, RateChange
from phylofy.sets.comparisons import AGREEMENT
from phylofy.sets.results import TreeResult
from phylofy.sets.weights import reached, weights_of
from phylofy.values import Array

FDR = 0.05
# Each claim's key, and what it is called in a sentence. The last is that diagnose rejects the fit.
CLAIMS = {
    "rate_change": "a change in the rate",
    "extinction": "extinction",
    "bursts": "bursts",
    "imbalance": "imbalance",
    "misfit": "a misfit of the model",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answer(Fields):
    """One clade on one claim. ``alone`` is its answer with no regard to the other clades.

    ``p_value`` is the largest that the claim needs, and 1 where a safeguard withholds it.
    ``q_value`` is that adjusted for the number of clades, and ``supported`` says that it is at
    most 0.05. All three are None where nothing was simulated.
    """

    alone: bool
    p_value: float | None
    q_value: float | None = None
    supported: bool | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ClaimCount(Fields):
    """Of ``n`` clades that could be tested. ``n_supported`` is None where nothing was simulated.

    ``n_at_floor`` clades have the least p-value that the simulations allow and yet do not count.
    They would if they kept to that floor with ``simulations_needed``.
    """

    n: int
    n_alone: int
    n_supported: int | None
    n_at_floor: int = 0
    simulations_needed: int | None = None


def clade_answers(trees: Sequence[TreeResult], simulated: bool) -> dict[str, Answer]:
    """A posterior needs 95% of its trees, so its p-value is the one that so many of them reach."""
    found, weights = [_tree_answers(tree) for tree in trees], weights_of(trees)
    answers = {}
    for claim in (claim for claim in CLAIMS if any(claim in own for own in found)):
        verdicts, p_values = zip(*(own.get(claim, (False, 1.0)) for own in found), strict=True)
        has_p = simulated or claim in ("imbalance", "misfit")
        answers[claim] = Answer(
            alone=not reached([not yes for yes in verdicts], weights, AGREEMENT),
            p_value=reached(p_values, weights, AGREEMENT) if has_p else None,
        )
    return answers


def _tree_answers(tree: TreeResult) -> dict[str, tuple[bool, float]]:
    """The verdict and the p-value of each claim that the tree could be tested for."""
    answers = {}
    if comparison := tree.comparison:
        for claim in ("rate_change", "extinction"):
            if (test := getattr(comparison, claim)).model is not None:
                answers[claim] = test.supported, _lead_p(test)
        if comparison.test.trend_free:
            answers["bursts"] = comparison.test.supported, _burst_p(comparison.test)
        if comparison.balance:
            answers["imbalance"] = comparison.balance.rejected, comparison.balance.p_value
    if tree.diagnosis:
        answers["misfit"] = tree.diagnosis.rejected, tree.diagnosis.p_value
    return answers


def _lead_p(test: RateChange | Extinction) -> float:
    return 1.0 if test.p_value is None or (test.aic_lead or 0) < 0 else test.p_value


def _burst_p(test: BurstTest) -> float:
    free = test.trend_free
    if not free or not test.leads or free.ratio < free.least_ratio or test.rests_on_ties:
        return 1.0
    return max(1.0 if p is None else p for p in (test.p_value, free.p_value))


def q_values(p_values: Sequence[float]) -> Array:
    """Benjamini and Hochberg's (1995) adjusted p-values."""
    order, count = np.argsort(p_values), len(p_values)
    scaled = np.asarray(p_values)[order] * count / np.arange(1, count + 1)
    return np.minimum.accumulate(scaled[::-1])[::-1][order.argsort()]


def controlled(answers: Mapping[str, Answer]) -> dict[str, Answer]:
    """For one claim's answers, by clade."""
    p_values = {name: own.p_value for name, own in answers.items() if own.p_value is not None}
    return dict(answers) | {
        name: replace(answers[name], q_value=q, supported=q <= FDR + 1e-12)
        for name, q in zip(p_values, q_values(list(p_values.values())).tolist(), strict=True)
    }


def claim_count(answers: Sequence[Answer], simulations: int) -> ClaimCount:
    """``simulations`` is the number behind the p-values, or 0 if the user does not set it."""
    floor = (1 + 1e-9) / (simulations + 1) if simulations else 0
    hidden = sum(not own.supported and (own.p_value or 1) <= floor for own in answers)
    known = [own.supported for own in answers if own.supported is not None]
    return ClaimCount(
        n=len(answers),
        n_alone=sum(own.alone for own in answers),
        n_supported=sum(known) if known else None,
        n_at_floor=hidden,
        simulations_needed=100 * math.ceil(len(answers) / (FDR * hidden) / 100 - 1e-9) - 1
        if hidden
        else None,
    )
