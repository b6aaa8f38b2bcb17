"""How parameters give the rates of the hidden classes, and the built-in lognormal classes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from phylofy.models.axes import Axis, Role, log_axis
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.models.space import Params
from phylofy.models.turnover import speciation_at
from phylofy.values import Array

# The middles of 13 equal slices of the normal distribution. More change no tip's rate by much.
_QUANTILES = np.array([NormalDist().inv_cdf((k + 0.5) / 13) for k in range(13)])
# The widest spread puts the fastest class at 1,200 times the slowest. Time grows with the fastest.
_WIDEST = 2.0
# A trend may change the rates by this many powers of e across a tree.
_STEEPEST = 10.0
# The turnover that every search starts from.
_TURNOVER = 0.2
# The classes' grid gives the likelihood several peaks. Each start is a median, a spread, a rate of
# switching and a drift, with the rates as multiples of the tree's.
_STARTS = ((0.6, 0.8, 0.1, 0.3), (0.25, 1.7, 0.03, 0.6), (0.2, 1.5, 0.5, 0.1), (1, 0.4, 0.02, 0.6))


class ClassRates(NamedTuple):
    """As in `pruning`, at the present. At age ``t`` each rate is ``exp(trend t)`` times as high."""

    birth: Array
    death: Array
    switching: float
    drift: float = 0.0
    trend: float = 0.0


class Classes(ABC):
    @abstractmethod
    def axes(self, usual_rate: float, tips: int) -> tuple[Axis, ...]: ...

    @abstractmethod
    def rates(self, params: Params) -> ClassRates: ...

    @abstractmethod
    def starts(self, usual_rate: Array) -> list[Mapping[str, Any]]: ...

    def lone_classes(self, usual_rate: Array, held: Mapping[str, Array]) -> list[Mapping[str, Any]]:
        """Parameters that put nearly the whole tree in one class. ``held`` is NaN where free."""
        return []

    def notes(self) -> tuple[str, ...]:
        return ()

    @staticmethod
    def usual_rate(sample: Sample, sampling: Sampling) -> Array:
        return speciation_at(_TURNOVER, sampling.share(sample.tips), sample)


def from_zero(name: str, role: Role, small: float, high: float, power: int = 1) -> Axis:
    """An axis that reaches 0 exactly, and is the log of the parameter well above ``small``."""
    there, back = partial(_to_working, small, power), partial(_to_natural, small, power)
    return Axis(name, role, 0.0, float(there(high)), 0.0, there, back)


def _to_working(small: float, power: int, value: Any) -> Any:
    with np.errstate(invalid="ignore"):
        return np.log1p(np.sign(value) * abs(value / small) ** power)


def _to_natural(small: float, power: int, x: Any) -> Any:
    return small * np.expm1(x) ** (1 / power)


def switching_axis(name: str, usual_rate: float, tips: int) -> Axis:
    """From about one jump in the whole tree, a jump matters. With several a branch, none does."""
    return from_zero(name, Role.RATE, usual_rate / tips, 3 * usual_rate)


@dataclass(frozen=True)
class Lognormal(Classes):
    """Speciation has the median ``lambda``, and its log the deviation ``spread``.

    Lineages jump at the rate ``switching``, or else ``drift`` at splits. Extinction is ``turnover``
    times speciation. With a ``trend``, every rate is ``exp(alpha t)`` times as high at age ``t``.
    """

    jumps: bool
    trend: bool = False

    def axes(self, usual_rate: float, tips: int) -> tuple[Axis, ...]:
        moving = from_zero("drift", Role.SHAPE, 1 / tips, 1.0)
        slope = Axis(
            "alpha",
            Role.SPECIATION_SLOPE,
            -_STEEPEST,
            _STEEPEST,
            0,
            per="age",
            nominal=(True, True),
        )
        return (
            log_axis("lambda", Role.SPECIATION),
            # The likelihood is even in the spread, so only its square has a slope at 0.
            from_zero("spread", Role.SHAPE, 0.3, _WIDEST, power=2),
            switching_axis("switching", usual_rate, tips) if self.jumps else moving,
            Axis("turnover", Role.TURNOVER, 0, 1, _TURNOVER),
            *[slope] * self.trend,
        )

    def rates(self, params: Params) -> ClassRates:
        birth = params["lambda"] * np.exp(params["spread"] * _QUANTILES)
        moves = (params.get(name, 0.0) for name in ("switching", "drift", "alpha"))
        return ClassRates(birth, params["turnover"] * birth, *moves)

    def starts(self, usual_rate: Array) -> list[Mapping[str, Any]]:
        """A tree is mostly of its fast lineages, so the median class is slower than the tree."""
        return [
            {
                "lambda": median * usual_rate,
                "spread": spread,
                "switching": switching * usual_rate,
                "drift": drift,
                "turnover": _TURNOVER,
            }
            for median, spread, switching, drift in _STARTS
        ]

    def lone_classes(self, usual_rate: Array, held: Mapping[str, Array]) -> list[Mapping[str, Any]]:
        """With rare moves, the tree may be all of the fastest class, or of a fast one."""
        options: list[Mapping[str, Any]] = []
        for quantile in _QUANTILES[[-1, -3]]:
            implied = np.log(usual_rate / held["lambda"]) / quantile
            spread = np.nan_to_num(np.fmax(held["spread"], implied), nan=_WIDEST).clip(0, _WIDEST)
            rare = {"switching": 0.02 * usual_rate, "drift": 0.03, "turnover": _TURNOVER}
            options.append(
                {"lambda": usual_rate / np.exp(spread * quantile), "spread": spread} | rare
            )
        return options

    def notes(self) -> tuple[str, ...]:
        moving = (
            "A lineage draws a class afresh at the rate of switching."
            if self.jumps
            else "drift is a daughter's chance of moving to the next class."
        )
        trend = " A positive alpha means higher rates in the past." * self.trend
        return (
            "lambda is the median of the classes' speciation rates, which most of the tree's "
            f"lineages may exceed, and spread is the deviation of their logs. {moving}{trend}",
        )
