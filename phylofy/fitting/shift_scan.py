"""A quick guess at what one more shift would gain, at every split of every tree.

Under a fit, each wait times its rate is a unit exponential. A stretch that holds ``k`` splits in
a total ``E`` of those is best with its rate multiplied by ``k/E``, gaining
``k ln(k/E) - k + E``. For a complete pure-birth tree that is exact.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phylofy.fitting.maximum import Solved
from phylofy.models.capabilities import WaitLaws
from phylofy.models.rounding import tie_window, window
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.epochs import PLENTY, Epochs
from phylofy.values import Array

# Under rounding there is no closed form, so each rate is first tried at these multiples.
_FACTORS = 2.0 ** np.arange(-4, 5)


@dataclass(frozen=True)
class Scan:
    """Each is (trees, places), oldest first. ``gain`` is minus infinity where no shift may go.

    ``epoch`` is the one that the shift would cut, and ``older`` and ``younger`` are the factors for
    the rates of its two parts.
    """

    age: Array
    gain: Array
    epoch: Array
    older: Array
    younger: Array


def scan(solved: Solved, shifts: Array, rules: Epochs) -> Scan:
    """``shifts`` are those that the fit has already, with a row for each tree."""
    sample = solved.likelihood.sample
    log_rates = WaitLaws.of(solved.likelihood).wait_laws(np.arange(len(sample)), solved.best.point)[
        1
    ]
    exposure = np.exp(log_rates) * sample.waits * sample.keep
    splits_so_far = np.cumsum(sample.events, axis=1)
    # A shift cannot fall among tied splits.
    age, splits, apart = sample.ages[:, 1:-1], splits_so_far[:, :-1], sample.waits[:, 1:] > 0
    if rules.either_side:
        age = _woven(age * (1 + 1e-9), age)
        splits = _woven(splits - sample.events[:, :-1], splits)
        apart = _woven(sample.waits[:, :-1] > 0, apart)

    def at_edges(amounts: Array, slack: float) -> Array:
        older = sample.ages[:, None, 1:] >= shifts[:, :, None] * (1 - slack)
        inner = (amounts[:, None] * older).sum(axis=2)
        return np.column_stack([np.zeros(len(sample)), inner, amounts.sum(axis=1)])

    epoch = (shifts[:, None] > age[:, :, None]).sum(axis=2)

    def both_parts(so_far: Array, edges: Array) -> Array:
        start, end = (np.take_along_axis(edges, epoch + k, axis=1) for k in (0, 1))
        return np.array([so_far - start, end - so_far])

    def summed(amounts: Array) -> Array:
        so_far = np.cumsum(amounts, axis=1)[:, :-1].repeat(1 + rules.either_side, axis=1)
        return both_parts(so_far, at_edges(amounts, 1e-8))

    counts = both_parts(splits, at_edges(sample.events, 1e-12))
    totals = summed(exposure)
    lengths = -both_parts(age, np.column_stack([sample.ages[:, 0], shifts, sample.ages[:, -1]]))
    shortest = np.where(counts >= PLENTY, 0, rules.least_share * sample.ages[:, :1])
    roomy = (counts >= rules.least_splits) & (lengths > shortest)
    with np.errstate(all="ignore"):
        factors = counts / totals
        gains = counts * (np.log(factors) - 1) + totals
        if sample.rounded:
            gains, factors = _with_rounding(sample, log_rates, counts, totals, summed)
        gain = gains.sum(axis=0)
    allowed = apart & roomy.all(axis=0) & np.isfinite(gain)
    return Scan(age, np.where(allowed, gain, -np.inf), epoch, *factors)


def _with_rounding(
    sample: Sample, log_rates: Array, counts: Array, totals: Array, summed: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Each stretch's gain and factor, where ``summed`` adds up what its waits hold.

    The best of `_FACTORS` is improved by treating rounding as the splits and the exposure that
    have its slope and curvature there.
    """
    y, tied = np.exp(log_rates) * sample.resolution[:, None], sample.waits == 0

    def rounding(factor: float) -> list[Array]:
        terms = np.where(tied, tie_window(y * factor), window(y * factor))
        return [summed(np.where(sample.events, term, 0)) for term in terms]

    unchanged, best = rounding(1)[0], np.full((4, *counts.shape), -np.inf)
    for factor in _FACTORS:
        value, slope, bend = rounding(factor)
        gain = counts * np.log(factor) - totals * (factor - 1) + value - unchanged
        here = gain, np.full(gain.shape, factor), counts + slope - bend, totals * factor - bend
        best = np.where(gain > best[0], here, best)
    gain, near, counts, totals = best
    concave = (counts > 0) & (totals > 0)
    move = np.where(concave, counts / totals, 1)
    return gain + counts * np.log(move) - totals * (move - 1), near * move


def _woven(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=2).reshape(len(first), -1)
