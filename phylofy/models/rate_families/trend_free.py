"""``nu`` over a free smooth trend: ``ln(theta_j / j)`` is piecewise linear in ``sqrt(j)``.

The censored wait is left out. Young species are under-described, and with that wait every tree
that lacks them looks bursty.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Role, log_axis
from phylofy.models.capabilities import Rates, Restrictable
from phylofy.models.contract import Likelihood, Model, Needs
from phylofy.models.rate_families.likelihood import NU_AXIS, FamilyLikelihood
from phylofy.models.rate_families.model import CAHOY_AND_POLITO, FRACTIONAL_YULE
from phylofy.models.rate_families.predictors import Prediction, Predictor
from phylofy.models.sample import Sample
from phylofy.models.sampling import SCHEMES, Sampling
from phylofy.models.space import Params
from phylofy.numerics.newton import Derivatives
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array


@dataclass(frozen=True, kw_only=True)
class TrendFree(Model):
    """Missing species only bend the trend, so it takes any ``sampling`` and needs none."""

    sampling: Sampling = Sampling()

    def bind(self, sample: Sample) -> Likelihood:
        # Knots grow as the root of the waits, so each stretch gains waits as it gets shorter.
        count = round(np.sqrt(sample.complete + 2) / 1.5) + 1
        if sample.complete < count + 2:
            raise PhylofyError("too few waits to fit a free trend. It needs a tree of 7 tips.")
        roots = np.sqrt(sample.j)
        ends = roots[: sample.complete].min(), roots[: sample.complete].max()
        place = np.interp(roots, ends, (0, count - 1))
        left = np.minimum(place.astype(int), count - 2)
        axes = tuple(
            replace(log_axis(f"knot{k + 1}", Role.RATE), shown=False) for k in range(count)
        )
        predict = partial(_predict, np.log(sample.j), left, place - left)
        return _Likelihood(
            model=self,
            sample=_complete_waits(sample),
            axes=(replace(NU_AXIS, shown=self.fractional), *axes),
            held={} if self.fractional else {"nu": 1.0},
            predictor=Predictor(axes, predict, linear=True),
        )

    def nested(self) -> tuple[Model, ...]:
        return (self.classical,) if self.fractional else ()

    @property
    def classical(self) -> "TrendFree":
        return replace(self, name="a free trend", fractional=False, fixed=())

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        """With no tree to take a trend from, it is flat at ``lambda``, by default 1."""
        return FRACTIONAL_YULE.simulate({"lambda": 1.0, **params}, tips, age, limit, rng)


def _complete_waits(sample: Sample) -> Sample:
    return sample.without(-1) if sample.censored else sample


def _predict(log_j: Array, left: Array, along: Array, points: Array) -> Prediction:
    log_rates = log_j + points[:, left] * (1 - along) + points[:, left + 1] * along
    return _BetweenKnots(log_rates, np.array([1 - along, along]), None, left, points.shape[1])


@dataclass(frozen=True)
class _BetweenKnots(Prediction):
    """Each wait touches only the knot on its ``left`` and the next, with these two ``slopes``."""

    left: Array = None  # type: ignore[assignment]
    knots: int = 0

    def _by_stretch(self, values: Array) -> Array:
        firsts = np.diff(self.left, prepend=-1).nonzero()[0]
        sums = np.zeros((len(values), self.knots - 1))
        np.add.at(sums.T, self.left[firsts], np.add.reduceat(values, firsts, axis=1).T)
        return sums

    def _by_knot(self, values: Array, weights: Array) -> Array:
        sums = np.zeros((len(values), self.knots))
        sums[:, :-1] = self._by_stretch(values * weights[0])
        sums[:, 1:] += self._by_stretch(values * weights[1])
        return sums

    def gradient(self, first: Array) -> Array:
        return self._by_knot(first, self.slopes)

    def hessian(self, first: Array, second: Array) -> Array:
        result, k = np.zeros((len(second), self.knots, self.knots)), np.arange(self.knots)
        result[:, k, k] = self._by_knot(second, self.slopes**2)
        beside = self._by_stretch(second * self.slopes.prod(axis=0))
        result[:, k[:-1], k[1:]] = result[:, k[1:], k[:-1]] = beside
        return result


@dataclass(frozen=True, eq=False, kw_only=True)
class _Likelihood(FamilyLikelihood, Restrictable):
    """The log waits scatter as ``1/nu``, and each knot takes up one degree of their freedom.

    That biases ``nu`` upward. As in REML, the restricted version adds ``-ln(nu)`` for each of its
    ``lost`` degrees. Simulation shows that a knot must count for 1.5, since near ``nu = 1`` it can
    absorb one of the few long waits that are the evidence.
    """

    lost: float = 0

    def restricted(self) -> Self | None:
        return replace(self, lost=1.5 * (len(self.axes) - 1)) if self.free[0] else None

    def values(self, rows: Array, points: Array) -> Array:
        return super().values(rows, points) - self.lost * np.log(points[:, 0])

    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        (value, gradient, hessian), nu = super().derivatives(rows, points), points[:, 0]
        gradient[:, 0] -= self.lost / nu
        hessian[:, 0, 0] += self.lost / nu**2
        return Derivatives(value - self.lost * np.log(nu), gradient, hessian)

    def on(self, sample: Sample) -> Self:
        return super().on(_complete_waits(sample))

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        pulled = super().rates(rows, points, ages).pulled
        return Rates(pulled * np.nan, pulled * np.nan, pulled)


TREND_FREE = TrendFree(
    name="trend-free",
    meaning="bursts around a free trend",
    citation=CAHOY_AND_POLITO,
    needs=Needs.WAITS,
    fractional=True,
    pulled_only=True,
    schemes=SCHEMES,
    unranked="leaves out the last wait, so its AIC cannot be ranked with other models'",
)
