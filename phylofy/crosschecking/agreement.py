"""Judging whether R's numbers agree with ours. Nothing here calls R."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from phylofy.display import Fields, number
from phylofy.fitting.solving import Fitter
from phylofy.models.capabilities import Quadrature
from phylofy.models.catalogue import MODELS
from phylofy.models.contract import Model
from phylofy.models.rate_families.builtin import logistic_rate
from phylofy.models.sample import unrounded_sample
from phylofy.models.sampling import Sampling
from phylofy.trees.times import BranchingTimes, waits_of

_CLOSED_FORM = 1e-8


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Row(Fields):
    function: str = ""
    quantity: str
    phylofy: float | None
    r: float | None
    difference: float | None
    agrees: bool
    note: str | None


def _row(quantity: str, ours: float, theirs: float, agrees: bool, note: str | None = None) -> Row:
    return Row(
        quantity=quantity,
        phylofy=number(ours),
        r=number(theirs),
        difference=number(ours - theirs),
        agrees=bool(agrees),
        note=note,
    )


def closed_form_rows(ours: Mapping[str, float], theirs: list[float]) -> list[Row]:
    """Rates are compared relatively, and the quantities that can pass through zero absolutely."""
    return [
        _row(name, a, b, abs(a - b) <= _CLOSED_FORM * max(abs(b), name not in ("lambda", "se")))
        for (name, a), b in zip(ours.items(), theirs, strict=True)
    ]


def birth_death_rows(times: BranchingTimes, theirs: list[float], share: float = 1.0) -> list[Row]:
    """``theirs`` is R's log-likelihood, net rate and turnover."""
    loglik, net_rate, turnover = theirs
    rate = net_rate / (1 - turnover or np.nan)
    model, trend = (
        replace(MODELS[name], sampling=Sampling(share)) for name in ("birth-death", "exp-birth")
    )
    # With no slope, exp-birth is the same likelihood, and it lets mu exceed lambda.
    able = trend if turnover > 1 else model
    at_theirs = _loglik_at(able, times, {"lambda": rate, "mu": rate * turnover})
    excuse = (
        None if 0 <= turnover <= 1 else "R's mu is not between 0 and lambda, where ours is kept."
    )
    return _optimised(
        model, times, loglik, {"net_rate": net_rate, "turnover": turnover}, at_theirs, excuse
    )


def trend_rows(times: BranchingTimes, theirs: list[float]) -> list[Row]:
    """``theirs`` is R's log-likelihood, lambda and alpha, with no extinction."""
    model, params = MODELS["exp-birth"].fixing({"mu": 0}), {"lambda": theirs[1], "alpha": theirs[2]}
    return _optimised(model, times, theirs[0], params, _loglik_at(model, times, params))


def power_rows(times: BranchingTimes, theirs: list[float]) -> list[Row]:
    """``theirs`` is laser's log-likelihood, lambda and x."""
    model, params = MODELS["power"], {"lambda": theirs[1], "x": theirs[2]}
    return _optimised(model, times, theirs[0], params, _loglik_at(model, times, params))


def logistic_rows(times: BranchingTimes, theirs: list[float]) -> list[Row]:
    """``theirs`` is laser's log-likelihood, lambda and K.

    laser's DDL lets ``K`` fall below the number of tips. The last wait's rate is then negative and
    its "probability" exceeds 1, which our likelihood refuses, so laser's is worked out here.
    """
    sample, params = unrounded_sample(waits_of(times)), {"lambda": theirs[1], "K": theirs[2]}
    rates = logistic_rate(sample.j, **params)
    with np.errstate(all="ignore"):
        at_theirs = float(np.log(rates[:-1]).sum() - rates @ sample.waits[0])
    excuse = (
        f"laser's K of {theirs[2]:.4g} is below the {times.n_tips} tips, which makes the last "
        "wait's "
        "rate negative and the likelihood invalid. Ours is the valid maximum."
    )
    invalid = theirs[2] < times.n_tips
    return _optimised(
        MODELS["logistic"], times, theirs[0], params, at_theirs, excuse if invalid else None
    )


def _loglik_at(model: Model, times: BranchingTimes, params: Mapping[str, float]) -> float:
    likelihood = model.bind(unrounded_sample(waits_of(times)))
    with np.errstate(all="ignore"):
        point = likelihood.point_at(params)[None]
        if isinstance(likelihood, Quadrature):
            likelihood = likelihood.refined(point)
        return float(likelihood.values(np.zeros(1, int), point)[0])


def _optimised(
    model: Model,
    times: BranchingTimes,
    loglik: float,
    params: Mapping[str, float],
    at_theirs: float,
    excuse: str | None = None,
) -> list[Row]:
    """``excuse`` says why R's maximum may be the higher: it lies outside the model."""
    ours = Fitter(unrounded_sample(waits_of(times)))[model]
    gap, slack = float(ours.best.value[0]) - loglik, 1e-6 + 1e-10 * abs(loglik)
    agrees = abs(at_theirs - loglik) <= slack and (gap >= -slack or excuse is not None)
    note = excuse if agrees and gap < -slack else None
    if agrees and gap > 0.01:
        note = (
            f"R's optimiser stopped {gap:.3g} short of the maximum; the likelihoods are equal "
            "at its estimates."
        )
    return [_row("loglik", loglik + gap, loglik, agrees, note)] + [
        _row(name, float(ours.params[name][0]), value, agrees) for name, value in params.items()
    ]
