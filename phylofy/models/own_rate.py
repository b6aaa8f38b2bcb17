"""A user's speciation or extinction rate, as a function of age or of the number of species."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.formula import Formula, parse_formula
from phylofy.models.functions import Elementwise, is_function, parameter_names
from phylofy.models.space import Params
from phylofy.values import Array, finite


@dataclass(frozen=True, eq=False)
class OwnRate:
    """For many versions of the parameters at once. Each of the ``covariates`` is a `Covariate`."""

    function: Any
    names: tuple[str, ...]
    covariates: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        kind: str,
        given: Any,
        variable: str,
        start: Params,
        covariates: Mapping[str, Any],
    ) -> "OwnRate":
        if isinstance(given, numbers.Real):
            given = repr(finite(kind, given))
        if isinstance(given, str):
            formula = parse_formula(given, variable, parameters=True)
            return cls(formula, formula.parameters, covariates)
        if not is_function(given):
            raise PhylofyError(
                f"{kind} is {given!r}. Give a function of {variable}, a formula or a number."
            )
        return cls(given, parameter_names(given, (*start, *covariates)), covariates)

    @property
    def is_steady(self) -> bool:
        """Whether it is a formula in nothing but parameters."""
        formula = self.function
        return isinstance(formula, Formula) and not (
            formula.variable in formula.steps or self._tables
        )

    @property
    def is_zero(self) -> bool:
        """Whether it is a formula with no parameters that comes to nothing."""
        return self.is_steady and not self.names and not np.any(self.function(np.zeros(1)))

    @cached_property
    def _tables(self) -> dict[str, Callable[..., Any]]:
        used = {name: table for name, table in self.covariates.items() if name in self.names}
        # np.interp would copy a read-only array at every call.
        return {
            name: partial(np.interp, xp=v.ages.copy(), fp=v.values.copy())
            for name, v in used.items()
        }

    @cached_property
    def _each(self) -> Elementwise:
        return Elementwise(self.function, self._tables)

    def __call__(self, t: Array, params: Mapping[str, Array]) -> Array:
        own: dict[str, Any] = {
            name: params[name] for name in self.names if name not in self.covariates
        }
        if isinstance(self.function, Formula):
            own |= {name: table(t) for name, table in self._tables.items()}
            value = np.asarray(self.function(t, **own), dtype=float)
            return value.reshape(value.shape or (1, 1, 1, 1))
        rows, versions = np.broadcast_shapes(t.shape, *(value.shape for value in own.values()))[:2]
        # (rows, versions, parameters)
        points = np.empty((rows, versions, len(own)))
        for k, value in enumerate(own.values()):
            points[:, :, k] = value[:, :, 0, 0]
        result = np.empty((rows, versions, *t.shape[2:]))
        for row, ages in enumerate(t):  # one row of ages may serve them all
            served = np.s_[row :: len(t)]
            wanted = [tuple(point) for part in points[served].tolist() for point in part]
            places = {point: k for k, point in enumerate(dict.fromkeys(wanted))}
            found = self._at_each(ages.ravel(), list(own), list(places))
            result[served] = found[[places[point] for point in wanted]].reshape(
                -1, *result.shape[1:]
            )
        return result

    def _at_each(self, ages: Array, names: list[str], versions: list[tuple[float, ...]]) -> Array:
        if self._each.in_r:
            columns = zip(*versions, strict=True)
            return self._each.in_r.at_each(ages, dict(zip(names, columns, strict=True)))
        return np.array([self._one(ages, dict(zip(names, own, strict=True))) for own in versions])

    def _one(self, ages: Array, params: dict[str, float]) -> Array:
        try:
            return self._each(ages, **params)
        except OverflowError:  # Python's math functions raise where NumPy's return infinity
            return np.full(len(ages), np.inf)


def meaning_of(birth: OwnRate, death: OwnRate) -> str:
    """Only formulas can be put in words."""
    texts = [rate.function.text for rate in (birth, death) if isinstance(rate.function, Formula)]
    return "speciation {} and extinction {}".format(*texts) if len(texts) == 2 else ""


def require_used(given: Iterable[str], names: Sequence[str]) -> None:
    for name in (name for name in given if name not in names):
        hint = suggestion(name, names) if names else "Remove it."
        raise PhylofyError(f"--start or --bounds names {name!r}, which no rate uses. {hint}")
