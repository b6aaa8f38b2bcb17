"""The Yule process with one shift in its rate."""

from dataclasses import dataclass

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.inference.laser_logistic import Reported
from phylofy.inference.rivals import Maxima
from phylofy.inference.sample import Sample
from phylofy.inference.terms import classical_terms
from phylofy.models import birth_death
from phylofy.values import Array


@dataclass(frozen=True)
class TwoRate:
    """A Yule rate that changes once, at a split, with two or more events on either side.

    The coordinates are the two log rates and the age of the shift.
    """

    name = "two-rate"
    fractional = False
    size = 3

    def fit(self, sample: Sample) -> Maxima:
        if sample.complete < 4:
            raise PhylofyError("too few splits: it needs two on each side of the shift.")
        done = np.arange(len(sample.j)) < sample.complete
        events, exposure = (_both_sides(x * sample.keep) for x in (done, sample.waits * sample.j))
        with np.errstate(all="ignore"):
            rates = np.log(events / exposure)
            scores = (events * (rates - 1)).sum(axis=0)
            scores += (np.log(sample.j) * done * sample.keep).sum(axis=1, keepdims=True)
            # Column k puts the shift after wait k. It cannot fall among tied splits.
            allowed = ((events >= 2) & (exposure > 0)).all(axis=0) & (sample.waits[:, 1:] > 0)
            if sample.rounded:
                rates, scores = _rounded_rates(sample, np.where(allowed, rates, np.nan))
        scores = np.where(allowed & np.isfinite(scores), scores, -np.inf)
        rows, best = np.arange(len(sample)), scores.argmax(axis=1)
        point = np.column_stack([*rates[:, rows, best], sample.end_ages[rows, best]])
        if len(sample) == 1 and not allowed.any():
            raise PhylofyError("too few distinct splits: it needs two on each side of the shift.")
        return Maxima(point, scores[rows, best], np.ones(len(sample), dtype=bool))

    def report(self, sample: Sample, point: Array, loglik: float) -> Reported:
        values = (*np.exp(point[:2]).tolist(), float(point[2]))
        return Reported(dict(zip(("lambda1", "lambda2", "shift"), values, strict=True)), loglik, "")

    def draw(self, sample: Sample, point: Array, count: int, rng: np.random.Generator) -> Array:
        hazards = birth_death.unit_yule_ages(sample.j, count, rng)
        early, late = np.exp(point[:2])
        recent = np.minimum(hazards, late * point[2])
        return -np.diff(recent / late + (hazards - recent) / early, axis=1, append=0)


def _both_sides(values: Array) -> Array:
    """The sums before and after each gap between columns."""
    after = np.cumsum(values[..., :0:-1], axis=-1)[..., ::-1]
    return np.array([np.cumsum(values[..., :-1], axis=-1), after])


def _rounded_rates(sample: Sample, rough: Array) -> tuple[Array, Array]:
    """The best rates and score of every shift under rounding, which has no closed form.

    All shifts share a grid of rates; each takes a Newton step from its best grid point.
    """
    rough = np.where(np.isfinite(rough).any(axis=(0, 2), keepdims=True), rough, 0)
    low, high = np.nanmin(rough, axis=(0, 2)) - 0.3, np.nanmax(rough, axis=(0, 2)) + 0.7
    score, rate, slope, bend = np.full((4, *rough.shape), -np.inf)
    for level in np.linspace(low, high, 64):
        sides = _both_sides(classical_terms(sample, level[:, None] + np.log(sample.j))[[0, 2, 5]])
        better: Array = sides[:, 0] > score
        for held, new in zip(
            (rate, score, slope, bend), (level[:, None], *sides.swapaxes(0, 1)), strict=True
        ):
            np.copyto(held, new, where=better)
    step = np.clip(-slope / bend, -0.2, 0.2)
    # The third derivative is close to the second, as it is without rounding.
    step -= step * step / 2
    return rate + step, (score + slope * step + bend * (step**2 / 2 + step**3 / 6)).sum(axis=0)
