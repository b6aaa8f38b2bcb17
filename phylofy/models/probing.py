"""Learning how a user's parameters act, so that they can be searched like the built-in ones."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from phylofy.models.axes import STEEPEST, Axis, Role, log_axis, plain_extinction
from phylofy.models.functions import Bounds
from phylofy.models.space import Params
from phylofy.values import Array

# From parameters to speciation and extinction at some ages, shaped (2, ages).
Probe = Callable[[Params], Array]
_SCALES, _SLOPES = (
    (Role.SPECIATION, Role.EXTINCTION),
    (Role.SPECIATION_SLOPE, Role.EXTINCTION_SLOPE),
)
_OPEN = (-np.inf, np.inf)


def probed(rates: Probe, start: Params, bounds: Mapping[str, Bounds]) -> tuple[Axis, ...]:
    """Each parameter's role and typical move. No probe leaves the bounds."""
    limits = {name: bounds.get(name, _OPEN) for name in start}
    with np.errstate(all="ignore"):
        # A parameter at 0 can hide the others, so each is first moved a little.
        base = dict(start)
        for name in (name for name in start if not start[name]):
            base[name] += 0.05 * _reach(rates, base, name, limits[name])
        axes: list[Axis] = []
        for name in start:
            taken = {axis.role for axis in axes}
            axes.append(_parameter(rates, base, name, start[name], limits[name], taken))
    if not any(axis.role == Role.EXTINCTION_SLOPE for axis in axes):
        axes = [_unlogged(axis, limits) if axis.role is Role.EXTINCTION else axis for axis in axes]
    return tuple(axes)


def _reach(rates: Probe, base: Params, name: str, limits: Bounds) -> float:
    """A move, towards the side with more room, that changes the rates by about their own size."""
    here, value = rates(base), base[name]
    sign = 1 if limits[1] - value >= value - limits[0] else -1
    room = max(limits[1] - value, value - limits[0])
    for size in np.logspace(-14, 12, 27):
        change = (
            abs(rates({**base, name: value + sign * min(size, room)}) - here).max()
            / abs(here).max()
        )
        # A change of 2% is well above rounding error, and still in proportion to the move.
        if not change < 0.02 or size >= room:
            return sign * min(size / change if 0 < change < 1 else size, room)
    return sign * min(abs(value) or 1.0, room)


def _parameter(
    rates: Probe, base: Params, name: str, start: float, limits: Bounds, taken: set[Role]
) -> Axis:
    reach, value, here = _reach(rates, base, name, limits), base[name], rates(base)
    step = 0.1 * reach
    once, twice = (rates({**base, name: value + k * step}) for k in (1, 2))
    moved = (once != here).any(axis=1)
    if moved.any() and value > 0 <= start and value + step > 0:
        scaled = np.allclose(once[moved], here[moved] * (1 + step / value), rtol=1e-9, atol=0)
        if scaled:
            role = _SCALES[int(moved.argmax())]
            return log_axis(name, Role.OTHER if role in taken else role, start, *limits)
    first, second = np.log(once / here)[moved], np.log(twice / once)[moved]
    if (
        moved.any()
        and np.isfinite(first).all()
        and np.allclose(first, second, rtol=1e-7, atol=1e-12)
    ):
        typical, role, far = (
            abs(step) / abs(first).max(),
            _SLOPES[int(moved.argmax())],
            STEEPEST,
        )
    else:
        typical, role, far = abs(reach), Role.OTHER, 1e4  # so many moves stand for infinity
    far = max(far * typical, 2 * abs(start))
    low, high = max(limits[0], -far), min(limits[1], far)
    nominal = (low != limits[0], high != limits[1])
    return Axis(name, role, low, high, start, typical=typical, nominal=nominal)


def _unlogged(axis: Axis, limits: Mapping[str, Bounds]) -> Axis:
    """With no slope to trade against, extinction is searched on a scale that reaches 0."""
    name, (low, high) = axis.name, limits[axis.name]
    start = float(axis.to_natural(axis.start))
    if low <= 0 and high == np.inf:
        return replace(plain_extinction(name), start=start)
    return Axis(name, axis.role, max(low, 0), high, start, typical=start or high / 10)
