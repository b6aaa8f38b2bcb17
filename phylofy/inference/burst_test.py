"""Whether a fractional model's lead could have come from a classical tree, or from ties."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from phylofy.data.ties import near_ties, on_grid
from phylofy.data.waits import WaitingTimes
from phylofy.display import number
from phylofy.inference.ranking import Fits, aic_leads, fit_models, maxima_of
from phylofy.inference.replicates import Replicates
from phylofy.inference.rivals import FamilyModel, Maxima, Model
from phylofy.inference.sample import Sample, observed_like
from phylofy.values import Array


def calibrate(
    models: Sequence[Model],
    rival: Model,
    fits: Fits,
    sample: Sample,
    replicates: Replicates,
) -> tuple[float, list[str]]:
    """The p-value of the observed lead among trees drawn from the rival, and any warning."""
    lead = aic_leads(models, fits)[0]
    simulate = partial(_simulated_leads, models, rival, maxima_of(fits, rival).point[0], sample)
    leads, notes = replicates.run(simulate, sample)
    # A lead that cannot be computed counts against the bursts.
    matched = int(np.count_nonzero(~(leads < lead - 1e-6)))
    return (1 + matched) / (1 + replicates.count), notes


def _simulated_leads(
    models: Sequence[Model],
    rival: Model,
    point: Array,
    sample: Sample,
    batch: tuple[int, np.random.Generator],
) -> tuple[Array, Array]:
    fits = fit_models(models, observed_like(sample, rival.draw(sample, point, *batch)))
    converged = [found.converged for found in fits.values() if isinstance(found, Maxima)]
    return aic_leads(models, fits), np.all(converged, axis=0)


def lead_without_doubtful_ties(
    models: Sequence[Model], winner: Model, sample: Sample, waits: WaitingTimes
) -> float | None:
    """The simulations reproduce ties from rounding, but not polytomies or near-ties."""
    doubtful = np.zeros_like(sample.keep)
    doubtful[0, : len(waits)] = near_ties(waits)
    if sample.rounded and (waits.polytomies or not on_grid(waits, sample.resolution[0])):
        doubtful[0, : len(waits)] |= sample.waits[0, : len(waits)] == 0
    if not doubtful.any():
        return None
    reduced = replace(sample, rounded=False, keep=sample.keep & ~doubtful & (sample.waits > 0))
    return _lead_of(winner, models, reduced)


def lead_without_longest_wait(
    models: Sequence[Model], winner: Model, fits: Fits, sample: Sample
) -> tuple[float | None, int]:
    """One long branch, such as an outgroup's, can pass for a heavy tail. Gives its ``j`` too."""
    assert isinstance(winner, FamilyModel)
    point = maxima_of(fits, winner).point
    surprise = winner.likelihood(sample).log_rates(point) + point[0, 0] * sample.log_waits
    longest = int(np.where(sample.waits > 0, surprise, -np.inf).argmax())
    keep = sample.keep.copy()
    keep[0, longest] = False
    return _lead_of(winner, models, replace(sample, keep=keep)), int(sample.j[longest])


def _lead_of(winner: Model, models: Sequence[Model], sample: Sample) -> float | None:
    """The same fractional model must lead again: another's lead would be another story."""
    kept = [model for model in models if model is winner or not model.fractional]
    return number(aic_leads(kept, fit_models(kept, sample))[0])
