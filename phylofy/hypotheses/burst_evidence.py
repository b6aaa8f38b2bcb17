"""The evidence for bursts, whatever the trend.

A fractional model must beat the classical ones by more than trees drawn from the best of them
allow. It must also hold over a free trend, which stands for every history that is not in the
table, and it must not rest on ties that the simulations cannot reproduce.
"""

from dataclasses import dataclass, replace

import numpy as np

from phylofy.display import Fields, number
from phylofy.fitting.intervals import region
from phylofy.fitting.solving import Fitter
from phylofy.hypotheses.delta_aic import DeltaAic, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.null_models import constant_rates
from phylofy.hypotheses.parametric_bootstrap import ALPHA, Calibration
from phylofy.models.capabilities import WaitLaws
from phylofy.models.contract import Model
from phylofy.models.rate_families.trend_free import TREND_FREE
from phylofy.models.sample import Sample
from phylofy.trees.ties import near_ties, on_grid
from phylofy.trees.waits import WaitingTimes

# A fractional model must lead by this much AIC. With less it can lead with no bursts at all,
# since fractional-birth-death only approximates birth-death.
MIN_LEAD = 2.0


def least_ratio(waits: int) -> float:
    """The likelihood ratio that bursts must reach over a free trend, however small their p.

    Cycles and sharp changes that the knots cannot follow leave a little of one, and more in a
    larger tree. It starts from the usual 5% point for a parameter on its boundary.
    """
    return min(max(2.71, waits / 50), 10.0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrendFreeTest(Fields):
    """``ratio`` is twice the log-likelihood ratio of a free ``nu`` to 1. The interval is 95%.

    ``least_ratio`` is what it must reach, with doubtful ties and without them.
    """

    nu: float
    lower: float | None
    upper: float | None
    ratio: float
    p_value: float | None
    least_ratio: float
    ratio_without_ties: float | None
    borderline: bool = False

    @property
    def passes(self) -> bool:
        return self.ratio >= self.least_ratio and (self.p_value or 0) <= ALPHA


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BurstTest(Fields):
    """``simulations`` is the most that could be run, and ``simulations_run`` how many were."""

    fractional: str | None = None
    rival: str | None = None
    aic_lead: float | None = None
    aic_lead_without_ties: float | None = None
    aic_lead_without_longest_wait: float | None = None
    longest_wait_j: int | None = None
    simulations: int = 0
    p_value: float | None = None
    simulations_run: int = 0
    trend_free: TrendFreeTest | None = None
    borderline: bool = False
    _diversified: bool = False

    @property
    def leads(self) -> bool:
        return self.aic_lead is not None and self.aic_lead >= MIN_LEAD

    @property
    def beats_the_table(self) -> bool:
        return self.leads and (self.p_value or 0) <= ALPHA

    @property
    def rests_on_ties(self) -> bool:
        lead, free = self.aic_lead_without_ties, self.trend_free
        if (
            free
            and free.ratio_without_ties is not None
            and free.ratio_without_ties < free.least_ratio
        ):
            return True
        return lead is not None and lead < MIN_LEAD

    @property
    def rests_on_one_wait(self) -> bool:
        lead = self.aic_lead_without_longest_wait
        return lead is not None and lead < MIN_LEAD

    @property
    def supported(self) -> bool:
        holds = self.trend_free is not None and self.trend_free.passes
        return self.beats_the_table and holds and not self.rests_on_ties


def burst_test(inquiry: Inquiry) -> BurstTest:
    own = inquiry.as_complete() if inquiry.diversified else inquiry
    fitter, listed = own.fitter, own.tree_wide
    fractional = [m for m in listed if m.fractional] or [constant_rates(own, True).birth_death]
    classical = (*constant_rates(own, False), *(m for m in listed if not m.fractional))
    statistic = DeltaAic(tuple(fractional), classical).possible(fitter)
    if statistic is None:
        return BurstTest(
            trend_free=_trend_free(inquiry, True, False), _diversified=inquiry.diversified
        )
    winner, rival = (best_of(fitter, side) for side in (statistic.alternatives, statistic.nulls))
    delta = statistic.observed(fitter)
    simulate = delta >= MIN_LEAD or not inquiry.only_if_leading
    free = _trend_free(inquiry, simulate, delta >= MIN_LEAD)
    matters = delta >= MIN_LEAD and free is not None and (free.passes or free.borderline)
    found = own.calibrate("bursts", 0, statistic, delta, rival, matters) if simulate else None
    test = BurstTest(
        fractional=winner.name,
        rival=rival.name,
        aic_lead=delta,
        simulations=max(
            inquiry.bootstrap.count, inquiry.bootstrap.limit * (found.run > inquiry.bootstrap.count)
        )
        if found
        else 0,
        p_value=found.p_value if found else None,
        simulations_run=found.run if found else 0,
        trend_free=free,
        _diversified=inquiry.diversified,
    )
    if not test.leads:
        return test
    # The same fractional model must lead again: another's lead would be another story.
    again = replace(statistic, alternatives=(winner,))
    longest, untied = _longest_wait(fitter, winner), without_doubtful_ties(fitter.sample, own.waits)
    test = replace(
        test,
        aic_lead_without_ties=_observed_on(again, untied),
        aic_lead_without_longest_wait=_observed_on(again, fitter.sample.without(longest)),
        longest_wait_j=int(fitter.sample.j[longest]),
    )
    # One of the two is in doubt, and the other has not failed for good.
    in_doubt = found and free and (found.borderline or (free.borderline and test.beats_the_table))
    return replace(test, borderline=bool(in_doubt) and not test.rests_on_ties)


def _trend_free(inquiry: Inquiry, simulate: bool, matters: bool) -> TrendFreeTest | None:
    null = TREND_FREE.classical
    statistic = DeltaAic((TREND_FREE,), (null,)).possible(inquiry.fitter)
    if statistic is None:
        return None
    solved, delta = inquiry.fitter[TREND_FREE], statistic.observed(inquiry.fitter)
    ratio, least = max(delta + 2, 0.0), least_ratio(inquiry.fitter.sample.complete)
    found = Calibration(None, 0, [])
    if simulate and inquiry.bootstrap.count:
        found = Calibration(1.0, 0, [])  # every simulated ratio matches one of 0
        if ratio >= 1e-6:
            matters &= ratio >= least
            found = inquiry.calibrate("a free trend", 1, statistic, delta, null, matters)
    untied = without_doubtful_ties(inquiry.fitter.sample, inquiry.waits) if ratio >= least else None
    left = _observed_on(statistic, untied)
    lower, upper = map(number, region(solved, 0.95).ends["nu"][0])
    return TrendFreeTest(
        nu=float(solved.params["nu"][0]),
        lower=lower,
        upper=upper,
        ratio=ratio,
        p_value=found.p_value,
        borderline=found.borderline,
        least_ratio=least,
        ratio_without_ties=None if left is None else max(left + 2, 0.0),
    )


def without_doubtful_ties(sample: Sample, waits: WaitingTimes) -> Sample | None:
    """The simulations reproduce ties from rounding, but not polytomies or near-ties."""
    doubtful = np.zeros_like(sample.keep)
    doubtful[0, : len(waits)] = near_ties(waits)
    if sample.rounded and (waits.polytomies or not on_grid(waits, sample.resolution[0])):
        doubtful[0, : len(waits)] |= sample.waits[0, : len(waits)] == 0
    if not doubtful.any():
        return None
    return replace(sample, rounded=False, keep=sample.keep & ~doubtful & (sample.waits > 0))


def _longest_wait(fitter: Fitter, winner: Model) -> int:
    """One long branch, such as an outgroup's, can pass for a heavy tail."""
    sample, solved = fitter.sample, fitter[winner]
    nu, log_rates = WaitLaws.of(solved.likelihood).wait_laws(np.zeros(1, int), solved.best.point)
    surprise = log_rates + nu * sample.log_waits
    return int(np.where((sample.waits > 0) & sample.keep, surprise, -np.inf).argmax())


def _observed_on(statistic: DeltaAic, sample: Sample | None) -> float | None:
    return None if sample is None else number(statistic.observed(Fitter(sample)))
