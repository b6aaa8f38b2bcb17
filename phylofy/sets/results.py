"""What the commands find out about one tree."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from phylofy.display import Fields
from phylofy.fitting.result import Fit, detached
from phylofy.fitting.yule import YuleFit
from phylofy.trees.times import Data
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, copy_with

if TYPE_CHECKING:
    from phylofy.crosschecking.crosscheck import Crosscheck
    from phylofy.hypotheses.comparison_result import Comparison
    from phylofy.hypotheses.diagnosis_result import Diagnosis
    from phylofy.hypotheses.tip_rates import LineageRates


class Subject(NamedTuple):
    """A tree to analyse, with its own seed and the name that finds its total of species."""

    data: Data
    seed: int
    clade: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FailedFit(Fields):
    method: str
    error: str


@dataclass(frozen=True, eq=False)
class Fitted:
    """One model by each method that applies, beside the classical Yule fit."""

    fits: tuple[Fit, ...]
    failed: tuple[FailedFit, ...]
    yule: YuleFit | None
    wait_summary: dict[str, float | None]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class TreeResult:
    """A tree that failed has an ``error``, and ``damaged`` says that its text was at fault.

    ``clade`` names its clade, as it always does in a set of clades, and ``given_clade`` is what the
    source called it. ``tips`` is the same for trees with the same tips. ``weight`` is the tree's
    say in what is pooled, where its file gives one.

    Only the first usable tree of a clade keeps its ``data``, and with it fits that can be drawn;
    but each one that was compared keeps its ``compared_waits``. In a report, ``fitted`` is the
    rate family's and ``featured`` the model's. Where several families or models were fitted side
    by side, ``each`` has their findings by name.
    """

    name: str = ""
    number: int = 1
    n_tips: int | None = None
    clade: str = ""
    given_clade: str = ""
    tips: int = 0
    weight: float | None = None
    crown_age: float | None = None
    warnings: tuple[str, ...] = ()
    error: str | None = None
    damaged: bool = False
    data: Data | None = None
    newick: str | None = None
    branching_times: Array | None = None
    waits: WaitingTimes | None = None
    compared_waits: WaitingTimes | None = None
    fitted: Fitted | None = None
    each: Mapping[str, TreeResult] = field(default_factory=dict)
    featured: Fit | None = None
    comparison: Comparison | None = None
    lineages: LineageRates | None = None
    diagnosis: Diagnosis | None = None
    crosscheck: Crosscheck | None = None

    @property
    def group(self) -> tuple[str, int]:
        """The same for the trees of one posterior."""
        return self.clade, self.tips

    def lightened(self) -> TreeResult:
        """Its numbers alone, so that a large set stays small."""
        if self.lineages:  # again after a worker has done it, since names are shared by process
            from phylofy.hypotheses.tip_rates import without_tree

            return copy_with(self, data=None, lineages=without_tree(self.lineages))
        if self.data is None:
            return self
        comparison, diagnosis = self.comparison, self.diagnosis
        return copy_with(
            self,
            data=None,
            fitted=_detached(self.fitted),
            each={k: copy_with(own, fitted=_detached(own.fitted)) for k, own in self.each.items()},
            featured=self.featured and detached(self.featured),
            comparison=comparison and _without_trees(comparison),
            diagnosis=diagnosis and replace(diagnosis, fit=detached(diagnosis.fit)),
        )


def _detached(fitted: Fitted | None) -> Fitted | None:
    return fitted and copy_with(fitted, fits=tuple(map(detached, fitted.fits)))


def _without_trees(comparison: Comparison) -> Comparison:
    from phylofy.hypotheses.lineages import LINEAGES

    answers = dict(comparison._answers)
    if answer := answers[LINEAGES.key]:
        answers[LINEAGES.key] = replace(answer, _tree=None, _ages=None, _rates=None)
    return replace(comparison, fit=detached(comparison.fit), _answers=answers)
