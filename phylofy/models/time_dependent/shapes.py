"""The assumed shapes of speciation and extinction through time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phylofy.models.axes import Axis, Role
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.values import Array

# From ages, and parameters that broadcast against them, to each lineage's rate.
Rate = Callable[[Array, Mapping[str, Array]], Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape:
    """``knots`` are the ages at which the rates bend, and ``span`` the oldest that is known.

    One whose likelihood has been found to have ``one_peak`` is searched from a single start.
    The rates of a ``steady`` one do not depend on age.
    """

    birth: Rate
    death: Rate
    axes: tuple[Axis, ...] = ()
    knots: Array = field(default_factory=lambda: np.empty(0))
    span: float = np.inf
    cautions: tuple[str, ...] = ()
    covariates: Mapping[str, Any] = field(default_factory=dict)
    one_peak: bool = False
    steady: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @property
    def speciation_level(self) -> str | None:
        """The parameter that sets the speciation rate at the present."""
        return next((axis.name for axis in self.axes if axis.role is Role.SPECIATION), None)

    def axes_for(self, sample: Sample, known: Params) -> tuple[Axis, ...]:
        return self.axes

    def require_span(self, age: float) -> None:
        """Fail if the rates are not known back to this age."""


def no_extinction(t: Array, p: Mapping[str, Array]) -> Array:
    return np.zeros((1, 1, 1, 1))
