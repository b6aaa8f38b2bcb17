"""What can be wrong with a maximum: no convergence, a boundary, or blurred parameters."""

import math

import numpy as np

from phylofy.models.axes import Role
from phylofy.models.capabilities import RateEdges, WaitLaws
from phylofy.models.contract import Likelihood, Needs
from phylofy.numerics.differences import slopes
from phylofy.values import Array


def inseparable(likelihood: Likelihood, points: Array) -> Array:
    """Mark, in each row, the parameters that some change leaves every wait's rate alone."""
    rows, marks = np.arange(len(points)), np.zeros(points.shape, dtype=bool)
    if likelihood.model.needs is Needs.TREE:  # the topology may separate what the waits cannot
        return marks
    asked = likelihood.reported & np.array(
        [axis.role is not Role.BURSTINESS for axis in likelihood.axes], bool
    )
    if asked.sum() < (1 if likelihood.model.users_own else 2) or not isinstance(
        likelihood, WaitLaws
    ):
        return marks
    steps = likelihood.steps(rows, points) * asked * 1e-3

    def log_rates(rows: Array, points: Array) -> Array:
        versions = [likelihood.wait_laws(rows, version)[1] for version in points.swapaxes(0, 1)]
        return np.array(versions).T

    with np.errstate(all="ignore"):
        slope = slopes(log_rates, rows, points, steps, likelihood.box[1])[1].swapaxes(0, 1)
        slope = np.nan_to_num(slope[:, :, asked] * steps[:, None, asked])
        slope[abs(slope) < 1e-13] = 0
        # A rate near zero has enormous derivatives, which must not drown the other waits'.
        slope = np.nan_to_num(slope / abs(slope).max(axis=2, keepdims=True).clip(1e-6))
        slope = np.nan_to_num(slope / np.linalg.norm(slope, axis=1, keepdims=True))
    values, vectors = np.linalg.eigh(slope.transpose(0, 2, 1) @ slope)
    # The slopes have about 5 digits, so an eigenvalue of their products below 1e-10 is 0.
    marks[:, asked] = ((abs(vectors) > 1e-3) & (values[:, None, :] < 1e-10)).any(axis=2)
    return marks & ~on_boundary(likelihood, rows, points)


def on_boundary(likelihood: Likelihood, rows: Array | int, points: Array) -> Array:
    low, high = likelihood.box
    return likelihood.free & ((points <= low[rows]) | (points >= high[rows]))


def edges(likelihood: Likelihood, rows: Array, points: Array) -> list[str]:
    """For each row, the rate that has fallen to zero inside the bounds, or ``""``."""
    return likelihood.edges(rows, points) if isinstance(likelihood, RateEdges) else [""] * len(rows)


def doubts(likelihood: Likelihood, converged: bool, blurred: Array) -> list[str]:
    """Why a fit's estimates may be arbitrary."""
    notes = []
    if not converged:
        notes.append(
            "the fit did not converge, so these numbers are not a maximum and have no intervals. "
            "The best fit may lie where a rate reaches zero or a parameter runs to infinity: "
            "try --bounds, another --start, or --fix."
        )
    if np.count_nonzero(blurred):
        names = " and ".join(likelihood.axes[k].name for k in blurred.nonzero()[0])
        notes.append(
            f"the data cannot separate or identify {names}: other values fit equally well along a "
            "ridge, so the estimates are arbitrary. Fix one with --fix."
        )
    return notes


def boundaries(likelihood: Likelihood, row: int, point: Array) -> list[str]:
    notes = []
    if edge := edges(likelihood, np.array([row]), point[None])[0]:
        notes.append(f"the fit is at a boundary: {edge} has fallen to zero.")
    for k in on_boundary(likelihood, row, point).nonzero()[0].tolist():
        axis = likelihood.axes[k]
        value = float(axis.to_natural(point[k]))
        if not axis.shown:
            continue
        if axis.role is Role.BURSTINESS and value == 1:
            cause = "1: the waits are no burstier than classical ones"
        elif math.isinf(value):
            cause = "infinity: the data show no limit"
        elif axis.nominal[int(point[k] >= likelihood.box[1][row, k])]:
            cause = f"{value:.4g}, where the search ends: it lies on a ridge that runs to infinity"
        else:
            cause = f"{value:.4g}; the data push it further"
        notes.append(f"{axis.name} is at its boundary of {cause}.")
    return notes
