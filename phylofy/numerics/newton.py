"""Newton's method within bounds, for many small problems at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylofy.values import Array

# A round peak takes under ten steps, but a curved ridge can take hundreds.
_MAX_STEPS = 300
# Rounding noise in the value can stop a climb this far short of its peak.
_NOISE = 1e-5
# A step must give this share of the gain that it promised (Armijo's rule).
_SUFFICIENT = 0.1


class Derivatives(NamedTuple):
    """A row for each problem."""

    value: Array
    gradient: Array
    hessian: Array


# From the numbers of some problems and a point for each, to the function there.
Objective = Callable[[Array, Array], Derivatives]


@dataclass(frozen=True)
class Optimum:
    """A row for each problem. ``converged`` means that no step promises a gain worth taking."""

    point: Array
    value: Array
    gradient: Array
    hessian: Array
    converged: Array

    def rows(self, rows: Array) -> "Optimum":
        return Optimum(*(field[rows] for field in vars(self).values()))

    def put(self, rows: Array, other: "Optimum") -> None:
        """Overwrite these rows with the other's."""
        for held, fresh in zip(vars(self).values(), vars(other).values(), strict=True):
            held[rows] = fresh

    def beats(self, other: "Optimum") -> Array:
        """Mark the rows where this is higher, though one that converged wins a near tie."""
        margin = np.where(self.converged == other.converged, 1e-9, _NOISE)
        return self.value > other.value + np.where(
            self.converged > other.converged, -_NOISE, margin
        )


def joined(parts: Sequence[Optimum]) -> Optimum:
    fields = zip(*(vars(part).values() for part in parts), strict=True)
    return Optimum(*map(np.concatenate, fields))


def in_blocks(objective: Objective, rows: Array, points: Array, size: int) -> Derivatives:
    """The objective, at most ``size`` problems at a time, which bounds its memory."""
    if len(rows) <= size:
        return objective(rows, points)
    parts = [objective(rows[k : k + size], points[k : k + size]) for k in range(0, len(rows), size)]
    return Derivatives(*map(np.concatenate, zip(*parts, strict=True)))


def maximise(
    objective: Objective,
    start: Array,
    low: Array,
    high: Array,
    tolerance: float = 1e-9,
    steps: int | None = None,
) -> Optimum:
    """Climb until the predicted gain is below ``tolerance``, then take that last step on trust.

    A coordinate whose bounds are equal is held there.
    """
    point = np.clip(start, low, high)
    if not low.shape == high.shape == point.shape:
        low, high = np.broadcast_to(low, point.shape), np.broadcast_to(high, point.shape)
    converged, trust = np.zeros(len(point), dtype=bool), np.ones(len(point))
    with np.errstate(all="ignore"):
        value, gradient, hessian = _checked(objective, np.arange(len(point)), point)
        rows = np.isfinite(value).nonzero()[0]
        for _ in range(steps or _MAX_STEPS):
            if not len(rows):
                break
            here, box = point[rows], (low[rows], high[rows])
            step = _newton_step(here, gradient[rows], hessian[rows], *box)
            gain = (gradient[rows] * step).sum(axis=1) / 2
            trial, share = _within(here, step, trust[rows], *box)
            converged[rows] = gain < max(tolerance, _NOISE)
            done = gain < tolerance
            if np.count_nonzero(done):
                last = rows[done]
                value[last] += (gain * share * (2 - share))[done]
                gradient[last] += (hessian[last] @ (trial - here)[done, :, None])[:, :, 0]
                point[last] = trial[done]
                rows, trial, share, gain = rows[~done], trial[~done], share[~done], gain[~done]
                if not len(rows):
                    break
            new = _checked(objective, rows, trial)
            slack = 1e-12 * (1 + abs(value[rows]))
            better = new.value >= value[rows] + _SUFFICIENT * share * gain - slack
            for held, fresh in zip((point, value, gradient, hessian), (trial, *new), strict=True):
                held[rows[better]] = fresh[better]
            trust[rows] = np.where(better, np.minimum(4 * trust[rows], 1), share / 4)
            rows = rows[better | (share * gain > 1e-11)]
    return Optimum(point, value, gradient, hessian, converged)


def _checked(objective: Objective, rows: Array, points: Array) -> Derivatives:
    value, gradient, hessian = objective(rows, points)
    usable = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
    return Derivatives(np.where(usable, value, -np.inf), gradient, hessian)


def pressed(point: Array, direction: Array, low: Array, high: Array) -> Array:
    """The coordinates that sit on a bound and that this direction would push through it."""
    return ((point <= low) & (direction <= 0)) | ((point >= high) & (direction >= 0))


def _newton_step(point: Array, gradient: Array, hessian: Array, low: Array, high: Array) -> Array:
    held = pressed(point, gradient, low, high)
    while True:
        step = solve_free(hessian, gradient, ~held)
        blocked = pressed(point, step, low, high) & ~held
        if not np.count_nonzero(blocked):
            return step
        held |= blocked


def solve_free(hessian: Array, vector: Array, free: Array) -> Array:
    """Solve ``-hessian x = vector`` in the free coordinates, with curvature forced downward."""
    size = np.sqrt(abs(hessian.diagonal(axis1=1, axis2=2)))
    scale = free / np.where(size > 1e-100, size, 1)
    values, vectors = np.linalg.eigh(hessian * scale[:, :, None] * scale[:, None, :])
    along = ((vector * scale)[:, None, :] @ vectors)[:, 0] / np.maximum(abs(values), 1e-11)
    return (vectors @ along[:, :, None])[:, :, 0] * scale


def _within(
    point: Array, step: Array, trust: Array, low: Array, high: Array
) -> tuple[Array, Array]:
    """Go along the step as far as trust and the nearest bound allow; give the share taken too."""
    wall = np.where(step > 0, high, low)
    room = np.where(step != 0, (wall - point) / step, np.inf)
    share = np.minimum(room.min(axis=1, initial=np.inf), trust)
    return np.where(room <= share[:, None], wall, point + share[:, None] * step), share
