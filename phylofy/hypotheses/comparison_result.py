"""The result of comparing models."""

from dataclasses import dataclass
from typing import Any

from phylofy.display import Record, Result, plain, rendering
from phylofy.fitting.result import Fit
from phylofy.hypotheses.bursts import BurstTest
from phylofy.hypotheses.questions import Balance, Extinction, RateChange
from phylofy.hypotheses.ranking import ModelRow
from phylofy.version import __version__

_KEYS = (
    *("models", "best", "chosen", "fractional_supported", "verdict", "test"),
    *("rate_change", "extinction", "balance", "gamma", "gamma_p", "gamma_p_slowdown"),
    *("sampling", "scheme", "conditioning", "ties", "resolution", "seed"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """``models`` has a row for each model, best first; one that failed has an ``error``.

    ``rate_change``, ``extinction``, ``test`` (for bursts) and ``balance`` are the four answers.
    ``chosen`` is the simplest model that they leave standing, and ``fit`` is its fit. ``gamma_p``
    is two-sided, and ``gamma_p_slowdown`` is the one-sided p-value for a negative gamma.
    """

    models: tuple[ModelRow, ...]
    fit: Fit
    rate_change: RateChange
    extinction: Extinction
    test: BurstTest
    balance: Balance | None
    gamma: float
    gamma_p: float
    gamma_p_slowdown: float
    sampling: float
    scheme: str
    conditioning: str
    ties: str
    resolution: float | None
    seed: int
    warnings: tuple[str, ...]
    # The verdict's parts: the pace, then each answer in the order above.
    _sentences: tuple[str, ...]
    _unit: str | None

    @property
    def best(self) -> str:
        """The name of the model with the lowest AIC."""
        return self.models[0].name

    @property
    def chosen(self) -> str:
        return self.fit.model or ""

    @property
    def fractional_supported(self) -> bool:
        return self.test.supported

    @property
    def verdict(self) -> str:
        return " ".join(filter(None, self._sentences))

    def plot(self, ax: Any = None) -> Any:
        """The models' Akaike weights."""
        return rendering().plot(self, ax)

    def to_dict(self) -> Record:
        record = {key: getattr(self, key) for key in _KEYS}
        return plain(record | {"version": __version__, "warnings": self.warnings})


def sentences_of(comparison: Comparison) -> tuple[str, ...]:
    return comparison._sentences
