"""Every tip's and branch's rates in one tree, with its shifts: the result of `lineage_rates`."""

import sys
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from phylofy.display import Fields, Record, Result, plain, rendering
from phylofy.fitting.curves import Band
from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.hypotheses.lineages import Lineages
from phylofy.trees.tree import Tree
from phylofy.values import Array
from phylofy.version import __version__


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TipRate(Fields):
    """Rates at the present, per lineage per unit of time, with 95% intervals.

    ``net_rate`` is speciation less extinction. All but ``dr`` are None if no model was fitted.
    """

    tip: str
    speciation: float | None
    lower: float | None
    upper: float | None
    net_rate: float | None
    net_lower: float | None
    net_upper: float | None
    dr: float


@dataclass(frozen=True, eq=False)
class TipRates:
    """The same for all the tips, as arrays, with NaN for what is missing."""

    labels: tuple[str, ...]
    speciation: Band
    net: Band
    dr: Array

    def each(self) -> tuple[TipRate, ...]:
        keys = ("speciation", "lower", "upper", "net_rate", "net_lower", "net_upper")
        values = np.array([*self.speciation, *self.net]).T
        rows = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
        return tuple(
            TipRate(tip=label, **dict(zip(keys, row, strict=True)), dr=dr)
            for label, row, dr in zip(self.labels, rows, self.dr.tolist(), strict=True)
        )


class Branches(NamedTuple):
    """A tree and what was found on it. In a set, only each clade's first usable tree has one."""

    tree: Tree
    answer: Lineages


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LineageRates(Result):
    """Whether lineages differ (``supported``), the clades that do, and each tip's rates.

    ``p_value`` is None for a tree that is too small to tell. ``model`` has the lowest AIC of the
    ``models`` that the rates are averaged over, by the weights given there; it is None where none
    could be fitted. ``tables`` say which columns of any side tables were read.
    """

    supported: bool
    p_value: float | None
    borderline: bool
    verdict: str
    model: str | None
    models: dict[str, float]
    shifts: tuple[Shift, ...]
    sampling: float
    seed: int
    warnings: tuple[str, ...]
    tables: tuple[Any, ...] = ()
    _tips: TipRates
    # Over the tips, of each one's mean and not its geometric mean. NaN if there is no model.
    _mean_speciation: float
    _unit: str | None
    _branches: Branches | None

    @property
    def tips(self) -> tuple[TipRate, ...]:
        """In the tree's order."""
        return self._tips.each()

    def table(self, rows: str = "tips") -> Any:
        """A pandas DataFrame with a row for each of the ``tips``, ``shifts`` or ``branches``."""
        return rendering().lineage_table(self, rows)

    def plot(self, ax: Any = None) -> Any:
        """The tree, coloured by its speciation rates, with the shifts marked."""
        return rendering().plot(self, ax)

    def to_nexus(self) -> str:
        """The tree with every branch's rates and the shifts, annotated for FigTree and ggtree."""
        return rendering().nexus(self)

    def to_dict(self) -> Record:
        keys = (
            "supported",
            "p_value",
            "borderline",
            "verdict",
            "model",
            "models",
            "shifts",
            "tips",
        )
        record = {key: getattr(self, key) for key in (*keys, "sampling", "seed")}
        record |= {"tables": self.tables} if self.tables else {}
        return plain(record | {"version": __version__, "warnings": self.warnings})


def branches_of(rates: LineageRates) -> Branches:
    assert rates._branches is not None
    return rates._branches


def without_tree(rates: LineageRates) -> LineageRates:
    """For a large set, whose trees then share one copy of each name."""
    return replace(
        rates,
        shifts=tuple(replace(own, tips=tuple(map(sys.intern, own.tips))) for own in rates.shifts),
        _tips=replace(rates._tips, labels=tuple(map(sys.intern, rates._tips.labels))),
        _branches=None,
    )
