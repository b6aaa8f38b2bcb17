"""A user's own time-dependent model."""

import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Axis
from phylofy.models.functions import Bounds
from phylofy.models.own_rate import OwnRate, meaning_of, require_used
from phylofy.models.parameters import checked_start
from phylofy.models.probing import probed
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.models.time_dependent.covariates import Covariate
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.models.time_dependent.shapes import Shape
from phylofy.read.side_tables.covariates import Series, read_series
from phylofy.read.side_tables.opening import Columns
from phylofy.read.tables.choosing import TableUse
from phylofy.values import Array, FrozenDict

_RESERVED = re.compile(r"nu|(survival|shift)\d*")


@dataclass(frozen=True, eq=False)
class BirthDeath:
    """Speciation and extinction for each lineage as functions of age, to use as ``model=``.

    ``birth`` and ``death`` are each a Python or R function of the age and named parameters, a
    formula in ``t`` such as ``"a * exp(b * t)"``, or a number. Extinction may exceed speciation.
    ``start`` gives values at which no rate is negative; a fixed parameter needs none. ``bounds``
    maps names to ``(low, high)``. ``covariates`` maps names to what `Covariate` takes, and a
    formula or function gets a covariate's value by using its name. ``unit`` is the tree's unit of
    time, such as ``"Myr"``, to which a table's ages are converted if it states its own.
    """

    birth: Callable[..., Any] | str | float
    death: Callable[..., Any] | str | float = 0.0
    start: Mapping[str, float] = field(default_factory=dict)
    _: KW_ONLY
    bounds: Mapping[str, Any] = field(default_factory=dict)
    covariates: Mapping[str, Any] = field(default_factory=dict)
    smooth: float | None = None
    name: str = "custom"
    unit: str | None = None
    tables: tuple[TableUse, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        if self.smooth is not None and not self.covariates:
            raise PhylofyError("--smooth smooths a covariate. Add --covariate NAME=FILE.")
        start, bounds = checked_start(self.start, self.bounds)
        read = {
            k: v if isinstance(v, Covariate) else read_series(Columns(v, tree_unit=self.unit), k)
            for k, v in dict(self.covariates).items()
        }
        tables = {k: Covariate(v, smooth=self.smooth, name=k) for k, v in read.items()}
        vars(self)["tables"] = tuple(v.use for v in read.values() if isinstance(v, Series))
        vars(self).update(start=start, bounds=bounds, covariates=FrozenDict(tables))
        self._model  # noqa: B018 - a fault in it should show here, and not at the first fit

    @cached_property
    def _model(self) -> TimeDependentModel:
        tables = self.covariates
        birth, death = (
            OwnRate.of(k, getattr(self, k), "t", self.start, tables) for k in ("birth", "death")
        )
        used = dict.fromkeys(birth.names + death.names)
        names = tuple(name for name in used if name not in tables)
        for name in tables.keys() - used.keys():
            raise PhylofyError(
                f"neither rate uses the covariate {name!r}. Use it, or leave it out."
            )
        for name in filter(_RESERVED.fullmatch, names):
            raise PhylofyError(f"a model's parameter cannot be called {name}. Rename it.")
        require_used(
            (name for name in (*self.start, *self.bounds) if not _is_added(name, names)), names
        )
        every = _called_by(self.birth) | _called_by(self.death) | dict(tables)
        shape = OwnShape(
            birth=birth,
            death=death,
            knots=np.unique(np.concatenate([[], *(table.ages for table in every.values())])),
            span=min((table.ages[-1] for table in tables.values()), default=np.inf),
            cautions=tuple(note for table in every.values() for note in table.warnings),
            own_names=names,
            start=self.start,
            bounds=self.bounds,
            covariates=FrozenDict(every),
            spanning=tuple(tables.values()),
        )
        return TimeDependentModel(
            name=self.name,
            meaning=meaning_of(birth, death),
            shape=shape,
            varies=not (birth.is_steady and death.is_steady),
            extinction=not death.is_zero,
            users_own=True,
        )


def _is_added(name: str, names: tuple[str, ...]) -> bool:
    """Whether epochs or mass extinctions may add such a parameter to these."""
    in_epoch = name[-1].isdigit() and (name[:-1] in names or name.rstrip("0123456789") in names)
    return in_epoch or bool(_RESERVED.fullmatch(name))


def _called_by(function: Any) -> dict[str, Covariate]:
    """The covariates that a Python function refers to, under its own names for them."""
    if not inspect.isfunction(function):
        return {}
    try:
        seen = inspect.getclosurevars(function)
    except ValueError:  # a variable around it has no value yet
        return {}
    named = {**seen.globals, **seen.nonlocals}
    return {name: value for name, value in named.items() if isinstance(value, Covariate)}


@dataclass(frozen=True, eq=False, kw_only=True)
class OwnShape(Shape):
    """``spanning`` covariates are read at every age. A function may call others where it likes."""

    own_names: tuple[str, ...]
    start: Params
    bounds: Mapping[str, Bounds]
    spanning: tuple[Covariate, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.own_names

    @property
    def speciation_level(self) -> str | None:
        """The one that the present rate is proportional to, as ``a`` is in ``a + b*t``.

        One called ``lambda`` comes first, as that is the documented default of --shifting.
        """

        def present(name: str, factor: float) -> float:
            values = {key: self.start.get(key) or 1.0 for key in self.names}
            values[name] *= factor
            nodes = {key: np.full((1, 1, 1, 1), value) for key, value in values.items()}
            return float(self.birth(np.zeros((1, 1, 1, 1)), nodes).ravel()[0])

        levels = []
        for name in self.names:
            with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError, PhylofyError):
                whole, half = present(name, 1), present(name, 0.5)
                levels += [name] * bool(whole > 0 and np.isclose(half / whole, 0.5, 1e-9, 0))
        return "lambda" if "lambda" in self.names else next(iter(levels), None)

    def axes_for(self, sample: Sample, known: Params) -> tuple[Axis, ...]:
        given, start = {**self.start, **known}, {}
        for name in self.names:
            copy = re.compile(re.escape(name) + r"\d+")
            by_epoch = [v for k, v in given.items() if copy.fullmatch(k) and k not in self.names]
            if name not in given and not by_epoch:
                raise PhylofyError(
                    f"{name} is an unknown name in the rates. If it is a parameter, add --start "
                    f"{name}=VALUE or --fix {name}=VALUE; if it is a table, --covariate "
                    f"{name}=FILE."
                    + " For the number of species, use DiversityDependent."
                    * (name == "N")
                )
            start[name] = given[name] if name in given else by_epoch[0]
        ages = np.linspace(0, sample.ages[:, 0].min(), 24)[None, None, :, None]

        def rates(params: Params) -> Array:
            values = {name: np.full((1, 1, 1, 1), value) for name, value in params.items()}
            return np.array(
                [(rate(ages, values) + 0 * ages).ravel() for rate in (self.birth, self.death)]
            )

        return probed(rates, start, self.bounds)

    def require_span(self, age: float) -> None:
        for table in self.spanning:
            table.require_span(0, age)
