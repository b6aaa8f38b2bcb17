"""Whether a fit rests on how its ties were treated."""

from collections.abc import Iterator

import numpy as np

from phylofy.fitting.maximum import Solved, climb, maximum
from phylofy.models.sample import with_other_ties
from phylofy.numerics.profile import normal_quantile
from phylofy.values import Array

# A change in nu that a reader would care about, even within a wide interval.
_NOTICEABLE = 0.05


def tie_notes(solved: Solved, level: float) -> list[list[str]]:
    """Say how the ties were treated, and whether the other treatment tells another story."""
    sample = solved.likelihood.sample
    notes: list[list[str]] = [[] for _ in range(len(sample))]
    rows = (sample.waits[:, : sample.complete] == 0).any(axis=1).nonzero()[0]
    for row in rows:
        rounded = f"ties are fitted as ages rounded to {sample.resolution[row]:.3g}."
        notes[row].append(rounded if sample.rounded else "ties were dropped.")
    if len(rows) and solved.likelihood.model.fractional and solved.likelihood.free[0]:
        for row, other in _disagreements(solved, rows, level):
            own = solved.best.point[row, 0]
            by_rounding, by_dropping = (own, other) if sample.rounded else (other, own)
            notes[row].append(
                f"the treatments of ties disagree: nu is {by_rounding:.3f} with --ties round and "
                f"{by_dropping:.3f} with --ties drop. Round suits rounded ages; drop suits "
                "polytomies that stand for ignorance."
            )
    return notes


def _disagreements(solved: Solved, rows: Array, level: float) -> Iterator[tuple[int, float]]:
    """Each row where the other treatment's nu is far away or outside the interval, and that nu."""
    own = solved.rows(rows)
    likelihood, points = own.likelihood, own.best.point
    other = maximum(likelihood.on(with_other_ties(likelihood.sample))).best.point[:, 0]
    low, high = (end.copy() for end in likelihood.box)
    low[:, 0] = high[:, 0] = other
    fall = own.best.value - climb(likelihood, np.arange(len(rows)), points, low, high, 1e-3).value
    differs = (abs(other - points[:, 0]) > _NOTICEABLE) | (2 * fall > normal_quantile(level) ** 2)
    return zip(rows[differs], other[differs], strict=True)
