"""Gradients and Hessians from a function's values alone, for many problems at once."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from phylofy.numerics.newton import Derivatives
from phylofy.values import Array

# A step is too coarse if it bends the value this many times the aim. One that then shrinks by the
# second factor has met a ridge.
_TOO_BENT, _RIDGE = 50, 30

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

    Where a step bends the first output by far more than ``aim``, it crosses a narrow ridge. That
    problem is done again with finer steps, and then once more in directions across and along the
    ridge, because fine steps along it would be lost in rounding error.
    """
    moving = np.flatnonzero(steps.any(axis=0))
    given = steps[:, moving]

    def along(chosen: Array | slice, directions: Array | None, sizes: Array) -> Derivatives:
        part = box[0][chosen], box[1][chosen]
        return _differences(function, rows[chosen], points[chosen], moving, sizes, directions, part)

    def redo(chosen: Array, directions: Array | None) -> None:
        for held, new in zip(result, along(chosen, directions, sizes[chosen]), strict=True):
            held[:, chosen] = new

    sizes, result = given.copy(), along(slice(None), None, given)
    for _ in range(4):
        bend = abs(result.hessian[0][:, moving, moving]) * sizes**2
        coarse = ~(bend < _TOO_BENT * aim) & np.isfinite(result.value[0])[:, None]
        if not coarse.any():
            break
        sizes[coarse] *= np.clip(np.nan_to_num(np.sqrt(aim / bend[coarse])), 0.01, 1)
        redo(np.flatnonzero(coarse.any(axis=1)), None)
    narrow = (sizes < given / _RIDGE).any(axis=1) & np.isfinite(result.hessian[0]).all(axis=(1, 2))
    if narrow.any() and len(moving) > 1:
        own = sizes[narrow]
        scaled = result.hessian[0][narrow][:, moving][:, :, moving] * own[:, None] * own[:, :, None]
        bends, vectors = np.linalg.eigh(scaled)
        directions = vectors.swapaxes(1, 2)
        longest = (given[narrow] / own)[:, None] / abs(directions).clip(1e-30)
        stretch = np.minimum(np.sqrt(aim / abs(bends).clip(1e-300)), longest.min(axis=2))
        redo(np.flatnonzero(narrow), directions * stretch[:, :, None])
    return result


@cache
def _stencil(count: int) -> tuple[Array, Array, Array]:
    """The centre, a step along each direction and each pair, then the same steps backward."""
    first, second = np.array(list(combinations(range(count), 2)), int).reshape(-1, 2).T
    along = np.eye(count)
    forward = np.concatenate([along, along[first] + along[second]])
    return np.concatenate([np.zeros((1, count)), forward, -forward]), first, second


def _differences(
    function: Sampled,
    rows: Array,
    points: Array,
    moving: Array,
    sizes: Array,
    directions: Array | None,
    box: tuple[Array, Array],
) -> Derivatives:
    """``directions`` are rows in units of ``sizes``; None stands for the coordinates themselves."""
    count = len(moving)
    moves, first, second = _stencil(count)
    offsets = np.zeros((len(points), len(moves), points.shape[1]))
    offsets[:, :, moving] = (moves if directions is None else moves @ directions) * sizes[:, None]
    reach = offsets.max(axis=1)
    centre = np.clip(points, box[0] + reach, box[1] - reach)
    probes, off_centre = centre[:, None] + offsets, (centre != points).any()
    values = function(
        rows, np.concatenate([probes, points[:, None]], axis=1) if off_centre else probes
    )
    half = len(moves) // 2
    forward, backward = values[..., 1 : 1 + half], values[..., 1 + half : len(moves)]
    bends, slope = forward + backward - 2 * values[..., :1], (forward - backward)[..., :count] / 2
    curvature = bends[..., :count, None] * np.eye(count)
    mixed = (bends[..., count:] - bends[..., first] - bends[..., second]) / 2
    curvature[..., first, second] = curvature[..., second, first] = mixed
    if directions is not None:
        back = np.linalg.inv(directions)
        slope, curvature = (back @ slope[..., None])[..., 0], back @ curvature @ back.swapaxes(1, 2)
    gradient = np.zeros((len(values), *points.shape))
    hessian = np.zeros((*gradient.shape, points.shape[1]))
    gradient[..., moving] = slope / sizes
    hessian[..., moving[:, None], moving] = curvature / (sizes[:, None] * sizes[:, :, None])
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
