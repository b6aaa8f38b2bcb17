"""The models that `compare` fits, behind one interface and on one likelihood convention."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.inference import flags
from phylofy.inference.laser_logistic import Reported, laser_optimum
from phylofy.inference.likelihood import Likelihood, make_likelihood
from phylofy.inference.maximum import better_of, maximum
from phylofy.inference.newton import by_differences, maximise
from phylofy.inference.sample import Sample, draw_waits
from phylofy.inference.terms import classical_terms
from phylofy.models import birth_death
from phylofy.models.builtin import is_logistic
from phylofy.models.rates import Family
from phylofy.values import Array


@dataclass(frozen=True)
class Maxima:
    """A row for each row of the sample."""

    point: Array
    loglik: Array
    converged: Array


class Model(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def fractional(self) -> bool: ...

    @property
    def size(self) -> int:
        """The number of free parameters."""

    def fit(self, sample: Sample) -> Maxima: ...

    def report(self, sample: Sample, point: Array, loglik: float) -> Reported:
        """The named parameters of a one-row sample's maximum, and any caution about them."""

    def draw(self, sample: Sample, point: Array, count: int, rng: np.random.Generator) -> Array:
        """Waits of trees with as many tips as the sample's."""


@dataclass(frozen=True)
class FamilyModel:
    """A rate family, with ``nu`` free or held at 1."""

    family: Family
    fractional: bool
    label: str

    @property
    def name(self) -> str:
        return "fractional-" * self.fractional + self.label

    @property
    def size(self) -> int:
        return len(self.family.parameters) + self.fractional

    def likelihood(self, sample: Sample) -> Likelihood:
        return make_likelihood(sample, self.family, {} if self.fractional else {"nu": 1})

    def fit(self, sample: Sample) -> Maxima:
        best = maximum(self.likelihood(sample))
        return Maxima(best.point, best.value, best.converged)

    def report(self, sample: Sample, point: Array, loglik: float) -> Reported:
        likelihood = self.likelihood(sample)
        found = laser_optimum(likelihood, point, loglik) if is_logistic(self.family) else None
        if found is None:
            notes = flags.optimum_notes(
                likelihood, point, True, flags.inseparable(likelihood, point[None])[0]
            )
            found = Reported(likelihood.natural(point), loglik, " ".join(notes))
        params = {k: v for k, v in found.params.items() if k != "nu" or self.fractional}
        return Reported(params, found.loglik, found.note)

    def draw(self, sample: Sample, point: Array, count: int, rng: np.random.Generator) -> Array:
        return draw_waits(point[0], self.likelihood(sample).log_rates(point[None])[0], count, rng)


@dataclass(frozen=True)
class BirthDeath:
    """Constant rates, conditioned on the crown age and on both crown lineages being sampled.

    The coordinates are ``ln lambda`` and ``-ln(1 - mu/lambda)``.
    """

    sampling: float
    name = "birth-death"
    fractional = False
    size = 2
    _low = np.array([-690.0, 0.0])
    _high = np.array([690.0, 18.0])

    def loglik(self, sample: Sample, points: Array, ages: Array | None = None) -> Array:
        """A wait is scored at its mean hazard, then corrected to the hazard at its end."""
        b, r = self.sampling * np.exp(points[:, :1]), np.exp(points[:, :1] - points[:, 1:])
        at_end = birth_death.log_hazard(sample.end_ages if ages is None else ages, b, r)
        across, done = birth_death.hazard_across(sample.waits, at_end, r), slice(sample.complete)
        if not sample.rounded:
            terms = -sample.j * across
            terms[:, done] += (at_end + np.log(sample.j))[:, done]
            return (terms * sample.keep).sum(axis=1)
        mean = np.where(across > 0, np.log(across / sample.waits), at_end)
        terms = classical_terms(sample, mean + np.log(sample.j))[0]
        return terms.sum(axis=1) + (at_end - mean)[:, done].sum(axis=1)

    def fit(self, sample: Sample) -> Maxima:
        ages = sample.end_ages
        objective = by_differences(lambda rows, at: self.loglik(sample.rows(rows), at, ages[rows]))
        yule = np.log(sample.complete / self.sampling / (sample.waits @ sample.j).clip(1e-290))
        starts = (np.column_stack([yule + y / 2, np.full(len(yule), y)]) for y in (0.2, 2.0))
        best = better_of(*(maximise(objective, start, self._low, self._high) for start in starts))
        return Maxima(best.point, best.value, best.converged)

    def report(self, sample: Sample, point: Array, loglik: float) -> Reported:
        rate, turnover = float(np.exp(point[0])), float(-np.expm1(-point[1]))
        params = {"lambda": rate, "mu": rate * turnover}
        params |= {"net_rate": float(np.exp(point[0] - point[1])), "turnover": turnover}
        edge = f"mu/lambda is at its boundary of {turnover:.0f}." * (not 0 < turnover < 1 - 1e-5)
        return Reported(params, loglik, edge)

    def draw(self, sample: Sample, point: Array, count: int, rng: np.random.Generator) -> Array:
        hazards = birth_death.unit_yule_ages(sample.j, count, rng)
        b, r = self.sampling * np.exp(point[0]), np.exp(point[0] - point[1])
        return -np.diff(birth_death.age_at_hazard(hazards, b, r), axis=1, append=0)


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
