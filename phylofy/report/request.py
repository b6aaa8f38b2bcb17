"""What a report was asked for."""

from dataclasses import dataclass
from functools import cached_property

from phylofy.models.sampling import Sampling
from phylofy.models.time_dependent.covariates import Covariate
from phylofy.models.within_tree import for_tree
from phylofy.report.figures.canvas import DEFAULT_UNIT
from phylofy.sets.analyses import ReportOptions
from phylofy.sets.results import TreeResult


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
