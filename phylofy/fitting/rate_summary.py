"""How fast did the clade split? The one summary of a fit, or of a posterior's pooled fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from phylofy.display import Fields
from phylofy.fitting.curves import Band, Curve
from phylofy.fitting.result import Fit, curve_of, estimates, has_curve, traits
from phylofy.models.axes import Role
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
        return with_interval(self.estimate, ends, label)


def quantity(estimate: float | None, lower: float | None, upper: float | None) -> Quantity:
    """An estimate of None is infinite, as in JSON."""
    if lower is None or upper is None or math.isnan(lower) or math.isnan(upper):
        lower = upper = None
    return Quantity(estimate=math.inf if estimate is None else estimate, lower=lower, upper=upper)


def at(band: Band, position: int) -> Quantity:
    return quantity(*(float(part[position]) for part in band))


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
        """Speciation at the start, and at the present too if it changes."""
        levels = self.with_role(Role.SPECIATION)
        if self.traits.stepwise and len(levels) > 1:
            return [levels[0], levels[-1]]
        if self.curve:
            return [at(self.curve.speciation or self.curve.pulled, end) for end in (-1, 0)]
        return (levels or self.with_role(*set(Role) - {Role.BURSTINESS}))[:1]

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
        first, *later = self.course
        pulled = self.curve is not None and self.curve.speciation is None
        subject = "The clade's surviving lineages" if pulled else "The clade"
        rate = first.stated(f"{100 * level:g}% interval ")
        opening = f"{subject} split at {rate} {per_lineage(unit, self.traits.fractional)}"
        if not later:
            return opening
        if not self.traits.stepwise:
            return f"{opening} at its {start}, and at {later[0].stated()} at the present"
        if dated and len(shifts := self.with_role(Role.SHIFT_AGE)) == 1:
            return f"{opening} until age {shifts[0].stated()}, and then at {later[0].stated()}"
        return f"{opening} at first, and later at {later[0].stated()}"


def rate_summary(fit: Fit, through_time: bool = True) -> RateSummary:
    """A curve costs more than a fit, so without ``through_time`` the parameters must do."""
    declared = traits(fit)
    drawn = through_time and declared.varies and has_curve(fit)
    params = {name: quantity(*own[:3]) for name, own in estimates(fit).items()}
    return RateSummary(params, declared, curve_of(fit) if drawn else None)
