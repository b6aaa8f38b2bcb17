"""One set of models against another, by AIC, calibrated on trees drawn from one of the second."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.maximum import Solved
from phylofy.fitting.solving import Fitter, drawn
from phylofy.hypotheses.parametric_bootstrap import Batch, Calibration, ParametricBootstrap
from phylofy.hypotheses.ranking import is_sound
from phylofy.models.contract import Model
from phylofy.values import Array


@dataclass(frozen=True)
class Contest:
    """The *lead* is the lowest AIC of the ``holders``, less that of the ``challengers``."""

    challengers: tuple[Model, ...]
    holders: tuple[Model, ...]

    def possible(self, fitter: Fitter) -> "Contest | None":
        """Without the models that cannot be fitted to this tree, if both sides have any left."""
        sides = [
            tuple(m for m in dict.fromkeys(side) if is_sound(fitter, m))
            for side in (self.challengers, self.holders)
        ]
        return Contest(*sides) if all(sides) else None

    def leads(self, fitter: Fitter) -> Array:
        return _lowest(fitter, self.holders) - _lowest(fitter, self.challengers)

    def calibrate(
        self, lead: float, null: Solved, replicates: ParametricBootstrap, stream: int
    ) -> Calibration:
        """How often the whole search gives such a lead on trees drawn from ``null``."""
        matches = partial(_matches, self, lead, null)
        return replicates.p_value(matches, null.likelihood.sample, stream)


def best_of(fitter: Fitter, models: tuple[Model, ...]) -> Model:
    return min(models, key=lambda model: round(float(fitter[model].aic[0]), 7))


def _lowest(fitter: Fitter, models: tuple[Model, ...]) -> Array:
    lowest = np.full(len(fitter.sample), np.inf)
    for model in models:
        try:
            lowest = np.fmin(lowest, fitter[model].aic)
        except PhylofyError:  # as on the real tree, a model that cannot be fitted takes no part
            continue
    return lowest


def _matches(contest: Contest, lead: float, null: Solved, batch: Batch) -> tuple[Array, Array]:
    """A lead that cannot be computed counts as a match, and so against the claim."""
    models = (*contest.challengers, *contest.holders)
    fitter = Fitter(drawn(null, *batch, same_age=any(model.dated for model in models)))
    # Fitting a holder can only lessen a lead, so that is done only where it still matches.
    with np.errstate(invalid="ignore"):
        lowest = _lowest(fitter, contest.challengers)
        matched, converged = ~(fitter.aic_at_most(null) - lowest < lead - 1e-6), fitter.converged()
        rows = np.arange(len(matched))
        for holders in ((null.likelihood.model,), contest.holders):
            if matched.any():
                fitter, rows = fitter.rows(matched[rows].nonzero()[0]), matched.nonzero()[0]
                matched[rows] = ~(replace(contest, holders=holders).leads(fitter) < lead - 1e-6)
                converged[rows] &= fitter.converged()
    return matched, converged
