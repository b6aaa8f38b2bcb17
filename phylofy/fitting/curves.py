"""Rates through time, with pointwise profile-likelihood bands.

A band is the range of a rate over the region where the likelihood is high enough. The ends of the
parameters' intervals lie on its rim, and more points are found by pushing each rate to its
extremes at several ages. The band is the envelope of all their curves.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phylofy.display import Record, plain
from phylofy.fitting.intervals import Region
from phylofy.fitting.maximum import Solved
from phylofy.fitting.rim import Push, tangents
from phylofy.models.capabilities import RateCurves, Rates
from phylofy.numerics.profile import normal_quantile
from phylofy.values import Array

# The shares of a tree's age at which a band's edge is sought: closer where most splits are.
_TARGETS = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.75, 1])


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
                tangents(
                    solved, z, partial(_rates_at, likelihood.sample.ages[:, :1] * _TARGETS[::2])
                )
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


def _rates_at(ages: Array, likelihood: RateCurves, rows: Array, points: Array) -> Array:
    return np.concatenate(likelihood.rates(rows, points, ages), axis=2).transpose(2, 0, 1)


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
        ages = targets[row, target, None]

        def scaled(rates: Array, kinds: Array) -> Array:
            """Only extinction can be 0, so the others go by their logs."""
            return np.where(kinds[:, None] == 1, rates, np.log(rates))

        def measure(own: RateCurves, chosen: Array, points: Array) -> Array:
            rates = np.array(own.rates(row[chosen], points, ages[chosen]))
            return scaled(rates[kind[chosen], np.arange(len(chosen)), :, 0], kind[chosen])

        search = Push(solved, row, 2.0 * side - 1, z, measure)
        found[row, kind, target, side] = search.run(
            rim[row], scaled(known[kind, row, :, target], kind)
        )
    return found.reshape(len(rim), -1, rim.shape[2])[
        :, np.stack([fresh, fresh], axis=3).any(axis=1).ravel()
    ]
