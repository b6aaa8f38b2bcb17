"""Does a slowdown follow the number of species, or time?

A test of diversity dependence against constant rates claims too much (Etienne et al. 2016), so it
is no claim of its own. It only describes a change that is supported already.
"""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from phylofy.hypotheses.delta_aic import best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.ranking import cost_of, is_sound
from phylofy.models.capabilities import RateCurves
from phylofy.models.contract import Model
from phylofy.models.time_dependent.builtin import EXP_BIRTH, EXP_PURE_BIRTH, TWO_RATE
from phylofy.models.time_dependent.skyline import SKYLINE

# One kind must lead the other by this much AIC to be named (scripts/diversity_study.py).
CLEAR_LEAD = 6.0
# Diversity dependence leads the usual shapes in time on almost any slowdown that they do not quite
# follow. So it must also beat a free trend, by this likelihood ratio.
OVER_ANY_TREND = 4.0
Driver = Literal["diversity", "time"]


class Slowdown(NamedTuple):
    """The best model by diversity leads the best by time by ``lead``, after any search's cost."""

    lead: float
    follows: Driver | None


def slows(inquiry: Inquiry, supported: tuple[Model, ...]) -> bool:
    """Whether the best of these has its lineages all alike, in no bursts, and slower today."""
    model, sample = best_of(inquiry.fitter, supported), inquiry.fitter.sample
    solved = inquiry.fitter[model]
    if model.fractional or model.lineage_specific or not sample.is_tree or inquiry.diversified:
        return False
    if not isinstance(solved.likelihood, RateCurves):
        return False
    ends = sample.ages[:, [0, -1]]
    then, now = solved.likelihood.rates(np.zeros(1, int), solved.best.point[None], ends)[0].ravel()
    return bool(now < then)


def added_rows(inquiry: Inquiry, supported: tuple[Model, ...]) -> tuple[Model, ...]:
    """Diversity dependence with extinction, for the usual table of a tree that slows."""
    if not (supported and inquiry.usual_rows and slows(inquiry, supported)):
        return ()
    fuller = (m.with_extinction() for m in inquiry.asked if m.by_diversity and not m.users_own)
    return tuple(dict.fromkeys(inquiry.as_listed(model) for model in fuller if model))


def describing(inquiry: Inquiry, supported: tuple[Model, ...]) -> tuple[Model, ...]:
    """The test's own alternatives, and the rows like them that were too slow to simulate with."""
    if not supported or supported[0].fractional or supported[0].lineage_specific:
        return supported
    rows = (*inquiry.candidates, *added_rows(inquiry, supported))
    slow = [m for m in rows if m.varies and m.in_simulations() != m and is_sound(inquiry.fitter, m)]
    return tuple(dict.fromkeys([*supported, *slow]))


def slowdown(inquiry: Inquiry, supported: tuple[Model, ...]) -> Slowdown | None:
    """None unless the tree slows, and there is a fit by diversity to set against time."""
    if not (supported and slows(inquiry, supported)):
        return None
    models = describing(inquiry, supported)
    usual = map(inquiry.as_listed, (EXP_PURE_BIRTH, EXP_BIRTH, TWO_RATE))
    by_time = [m for m in (*models, *usual) if not m.by_diversity and is_sound(inquiry.fitter, m)]
    by_diversity = [model for model in models if model.by_diversity]
    # Without extinction, diversity dependence would lose wherever there was some.
    if not (by_time and any(model.extinction for model in by_diversity)):
        return None
    time, diversity = (
        min(kind, key=partial(cost_of, inquiry.fitter)) for kind in (by_time, by_diversity)
    )
    lead = cost_of(inquiry.fitter, time) - cost_of(inquiry.fitter, diversity)
    if lead <= -CLEAR_LEAD:
        return Slowdown(lead, "time")
    named = lead >= CLEAR_LEAD and _beats_any_trend(inquiry, diversity)
    return Slowdown(lead, "diversity" if named else None)


def _beats_any_trend(inquiry: Inquiry, model: Model) -> bool:
    fitter = inquiry.fitter
    trend = inquiry.as_listed(SKYLINE)
    if not is_sound(fitter, trend):
        return False
    return bool(2 * (fitter[model].best.value - fitter[trend].best.value)[0] >= OVER_ANY_TREND)
