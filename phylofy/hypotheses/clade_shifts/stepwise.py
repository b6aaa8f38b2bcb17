"""Several shifts: add the best one while it passes, then question each in the light of the rest."""

import numpy as np

from phylofy.hypotheses.clade_shifts.ratio import contrasts
from phylofy.hypotheses.clade_shifts.regimes import Regimes

# Later passes seldom move anything.
MOST_PASSES = 3


def with_all_shifts(regimes: Regimes, threshold: float, most: int) -> Regimes:
    for _ in range(MOST_PASSES):
        while len(regimes.shifts) < most and regimes.scores.max() > threshold:
            best = _likeliest(regimes, int(regimes.scores.argmax()), threshold)
            regimes = regimes.with_shifts((*regimes.shifts, best))
        before = regimes.shifts
        for node in before:
            regimes = _revised(regimes, node, threshold)
        if set(regimes.shifts) == set(before):
            break
    # Where the passes ran out, a move may have left another shift with too little support.
    while weak := [own for own in regimes.shifts if without(regimes, own).scores[own] <= threshold]:
        regimes = without(regimes, weak[-1])
    return regimes


def without(regimes: Regimes, node: int) -> Regimes:
    return regimes.with_shifts(tuple(own for own in regimes.shifts if own != node))


def _revised(regimes: Regimes, node: int, threshold: float) -> Regimes:
    """With this shift moved to the best place in its surroundings, or dropped if none passes."""
    others = without(regimes, node)
    scores = others.scores * (others.regime == others.regime[node])
    if scores.max() <= threshold:
        return others
    best = _likeliest(others, int(scores.argmax()), threshold)
    return regimes if best == node else others.with_shifts((*others.shifts, best))


def _likeliest(regimes: Regimes, node: int, threshold: float) -> int:
    """The scan holds the clock fixed, so its nearest rivals are ranked by the exact likelihood."""
    scores = regimes.scores
    passing = [own for own in contrasts(regimes, node) if scores[own.node] > threshold]
    best = max(passing, key=lambda own: own.log_support)
    # Where two sisters are all of a regime, one's slowing is the other's speeding up.
    sisters = (regimes.parent == regimes.parent[best.node]).nonzero()[0]
    sister = int(sisters[sisters != best.node][0])
    mirrored = np.isclose(scores[sister], scores[best.node], rtol=1e-9)
    return sister if mirrored and best.log_ratio < 0 else best.node
