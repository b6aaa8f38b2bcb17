"""Whether a fit rests on how its ties were treated."""

import numpy as np

from phylofy.inference.maximum import maximum
from phylofy.inference.newton import maximise
from phylofy.inference.profile import normal_quantile
from phylofy.inference.sample import with_other_ties
from phylofy.inference.uncertainty import Solved


def tie_notes(solved: Solved, level: float) -> list[list[str]]:
    """Say how the ties were treated, and whether the other treatment tells another story."""
    likelihood, best, sample = solved.likelihood, solved.best, solved.likelihood.sample
    has_ties = (sample.waits[:, : sample.complete] == 0).any(axis=1)
    if not has_ties.any():
        return [[] for _ in has_ties]
    notes = [
        [
            f"ties are fitted as ages rounded to {step:.3g}."
            if sample.rounded
            else "ties were dropped."
        ]
        * tied
        for step, tied in zip(sample.resolution, has_ties.tolist(), strict=True)
    ]
    rows = has_ties.nonzero()[0]
    if likelihood.free[0]:
        own = sample.rows(rows)
        nu = maximum(likelihood.on(with_other_ties(own))).point[:, 0]
        low, high = (
            np.column_stack([nu, np.tile(end[1:], (len(nu), 1))])
            for end in (likelihood.low, likelihood.high)
        )
        cost = (
            best.value[rows] - maximise(likelihood.on(own), best.point[rows], low, high, 1e-3).value
        )
        differs = (abs(nu - best.point[rows, 0]) > 0.05) | (2 * cost > normal_quantile(level) ** 2)
        for row, value in zip(rows[differs], nu[differs], strict=True):
            rounded, dropped = (
                (best.point[row, 0], value) if own.rounded else (value, best.point[row, 0])
            )
            notes[row].append(
                f"the treatments of ties disagree: nu is {rounded:.3f} with --ties round and "
                f"{dropped:.3f} with --ties drop. Round suits rounded ages; drop suits polytomies "
                "that stand for ignorance."
            )
    return notes
