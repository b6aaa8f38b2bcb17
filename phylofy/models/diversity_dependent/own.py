"""A user's own diversity-dependent model."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Axis, Role, log_axis
from phylofy.models.diversity_dependent.model import ETIENNE, DiversityDependentModel
from phylofy.models.diversity_dependent.shapes import INSTANT, Dependence, numbers_to, require_valid
from phylofy.models.functions import Bounds
from phylofy.models.own_rate import OwnRate, meaning_of, require_used
from phylofy.models.parameters import checked_start
from phylofy.models.probing import probed
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.values import Array


@dataclass(frozen=True, eq=False)
class DiversityDependent:
    """Speciation and extinction for each lineage as functions of ``N``, to use as ``model=``.

    ``N`` counts every species alive, whether or not it leaves a tip. ``birth`` and ``death`` are
    each a Python or R function of ``N`` and named parameters, a formula such as
    ``"max(0, a * (1 - N/K))"``, or a number. ``start`` gives values at which no rate is negative at
    any ``N``; a fixed parameter needs none. ``bounds`` maps names to ``(low, high)``.
    """

    birth: Callable[..., Any] | str | float
    death: Callable[..., Any] | str | float = 0.0
    start: Mapping[str, float] = field(default_factory=dict)
    _: KW_ONLY
    bounds: Mapping[str, Any] = field(default_factory=dict)
    name: str = "custom"

    def __post_init__(self) -> None:
        start, bounds = checked_start(self.start, self.bounds)
        vars(self).update(start=start, bounds=bounds)
        self._model  # noqa: B018 - a fault in it should show here, and not at the first fit

    @cached_property
    def _model(self) -> DiversityDependentModel:
        birth, death = (
            OwnRate.of(kind, getattr(self, kind), "N", self.start, {})
            for kind in ("birth", "death")
        )
        shape = _OwnDependence(birth, death, self.start, self.bounds)
        if "t" in shape.names and "t" not in self.start:
            raise PhylofyError(
                "the rates use both N, the number of species, and t, the age. They can depend on "
                "only one. Fit each model apart, and compare their AICs."
            )
        require_used((*self.start, *self.bounds), shape.names)
        return DiversityDependentModel(
            name=self.name,
            meaning=meaning_of(birth, death),
            citation=ETIENNE,
            shape=shape,
            varies=not (birth.is_steady and death.is_steady),
            extinction=not death.is_zero,
            users_own=True,
        )


@dataclass(frozen=True, eq=False)
class _OwnDependence(Dependence):
    birth: OwnRate
    death: OwnRate
    start: Params
    bounds: Mapping[str, Bounds]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.birth.names + self.death.names))

    def rates(self, n: Array, params: Mapping[str, Array]) -> tuple[Array, Array]:
        nodes = {name: value[None, :, :, None] for name, value in params.items()}
        birth, death = (
            rate(n[None, :, :, None], nodes)[0, :, :, 0] for rate in (self.birth, self.death)
        )
        return birth, death

    def starts(self, sample: Sample, share: float, fixed: Params) -> list[Mapping[str, Any]]:
        given = {**self.start, **fixed}
        for name in (name for name in self.names if name not in given):
            raise PhylofyError(
                f"{name} is an unknown name in the rates. If it is a parameter, add --start "
                f"{name}=VALUE or --fix {name}=VALUE."
            )
        return [{name: given[name] for name in self.names}]

    def axes_for(self, sample: Sample, share: float, fixed: Params) -> tuple[Axis, ...]:
        (start,), total = self.starts(sample, share, fixed), round(sample.tips / share)
        require_valid(self, start, 8 * total)
        numbers = np.linspace(1, total, 24).round()
        axes = probed(lambda params: self.at(numbers, params)[0], start, self.bounds)
        valid = (self._kept_valid(axis, start, numbers_to(8 * total + 160)) for axis in axes)
        # A rate that falls from an instant one to nothing is about half of that in the middle.
        fastest = INSTANT / 2 * float(sample.yule_rate.max()) / share
        return tuple(self._kept_finite(axis, start, numbers, fastest) for axis in valid)

    def _kept_finite(self, axis: Axis, start: Params, numbers: Array, fastest: float) -> Axis:
        """Where a parameter raises the rates without end, the search ends at the ``fastest``."""
        if not axis.nominal[1]:
            return axis
        steps = np.arange(1, 80) / 3 if axis.logged else axis.typical * 1.4 ** np.arange(40)
        for end in (end for end in axis.start + steps if end < axis.high):
            rates = self.at(numbers, {**start, axis.name: axis.to_natural(end)})
            if np.median(rates.sum(axis=1)) > fastest:
                return replace(axis, high=float(end))
        return axis

    def _kept_valid(self, axis: Axis, start: Params, numbers: Array) -> Axis:
        """A parameter that cannot pass through 0 is bounded there, or searched by its log."""

        def fails(value: float) -> bool:
            try:
                return not (self.at(numbers, {**start, axis.name: value}) >= 0).all()
            except (ArithmeticError, ValueError):  # how Python's math functions say the same
                return True

        def divides() -> bool:
            tiny, zero = (self.at(numbers, {**start, axis.name: x}) for x in (-1e-9 * value, value))
            return bool(abs(tiny).max() > 1e6 * abs(zero).max())

        value = start[axis.name]
        if axis.logged or axis.low >= 0 or value < 0:
            return axis
        if value > 0 and (fails(0) or (not fails(-1e-9 * value) and divides())):
            high = self.bounds.get(axis.name, (0, np.inf))[1]
            return log_axis(axis.name, Role.OTHER, value, high=high)
        if fails(-1e-3 * axis.typical):
            return replace(axis, low=0.0, nominal=(False, axis.nominal[1]))
        return axis
