"""How fast did the clade split? The one summary of a fit, or of a posterior's pooled fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from phylofy.display import Fields
from phylofy.fitting.curves import Band, Curve
from phylofy.fitting.result import Fit, curve_of, estimates, has_curve, traits
from phylofy.models.axes import Role
from phylofy.models.contract import Needs
from phylofy.models.traits import Traits
from phylofy.wording import per_lineage, with_interval


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Quantity(Fields):
    """An estimate and its interval, whose ends are None if it has none and may be infinite."""

    estimate: float
    lower: float | None
    upper: float | None

    def stated(self, label: str = "") -> str:
        ends = None if self.lower is None or self.upper is None else (self.lower, self.upper)
        return with_interval(self.estimate, None if self.lower == self.upper else ends, label)


def quantity(estimate: float | None, lower: float | None, upper: float | None) -> Quantity:
    """An estimate of None is infinite, as in JSON."""
    if lower is None or upper is None or math.isnan(lower) or math.isnan(upper):
        lower = upper = None
    return Quantity(estimate=math.inf if estimate is None else estimate, lower=lower, upper=upper)


def at(band: Band, position: int) -> Quantity:
    return quantity(*(float(part[position]) for part in band))


def is_flat(band: Band) -> bool:
    """Whether the rate is constant, but for rounding."""
    return np.allclose(band.estimate, band.estimate[0], rtol=1e-6, atol=0)


def is_absent(band: Band) -> bool:
    """Whether the model holds this rate at 0, as against estimating it there."""
    # The lowest coordinate of a log axis stands for 0, and is about 1e-300.
    return not (band.estimate.any() or np.any(band.upper > 1e-200))


@dataclass(frozen=True)
class RateSummary:
    """``curve`` is there where the rate is to be read at both ends of the tree."""

    params: Mapping[str, Quantity]
    traits: Traits
    curve: Curve | None

    def with_role(self, *roles: Role) -> list[Quantity]:
        return [self.params[name] for name in self.traits.named(*roles)]

    @property
    def course(self) -> list[Quantity]:
        """Speciation at the start, and at the present too if it changes.

        It is empty for a model that gives no curve and has no parameter that is such a rate.
        """
        levels = self.with_role(Role.SPECIATION)
        if self.traits.lineage_specific:  # the mean over its living lineages
            return [at(self.curve.speciation, 0)] if self.curve and self.curve.speciation else []
        if self.traits.stepwise and len(levels) > 1:
            return [levels[0], levels[-1]]
        if self.curve:
            return [at(self.curve.speciation or self.curve.pulled, end) for end in (-1, 0)]
        # A rate family's level is the rate of its first lineage.
        return levels[:1] if not self.traits.varies or self.traits.needs is Needs.WAITS else []

    @property
    def extinction(self) -> list[Quantity]:
        """As `course`, and empty for a model that has none or cannot tell it."""
        if self.curve is None:
            steady = self.traits.extinction and not self.traits.varies
            return self.with_role(Role.EXTINCTION)[:1] if steady else []
        if (band := self.curve.extinction) is None or is_absent(band):
            return []
        return [at(band, end) for end in ((0,) if is_flat(band) else (-1, 0))]

    @property
    def main_parameter(self) -> Quantity | None:
        """The level of speciation, or else the first parameter that is not ``nu``."""
        found = self.with_role(Role.SPECIATION) or self.with_role(*set(Role) - {Role.BURSTINESS})
        return next(iter(found), None)

    def estimates_listed(self, level: float) -> str:
        label = f"{100 * level:g}% interval "
        named = enumerate(self.params.items())
        return ", ".join(f"{name} {own.stated(label * (k == 0))}" for k, (name, own) in named)

    @property
    def rate(self) -> Quantity | None:
        return next(iter(self.course), None)

    @property
    def present_rate(self) -> Quantity | None:
        return next(iter(self.course[1:]), None)

    def sentence(
        self, unit: str | None, start: str, level: float = 0.95, dated: bool = False
    ) -> str:
        """Without its full stop. ``start`` names the oldest age, and ``dated`` gives a shift's."""
        if not self.course:
            return f"The model gives no rates through time, only {self.estimates_listed(level)}"
        first, *later = self.course
        pulled = self.curve is not None and self.curve.speciation is None
        subject = "The clade's surviving lineages" if pulled else "The clade"
        if self.traits.lineage_specific:
            subject = "On average the tree's living lineages"
        rate = first.stated(f"{100 * level:g}% interval ")
        opening = f"{subject} split at {rate} {per_lineage(unit, self.traits.fractional)}"
        if not later or (self.curve and is_flat(self.curve.speciation or self.curve.pulled)):
            return opening
        if not self.traits.stepwise:
            return f"{opening} at its {start}, and at {later[0].stated()} at the present"
        if dated and len(shifts := self.with_role(Role.SHIFT_AGE)) == 1:
            return f"{opening} until age {shifts[0].stated()}, and then at {later[0].stated()}"
        return f"{opening} at first, and later at {later[0].stated()}"


def rate_summary(fit: Fit, through_time: bool = True) -> RateSummary:
    """A curve costs more than a fit, so without ``through_time`` the parameters must do."""
    declared = traits(fit)
    drawn = through_time and (declared.varies or declared.lineage_specific) and has_curve(fit)
    params = {name: quantity(*own[:3]) for name, own in estimates(fit).items()}
    return RateSummary(params, declared, curve_of(fit) if drawn else None)
