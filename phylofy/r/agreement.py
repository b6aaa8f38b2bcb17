"""Judging whether R's numbers agree with ours. Nothing here calls R."""

from collections.abc import Mapping

import numpy as np

from phylofy.data.times import BranchingTimes, waits_of
from phylofy.display import Record, number
from phylofy.inference.rivals import BirthDeath, FamilyModel, Model
from phylofy.inference.sample import Sample, unrounded_sample
from phylofy.models.builtin import LOGISTIC, POWER, logistic_rate, power_rate
from phylofy.values import Array

_CLOSED_FORM = 1e-8


def _row(
    quantity: str, ours: float, theirs: float, agrees: bool, note: str | None = None
) -> Record:
    sides = {"phylofy": number(ours), "r": number(theirs), "difference": number(ours - theirs)}
    return {"quantity": quantity, **sides, "agrees": bool(agrees), "note": note}


def closed_form_rows(ours: Mapping[str, float], theirs: list[float]) -> list[Record]:
    """Rates are compared relatively, and the quantities that can pass through zero absolutely."""
    return [
        _row(name, a, b, abs(a - b) <= _CLOSED_FORM * max(abs(b), name not in ("lambda", "se")))
        for (name, a), b in zip(ours.items(), theirs, strict=True)
    ]


def birth_death_rows(times: BranchingTimes, theirs: list[float]) -> list[Record]:
    """``theirs`` is R's log-likelihood, net rate and turnover."""
    model, (_, net_rate, turnover) = BirthDeath(1.0), theirs
    sample = unrounded_sample(waits_of(times))
    with np.errstate(all="ignore"):
        point = np.array([[np.log(net_rate) - np.log1p(-turnover), -np.log1p(-turnover)]])
        at_theirs = model.loglik(sample, point)[0]
    return _optimised(model, sample, ("net_rate", "turnover"), theirs, at_theirs)


def power_rows(times: BranchingTimes, theirs: list[float]) -> list[Record]:
    """``theirs`` is laser's log-likelihood, lambda and x."""
    sample = unrounded_sample(waits_of(times))
    at_theirs = _loglik_of(sample, power_rate(sample.j, **{"lambda": theirs[1], "x": theirs[2]}))
    return _optimised(
        FamilyModel(POWER, False, "power"), sample, ("lambda", "x"), theirs, at_theirs
    )


def logistic_rows(times: BranchingTimes, theirs: list[float]) -> list[Record]:
    """``theirs`` is laser's log-likelihood, lambda and K."""
    sample = unrounded_sample(waits_of(times))
    at_theirs = _loglik_of(sample, logistic_rate(sample.j, **{"lambda": theirs[1], "K": theirs[2]}))
    model = FamilyModel(LOGISTIC, False, "logistic")
    return _optimised(model, sample, ("lambda", "K"), theirs, at_theirs, theirs[2] < times.n_tips)


def _loglik_of(sample: Sample, rates: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.log(rates[:-1]).sum() - rates @ sample.waits[0])


def _optimised(
    model: Model,
    sample: Sample,
    names: tuple[str, str],
    theirs: list[float],
    at_theirs: float,
    improper: bool = False,
) -> list[Record]:
    best = model.fit(sample)
    ours = model.report(sample, best.point[0], float(best.loglik[0]))
    gap, slack = ours.loglik - theirs[0], 1e-6 + 1e-10 * abs(theirs[0])
    agrees = abs(at_theirs - theirs[0]) <= slack and (gap >= -slack or improper)
    note = None
    if agrees and gap > 0.01:
        note = (
            f"R's optimiser stopped {gap:.3g} short of the maximum; the likelihoods are equal "
            "at its estimates."
        )
    elif agrees and gap < -slack:
        note = (
            "laser's K is below the number of tips, where the last rate is negative; ours is not."
        )
    pairs = zip(names, theirs[1:], strict=True)
    return [_row("loglik", ours.loglik, theirs[0], agrees, note)] + [
        _row(name, ours.params[name], value, agrees) for name, value in pairs
    ]
