"""The result of checking a fit."""

from dataclasses import dataclass
from typing import Any

from phylofy.display import Fields, Record, Result, plain, rendering
from phylofy.fitting.result import Fit, nu_of
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.version import __version__

NORMALITY_CAVEAT = (
    "These are no test of the model: its log waits are skewed, so they reject it when it is true."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Fields):
    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NormalityTest(Fields):
    """One that does not apply has a ``note`` in place of its numbers."""

    name: str
    statistic: float | None = None
    p_value: float | None = None
    note: str | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Result):
    """``goodness_of_fit``, ``dependence`` and ``trend`` each have a ``statistic`` and ``p_value``.

    ``p_value`` covers the three checks together. ``normality`` is no test of the model.
    """

    fit: Fit
    p_value: float
    goodness_of_fit: Check
    dependence: Check
    trend: Check
    normality: tuple[NormalityTest, ...]
    simulations: int
    seed: int
    warnings: tuple[str, ...]

    @property
    def rejected(self) -> bool:
        """Whether the model is rejected at the 5% level."""
        return self.p_value <= ALPHA

    @property
    def verdict(self) -> str:
        fit = self.fit
        model = fit.model or f"{'classical' if nu_of(fit) == 1 else 'fractional'} {fit.rates}"
        if not self.rejected:
            return (
                f"The waits are consistent with the fitted {model} model (p = {self.p_value:.2g})."
            )
        late = "longer" if self.trend.statistic > 0 else "shorter"
        causes = (
            (self.trend, f"towards the present they are {late} than it expects"),
            (self.goodness_of_fit, "their spread is not the model's"),
            (self.dependence, "successive waits are not independent"),
        )
        cause = min(causes, key=lambda pair: pair[0].p_value)[1]
        return (
            f"The fitted {model} model does not describe the waits (p = {self.p_value:.2g}): "
            f"{cause}."
        )

    def plot(self, ax: Any = None) -> Any:
        """The quantile plot of the fit."""
        return rendering().plot(self, ax)

    def to_dict(self) -> Record:
        keys = (
            "p_value",
            "rejected",
            "verdict",
            "goodness_of_fit",
            "dependence",
            "trend",
            "normality",
        )
        return plain(
            {
                "rates": self.fit.rates,
                "model": self.fit.model,
                "params": self.fit.params,
                **{key: getattr(self, key) for key in keys},
                "normality_note": NORMALITY_CAVEAT,
                "simulations": self.simulations,
                "seed": self.seed,
                "version": __version__,
                "warnings": self.warnings,
            }
        )
