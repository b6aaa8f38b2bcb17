"""The result of checking a fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from phylofy.display import Record, Result, number
from phylofy.inference.result import Fit
from phylofy.inference.verdict import ALPHA
from phylofy.version import __version__

NORMALITY_CAVEAT = (
    "These are no test of the model: its log waits are skewed, so they reject it when it is true."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Result):
    """``goodness_of_fit`` and ``dependence`` each hold a ``statistic`` and a ``p_value``.

    ``p_value`` covers both checks together. ``normality`` is no test of the model.
    """

    _kind = "diagnosis"

    fit: Fit
    p_value: float
    goodness_of_fit: Mapping[str, float]
    dependence: Mapping[str, float]
    normality: tuple[Mapping[str, Any], ...]
    simulations: int
    seed: int
    warnings: tuple[str, ...]

    @property
    def rejected(self) -> bool:
        """Whether the model is rejected at the 5% level."""
        return self.p_value <= ALPHA

    @property
    def verdict(self) -> str:
        model = (
            f"{'classical' if self.fit.params['nu'] == 1 else 'fractional'} {self.fit.rates} model"
        )
        if not self.rejected:
            return f"The waits are consistent with the fitted {model} (p = {self.p_value:.2g})."
        shape = self.goodness_of_fit["p_value"] <= self.dependence["p_value"]
        cause = (
            "their spread is not the model's" if shape else "successive waits are not independent"
        )
        return f"The fitted {model} does not describe the waits (p = {self.p_value:.2g}): {cause}."

    def plot(self, ax: Any = None) -> Any:
        """The quantile plot of the fit."""
        from phylofy.report.fit_plots import plot_quantiles

        return plot_quantiles(self.fit, ax)

    def to_dict(self) -> Record:
        return {
            "rates": self.fit.rates,
            "params": {name: number(value) for name, value in self.fit.params.items()},
            "p_value": self.p_value,
            "rejected": self.rejected,
            "verdict": self.verdict,
            "goodness_of_fit": dict(self.goodness_of_fit),
            "dependence": dict(self.dependence),
            "normality": [dict(row) for row in self.normality],
            "normality_note": NORMALITY_CAVEAT,
            "simulations": self.simulations,
            "seed": self.seed,
            "version": __version__,
            "warnings": list(self.warnings),
        }
