"""A user's own rate classes."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.axes import Axis, Role, log_axis
from phylofy.models.lineage_specific.classes import Classes, ClassRates, from_zero, switching_axis
from phylofy.models.lineage_specific.model import RateClassModel
from phylofy.models.space import Params
from phylofy.values import Array, FrozenDict, finite, named_numbers

Rate = float | str
# Time grows with the number of classes, and no tree can tell so many apart.
_MOST_CLASSES = 1000


@dataclass(frozen=True, eq=False)
class RateClasses:
    """Hidden classes of lineages, each with its own rates, to use as ``model=``.

    ``birth`` has each class's speciation rate, and ``death`` its extinction rate, or one for all.
    At the rate ``switching`` a lineage draws a class afresh, which may be its own. Each rate is a
    number, which is taken as known, or the name of a parameter to estimate; rates with one name
    are equal. ``start`` may give such parameters their starting values.
    """

    birth: Sequence[Rate]
    death: Sequence[Rate] | Rate = 0.0
    switching: Rate = "switching"
    _: KW_ONLY
    start: Mapping[str, float] = field(default_factory=dict)
    name: str = "rate-classes"

    def __post_init__(self) -> None:
        birth, death = _rates("birth", self.birth), _rates("death", self.death)
        if not 0 < len(birth) <= _MOST_CLASSES or len(death) not in (1, len(birth)):
            raise PhylofyError(
                f"there are {len(birth):,} birth rates and {len(death):,} death rates. Give 1 to "
                f"{_MOST_CLASSES:,} classes, with a death rate for each or one for all."
            )
        if not any(birth):
            raise PhylofyError("every birth rate is zero, so there is no tree. Give one above 0.")
        if len(switching := _rates("switching", self.switching)) != 1:
            raise PhylofyError("all classes switch at one rate. Give one number or name.")
        start = FrozenDict(named_numbers("start", self.start))
        death = death * (len(birth) // len(death))
        vars(self).update(birth=birth, death=death, switching=switching[0], start=start)
        for key, value in start.items():
            if key not in (names := self._model.names):
                raise PhylofyError(
                    f"start names {key!r}, which no rate uses. {suggestion(key, names)}"
                )
            if value <= 0:
                raise PhylofyError(f"the start of {key} is {value:g}. Give a number above 0.")

    @cached_property
    def _model(self) -> RateClassModel:
        birth, death = _rates("birth", self.birth), _rates("death", self.death)
        return RateClassModel(
            name=self.name,
            meaning=f"{len(birth)} hidden classes of lineages",
            extinction=any(death),
            varies=False,
            classes=_Own(birth, death, self.switching, tuple(self.start.items())),
        )


def _rates(kind: str, given: Any) -> tuple[Rate, ...]:
    lone = isinstance(given, str | numbers.Real) or not hasattr(given, "__iter__")
    rates = tuple(
        x if isinstance(x, str) else finite(f"a {kind} rate", x)
        for x in ([given] if lone else given)
    )
    for rate in rates:
        if not (rate.isidentifier() and rate != "nu" if isinstance(rate, str) else rate >= 0):
            raise PhylofyError(
                f"a {kind} rate is {rate!r}. Give a number of 0 or more, or a name other than nu."
            )
    return rates


@dataclass(frozen=True)
class _Own(Classes):
    birth: tuple[Rate, ...]
    death: tuple[Rate, ...]
    switching: Rate
    start: tuple[tuple[str, float], ...]

    def axes(self, usual_rate: float, tips: int) -> tuple[Axis, ...]:
        axes = {name: log_axis(name, Role.SPECIATION) for name in _names(self.birth)}
        for name in _names(self.death):
            axes.setdefault(name, from_zero(name, Role.EXTINCTION, usual_rate, 100 * usual_rate))
        for name in _names([self.switching]):
            axes.setdefault(name, switching_axis(name, usual_rate, tips))
        return tuple(axes.values())

    def rates(self, params: Params) -> ClassRates:
        def values(rates: Sequence[Rate]) -> Array:
            return np.array([params[x] if isinstance(x, str) else x for x in rates], dtype=float)

        return ClassRates(values(self.birth), values(self.death), values([self.switching])[0])

    def starts(self, usual_rate: Array) -> list[Mapping[str, Any]]:
        """Classes that start alike would stay alike, so they start apart, in the order given."""
        names = _names(self.birth)
        apart = np.linspace(-1, 1, len(names)) * (len(names) > 1)
        return [
            dict.fromkeys(_names([self.switching]), jumps * usual_rate)
            | dict.fromkeys(_names(self.death), usual_rate / 10)
            | {name: usual_rate * fold**k for name, k in zip(names, apart, strict=True)}
            | dict(self.start)
            for fold, jumps in ((1.5, 0.02), (3, 0.2))
        ]


def _names(rates: Sequence[Rate]) -> list[str]:
    return list(dict.fromkeys(rate for rate in rates if isinstance(rate, str)))
