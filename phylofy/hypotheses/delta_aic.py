"""Delta AIC as a test statistic: alternative models against null models."""

from dataclasses import dataclass, replace

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.maximum import Solved
from phylofy.fitting.solving import Fitter, drawn
from phylofy.hypotheses.parametric_bootstrap import Batch
from phylofy.hypotheses.ranking import aic_of, is_sound
from phylofy.models.contract import Model, Needs
from phylofy.values import Array

# Maxima are found to about this, so a simulated statistic that is this near the data's matches it.
_PRECISION = 1e-6


@dataclass(frozen=True)
class DeltaAic:
    """The lowest AIC of the ``nulls``, less that of the ``alternatives``."""

    alternatives: tuple[Model, ...]
    nulls: tuple[Model, ...]

    def possible(self, fitter: Fitter) -> "DeltaAic | None":
        """Without the models that cannot be fitted to this tree, if both sides have any left."""
        sides = [
            tuple(m for m in dict.fromkeys(side) if is_sound(fitter, m))
            for side in (self.alternatives, self.nulls)
        ]
        return DeltaAic(*sides) if all(sides) else None

    def values(self, fitter: Fitter) -> Array:
        return _lowest(fitter, self.nulls) - _lowest(fitter, self.alternatives)

    def observed(self, fitter: Fitter) -> float:
        return float(self.values(fitter)[0])

    def matches(self, observed: float, truth: Solved, batch: Batch) -> tuple[Array, Array]:
        """Draw trees from ``truth``. Mark those that reach ``observed``, and those that converge.

        A statistic that cannot be computed counts as a match, and so against the claim.
        """
        models, least = (*self.alternatives, *self.nulls), observed - _PRECISION
        dated, whole = any(m.dated for m in models), any(m.needs is Needs.TREE for m in models)
        fitter = Fitter(drawn(truth, *batch, same_age=dated, trees=whole))
        # Fitting a null model can only lessen delta AIC, so that is done only where it matches.
        with np.errstate(invalid="ignore"):
            lowest = _lowest(fitter, self.alternatives)
            matched, converged = ~(fitter.aic_at_most(truth) - lowest < least), fitter.converged()
            rows = np.arange(len(matched))
            for nulls in ((truth.likelihood.model,), self.nulls):
                if matched.any():
                    fitter, rows = fitter.rows(matched[rows].nonzero()[0]), matched.nonzero()[0]
                    matched[rows] = ~(replace(self, nulls=nulls).values(fitter) < least)
                    converged[rows] &= fitter.converged()
        return matched, converged


def best_of(fitter: Fitter, models: tuple[Model, ...]) -> Model:
    return min(models, key=lambda model: aic_of(fitter, model))


def _lowest(fitter: Fitter, models: tuple[Model, ...]) -> Array:
    lowest = np.full(len(fitter.sample), np.inf)
    for model in models:
        try:
            lowest = np.fmin(lowest, fitter[model].aic)
        except PhylofyError:  # as on the real tree, a model that cannot be fitted takes no part
            continue
    return lowest
