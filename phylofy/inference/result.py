"""The result of fitting one rate family by one method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from phylofy.data.waits import WaitingTimes
from phylofy.display import Record, Result, number
from phylofy.errors import PhylofyError, emit, suggestion
from phylofy.models.rates import Family
from phylofy.values import Array, FrozenDict, finite
from phylofy.version import __version__

Interval = tuple[float, float]
# The interval of each parameter that has one, and the reasons why others have none.
Intervals = tuple[Mapping[str, Interval], tuple[str, ...]]


def checked_level(level: float) -> float:
    if not 0 < finite("level", level) < 1:
        raise PhylofyError(f"level is {level}. Give a number between 0 and 1, such as 0.95.")
    return float(level)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Result):
    """Estimates of ``nu`` and a family's parameters. Rates are in units of time^-nu.

    ``loglik`` and ``aic`` are None for the regression methods. ``covariance`` is asymptotic and
    in the order of ``params``; it is None where it does not exist, as on a boundary.
    ``resolution`` is the rounding step that the ties imply, or None. ``regression`` holds the
    fitted line of the regression methods.
    """

    _kind = "fit"

    method: str
    family: Family
    waits: WaitingTimes
    params: Mapping[str, float]
    level: float
    n_waits: int
    n_ties: int
    ties: str
    warnings: tuple[str, ...]
    loglik: float | None = None
    converged: bool = True
    fixed: tuple[str, ...] = ()
    resolution: float | None = None
    covariance: Array | None = None
    regression: Mapping[str, Any] | None = None
    bootstrap: int = 0
    seed: int | None = None
    _bootstrap: Mapping[str, Interval] = field(default_factory=FrozenDict)
    # Profile intervals cost more than the fit, so they are found on first use.
    _find_intervals: Callable[[float], Intervals]
    _intervals: dict[float, Intervals] = field(default_factory=dict)

    @property
    def rates(self) -> str:
        return self.family.name

    @property
    def aic(self) -> float | None:
        free = len(self.params) - len(self.fixed)
        return None if self.loglik is None else 2 * free - 2 * self.loglik

    def interval(self, name: str, level: float | None = None) -> Interval | None:
        """The profile interval for ``ml``, and the asymptotic one for the regressions.

        It is None for a fixed parameter and where none exists; the warnings then say why.
        """
        level = self.level if level is None else checked_level(level)
        if level not in self._intervals:
            self._intervals[level] = self._find_intervals(level)
            emit(self._intervals[level][1])
        return self._intervals[level][0].get(self._known(name))

    def bootstrap_interval(self, name: str) -> Interval | None:
        """The percentile interval, if the fit was made with ``bootstrap=N``."""
        return self._bootstrap.get(self._known(name))

    def plot(self, ax: Any = None) -> Any:
        """Log waits against ``q(j)``, with the fitted line."""
        from phylofy.report.fit_plots import plot_waits

        return plot_waits(self, ax)

    def to_dict(self) -> Record:
        params = {name: self._parameter(k, name) for k, name in enumerate(self.params)}
        return {
            "method": self.method,
            "rates": self.rates,
            "loglik": number(self.loglik),
            "aic": number(self.aic),
            "params": params,
            "level": self.level,
            "converged": self.converged,
            "n_waits": self.n_waits,
            "n_ties": self.n_ties,
            "ties": self.ties,
            "resolution": self.resolution,
            "covariance": None if self.covariance is None else self.covariance.tolist(),
            "regression": self.regression and dict(self.regression),
            "bootstrap": self.bootstrap,
            "seed": self.seed,
            "version": __version__,
            "warnings": list(dict.fromkeys(self.warnings + self._intervals[self.level][1])),
        }

    def _parameter(self, position: int, name: str) -> Record:
        lower, upper = self.interval(name) or (None, None)
        variance = np.nan if self.covariance is None else self.covariance[position, position]
        record = {
            "estimate": number(self.params[name]),
            "lower": number(lower),
            "upper": number(upper),
            "se": None if name in self.fixed else number(variance**0.5),
            "fixed": name in self.fixed,
        }
        if self.bootstrap:
            lower, upper = self.bootstrap_interval(name) or (None, None)
            record |= {"bootstrap_lower": number(lower), "bootstrap_upper": number(upper)}
        return record

    def _known(self, name: str) -> str:
        if name not in self.params:
            raise PhylofyError(
                f"this fit has no parameter {name!r}. {suggestion(name, self.params)}"
            )
        return name


def with_known_intervals(fit: Fit, found: Intervals) -> Fit:
    """The fit with the intervals at its own level filled in, and their warnings added."""
    return replace(fit, warnings=fit.warnings + found[1], _intervals={fit.level: found})
