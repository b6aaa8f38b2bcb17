"""How speciation and extinction depend on ``N``, the number of species alive."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import Axis
from phylofy.models.sample import Sample
from phylofy.models.space import Params
from phylofy.values import Array

# Beyond the species that are followed one by one, the rates are read at these multiples of them.
_FAR = 1.04 ** np.arange(1, 251)
# Speciation at this multiple of the tree's usual rate fills a clade at once. It stands for
# infinity, since the work grows with it.
INSTANT = 100.0


class Table(NamedTuple):
    """Speciation and extinction, indexed by ``N``. ``far`` has rows of larger ``N`` and both."""

    birth: Array
    death: Array
    far: Array


class Dependence(ABC):
    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]: ...

    @abstractmethod
    def rates(self, n: Array, params: Mapping[str, Array]) -> tuple[Array, Array]:
        """For ``n`` (1, numbers) and parameters (versions, 1), arrays that broadcast to both."""

    @abstractmethod
    def axes_for(self, sample: Sample, share: float, fixed: Params) -> tuple[Axis, ...]: ...

    @abstractmethod
    def starts(self, sample: Sample, share: float, fixed: Params) -> list[Mapping[str, Any]]:
        """Values to search from: for each parameter a number, or one for each tree."""

    def at(self, n: Array, params: Mapping[str, Any], versions: int = 1) -> Array:
        """Speciation and extinction, as (versions, 2, numbers)."""
        columns = {name: np.reshape(value, (-1, 1)) for name, value in params.items()}
        table = np.empty((versions, 2, len(n)))
        with np.errstate(all="ignore"):
            table[:, 0], table[:, 1] = self.rates(n[None].astype(float), columns)
        return table

    def tables(self, params: Mapping[str, Array], most: int, versions: int) -> list[Table | None]:
        """Each version's, up to ``most`` species. It is None where a rate is not valid."""
        numbers = numbers_to(most)
        rates = self.at(numbers, params, versions)
        faulty = _faults(rates, most).reshape(versions, -1).sum(axis=1)
        rates[:, :, 0] = 0
        near, far = rates[:, :, : most + 1], rates[:, :, most + 1 :]
        return [
            None
            if faulty[k]
            else Table(near[k, 0], near[k, 1], np.vstack([numbers[most + 1 :], far[k]]))
            for k in range(versions)
        ]


def numbers_to(most: int) -> Array:
    """With 1 in the place of 0, at which a formula may have no value."""
    return np.concatenate([[1], np.arange(1, most + 1), (most * _FAR).round()])


def _faults(rates: Array, most: int) -> Array:
    """Far away, a formula may overflow and still be right."""
    faults = rates < 0
    faults[..., : most + 1] |= ~np.isfinite(rates[..., : most + 1])
    return faults


def stated(params: Params) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in params.items()) or "no parameters"


def require_valid(shape: Dependence, params: Params, most: int) -> Table:
    """One of `Dependence.tables`, or an error that says where a rate went wrong."""
    if table := shape.tables({name: np.array(x) for name, x in params.items()}, most, 1)[0]:
        return table
    numbers = numbers_to(most)
    rates = shape.at(numbers, params)[0]
    place, kind = np.argwhere(_faults(rates, most).T)[0]
    value = rates[kind, place]
    fault = f"negative ({value:.4g})" if value < 0 else "not a finite number"
    remedy = "Wrap it in max(0, ...), or change" if value < 0 else "Change the formula or"
    raise PhylofyError(
        f"the {('speciation', 'extinction')[kind]} rate is {fault} at N = {numbers[place]:.0f} "
        f"with {stated(params)}. {remedy} the values."
    )
