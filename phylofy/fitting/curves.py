"""Rates through time, with pointwise profile-likelihood bands.

A band is the range of a rate over the region where the likelihood is high enough. The ends of the
parameters' intervals lie on its rim, and more points are found by pushing each rate to its
extremes at several ages. The band is the envelope of all their curves.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from phylofy.display import Record, plain
from phylofy.fitting.intervals import Region
from phylofy.fitting.maximum import Solved
from phylofy.models.capabilities import Quadrature, RateCurves, Rates
from phylofy.numerics.differences import slopes
from phylofy.numerics.newton import Derivatives, maximise, pressed, solve_free
from phylofy.numerics.profile import normal_quantile
from phylofy.values import Array

# The shares of a tree's age at which a band's edge is sought: closer where most splits are.
_TARGETS = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.75, 1])
# The weight of the squared miss from the rim, against a rate in units of its uncertainty.
_PULL = 4.0
# A point may miss the rim by this much log-likelihood, which moves a 95% band by 4%.
_OFF_RIM = 0.15


class Band(NamedTuple):
    estimate: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, eq=False)
class Curve:
    """A rate that the model cannot separate is None."""

    age: Array
    speciation: Band | None
    extinction: Band | None
    pulled: Band

    @property
    def bands(self) -> dict[str, Band]:
        return {name: band for name in Rates._fields if (band := getattr(self, name)) is not None}

    def to_dict(self) -> Record:
        bands = {name: band._asdict() for name, band in self.bands.items()}
        return plain({"age": self.age, **dict.fromkeys(Rates._fields), **bands})

    def columns(self) -> dict[str, Any]:
        table = {"age": self.age}
        for name in Rates._fields:
            band = self.bands.get(name, Band(*[self.age * np.nan] * 3))
            table |= {name: band.estimate, f"{name}_lower": band.lower, f"{name}_upper": band.upper}
        return table


def curves(solved: Solved, found: Region, level: float, ages: Array) -> list[Curve]:
    """``ages`` has a row for each tree."""
    likelihood = RateCurves.of(solved.likelihood)
    best, rows = solved.best, np.arange(len(ages))
    with np.errstate(all="ignore"):
        estimate = np.array(likelihood.rates(rows, best.point[:, None], ages))[:, :, 0]
        rim, own = found.points, found.points[: len(ages)]
        if likelihood.free.any() and not likelihood.shifts:
            # Up to 4 parameters give smooth curves, whose extremes serve for the ages between.
            few = likelihood.free.sum() <= 4 and ages.shape[1] > len(_TARGETS)
            step = max(1, ages.shape[1] // 50)
            targets = likelihood.sample.ages[:, :1] * _TARGETS if few else ages[:, ::step]
            z = normal_quantile(level)
            more = (
                _tangents(solved, z)
                if likelihood.model.costly
                else _extremes(solved, own, targets, z)
            )
            rim = np.concatenate([rim, more[found.owner]], axis=1)
        spread = np.array(
            RateCurves.of(found.likelihood).rates(np.arange(len(rim)), rim, ages[found.owner])
        )
    lower, upper = estimate.copy(), estimate.copy()
    for extreme, band in ((np.fmin, lower), (np.fmax, upper)):
        extreme.at(band.swapaxes(0, 1), found.owner, extreme.reduce(spread, axis=2).swapaxes(0, 1))
    lower[:, ~best.converged] = upper[:, ~best.converged] = np.nan
    # Where an interval is open, a band that is this wide only shows where the search ended.
    is_open = np.any(
        [np.isinf(ends).any(axis=1) for ends in found.ends.values()] or [rows < 0], axis=0
    )
    upper[is_open[:, None] & (upper > 20 * np.nanmax(estimate, axis=(0, 2))[:, None])] = np.inf
    result = []
    for row in rows:
        birth, death, pulled = (
            Band(*parts)
            for parts in zip(estimate[:, row], lower[:, row], upper[:, row], strict=True)
        )
        known = not np.isnan(birth.estimate).all()
        result.append(Curve(ages[row], birth if known else None, death if known else None, pulled))
    return result


def _tangents(solved: Solved, z: float) -> Array:
    """As `_extremes`, with no search: each rate's steepest line is followed to about the rim."""
    likelihood, best = RateCurves.of(solved.likelihood), solved.best
    rows, (low, high) = np.arange(len(best.value)), likelihood.box
    targets = likelihood.sample.ages[:, :1] * _TARGETS[::2]

    def rates(rows: Array, points: Array) -> Array:
        return np.concatenate(likelihood.rates(rows, points, targets), axis=2).transpose(2, 0, 1)

    gradients = slopes(rates, rows, best.point, likelihood.steps(rows, best.point), high)[1]
    free, found = ~pressed(best.point, best.gradient, low, high), []
    for gradient in np.concatenate([gradients, -gradients]):
        direction = solve_free(best.hessian, gradient, free)
        move = np.nan_to_num(z * direction / np.sqrt((direction * gradient).sum(axis=1))[:, None])
        move = np.clip(best.point + move, low, high) - best.point
        fall = best.value - likelihood.outputs(rows, (best.point + move)[:, None])[0, :, 0]
        found.append(best.point + move * np.minimum(z / np.sqrt(2 * abs(fall)), 1)[:, None])
    return np.stack(found, axis=1)


def _extremes(solved: Solved, rim: Array, targets: Array, z: float) -> Array:
    """For each tree, points on the rim at which a rate is highest or lowest at a target age."""
    likelihood, best = RateCurves.of(solved.likelihood), solved.best
    known = np.array(likelihood.rates(np.arange(len(rim)), rim, targets))
    # A rate that is the same at an earlier target, or equals the pulled rate, needs no search.
    fresh = np.ones(known[:, :, 0].shape, dtype=bool)
    fresh[:, :, 1:] = (known[..., 1:] != known[..., :-1]).any(axis=2)
    fresh[0] &= (known[0] != known[2]).any(axis=1)
    fresh &= (known.max(axis=2) > 0) & best.converged[:, None]
    kind, row, target, side = np.stack([fresh, fresh], axis=3).nonzero()
    found = np.tile(best.point[:, None, None, None], (1, 3, targets.shape[1], 2, 1))
    if len(row):
        search = _Push(solved, row, kind, targets[row, target], 2.0 * side - 1, z)
        found[row, kind, target, side] = search.run(rim[row], known[kind, row, :, target])
    return found.reshape(len(rim), -1, rim.shape[2])[
        :, np.stack([fresh, fresh], axis=3).any(axis=1).ravel()
    ]


@dataclass
class _Push:
    """Maximise ``sign * rate / unit - PULL (loglik - floor)^2``, for many rates at once."""

    solved: Solved
    row: Array
    kind: Array
    age: Array
    sign: Array
    z: float

    @cached_property
    def likelihood(self) -> RateCurves:
        exact = self.solved.likelihood
        return RateCurves.of(exact.rough() if isinstance(exact, Quadrature) else exact)

    def _rate(self, chosen: Array, points: Array) -> tuple[Array, Array]:
        """Its value and gradient. Only extinction can be 0, so the others go by their logs."""
        likelihood, rows = self.likelihood, self.row[chosen]

        def values(_: Array, probes: Array) -> Array:
            rates = np.array(likelihood.rates(rows, probes, self.age[chosen, None]))
            own = rates[self.kind[chosen], np.arange(len(rows)), :, 0]
            return np.where(self.kind[chosen, None] == 1, own, np.log(own))[None]

        steps = likelihood.steps(rows, points) / 100
        value, gradient = slopes(values, rows, points, steps, likelihood.box[1][rows])
        return self.sign[chosen] * value[0], self.sign[chosen, None] * gradient[0]

    def run(self, rim: Array, known: Array) -> Array:
        likelihood, best, z = self.likelihood, self.solved.best.rows(self.row), self.z
        every, (low, high) = np.arange(len(self.row)), (end[self.row] for end in likelihood.box)
        known = self.sign[:, None] * np.where(self.kind[:, None] == 1, known, np.log(known))
        centre, slope = self._rate(every, best.point)
        direction = solve_free(best.hessian, slope, ~pressed(best.point, best.gradient, low, high))
        deviation = np.sqrt((direction * slope).sum(axis=1))
        top = (
            best.value
            if likelihood is self.solved.likelihood
            else likelihood.values(self.row, best.point)
        )
        floor = top - z * z / 2
        # The quadratic guess is used where it lands near the rim, and else the best known point.
        guess = np.clip(best.point + z * direction / deviation[:, None], low, high)
        reach = np.nan_to_num(known, nan=-np.inf).max(axis=1) - centre
        near = (abs(likelihood.values(self.row, guess) - floor) < 1) & (z * deviation > reach / 1.5)
        start = np.where(
            near[:, None], guess, rim[every, np.nan_to_num(known, nan=-np.inf).argmax(axis=1)]
        )
        unit = np.where(near, deviation, np.maximum(reach, np.ptp(known, axis=1) / 4) / z)

        def objective(chosen: Array, points: Array) -> Derivatives:
            value, gradient, hessian = likelihood.derivatives(self.row[chosen], points)
            rate, slope = self._rate(chosen, points)
            # The rate's own pull leaves the point this far outside the rim, so it aims inside.
            miss = 2 * _PULL * (value - floor[chosen]) - 1 / z
            bend = 2 * _PULL * gradient[:, :, None] * gradient[:, None]
            return Derivatives(
                (rate - centre[chosen]) / unit[chosen] - miss**2 / (4 * _PULL),
                slope / unit[chosen, None] - miss[:, None] * gradient,
                abs(miss).clip(0.5 / z)[:, None, None] * hessian - bend,
            )

        found = maximise(objective, start, low, high, 2e-3, steps=25).point
        inside = likelihood.values(self.row, found) > floor - _OFF_RIM
        return np.where(inside[:, None], found, best.point)
