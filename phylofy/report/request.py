"""What a report was asked for."""

from dataclasses import dataclass
from functools import cached_property

from phylofy.models.catalogue import MODELS
from phylofy.models.contract import Model
from phylofy.models.rate_families.builtin import is_death_process
from phylofy.models.time_dependent.own import BirthDeath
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
    def deaths(self) -> bool:
        return is_death_process(self.options.family.rates)

    @property
    def smooth(self) -> float | None:
        """The width over which the named model's covariates were smoothed."""
        own = self.options.named and self.options.named.model
        return own.smooth if isinstance(own, BirthDeath) else None

    @cached_property
    def models(self) -> dict[str, Model]:
        """Those that the comparison can choose, by name."""
        return dict(MODELS) | {
            model.name: model for model in self.options.comparing.candidates(1, True)
        }

    def featured_model(self, name: str | None) -> Model | None:
        return self.options.named.chosen if self.options.named else self.models.get(name or "")
