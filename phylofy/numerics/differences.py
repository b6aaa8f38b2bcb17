"""Gradients and Hessians from a function's values alone, for many problems at once."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from phylofy.numerics.newton import Derivatives
from phylofy.values import Array

# From problems' numbers and several points for each, shaped (problems, points, coordinates),
# to one or more outputs at every point, shaped (outputs, problems, points).
Sampled = Callable[[Array, Array], Array]


def by_differences(
    function: Sampled,
    rows: Array,
    points: Array,
    steps: Array,
    box: tuple[Array, Array],
    aim: float,
) -> Derivatives:
    """Central differences of each output. No probe leaves the box, and a step of 0 is not taken.

    Where a step bends the first output by far more than ``aim``, it is too coarse for a narrow
    ridge, and that problem is done again with a finer one.
    """
    steps = np.minimum(steps, (box[1] - box[0]) / 4)
    result = _differences(function, rows, points, steps, box)
    for _ in range(4):
        bend = abs(result.hessian[0].diagonal(axis1=1, axis2=2)) * steps**2
        coarse = ~(bend < 50 * aim) & (steps > 0) & np.isfinite(result.value[0])[:, None]
        again = coarse.any(axis=1).nonzero()[0]
        if not len(again):
            break
        finer = np.clip(np.nan_to_num(np.sqrt(aim / bend)), 0.01, 1)
        steps = np.where(coarse, steps * finer, steps)
        part = box[0][again], box[1][again]
        fresh = _differences(function, rows[again], points[again], steps[again], part)
        for held, new in zip(result, fresh, strict=True):
            held[:, again] = new
    return result


@cache
def _stencil(moving: tuple[int, ...], size: int) -> tuple[Array, Array, Array]:
    """The centre, a step along each coordinate and each pair, then the same steps backward."""
    first, second = np.array(list(combinations(range(len(moving)), 2)), int).reshape(-1, 2).T
    along = np.eye(size)[list(moving)]
    forward = np.concatenate([along, along[first] + along[second]])
    return np.concatenate([np.zeros((1, size)), forward, -forward]), first, second


def _differences(
    function: Sampled, rows: Array, points: Array, steps: Array, box: tuple[Array, Array]
) -> Derivatives:
    moving = np.flatnonzero(steps.any(axis=0))
    count, size = len(moving), points.shape[1]
    moves, first, second = _stencil(tuple(moving), size)
    centre = np.clip(points, box[0] + steps, box[1] - steps)
    probes = centre[:, None] + moves * steps[:, None]
    off_centre = (centre != points).any()
    if off_centre:
        probes = np.concatenate([probes, points[:, None]], axis=1)
    values = function(rows, probes)
    half = len(moves) // 2
    forward, backward = values[..., 1 : 1 + half], values[..., 1 + half : len(moves)]
    bends, h = forward + backward - 2 * values[..., :1], steps[:, moving]
    gradient = np.zeros((len(values), *points.shape))
    hessian = np.zeros((*gradient.shape, size))
    gradient[..., moving] = (forward - backward)[..., :count] / (2 * h)
    hessian[..., moving, moving] = bends[..., :count] / h**2
    mixed = bends[..., count:] - bends[..., first] - bends[..., second]
    mixed /= 2 * h[:, first] * h[:, second]
    hessian[..., moving[first], moving[second]] = mixed
    hessian[..., moving[second], moving[first]] = mixed
    if off_centre:
        gradient += (hessian @ (points - centre)[..., None])[..., 0]
    return Derivatives(values[..., -1 if off_centre else 0].copy(), gradient, hessian)


def slopes(
    function: Sampled, rows: Array, points: Array, steps: Array, high: Array
) -> tuple[Array, Array]:
    """Each output's value and gradient, by a step forward, or backward from an upper bound."""
    moving = np.flatnonzero(steps.any(axis=0))
    steps = np.where(points + steps <= high, steps, -steps)
    moves = np.concatenate([np.zeros((1, points.shape[1])), np.eye(points.shape[1])[moving]])
    values = function(rows, points[:, None] + moves * steps[:, None])
    gradient = np.zeros((len(values), *points.shape))
    gradient[..., moving] = (values[..., 1:] - values[..., :1]) / steps[:, moving]
    return values[..., 0], gradient
