"""What can be wrong with a maximum: no convergence, a boundary, or blurred parameters."""

import numpy as np

from phylofy.inference.likelihood import Likelihood
from phylofy.values import Array


def inseparable(likelihood: Likelihood, points: Array) -> Array:
    """Mark, in each row, the parameters that some change leaves every rate alone."""
    marks, free = np.zeros(points.shape, dtype=bool), likelihood.free[1:].nonzero()[0]
    if not len(free):
        return marks
    with np.errstate(all="ignore"):
        slope = np.nan_to_num(likelihood.predictor.predict(points[:, 1:])[1][:, :, free])
        # A rate near zero has enormous derivatives, which must not drown the other waits'.
        slope = np.nan_to_num(slope / np.median(abs(slope), axis=1, keepdims=True).clip(1e-100))
        slope = np.nan_to_num(slope / abs(slope).max(axis=2, keepdims=True))
        slope = np.nan_to_num(slope / np.linalg.norm(slope, axis=1, keepdims=True))
    values, vectors = np.linalg.eigh(slope.transpose(0, 2, 1) @ slope)
    marks[:, 1 + free] = ((abs(vectors) > 1e-3) & (values[:, None, :] < 1e-11)).any(axis=2)
    return marks


def last_rate_vanishes(likelihood: Likelihood, points: Array) -> Array:
    """Mark the rows where a user's family has run the censored wait's rate down to nothing."""
    if not likelihood.fenced().barrier:
        return np.zeros(len(points), dtype=bool)
    rates = likelihood.log_rates(points)
    return rates[:, -1] < rates[:, -2] - 7


def on_boundary(likelihood: Likelihood, point: Array) -> Array:
    return likelihood.free & ((point <= likelihood.low) | (point >= likelihood.high))


def optimum_notes(
    likelihood: Likelihood, point: Array, converged: bool, blurred: Array
) -> list[str]:
    notes = []
    if not converged:
        notes.append(
            "the fit did not converge, so these numbers are not a maximum and have no intervals. "
            "The best fit may lie where a rate reaches zero or a parameter runs to infinity: "
            "try --bounds, another --start, or --fix."
        )
    if blurred.any():
        names = " and ".join(
            axis.name for axis, mark in zip(likelihood.axes, blurred, strict=True) if mark
        )
        notes.append(
            f"the data cannot separate or identify {names}: other values fit equally well, so the "
            "estimates are arbitrary and have no intervals. Fix one with --fix."
        )
    if last_rate_vanishes(likelihood, point[None])[0]:
        notes.append("the fit is at a boundary: the rate after the last event has fallen to zero.")
    for k in on_boundary(likelihood, point).nonzero()[0]:
        axis = likelihood.axes[k]
        value = axis.to_natural(point[k])
        if k == 0 and value == 1:
            notes.append(
                "nu is at its boundary of 1: the waits are no burstier than classical ones."
            )
        elif np.isinf(value):
            notes.append(f"{axis.name} is at its boundary of infinity: the data show no limit.")
        else:
            notes.append(
                f"{axis.name} is at its boundary of {value:.4g}; the data push it further."
            )
    return notes
