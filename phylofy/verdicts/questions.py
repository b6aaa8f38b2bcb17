"""Did the rate change, is there a sign of extinction, and does one rate fit all lineages?

Bursts make a steady rate look as if it shifted, and a rise in the rate looks like extinction. So
each question is asked of the models that the earlier answers leave standing.
"""

import math
from dataclasses import dataclass, replace

from phylofy.data.times import BranchingTimes, Data
from phylofy.display import Fields
from phylofy.fitting.maximum import Solved
from phylofy.models.contract import Model
from phylofy.models.histories.epochs import MOST_SEARCHED, Epochs
from phylofy.models.histories.model import History
from phylofy.verdicts.balance import balance_test
from phylofy.verdicts.contests import Contest, best_of
from phylofy.verdicts.ranking import is_sound
from phylofy.verdicts.replicates import ALPHA
from phylofy.verdicts.trial import Trial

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


def steady_models(trial: Trial, bursty: bool) -> tuple[Model, Model]:
    """Constant rates, without extinction and with it."""
    if not bursty:
        return trial.built_in("yule"), trial.built_in("birth-death")
    dying = trial.built_in("fractional-birth-death")
    if not trial.incomplete:
        return trial.built_in("fractional-yule"), dying
    return dying.fixing({"mu": 0}), dying


def rate_change(trial: Trial, bursty: bool) -> tuple[RateChange, Change | None]:
    """Gives the models of the change too, if it is supported."""
    rows = [model for model in trial.rows if model.fractional == bursty]
    varying = [model for model in rows if model.varies]
    if trial.incomplete:
        # A model that ignores the missing species would find a slowdown in them.
        varying = [model for model in varying if model.sampling is not None] or varying
    steady = steady_models(trial, bursty)
    holders = (
        *steady,
        *(model for model in rows if not model.varies and model.sampling is not None),
    )
    contest = Contest(tuple(varying), holders).possible(trial.fitter)
    if contest is None or not is_sound(trial.fitter, steady[1]):
        return RateChange(), None
    winner, lead = best_of(trial.fitter, contest.challengers), float(contest.leads(trial.fitter)[0])
    # Leads are larger without extinction, so a chance trace of it would make p too small.
    outcome = trial.decide("rate change", contest, lead, best_of(trial.fitter, steady))
    supported = outcome.passes(0, UNAIDED_CHANGE)
    found = RateChange(
        supported=supported, p_value=outcome.p_value, model=winner.name, aic_lead=lead
    )
    return found, _described(trial, winner, contest.challengers) if supported else None


def _described(trial: Trial, tested: Model, varying: tuple[Model, ...]) -> Change:
    """By AIC alone, a searched shift would describe most gradual changes too."""
    shifts = {model: len(trial.fitter[model].likelihood.shifts) for model in varying}
    cost = {m: round(float(trial.fitter[m].aic[0]), 7) + _SEARCH * shifts[m] for m in varying}
    chosen, *others = sorted(varying, key=cost.__getitem__)
    rivals = (m for m in others if shifts[m] != shifts[chosen] and cost[m] < cost[chosen] + _CLOSE)
    return Change(tested, chosen, next(rivals, None), varying)


def with_extinction(trial: Trial, change: Change) -> Change:
    """The change, told by a model with extinction. One without gives rates that are far too low."""
    able = [model for model in change.varying if _has_extinction(trial, model)]
    if trial.built_in("two-rate") in change.varying:
        able.append(trial.built_in("two-rate-extinction"))
    able = able or [trial.built_in("exp-birth")]
    sound = tuple(model for model in dict.fromkeys(able) if is_sound(trial.fitter, model))
    return _described(trial, change.tested, sound) if sound else change


def extinction(
    trial: Trial, bursty: bool, change: Model | None
) -> tuple[Extinction, Solved | None]:
    """``change`` is the model of a supported change. Gives the fit with extinction too."""
    without, dying = steady_models(trial, bursty)
    if change is not None and not bursty and trial.fitter.sample.is_tree:
        without, dying = _around(trial, change)
    contest = Contest((dying,), (without,)).possible(trial.fitter)
    if contest is None:
        return Extinction(), None
    # The change itself may explain the tree better than this stand-in for it does.
    rivals = (
        (without, change)
        if change is not None and not _has_extinction(trial, change)
        else (without,)
    )
    lead = float(Contest((dying,), rivals).leads(trial.fitter)[0])
    if lead >= 0 and change is not None:
        lead = min(lead, _lead_over_another_shift(trial, change, dying))
    outcome = trial.decide("extinction", contest, lead, without)
    supported = outcome.passes(0, UNAIDED_EXTINCTION)
    found = Extinction(
        supported=supported, p_value=outcome.p_value, model=dying.name, aic_lead=lead
    )
    return found, trial.fitter[dying]


def _lead_over_another_shift(trial: Trial, change: Model, dying: Model) -> float:
    """A rise that the change leaves out passes for extinction, but one more shift fits it better.

    Some shift imitates true extinction too, so it must be clearly better, after its search.
    """
    found, yule = len(trial.fitter[change].likelihood.shifts), trial.built_in("yule")
    if not 0 < found < MOST_SEARCHED or not isinstance(yule, History):
        return math.inf
    rival = yule.on_top(Epochs(searched=found + 1), ())
    if not is_sound(trial.fitter, rival):
        return math.inf
    # ``dying`` is given the shifts that were found, so the rival does not pay for them either.
    cost = trial.fitter[rival].aic[0] - 2 * found + _SEARCH + _CLOSE
    return float(cost - trial.fitter[dying].aic[0])


def _has_extinction(trial: Trial, model: Model) -> bool:
    """Whether it may; a user's history is taken to."""
    likelihood = trial.fitter[model].likelihood
    return isinstance(model, History) and (
        likelihood.users_own or "mu" in trial.fitter[model].params
    )


def _around(trial: Trial, change: Model) -> tuple[Model, Model]:
    """The same change without extinction and with it: the same shifts, or else a steady trend."""
    if isinstance(change, History) and change.epochs.count:
        found = trial.fitter[change].likelihood.shifts
        ages = change.epochs.ages or tuple(float(age[0]) for age in found.values())
        pair = (trial.built_in(name) for name in ("yule", "birth-death"))
        without, dying = (m.on_top(Epochs(ages), ()) for m in pair if isinstance(m, History))
        return without, replace(dying, name=f"{dying.name}+shifts")
    trend = trial.built_in("exp-birth")
    return trend.fixing({"mu": 0}), trend


def balance(data: Data, seed: int) -> Balance | None:
    if not isinstance(data, BranchingTimes) or data.topology is None:
        return None
    test = balance_test(data.topology, data.noise, seed)
    if test is None:
        return None
    return Balance(rejected=test.p_value <= ALPHA, p_value=test.p_value, statistic=test.statistic)
