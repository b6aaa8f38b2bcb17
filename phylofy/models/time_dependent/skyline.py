"""The pulled speciation rate with no assumed shape: its log is linear between knots.

The knots are the present, the tree's start, and splits between them that are evenly spaced in
the square root of the number of lineages. That gives each stretch enough splits to be estimated.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Role, log_axis
from phylofy.models.contract import Likelihood
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.models.time_dependent.builtin import YULE
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.models.time_dependent.shapes import Shape, no_extinction
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, positive

# Derivatives by differences cost the square of this.
_MOST_KNOTS = 10


def _between_knots(knots: Array, t: Array, p: Mapping[str, Array]) -> Array:
    """``knots`` rise, and ``pulled1`` is the oldest."""
    hats = (np.interp(t, knots, corner) for corner in np.eye(len(knots))[::-1])
    return np.exp(sum(np.log(p[f"pulled{k + 1}"]) * hat for k, hat in enumerate(hats)))


def _lineages_at_knots(first: float, tips: int, count: int) -> Array:
    return np.linspace(np.sqrt(first), np.sqrt(tips), count) ** 2


@dataclass(frozen=True, kw_only=True)
class Skyline(TimeDependentModel):
    def _with_knots(self, knots: Array) -> TimeDependentModel:
        shape = replace(
            self.shape,
            birth=partial(_between_knots, knots),
            axes=tuple(log_axis(f"pulled{k + 1}", Role.SPECIATION) for k in range(len(knots))),
            knots=knots,
        )
        return TimeDependentModel(**{**vars(self), "shape": shape})

    def settled(self, sample: Sample) -> TimeDependentModel:
        count = int(np.clip(round(sample.tips ** (1 / 3)) + 1, 2, _MOST_KNOTS))
        columns = _lineages_at_knots(sample.j[0], sample.tips, count)[:-1] - sample.j[0]
        return self._with_knots(
            np.unique(np.append(sample.ages[0, columns.round().astype(int)], 0))
        )

    def bind(self, sample: Sample) -> Likelihood:
        return self.settled(sample).bind(sample)

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        """The knots are spread evenly over the age, or else where a fit would expect them."""
        names = [f"pulled{k + 1}" for k in range(max(len(params), 2))]
        if set(names) != params.keys():
            raise PhylofyError(
                "skyline needs its rate at two or more knots, oldest first. Add, for example, "
                "--param pulled1=0.3,pulled2=0.1."
            )
        rates = np.array([positive(name, params[name]) for name in names])
        if tips is None or age is not None:
            knots = np.linspace(0, age or 0, len(rates))
        else:
            steps = np.diff(np.log(_lineages_at_knots(2, tips, len(rates))))
            knots = np.append(0, np.cumsum((steps / np.sqrt(rates[1:] * rates[:-1]))[::-1]))
        return self._with_knots(knots).simulate(params, tips, age, limit, rng)


SKYLINE = Skyline(
    name="skyline",
    meaning="a pulled speciation rate of no assumed shape",
    shape=Shape(birth=YULE.shape.birth, death=no_extinction),
    pulled_only=True,
)
