"""The result of fitting one model by one method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from phylofy.display import Record, Result, number, plain, rendering
from phylofy.errors import PhylofyError, emit, suggestion
from phylofy.fitting.curves import Curve
from phylofy.models.rate_families.rates import Family
from phylofy.models.traits import Traits
from phylofy.trees.waits import WaitingTimes, checked_times
from phylofy.values import Array, FrozenDict, copy_with, finite
from phylofy.version import __version__

Interval = tuple[float, float]


class Intervals(NamedTuple):
    """The interval of each parameter that has one, and what to know about them."""

    found: Mapping[str, Interval]
    notes: tuple[str, ...] = ()


class Estimate(NamedTuple):
    """One parameter. An open end is infinite, and what does not exist is None."""

    estimate: float
    lower: float | None
    upper: float | None
    se: float | None
    fixed: bool
    bootstrap_lower: float | None
    bootstrap_upper: float | None


class Basis(Protocol):
    """What a fit was made from. It finds on demand what costs more than the fit itself."""

    @property
    def waits(self) -> WaitingTimes: ...

    @property
    def family(self) -> Family | None: ...

    def intervals(self, level: float) -> Intervals: ...

    def curve(self, ages: Array | None, level: float) -> Curve: ...


def checked_level(level: float) -> float:
    if not 0 < finite("level", level) < 1:
        raise PhylofyError(f"level is {level}. Give a number between 0 and 1, such as 0.95.")
    return float(level)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Result):
    """Estimates of a model's parameters. Where there is a ``nu``, rates are per time^nu.

    ``model`` is None for a rate family that was given as ``rates``. ``k`` counts the free
    parameters. ``loglik`` and ``aic`` are None for the regression methods, whose fitted line is
    ``regression``. ``covariance`` is asymptotic and in the order of ``params``; it is None where it
    does not exist, as on a boundary. ``resolution`` is the rounding step that the ties imply, or
    None. AICs can be compared only between fits with the same ``conditioning`` and ``scheme``.
    ``notes`` say how to read the estimates, and ``tables`` which columns of any side tables.
    """

    method: str
    rates: str
    params: Mapping[str, float]
    k: int
    level: float
    n_waits: int
    n_ties: int
    ties: str
    warnings: tuple[str, ...]
    model: str | None = None
    meaning: str = ""
    notes: tuple[str, ...] = ()
    loglik: float | None = None
    converged: bool = True
    fixed: tuple[str, ...] = ()
    resolution: float | None = None
    sampling: float = 1.0
    scheme: str = "uniform"
    conditioning: str = "crown"
    covariance: Array | None = None
    regression: Mapping[str, Any] | None = None
    bootstrap: int = 0
    seed: int | None = None
    tables: tuple[Any, ...] = ()
    _traits: Traits
    _has_curve: bool = False
    _basis: Basis | None
    _bootstrap: Mapping[str, Interval] = field(default_factory=FrozenDict)
    _intervals: dict[float, Intervals] = field(default_factory=dict)
    _curve: Curve | None = None

    @property
    def waits(self) -> WaitingTimes:
        return basis_of(self).waits

    @property
    def family(self) -> Family | None:
        return basis_of(self).family

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None else 2 * self.k - 2 * self.loglik

    def interval(self, name: str, level: float | None = None) -> Interval | None:
        """The profile interval for ``ml``, and the asymptotic one for the regressions.

        It is None for a fixed parameter and where none exists; the warnings then say why.
        """
        level = self.level if level is None else checked_level(level)
        return self._intervals_at(level).found.get(self._known(name))

    def bootstrap_interval(self, name: str) -> Interval | None:
        """The percentile interval, if the fit was made with ``bootstrap=N``."""
        return self._bootstrap.get(self._known(name))

    def curve(self, ages: Any = None, level: float | None = None) -> Any:
        """A DataFrame by age: speciation, extinction and the pulled rate, with pointwise bands.

        A tree identifies only the pulled rate. The other two rest on the model's assumed shapes,
        and are NaN for a model that assumes none.
        """
        import pandas

        if ages is None and level is None:
            return pandas.DataFrame(curve_of(self).columns())
        wanted = None if ages is None else checked_times(np.ravel(ages), "age")
        curve = basis_of(self).curve(wanted, self.level if level is None else checked_level(level))
        return pandas.DataFrame(curve.columns())

    def plot(self, ax: Any = None) -> Any:
        """A model's rates through time; for a rate family, log waits against ``q(j)``."""
        return rendering().plot(self, ax)

    def to_dict(self) -> Record:
        return fit_record(self, curve_of(self) if self.model and has_curve(self) else None)

    def _intervals_at(self, level: float) -> Intervals:
        if level not in self._intervals:
            self._intervals[level] = basis_of(self).intervals(level)
            emit(self._intervals[level].notes)
        return self._intervals[level]

    def _known(self, name: str) -> str:
        if name not in self.params:
            raise PhylofyError(
                f"this fit has no parameter {name!r}. {suggestion(name, self.params)}"
            )
        return name


def basis_of(fit: Fit) -> Basis:
    assert fit._basis is not None, "a set keeps only its first tree's data"
    return fit._basis


def traits(fit: Fit) -> Traits:
    """What its model declares."""
    return fit._traits


def nu_of(fit: Fit) -> float:
    """The order of its fractional process, which is 1 for a classical one."""
    name = traits(fit).burstiness
    return 1.0 if name is None else fit.params[name]


def is_inside_model(fit: Fit) -> bool:
    """A regression's ``nu`` can fall outside it."""
    return 0 < nu_of(fit) <= 1


def detached(fit: Fit) -> Fit:
    """Its numbers alone, which is all that a set keeps of most of its trees."""
    return copy_with(fit, _basis=None, _intervals={fit.level: fit._intervals_at(fit.level)})


def has_curve(fit: Fit) -> bool:
    if fit._basis is None:
        return fit._curve is not None
    return fit._has_curve


def curve_of(fit: Fit) -> Curve:
    if fit._curve is None:
        vars(fit)["_curve"] = basis_of(fit).curve(None, fit.level)
    assert fit._curve is not None
    return fit._curve


def all_warnings(fit: Fit) -> tuple[str, ...]:
    """With those that finding the intervals raised."""
    return tuple(dict.fromkeys(fit.warnings + fit._intervals_at(fit.level).notes))


def estimates(fit: Fit) -> dict[str, Estimate]:
    found, none = fit._intervals_at(fit.level).found, (None, None)
    errors = [] if fit.covariance is None else np.sqrt(fit.covariance.diagonal()).tolist()
    return {
        name: Estimate(
            value,
            found.get(name, none)[0],
            found.get(name, none)[1],
            None if name in fit.fixed or not errors else errors[k],
            name in fit.fixed,
            *fit._bootstrap.get(name, none),
        )
        for k, (name, value) in enumerate(fit.params.items())
    }


def shown_parts(fit: Fit) -> tuple[str, ...]:
    """The fields of an `Estimate`, without the bootstrap's unless there was one."""
    return Estimate._fields[: None if fit.bootstrap else -2]


def fit_record(fit: Fit, curve: Curve | None) -> Record:
    shown = shown_parts(fit)
    params = {
        name: dict(zip(shown, values, strict=False)) for name, values in estimates(fit).items()
    }
    record = {
        "method": fit.method,
        "rates": fit.rates,
        "loglik": number(fit.loglik),
        "aic": number(fit.aic),
        "params": params,
        **{key: getattr(fit, key) for key in _PLAIN_KEYS},
        "version": __version__,
        "warnings": all_warnings(fit),
    }
    record |= {"tables": fit.tables} if fit.tables else {}
    if fit.model:
        record |= {key: getattr(fit, key) for key in _MODEL_KEYS}
    return plain(record) | ({"curve": curve and curve.to_dict()} if fit.model else {})


_PLAIN_KEYS = (
    *("level", "converged", "n_waits", "n_ties", "ties", "resolution"),
    *("covariance", "regression", "bootstrap", "seed"),
)
_MODEL_KEYS = ("model", "k", "sampling", "scheme", "conditioning", "notes")
