"""What a report was asked for."""

from dataclasses import dataclass
from functools import cached_property

from phylofy.models.time_dependent.covariates import Covariate
from phylofy.report.figures.canvas import DEFAULT_UNIT
from phylofy.sets.analyses import ReportOptions


@dataclass(frozen=True, kw_only=True)
class Request:
    """``title`` names the sources, and ``command`` would make the same report again."""

    title: str
    command: str
    seed: int
    options: ReportOptions

    @property
    def unit(self) -> str:
        return self.options.comparing.unit or DEFAULT_UNIT

    @property
    def named(self) -> bool:
        """Whether the user, and not the tests, picked what is featured."""
        return self.options.named is not None or self.options.features_family

    @property
    def smooth(self) -> float | None:
        """The width over which the covariates were smoothed, if the user gave one."""
        return getattr(self.options.named and self.options.named.model, "smooth", None)

    @cached_property
    def covariates(self) -> dict[str, Covariate]:
        """Those of every model, by name. A fit carries only the names, since tables are large."""
        named = self.options.named and self.options.named.chosen
        models = [*self.options.comparing.candidates(1, True), *([named] if named else [])]
        return {name: table for model in models for name, table in model.covariates.items()}
