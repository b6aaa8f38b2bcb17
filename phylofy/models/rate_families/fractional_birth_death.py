"""A sampled birth-death process on the fractional clock.

With ``j`` of ``n`` lineages the integrated pulled rate is close to ``ln(n/j)``, which makes the
process a rate family. With ``x = j/(n+1)`` and a share ``rho`` of the species::

    theta_j = j ((lambda - mu) (1 - x) + rho lambda x)

That is an approximation: at ``nu = 1`` it is near to, and not equal to, birth-death.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.capabilities import Rates
from phylofy.models.contract import Likelihood, Model, Needs
from phylofy.models.rate_families.likelihood import NU_AXIS, FamilyLikelihood
from phylofy.models.rate_families.model import CAHOY_AND_POLITO, FRACTIONAL_YULE
from phylofy.models.rate_families.predictors import Prediction, Predictor
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.models.space import Params
from phylofy.models.time_dependent.builtin import BIRTH_DEATH
from phylofy.models.turnover import NET_AXES, ByNetRate
from phylofy.numerics.draws import log_stable
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, share


@dataclass(frozen=True, kw_only=True)
class FractionalBirthDeath(Model):
    sampling: Sampling = Sampling()

    def bind(self, sample: Sample) -> Likelihood:
        j, rho = sample.j, self.sampling.share(sample.tips)
        x = j / (j.max() + 1)
        design = j[:, None] * np.column_stack([1 - x + rho * x, rho * x])
        return _Likelihood(
            model=self,
            sample=sample,
            axes=(replace(NU_AXIS, shown=self.fractional), *NET_AXES),
            held={} if self.fractional else {"nu": 1.0},
            predictor=Predictor(NET_AXES, partial(_predict, design)),
        )

    def nested(self) -> tuple[Model, ...]:
        if not self.fractional:
            return ()
        classical = replace(self, name="the nu = 1 case", fractional=False, fixed=())
        return (classical,) if self.sampling.given else (classical, FRACTIONAL_YULE)

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        """The exact process: a birth-death wait ``w`` becomes ``w^(1/nu)`` times a stable."""
        self.require_scheme()
        if tips is None or age is not None:
            raise PhylofyError(f"{self.name} is simulated by its number of tips. Give only --tips.")
        rates = dict(params)
        nu = share("nu", rates.pop("nu", 1.0))
        tree = replace(BIRTH_DEATH, sampling=self.sampling).simulate(rates, tips, None, limit, rng)
        logs = np.log(np.append(tree.durations, tree.censored or 0)) / nu
        waits = np.exp(np.clip(logs + log_stable(nu, logs.shape, rng), -690, 690))
        return replace(tree, durations=waits[:-1], censored=float(waits[-1]))


def _predict(design: Array, points: Array) -> Prediction:
    rates = points @ design.T
    return _LinearInRate(np.log(rates), design / rates[:, :, None])


class _LinearInRate(Prediction):
    """Where the rate itself is linear, the curvature of its log is minus the slopes' square."""

    def hessian(self, first: Array, second: Array) -> Array:
        return super().hessian(first, second - first)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Likelihood(ByNetRate, FamilyLikelihood):
    @cached_property
    def usual_rate(self) -> Array:
        """The rates are per time^nu, so their scale is that of the log waits at a rough ``nu``."""
        logs = self.sample.log_waits + np.euler_gamma
        return np.exp(-(self._rough_nu()[:, None] * logs + np.log(self.sample.j)).mean(axis=1))

    def _matching(self, target: Array) -> Array:
        """The level of the target, at a middling turnover."""
        mix = np.array([[0.7, 0.3]])
        level = (target - self.predictor.predict(mix).log_rates).mean(axis=1, keepdims=True)
        return np.exp(level) * mix

    def notes(self) -> tuple[str, ...]:
        return ("At nu = 1 it differs from birth-death only through its approximation.",)

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        pulled, params = super().rates(rows, points, ages).pulled, self.params(points)
        birth, death = (params[name][..., None] + 0 * pulled for name in ("lambda", "mu"))
        return Rates(birth, death, pulled)


FRACTIONAL_BIRTH_DEATH = FractionalBirthDeath(
    name="fractional-birth-death",
    meaning="bursts around constant speciation and extinction",
    citation=CAHOY_AND_POLITO,
    needs=Needs.WAITS,
    extinction=True,
    fractional=True,
    varies=False,
)
SAMPLED_FRACTIONAL_YULE = FRACTIONAL_BIRTH_DEATH.fixing({"mu": 0})
