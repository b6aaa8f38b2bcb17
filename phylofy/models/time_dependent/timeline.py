"""A time-dependent model's rates, and what they make of a tree of sampled survivors.

With ``t`` the age and ``rho`` the share of species sampled::

    R(t) = integral of (lambda - mu) from 0 to t,  plus ln(survival) of each younger mass extinction
    F(t) = 1 + rho * integral of lambda exp(R)

Each lineage of the tree then splits at the *pulled* rate ``F'/F``, whose integral is ``H = ln F``.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.time_dependent.shapes import Rate, Shape, no_extinction
from phylofy.numerics.panels import Panels, running_total
from phylofy.values import Array

# A split at the very age of a break belongs to the older side, whatever its last digit.
_JUST_YOUNGER = 1 - 1e-12
# exp(R) times any rate below 1e100 is then far from overflow.
_SAFE_GROWTH = 100
# A formula that is zero at the crown can come out below it by this share of the highest rate.
SPECK = 1e-9


class Course(NamedTuple):
    """At the nodes of some panels. ``growth`` is ``R + ln rho``, and ``hazard`` is ``H``."""

    birth: Array
    death: Array
    growth: Array
    hazard: Array

    @property
    def pulled(self) -> Array:
        return self.birth * np.exp(self.growth - self.hazard)


@dataclass(frozen=True, eq=False)
class Timeline:
    """``shifts`` has a row for each tree, oldest first. ``shifting`` parameters have a copy for
    each epoch, numbered from the oldest. ``extinctions`` has each survival's age.
    """

    shape: Shape
    shifts: Array
    shifting: tuple[str, ...]
    extinctions: Mapping[str, float]
    share: float

    def rows(self, rows: Array) -> "Timeline":
        return self if len(self.shifts) == 1 else replace(self, shifts=self.shifts[rows])

    @property
    def breaks(self) -> Array:
        """The ages at which a rate jumps."""
        ages = np.tile(list(self.extinctions.values()), (len(self.shifts), 1))
        return np.concatenate([self.shifts, ages], axis=1) * _JUST_YOUNGER

    @property
    def pure_birth(self) -> bool:
        return self.shape.death is no_extinction and not self.extinctions

    def copies(self, name: str) -> list[str]:
        """The parameter's name in each epoch."""
        epochs = range(1, self.shifts.shape[1] + 2)
        return [f"{name}{k}" if name in self.shifting else name for k in epochs]

    def rate(self, rate: Rate, ages: Array, params: Mapping[str, Array]) -> Array:
        """Along its last axis, ``ages`` must stay within an epoch."""
        if not self.shifting:
            return np.asarray(rate(ages, params))
        result = None
        for epoch in range(self.shifts.shape[1] + 1):
            own = {name: params[self.copies(name)[epoch]] for name in self.shape.names}
            if result is None:
                result = rate(ages, own)
            else:
                start = self.shifts[:, epoch - 1, None, None, None] * _JUST_YOUNGER
                result = np.where(ages[..., :1] < start, rate(ages, own), result)
        return np.asarray(result)

    def course(self, panels: Panels, params: Mapping[str, Array]) -> Course:
        """Where ``F`` could overflow, each panel is integrated relative to its own start."""
        birth, death = (
            self.rate(r, panels.nodes, params) for r in (self.shape.birth, self.shape.death)
        )
        inner = panels.within(birth - death)
        before = running_total(inner[..., -1:]) + np.log(self.share)
        for name, age in self.extinctions.items():
            before = before + np.log(params[name]) * (panels.starts >= age * _JUST_YOUNGER)
        growth = before + inner
        if self.pure_birth and self.share == 1:  # F is exp(R)
            return Course(birth, death, growth, growth)
        if growth.max() < _SAFE_GROWTH and birth.max() < 1e100:
            gained = panels.within(birth * np.exp(growth))
            gained += running_total(np.maximum(gained[..., -1:], 0))
            return Course(birth, death, growth, np.log1p(gained))
        gained = panels.within(birth * np.exp(inner))
        log_gains = np.zeros(before.shape)
        log_gains[..., 1:, :] = (before + np.log(np.maximum(gained[..., -1:], 0)))[..., :-1, :]
        at_start = np.logaddexp.accumulate(log_gains, axis=-2)
        hazard = at_start + np.log1p(np.exp(before - at_start) * gained)
        return Course(birth, death, growth, hazard)


def bad_rate(
    ages: Array, course: Course, params: Mapping[str, Array]
) -> tuple[int, PhylofyError] | None:
    """For one row and version: the first node whose rate is negative or not finite, and why."""
    birth, death = (np.broadcast_to(r, course.hazard.shape).ravel() for r in course[:2])
    least = -SPECK * birth[np.isfinite(birth)].max(initial=0)
    good_birth, good_death = ((rate >= least) & (rate < np.inf) for rate in (birth, death))
    if (good_birth & good_death).all():
        return None
    node = int((good_birth & good_death).argmin())
    kind, rate = ("extinction", death) if good_birth[node] else ("speciation", birth)
    values = ", ".join(f"{name} = {np.ravel(value)[0]:.6g}" for name, value in params.items())
    return node, PhylofyError(
        f"the {kind} rate is {rate[node]:.4g} at age {ages.ravel()[node]:.4g}"
        f"{f' with {values}' if values else ''}, but a rate must be finite and not negative. "
        "Change the formula, or the values in --start, --fix or --param."
    )
