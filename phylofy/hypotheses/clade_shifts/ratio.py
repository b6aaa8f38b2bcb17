"""A clade's rate over that of its surroundings, by the partial likelihood of the two alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phylofy.hypotheses.clade_shifts.regimes import Regimes
from phylofy.values import Array

# Where two sets of lineages hardly overlap in time, the data put no bound on the log ratio.
WIDEST = math.log(1000)
Z_95 = 1.959964
# The rivals for a shift's root: so many at most, whose scan statistics are this near to the best.
MOST_ROOTS = 12
NEAR = 12.0


@dataclass(frozen=True, eq=False)
class Contrast:
    """The clade of ``node`` made ``splits`` of the splits, and bore ``share`` of each one's risk.

    Of that, its stem bore ``stem``. ``weight`` is how much each split counts, which may be below 1
    among ties.
    """

    node: int
    splits: float
    share: Array
    stem: Array
    weight: Array

    def deviance(self, log_ratio: float) -> float:
        """Twice the gain over equal rates: ``2 [C b - sum of ln(1 + (e^b - 1) share)]``."""
        risk = self.weight @ np.log1p(math.expm1(log_ratio) * self.share)
        return 2 * float(self.splits * log_ratio - risk)

    @cached_property
    def log_ratio(self) -> float:
        """By Newton's method, in steps short enough not to overshoot."""
        estimate = 0.0
        for _ in range(30):
            chance = self.share / (self.share + (1 - self.share) * math.exp(-estimate))
            information = max(self.weight @ (chance * (1 - chance)), 1e-12)
            step = min(max((self.splits - self.weight @ chance) / information, -1), 1)
            estimate = min(max(estimate + float(step), -WIDEST), WIDEST)
            if abs(step) < 1e-6:
                break
        return estimate

    @cached_property
    def gain(self) -> float:
        return max(self.deviance(self.log_ratio), 0)

    @cached_property
    def log_support(self) -> float:
        """The log likelihood, integrated over the places on the stem where the shift may be.

        A stem that is ``x`` expected splits long multiplies it by ``(e^((r-1) x) - 1) / (r-1)``.
        A stem of unknown length is given the mean, which is 1.
        """
        excess = math.expm1(self.log_ratio)
        length = float(self.weight @ (self.stem / (1 + excess * self.share)))
        power = max(abs(excess * length), 1e-9)
        spread = power * (excess > 0) + math.log(-math.expm1(-power) / power)
        return self.gain / 2 + math.log(length if length > 1e-9 else 1) + spread


def contrasts(regimes: Regimes, node: int) -> list[Contrast]:
    """For a further shift at this node, and then at the rival roots above and below it."""
    risk, clades, scores = regimes.risk, regimes.clades, regimes.scores
    around = regimes.regime == regimes.regime[node]
    rivals = (around & (scores > max(scores[node] - NEAR, scores[node] / 2))).nonzero()[0]
    rivals = rivals[clades.overlap(node, rivals) & (rivals != node)]
    rivals = rivals[np.argsort(-scores[rivals], kind="stable")[: MOST_ROOTS - 1]]
    weight = risk.ties.shared(risk.events * around[: len(risk.events)])
    total = risk.at_risk(branches=around.nonzero()[0])
    counted = (weight > 0) & (total > 1e-9)

    def contrast(root: int) -> Contrast:
        inside = clades.nodes(root)[around[clades.nodes(root)]]
        share, stem = (
            (risk.at_risk(branches=own)[counted] / total[counted]).clip(0, 1)
            for own in (inside, inside[:1])
        )
        return Contrast(root, float(regimes.events[inside].sum()), share, stem, weight[counted])

    return [contrast(root) for root in [node, *rivals.tolist()]]


def interval(roots: Sequence[Contrast], score: float, threshold: float) -> tuple[float, float]:
    """The 95% profile interval of the first root's ratio, over all the roots.

    The clade is reported only because its ``score`` passed the ``threshold``, which favours ratios
    that came out too far from 1. So the end that is nearer to 1 is conditioned on passing.
    """
    best, sign = roots[0], math.copysign(1, roots[0].log_ratio)
    ends = []
    for bound, distance in ((0.0, _selected_distance(score, threshold)), (sign * WIDEST, Z_95)):
        level = best.gain - distance**2
        ends += [
            _crossing(root.deviance, level, root.log_ratio, bound)
            for root in roots
            if root.gain >= level and root.log_ratio * sign >= 0
        ]
    return math.exp(min(ends)), math.exp(max(ends))


def _selected_distance(score: float, threshold: float) -> float:
    """How far the mean of ``z = sqrt(score)`` may be below it, given ``z > sqrt(threshold)``."""
    z, margin = math.sqrt(score), max(math.sqrt(score) - math.sqrt(threshold), 0)

    def chance(distance: float) -> float:
        return math.erfc(distance / math.sqrt(2)) / math.erfc((distance - margin) / math.sqrt(2))

    distance = _crossing(chance, 0.025, Z_95, min(z, 20))
    return distance if distance < z else math.inf


def _crossing(falling: Callable[[float], float], level: float, start: float, bound: float) -> float:
    """Where the function falls to this level on the way to the bound, or else the bound."""
    if falling(bound) >= level:
        return bound
    for _ in range(18):
        middle = (start + bound) / 2
        start, bound = (middle, bound) if falling(middle) >= level else (start, middle)
    return (start + bound) / 2
