"""The result of comparing models."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from phylofy.display import Record, Result, number
from phylofy.version import __version__


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """``models`` has a row for each model, best first; one that failed has an ``error``.

    ``test`` sets the best fractional model against the best classical one. ``gamma_p`` is
    two-sided, and ``gamma_p_slowdown`` is the one-sided p-value for a negative gamma.
    """

    _kind = "comparison"

    models: tuple[Mapping[str, Any], ...]
    fractional_supported: bool
    verdict: str
    test: Mapping[str, Any]
    gamma: float
    gamma_p: float
    gamma_p_slowdown: float
    sampling: float
    ties: str
    resolution: float | None
    seed: int
    warnings: tuple[str, ...]

    @property
    def best(self) -> str:
        """The name of the model with the lowest AIC."""
        return self.models[0]["name"]

    def plot(self, ax: Any = None) -> Any:
        """The models' Akaike weights."""
        from phylofy.report.set_plots import plot_weights

        return plot_weights(self, ax)

    def to_dict(self) -> Record:
        return {
            "models": [{**row, "params": dict(row["params"])} for row in self.models],
            "best": self.best,
            "fractional_supported": self.fractional_supported,
            "verdict": self.verdict,
            "test": dict(self.test),
            "gamma": number(self.gamma),
            "gamma_p": number(self.gamma_p),
            "gamma_p_slowdown": number(self.gamma_p_slowdown),
            "sampling": self.sampling,
            "ties": self.ties,
            "resolution": self.resolution,
            "seed": self.seed,
            "version": __version__,
            "warnings": list(self.warnings),
        }
