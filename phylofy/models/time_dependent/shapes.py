"""The assumed shapes of speciation and extinction through time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from phylofy.models.contract import Axis, Params, log_axis
from phylofy.models.sample import Sample
from phylofy.values import Array

# From ages, and parameters that broadcast against them, to each lineage's rate.
Rate = Callable[[Array, Mapping[str, Array]], Array]
# A slope may change a rate by this many powers of e across a tree. Beyond that it is a step.
STEEPEST = 50.0
# Extinction is sought up to this many times the tree's usual rate of splitting.
DEADLIEST = 100.0


@dataclass(frozen=True)
class Parameter:
    """An axis, and what the search may assume of it.

    Its ``role`` is ``birth`` or ``death`` if that rate is proportional to it, ``birth slope`` or
    ``death slope`` if the rate's log is linear in it, or else ``survival`` or ``other``. ``per``
    says whether its bounds are multiples of the tree's ``rate`` or of one over its ``age``.
    """

    axis: Axis
    role: str
    per: str = ""


def scale(name: str, role: str) -> Parameter:
    return Parameter(log_axis(name), role)


def slope(name: str, rate: str) -> Parameter:
    return Parameter(
        Axis(name, -STEEPEST, STEEPEST, 0, nominal=(True, True)), f"{rate} slope", "age"
    )


def plain_extinction(name: str) -> Parameter:
    """Not on the log scale, so that 0 is reached exactly."""
    return Parameter(
        Axis(name, 0, DEADLIEST, 0, typical=0.5, nominal=(False, True)), "death", "rate"
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape:
    """``knots`` are the ages at which the rates bend, and ``span`` those that they are known for.

    With ``pulled_only``, ``birth`` is the pulled rate itself.
    """

    birth: Rate
    death: Rate
    terms: tuple[Parameter, ...] = ()
    knots: Array = field(default_factory=lambda: np.empty(0))
    span: float = np.inf
    pulled_only: bool = False
    cautions: tuple[str, ...] = ()
    users_own = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(term.axis.name for term in self.terms)

    def parameters(self, sample: Sample, known: Params) -> tuple[Parameter, ...]:
        return self.terms

    def require_span(self, age: float) -> None:
        """Fail if the rates are not known back to this age."""


def no_extinction(t: Array, p: Mapping[str, Array]) -> Array:
    return np.zeros((1, 1, 1, 1))
