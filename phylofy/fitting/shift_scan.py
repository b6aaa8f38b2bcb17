"""A quick guess at what one more shift would gain, at every split of every tree.

Under a fit, each wait times its rate is a unit exponential. A stretch that holds ``k`` splits in
a total ``E`` of those is best with its rate multiplied by ``k/E``, gaining
``k ln(k/E) - k + E``. For a complete pure-birth tree that is exact.
"""

from dataclasses import dataclass

import numpy as np

from phylofy.fitting.maximum import Solved
from phylofy.models.capabilities import WaitLaws
from phylofy.models.time_dependent.epochs import PLENTY, Epochs
from phylofy.values import Array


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
    splits_so_far, exposure_so_far = np.cumsum(sample.events, axis=1), np.cumsum(exposure, axis=1)
    # A shift cannot fall among tied splits.
    age, splits, apart = sample.ages[:, 1:-1], splits_so_far[:, :-1], sample.waits[:, 1:] > 0
    exposed = exposure_so_far[:, :-1]
    if rules.either_side:
        age = _woven(age * (1 + 1e-9), age)
        splits = _woven(splits - sample.events[:, :-1], splits)
        apart, exposed = _woven(sample.waits[:, :-1] > 0, apart), _woven(exposed, exposed)

    def at_edges(amounts: Array, slack: float) -> Array:
        older = sample.ages[:, None, 1:] >= shifts[:, :, None] * (1 - slack)
        inner = (amounts[:, None] * older).sum(axis=2)
        return np.column_stack([np.zeros(len(sample)), inner, amounts.sum(axis=1)])

    epoch = (shifts[:, None] > age[:, :, None]).sum(axis=2)

    def both_parts(so_far: Array, edges: Array) -> Array:
        start, end = (np.take_along_axis(edges, epoch + k, axis=1) for k in (0, 1))
        return np.array([so_far - start, end - so_far])

    counts = both_parts(splits, at_edges(sample.events, 1e-12))
    totals = both_parts(exposed, at_edges(exposure, 1e-8))
    lengths = -both_parts(age, np.column_stack([sample.ages[:, 0], shifts, sample.ages[:, -1]]))
    shortest = np.where(counts >= PLENTY, 0, rules.least_share * sample.ages[:, :1])
    roomy = (counts >= rules.least_splits) & (lengths > shortest)
    with np.errstate(all="ignore"):
        factors = counts / totals
        gain = (counts * (np.log(factors) - 1) + totals).sum(axis=0)
    allowed = apart & roomy.all(axis=0) & np.isfinite(gain)
    return Scan(age, np.where(allowed, gain, -np.inf), epoch, *factors)


def _woven(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=2).reshape(len(first), -1)
