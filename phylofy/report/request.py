"""What a report was asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from phylofy.fitting.problem import FitOptions, by_name
from phylofy.hypotheses.candidates import CompareOptions
from phylofy.models.catalogue import Assumptions, ModelLike
from phylofy.models.rate_families.rates import Family
from phylofy.models.sampling import Sampling
from phylofy.models.time_dependent.covariates import Covariate
from phylofy.models.within_tree import for_tree
from phylofy.report.figures.canvas import DEFAULT_UNIT
from phylofy.sets.analyses import ReportOptions
from phylofy.sets.results import TreeResult


def asked_of_report(
    comparing: CompareOptions,
    named: ModelLike | None,
    families: Sequence[tuple[str | Family | None, Mapping[str, float]]],
    *,
    level: float = 0.95,
    bootstrap: int = 0,
    method: str = "all",
    first_index: int | None = None,
) -> ReportOptions:
    """The paper's fit is always there, and it takes neither sampling nor epochs.

    Each of the ``families`` comes with what is fixed in it. With a ``named`` model there is one,
    which is None, and its values are the model's.
    """
    assumptions, (rates, fixed) = comparing.assumptions, families[0]
    shared = FitOptions(
        level=level, bootstrap=bootstrap, ties=comparing.ties, resolution=comparing.resolution
    )
    crown_or_stem = Assumptions(stem_age=assumptions.stem_age)
    paper = replace(shared, method=method, first_index=first_index, assumptions=crown_or_stem)
    if named is not None or (rates is None and assumptions.breaks):
        own = replace(shared, model=named, fixed=fixed, assumptions=assumptions, curves=True)
        return ReportOptions(comparing, paper, own)
    papers = [replace(paper, rates=rates, fixed=fixed) for rates, fixed in families]
    if len(papers) == 1:
        return ReportOptions(comparing, papers[0], None)
    return ReportOptions(comparing, paper, None, each=by_name(papers))


@dataclass(frozen=True, kw_only=True)
class Request:
    """``title`` names the sources, and ``command`` would make the same report again."""

    title: str
    command: str
    seed: int
    options: ReportOptions

    @property
    def given_unit(self) -> str | None:
        return self.options.comparing.unit

    @property
    def unit(self) -> str:
        return self.given_unit or DEFAULT_UNIT

    @property
    def named(self) -> bool:
        """Whether the user, and not the tests, picked what is featured."""
        return self.options.named is not None or self.options.features_family

    @property
    def smooth(self) -> float | None:
        """The width over which the covariates were smoothed, if the user gave one."""
        return getattr(self.options.named and self.options.named.model, "smooth", None)

    def sampling_of(self, tree: TreeResult) -> Sampling:
        """For one that has kept its data, with each tip's own fraction where clades have theirs."""
        assert tree.data is not None
        given = self.options.comparing.assumptions
        own, _ = for_tree(given, tree.data, tree.given_clade, tree_wide=True, by_lineage=False)
        return own.sampling

    @cached_property
    def covariates(self) -> dict[str, Covariate]:
        """Those of every model, by name. A fit carries only the names, since tables are large."""
        named = self.options.named and self.options.named.chosen
        models = [*self.options.comparing.candidates(1, True), *([named] if named else [])]
        return {name: table for model in models for name, table in model.covariates.items()}
