"""Did the splits come in bursts? The fractional models against the classical ones."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np

from phylofy.display import Record
from phylofy.hypotheses import contract
from phylofy.hypotheses.burst_evidence import MIN_LEAD, BurstTest, TrendFreeTest, burst_test
from phylofy.hypotheses.contract import Evidence, Findings, Outcome, Tally
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.verdict import Statement
from phylofy.models.rate_families.trend_free import TREND_FREE
from phylofy.numerics.weighted import quantile
from phylofy.wording import p_text, ranged, with_interval

# A tree whose interval for nu reaches below this cannot rule out even plain bursts.
_PLAIN_BURSTS = 0.85


class TestOfBursts(contract.HypothesisTest[BurstTest]):
    key = "test"
    claim_key = claim = "bursts"
    question = "Bursts?"
    bootstraps = 2

    def run(self, inquiry: Inquiry) -> BurstTest:
        return burst_test(inquiry)

    def outcome(self, answer: BurstTest) -> Outcome:
        ranked, free = (
            Evidence(answer.fractional, answer.aic_lead, answer.p_value),
            answer.trend_free,
        )
        if free is None:
            return Outcome(False, False, 1.0, (ranked,))
        holds = answer.leads and free.ratio >= free.least_ratio and not answer.rests_on_ties
        strict = max(p if holds and p else 1.0 for p in (answer.p_value, free.p_value))
        evidence = ranked, Evidence(TREND_FREE.name, free.ratio - 2, free.p_value)
        leads = f"{MIN_LEAD:g} and {free.least_ratio - 2:.1f}"
        rule = f"Bursts must pass both tests, with leads of at least {leads}."
        simulated = free.p_value is not None
        return Outcome(True, answer.supported, strict, evidence, rule, simulated, answer.borderline)

    def statement(self, answer: BurstTest, found: Findings) -> Statement:
        if (free := answer.trend_free) is None:
            return self.plain_statement(answer, "")
        if answer.beats_the_table and answer.rests_on_ties:
            return Statement(
                "The apparent bursts rest on tied splits, which may be unresolved nodes."
            )
        ends = None if free.lower is None or free.upper is None else (free.lower, free.upper)
        p_value = free.p_value and max(answer.p_value or 0, free.p_value)
        finding = (
            f"The tree supports bursts ({p_text(p_value, answer.borderline)}): nu is "
            f"{with_interval(free.nu, ends)}."
        )
        if answer.supported and answer.rests_on_one_wait:
            doubt = (
                f"That rests on one long wait, with {answer.longest_wait_j} lineages: an outgroup?"
            )
            return Statement(f"{finding} {doubt}")
        said = self.plain_statement(answer, finding, "Dating errors can mimic them.")
        if said.absent and (ends is None or ends[0] < _PLAIN_BURSTS):
            return Statement("This tree cannot tell whether there were bursts.")
        return said

    def methods(self, answers: Sequence[BurstTest], simulations: int) -> Iterator[str]:
        ratios = [own.trend_free.least_ratio for own in answers if own.trend_free]
        yield (
            "To support bursts, the best fractional model had to lead the best classical one by "
            f"{MIN_LEAD:g} AIC units, nu below 1 had to beat nu = 1 over a free trend with a "
            f"likelihood-ratio statistic of at least {ranged(ratios, '.3g')}, and neither could "
            "rest on unresolved nodes."
        )
        which = "Both tests" if any(own._diversified for own in answers) else "The free trend"
        yield f"{which} left out the time since the last split."
        if simulations and any(own.fractional and own.p_value is None for own in answers):
            yield "Where no fractional model had that lead, the tests for bursts ended there."

    def columns(self, answer: BurstTest) -> Record:
        row = dict(answer)
        free = row.pop("trend_free") or {own.name: None for own in fields(TrendFreeTest)}
        return row | contract.prefixed("trend_free", free)

    def pooled(self, share: float, p_value: float | None) -> Record:
        return {"supported_share": share, "fractional_supported": contract.agreed(share)}

    def across_trees(self, tally: Tally[BurstTest]) -> Statement:
        said = super().across_trees(tally)
        free = [own.trend_free for own in tally.answers if own.trend_free]
        if not (said.finding and free):
            return said
        table = np.array([(own.nu, own.lower, own.upper) for own in free], dtype=float)
        weights = tally.weights[[own.trend_free is not None for own in tally.answers]]
        nu, lower, upper = (quantile(column, weights, 0.5) for column in table.T)
        finding = f"{said.finding} Typically nu is {with_interval(nu, (lower, upper))}."
        if fragile := sum(own.supported and own.rests_on_one_wait for own in tally.answers):
            finding += f" In {fragile:,} that rests on one long wait: check for an outgroup."
        return said._replace(finding=finding)


BURSTS = TestOfBursts()


def allowing_for_bursts(inquiry: Inquiry) -> bool:
    """No fractional model allows for diversified sampling, so the rest is then asked without."""
    return BURSTS.supported(inquiry) and not inquiry.diversified
