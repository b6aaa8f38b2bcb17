"""Where to start fitting a time-dependent model, whose surface has ridges and several peaks."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from phylofy.models.axes import Axis, Role
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.timeline import Timeline
from phylofy.models.turnover import speciation_at
from phylofy.values import Array

# What each kind of parameter is tried at: a turnover, a chance, or a number of typical moves.
_LEVELS = {
    Role.EXTINCTION: (0.1, 0.8),
    Role.SPECIATION_SLOPE: (0.0, 2.0, -2.0),
    Role.EXTINCTION_SLOPE: (0.0, 4.0, -4.0, 20.0, -20.0),
    Role.SURVIVAL: (0.7, 0.05),
    Role.OTHER: (0.0, 0.5, -0.5),
}
# Every mixture for two slopes and extinction. More parameters get a sample of this many.
_MOST = 30


def starting_params(
    timeline: Timeline, axes: Sequence[Axis], sample: Sample, typical: Array, free: Array
) -> Iterator[dict[str, Array]]:
    """Several shapes, each scaled so that it would give about the tree's tips in its time."""
    levels = [
        _LEVELS.get(axis.role, (0.0,))[: None if moves else 1]
        for axis, moves in zip(axes, free, strict=True)
    ]
    for design in _designs(axes, levels):
        params, turnovers = dict[str, Array](), dict[str, float]()
        for axis, level, move in zip(axes, design, typical.T, strict=True):
            if axis.role in (Role.SPECIATION, Role.EXTINCTION):
                turnovers[axis.name] = level if free[len(params)] else 0.0
                params[axis.name] = np.ones(len(sample))
            elif axis.role is Role.SURVIVAL:
                params[axis.name] = np.full(len(sample), level)
            else:
                params[axis.name] = axis.to_natural(axis.start + level * move)
        yield _scaled(timeline, axes, sample, params, turnovers)


def _designs(axes: Sequence[Axis], levels: list[tuple[float, ...]]) -> list[tuple[float, ...]]:
    """Flat rates at a low and a high turnover; then every other mixture, or a fixed few of them."""
    pairs = list(zip(axes, levels, strict=True))
    flat = [
        tuple(own[k if axis.role is Role.EXTINCTION else 0] for axis, own in pairs) for k in (0, -1)
    ]
    if math.prod(map(len, levels)) <= _MOST:
        others = list(product(*levels))
    else:
        rng = np.random.default_rng(0)
        others = [tuple(own[rng.integers(len(own))] for own in levels) for _ in range(_MOST)]
    return list(dict.fromkeys(flat + others))


def _scaled(
    timeline: Timeline,
    axes: Sequence[Axis],
    sample: Sample,
    params: dict[str, Array],
    turnovers: dict[str, float],
) -> dict[str, Array]:
    """Set the parameters that the rates are proportional to, from 1, in each epoch."""
    shape, roles = timeline.shape, {axis.name: axis.role for axis in axes}
    # A dozen ages are enough for a start.
    ages = sample.ages[:, None, :: max(1, len(sample.j) // 12), None]
    result = dict(params)
    for epoch in range(timeline.shifts.shape[1] + 1):
        names = {name: timeline.copies(name)[epoch] for name in shape.names}
        own = {name: params[copy][:, None, None, None] for name, copy in names.items()}
        turnover = max((turnovers.get(copy, 0.0) for copy in names.values()), default=0.0)
        target = speciation_at(turnover, timeline.share, sample)
        with np.errstate(all="ignore"):
            birth, death = (rate(ages, own) + 0 * ages for rate in (shape.birth, shape.death))
            factors = {
                Role.SPECIATION: target / birth.mean(axis=(1, 2, 3)),
                Role.EXTINCTION: turnover * target / death.max(axis=(1, 2, 3)),
            }
        result |= {copy: factors[roles[copy]] for copy in names.values() if roles[copy] in factors}
    return result
