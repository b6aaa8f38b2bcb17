"""Did the rate change, is there a sign of extinction, and does one rate fit all lineages?

Bursts make a steady rate look as if it shifted, and a rise in the rate looks like extinction. So
each question is asked of the models that the earlier answers leave standing.
"""

import math
from dataclasses import dataclass, replace

from phylofy.display import Fields
from phylofy.fitting.maximum import Solved
from phylofy.hypotheses.balance import balance_test
from phylofy.hypotheses.delta_aic import Contest, best_of
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.hypotheses.ranking import is_sound
from phylofy.models.contract import Model
from phylofy.models.time_dependent.epochs import MOST_SEARCHED, Epochs
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.trees.times import BranchingTimes, Data

# The AIC leads that stand in for p <= 0.05 when nothing is simulated.
UNAIDED_CHANGE, UNAIDED_EXTINCTION = 8.0, 2.0
# A searched shift costs 6 units of AIC, and not a parameter's 2 (Ninomiya 2015).
_SEARCH = 4.0
# A model within this many units of AIC fits about as well.
_CLOSE = 4.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RateChange(Fields):
    """``model`` is the best one whose rate varies, and None if there was none to try."""

    supported: bool = False
    p_value: float | None = None
    model: str | None = None
    aic_lead: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Extinction(Fields):
    """``model`` is the one with extinction that was tested."""

    supported: bool = False
    p_value: float | None = None
    model: str | None = None
    aic_lead: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Balance(Fields):
    """A positive ``statistic`` is a tree more lopsided than one rate for all lineages gives."""

    rejected: bool
    p_value: float
    statistic: float


@dataclass(frozen=True)
class Change:
    """``tested`` has the lowest AIC, and ``chosen`` the lowest once searched shifts are paid for.

    ``rival`` is nearly as good as ``chosen``, with another number of searched shifts.
    ``varying`` are all that were considered.
    """

    tested: Model
    chosen: Model
    rival: Model | None
    varying: tuple[Model, ...]


def steady_models(inquiry: Inquiry, bursty: bool) -> tuple[Model, Model]:
    """Constant rates, without extinction and with it."""
    if not bursty:
        return inquiry.built_in("yule"), inquiry.built_in("birth-death")
    dying = inquiry.built_in("fractional-birth-death")
    if not inquiry.incomplete:
        return inquiry.built_in("fractional-yule"), dying
    return dying.fixing({"mu": 0}), dying


def rate_change(inquiry: Inquiry, bursty: bool) -> tuple[RateChange, Change | None]:
    """Gives the models of the change too, if it is supported."""
    rows = [model for model in inquiry.rows if model.fractional == bursty]
    varying = [model for model in rows if model.varies]
    if inquiry.incomplete:
        # A model that ignores the missing species would find a slowdown in them.
        varying = [model for model in varying if model.sampling is not None] or varying
    steady = steady_models(inquiry, bursty)
    holders = (
        *steady,
        *(model for model in rows if not model.varies and model.sampling is not None),
    )
    contest = Contest(tuple(varying), holders).possible(inquiry.fitter)
    if contest is None or not is_sound(inquiry.fitter, steady[1]):
        return RateChange(), None
    winner, lead = (
        best_of(inquiry.fitter, contest.challengers),
        float(contest.leads(inquiry.fitter)[0]),
    )
    # Leads are larger without extinction, so a chance trace of it would make p too small.
    outcome = inquiry.decide("rate change", contest, lead, best_of(inquiry.fitter, steady))
    supported = outcome.passes(0, UNAIDED_CHANGE)
    found = RateChange(
        supported=supported, p_value=outcome.p_value, model=winner.name, aic_lead=lead
    )
    return found, _described(inquiry, winner, contest.challengers) if supported else None


def _described(inquiry: Inquiry, tested: Model, varying: tuple[Model, ...]) -> Change:
    """By AIC alone, a searched shift would describe most gradual changes too."""
    shifts = {model: len(inquiry.fitter[model].likelihood.shifts) for model in varying}
    cost = {m: round(float(inquiry.fitter[m].aic[0]), 7) + _SEARCH * shifts[m] for m in varying}
    chosen, *others = sorted(varying, key=cost.__getitem__)
    rivals = (m for m in others if shifts[m] != shifts[chosen] and cost[m] < cost[chosen] + _CLOSE)
    return Change(tested, chosen, next(rivals, None), varying)


def with_extinction(inquiry: Inquiry, change: Change) -> Change:
    """The change, told by a model with extinction. One without gives rates that are far too low."""
    able = [model for model in change.varying if _has_extinction(inquiry, model)]
    if inquiry.built_in("two-rate") in change.varying:
        able.append(inquiry.built_in("two-rate-extinction"))
    able = able or [inquiry.built_in("exp-birth")]
    sound = tuple(model for model in dict.fromkeys(able) if is_sound(inquiry.fitter, model))
    return _described(inquiry, change.tested, sound) if sound else change


def extinction(
    inquiry: Inquiry, bursty: bool, change: Model | None
) -> tuple[Extinction, Solved | None]:
    """``change`` is the model of a supported change. Gives the fit with extinction too."""
    without, dying = steady_models(inquiry, bursty)
    if change is not None and not bursty and inquiry.fitter.sample.is_tree:
        without, dying = _around(inquiry, change)
    contest = Contest((dying,), (without,)).possible(inquiry.fitter)
    if contest is None:
        return Extinction(), None
    # The change itself may explain the tree better than this stand-in for it does.
    rivals = (
        (without, change)
        if change is not None and not _has_extinction(inquiry, change)
        else (without,)
    )
    lead = float(Contest((dying,), rivals).leads(inquiry.fitter)[0])
    if lead >= 0 and change is not None:
        lead = min(lead, _lead_over_another_shift(inquiry, change, dying))
    outcome = inquiry.decide("extinction", contest, lead, without)
    supported = outcome.passes(0, UNAIDED_EXTINCTION)
    found = Extinction(
        supported=supported, p_value=outcome.p_value, model=dying.name, aic_lead=lead
    )
    return found, inquiry.fitter[dying]


def _lead_over_another_shift(inquiry: Inquiry, change: Model, dying: Model) -> float:
    """A rise that the change leaves out passes for extinction, but one more shift fits it better.

    Some shift imitates true extinction too, so it must be clearly better, after its search.
    """
    found, yule = len(inquiry.fitter[change].likelihood.shifts), inquiry.built_in("yule")
    if not 0 < found < MOST_SEARCHED or not isinstance(yule, TimeDependentModel):
        return math.inf
    rival = yule.on_top(Epochs(searched=found + 1), ())
    if not is_sound(inquiry.fitter, rival):
        return math.inf
    # ``dying`` is given the shifts that were found, so the rival does not pay for them either.
    cost = inquiry.fitter[rival].aic[0] - 2 * found + _SEARCH + _CLOSE
    return float(cost - inquiry.fitter[dying].aic[0])


def _has_extinction(inquiry: Inquiry, model: Model) -> bool:
    """Whether it may; a user's history is taken to."""
    likelihood = inquiry.fitter[model].likelihood
    return isinstance(model, TimeDependentModel) and (
        likelihood.users_own or "mu" in inquiry.fitter[model].params
    )


def _around(inquiry: Inquiry, change: Model) -> tuple[Model, Model]:
    """The same change without extinction and with it: the same shifts, or else a steady trend."""
    if isinstance(change, TimeDependentModel) and change.epochs.count:
        found = inquiry.fitter[change].likelihood.shifts
        ages = change.epochs.ages or tuple(float(age[0]) for age in found.values())
        pair = (inquiry.built_in(name) for name in ("yule", "birth-death"))
        without, dying = (
            m.on_top(Epochs(ages), ()) for m in pair if isinstance(m, TimeDependentModel)
        )
        return without, replace(dying, name=f"{dying.name}+shifts")
    trend = inquiry.built_in("exp-birth")
    return trend.fixing({"mu": 0}), trend


def balance(data: Data, seed: int) -> Balance | None:
    if not isinstance(data, BranchingTimes) or data.topology is None:
        return None
    test = balance_test(data.topology, data.noise, seed)
    if test is None:
        return None
    return Balance(rejected=test.p_value <= ALPHA, p_value=test.p_value, statistic=test.statistic)
