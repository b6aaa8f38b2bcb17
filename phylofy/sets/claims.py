"""Which clades support each claim, with the false discovery rate controlled among them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from phylofy.display import Fields
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.comparison_result import outcomes_of
from phylofy.hypotheses.contract import AGREEMENT, agreed
from phylofy.hypotheses.lineages import LINEAGES
from phylofy.hypotheses.parametric_bootstrap import is_borderline
from phylofy.hypotheses.rate_change import RATE_CHANGE
from phylofy.numerics.weighted import mean, reached, shares
from phylofy.sets.results import TreeResult
from phylofy.sets.weights import weights_of

# The customary level, and that of each test taken alone.
FDR = 0.05
# The claim that `diagnose` rejects the fit.
MISFIT = "misfit"


class Claim(NamedTuple):
    """Its words, as in `HypothesisTest`. A ``bootstrapped`` one has no p without --simulations."""

    wording: str
    heading: str
    bootstrapped: bool = False


def known_claims() -> dict[str, Claim]:
    tests = {t.claim_key: Claim(t.claim, t.heading, t.bootstraps > 0) for t in TESTS}
    return tests | {MISFIT: Claim("a misfit of the model", MISFIT)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answer(Fields):
    """One clade on one claim. ``alone`` is its answer with no regard to the other clades.

    ``p_value`` is the largest that the claim needs, and 1 where a safeguard withholds it.
    ``q_value`` is that adjusted for the number of clades, and ``supported`` says that it is at
    most 0.05. All three are None where nothing was simulated.

    More simulations could change ``alone`` where it is ``borderline``. A change in the rate has a
    ``direction``, ``rose`` or ``fell``, if that is clear.
    """

    alone: bool
    p_value: float | None
    q_value: float | None = None
    supported: bool | None = None
    borderline: bool = False
    direction: str | None = None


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
    n_borderline: int = 0


class _Reply(NamedTuple):
    """One tree on one claim."""

    yes: bool
    p_value: float
    borderline: bool = False
    direction: str = ""


def clade_answers(trees: Sequence[TreeResult], simulated: bool) -> dict[str, Answer]:
    """A posterior needs 95% of its trees, so its p-value is the one that so many of them reach."""
    found, weights = [_tree_answers(tree) for tree in trees], weights_of(trees)
    answers = {}
    for claim, kind in known_claims().items():
        if not any(claim in own for own in found):
            continue
        each = [own.get(claim, _Reply(False, 1.0)) for own in found]
        alone, at_most, at_least = (
            agreed(mean(yeses, weights))
            for yeses in (
                [own.yes for own in each],
                [own.yes or own.borderline for own in each],
                [own.yes and not own.borderline for own in each],
            )
        )
        direction, share = next(iter(shares([own.direction for own in each], weights).items()))
        has_p = simulated or not kind.bootstrapped
        answers[claim] = Answer(
            alone=alone,
            p_value=reached([own.p_value for own in each], weights, AGREEMENT) if has_p else None,
            borderline=at_most != at_least,
            direction=direction if direction and agreed(share) else None,
        )
    return answers


def _tree_answers(tree: TreeResult) -> dict[str, _Reply]:
    """For each claim that the tree could be tested for."""
    outcomes = outcomes_of(tree.comparison) if tree.comparison else ()
    answers = {
        test.claim_key: _Reply(own.supported, own.strict_p, own.borderline)
        for test, own in outcomes
        if own.tested
    }
    change = tree.comparison.rate_change if tree.comparison else None
    if change and change.fold and (change.fold.lower or 0) > 1:
        key = RATE_CHANGE.claim_key
        answers[key] = answers[key]._replace(direction=change.direction)
    if (rates := tree.lineages) and rates.p_value is not None:
        answers[LINEAGES.claim_key] = _Reply(rates.supported, rates.p_value, rates.borderline)
    if check := tree.diagnosis:
        doubt = is_borderline(check.p_value, check.simulations)
        answers[MISFIT] = _Reply(check.rejected, check.p_value, doubt)
    return answers


def controlled(answers: Mapping[str, Answer]) -> dict[str, Answer]:
    """For one claim's answers, by clade, with Benjamini and Hochberg's adjusted p-values."""
    from scipy.stats import false_discovery_control

    p_values = {name: own.p_value for name, own in answers.items() if own.p_value is not None}
    q_values = false_discovery_control(list(p_values.values())).tolist()
    return dict(answers) | {
        name: replace(answers[name], q_value=q, supported=q <= FDR + 1e-12)
        for name, q in zip(p_values, q_values, strict=True)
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
        n_borderline=sum(own.borderline for own in answers),
        n_at_floor=hidden,
        simulations_needed=100 * math.ceil(len(answers) / (FDR * hidden) / 100 - 1e-9) - 1
        if hidden
        else None,
    )
