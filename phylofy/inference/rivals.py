"""The models that `compare` fits, behind one interface and on one likelihood convention."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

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
        return ("fractional-" if self.fractional else "") + self.label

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
        return terms.sum(axis=1) + ((at_end - mean) * sample.keep)[:, done].sum(axis=1)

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
        edge = (
            f"mu/lambda is at its boundary of {turnover:.0f}."
            if not 0 < turnover < 1 - 1e-5
            else ""
        )
        return Reported(params, loglik, edge)

    def draw(self, sample: Sample, point: Array, count: int, rng: np.random.Generator) -> Array:
        hazards = birth_death.unit_yule_ages(sample.j, count, rng)
        b, r = self.sampling * np.exp(point[0]), np.exp(point[0] - point[1])
        return -np.diff(birth_death.age_at_hazard(hazards, b, r), axis=1, append=0)
