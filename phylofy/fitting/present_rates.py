"""One fit's rates at the present, and how far speciation has changed, with profile intervals."""

from typing import NamedTuple

import numpy as np

from phylofy.fitting.intervals import Region
from phylofy.fitting.maximum import Solved
from phylofy.fitting.rim import Push, tangents
from phylofy.models.capabilities import RateCurves
from phylofy.numerics.profile import normal_quantile
from phylofy.values import Array


class Present(NamedTuple):
    """Each is an estimate and its two ends. ``fall`` is speciation at the start over that today."""

    speciation: Array
    net: Array
    fall: Array


def present_rates(solved: Solved, found: Region, level: float) -> Present:
    """For a fit to one tree, and its region. The ends are each one's range over that."""
    likelihood, best, z = RateCurves.of(solved.likelihood), solved.best, normal_quantile(level)
    ends = likelihood.sample.ages[:1, [-1, 0]]

    def measures(own: RateCurves, rows: Array, points: Array) -> Array:
        birth, death, _ = own.rates(rows, points, ends.repeat(len(rows), axis=0))
        today, then = np.moveaxis(np.log(birth), 2, 0)
        return np.array([today, birth[..., 0] - death[..., 0], then - today])

    with np.errstate(all="ignore"):
        first = np.zeros(1, int)
        estimate = measures(likelihood, first, best.point[:, None])[:, 0, 0]
        rim = measures(RateCurves.of(found.likelihood), np.arange(len(found.points)), found.points)
        kind, sign = np.arange(3).repeat(2), np.tile([-1.0, 1.0], 3)
        moves = np.ptp(rim[:, 0], axis=1)[kind] > 0
        kind, sign, rows = kind[moves], sign[moves], np.zeros(moves.sum(), int)
        if not len(rows):
            further = best.point[:, None]
        elif likelihood.model.costly:
            further = tangents(solved, z, measures)
        else:

            def measure(own: RateCurves, chosen: Array, points: Array) -> Array:
                return measures(own, rows[chosen], points)[kind[chosen], np.arange(len(chosen))]

            push = Push(solved, rows, sign, z, measure)
            further = push.run(found.points[rows], rim[kind, 0])[None]
        values = np.hstack([rim.reshape(3, -1), measures(likelihood, first, further)[:, 0]])
        table = np.array([estimate, np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)])
        return Present(np.exp(table[:, 0]), table[:, 1], np.exp(table[:, 2]))
