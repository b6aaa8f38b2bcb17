"""The likelihood of a rate family. Coordinate 0 is always ``nu``."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.inference.predictors import Axis, Predictor, predictor_for
from phylofy.inference.sample import Sample
from phylofy.inference.terms import classical_terms, fractional_terms
from phylofy.models.rates import Family
from phylofy.values import Array

NU_AXIS = Axis("nu", 0.005, 1.0, 0.9)


@dataclass(frozen=True)
class Likelihood:
    """The sum of the complete waits' log densities and the censored wait's log survival.

    ``low`` and ``high`` bound the working coordinates, and are equal where one is fixed.
    Nothing in the likelihood keeps the censored wait's rate above zero, so where a user's family
    lets it fall there, ``barrier`` times its log is added to hold the search inside.
    """

    sample: Sample
    predictor: Predictor
    low: Array
    high: Array
    barrier: float = 0.0

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (NU_AXIS, *self.predictor.axes)

    @property
    def free(self) -> Array:
        return self.low < self.high

    def __call__(self, rows: Array, points: Array) -> tuple[Array, Array, Array]:
        eta, slope, curvature = self.predictor.predict(points[:, 1:])
        sample = self.sample.rows(rows)
        classical = self.low[0] == 1
        jets = (
            classical_terms(sample, eta)
            if classical
            else fractional_terms(sample, points[:, 0], eta)
        )
        if self.barrier:
            jets[0, :, -2:] += self.barrier * eta[:, -2:] * [-1, 1]
            jets[2, :, -2:] += self.barrier * np.array([-1, 1])
        totals = jets.sum(axis=2)
        gradient, hessian = np.empty(points.shape), np.empty((*points.shape, points.shape[1]))
        gradient[:, 0], hessian[:, 0, 0] = totals[1], totals[3]
        gradient[:, 1:] = (jets[2, :, None] @ slope)[:, 0]
        hessian[:, 0, 1:] = hessian[:, 1:, 0] = (jets[4, :, None] @ slope)[:, 0]
        hessian[:, 1:, 1:] = (jets[5, :, None] * slope.transpose(0, 2, 1)) @ slope
        if curvature is not None:
            hessian[:, 1:, 1:] += np.einsum("rn,rnab->rab", jets[2], curvature)
        return totals[0], gradient, hessian

    def log_rates(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.predictor.predict(points[:, 1:])[0]

    def natural(self, point: Array) -> dict[str, float]:
        return {axis.name: axis.to_natural(x) for axis, x in zip(self.axes, point, strict=True)}

    def holding(self, axis: int, value: float) -> "Likelihood":
        low, high = self.low.copy(), self.high.copy()
        low[axis] = high[axis] = value
        return replace(self, low=low, high=high)

    def fenced(self, barrier: float = 1e-6) -> "Likelihood":
        needed = self.predictor.numerical and self.sample.censored and self.free[1:].any()
        return replace(self, barrier=barrier) if needed else self

    def on(self, sample: Sample) -> "Likelihood":
        return replace(self, sample=sample)


def make_likelihood(sample: Sample, family: Family, fixed: Mapping[str, float]) -> Likelihood:
    predictor = predictor_for(family, sample.j)
    axes = (NU_AXIS, *predictor.axes)
    likelihood = Likelihood(sample, predictor, *np.array([(a.low, a.high) for a in axes]).T)
    names = [axis.name for axis in axes]
    for name, value in fixed.items():
        if name not in names:
            hint = suggestion(name, names)
            raise PhylofyError(f"the {family.name} family has no parameter {name!r} to fix. {hint}")
        axis = axes[names.index(name)]
        working = axis.to_working(value) if value or name != "K" else np.nan
        if not axis.low <= working <= axis.high:
            ends = sorted(map(axis.to_natural, (axis.low, axis.high)))
            raise PhylofyError(
                f"{name} cannot be fixed at {value:g}. Give a value between {ends[0]:.7g} and "
                f"{ends[1]:.7g}."
            )
        likelihood = likelihood.holding(names.index(name), working)
    return likelihood
