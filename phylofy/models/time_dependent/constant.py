"""Constant speciation and extinction, whose likelihood has derivatives in closed form.

With the names of `timeline`, the net rate ``r`` and ``x = r t``, it is ``H = x + ln D``, where::

    D = exp(-x) + rho lambda t m_0(x)        m_k(x) = integral of s^k exp(-x s) from 0 to 1

That neither overflows nor fails at ``r = 0``, and the slope of each ``m`` is minus the next.
"""

from dataclasses import dataclass

import numpy as np

from phylofy.models.capabilities import Rates
from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood
from phylofy.models.time_dependent.timeline import Course
from phylofy.models.turnover import ByNetRate, speciation_at
from phylofy.numerics.newton import Derivatives, in_blocks
from phylofy.values import Array

# The number of nodes evaluated at once.
_BLOCK = 2**13
# How (r, lambda) follow from the coordinates, (r, mu).
_JACOBIAN = np.array([[1.0, 0.0], [1.0, 1.0]])


@dataclass(frozen=True, eq=False, kw_only=True)
class ConstantLikelihood(ByNetRate, TimeDependentLikelihood):
    """Rounded ages and diversified sampling add terms that still go by differences."""

    def starts(self) -> list[Array]:
        turnovers = (0.1,) if self._one_peak else (0.1, 0.8)
        rates = ((speciation_at(e, self.timeline.share, self.sample), e) for e in turnovers)
        return [np.column_stack([rate * (1 - e), rate * e]) for rate, e in rates]

    def course(self, rows: Array, points: Array) -> Course:
        net, death = points[..., 0, None, None], points[..., 1, None, None]
        t, share = self.grid.panels.rows(rows).nodes, self.timeline.share
        hazard = net * t + np.log(_d(net, share * (net + death), t))
        return Course(net + death, death, net * t + np.log(share), hazard)

    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        if self.sample.rounded or self.unseen:
            return super().derivatives(rows, points)
        return in_blocks(self._exact, rows, points, _BLOCK // self.grid.panels.nodes[0].size + 1)

    def _exact(self, rows: Array, points: Array) -> Derivatives:
        """``k ln(rho lambda)`` for ``k`` splits, plus ``r`` times their ages, less the ``H``."""
        grid, net, birth = self.grid, points[:, 0], points.sum(axis=1)
        t, weights = grid.panels.nodes[rows].reshape(len(rows), -1), grid.hazard_weights[rows, :, 0]
        decay, m_0, m_1, m_2 = _moments(net[:, None] * t)
        scale = self.timeline.share * birth[:, None] * t
        d = decay + scale * m_0
        # The slopes of ln D: minus that in r, and that in ln lambda.
        fall, rise = t * (decay + scale * m_1) / d, scale * m_0 / d

        def total(values: Array) -> Array:
            return np.einsum("rn,rn->r", weights, values)

        splits = self.sample.splits[rows]
        linear = np.einsum("rn,rn->r", grid.split_weights[rows, :, 0] - weights, t)
        value = splits * np.log(self.timeline.share * birth) + net * linear - total(np.log(d))
        gradient = np.column_stack([linear + total(fall), (splits - total(rise)) / birth])
        hessian = np.empty((len(rows), 2, 2))
        hessian[:, 0, 0] = total(fall * fall - t * t * (decay + scale * m_2) / d)
        hessian[:, 0, 1] = hessian[:, 1, 0] = total(t * scale * m_1 / d - fall * rise) / birth
        hessian[:, 1, 1] = (total(rise * rise) - splits) / birth**2
        return Derivatives(
            grid.log_lineages[rows] + value, gradient @ _JACOBIAN, _JACOBIAN.T @ hessian @ _JACOBIAN
        )

    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        """The pulled rate is ``rho lambda / D``."""
        net, death, t = points[..., :1], points[..., 1:], ages[:, None]
        seen = self.timeline.share * (net + death)
        return Rates(net + death + 0 * t, death + 0 * t, seen / _d(net, seen, t))


def _d(net: Array, seen: Array, t: Array) -> Array:
    """``D``, where ``seen`` is ``rho lambda``."""
    x = np.maximum(net * t, 1e-300)
    return np.exp(-x) - seen * t * (np.expm1(-x) / x)


def _moments(x: Array) -> tuple[Array, Array, Array, Array]:
    """``exp(-x)`` and each ``m``. They are found from the highest, which loses no digits."""
    # Below 0.02 the closed form loses more digits than five terms of the series leave out.
    decay, far = np.exp(-x), np.maximum(x, 0.02)
    series = 1 / 3 - x * (1 / 4 - x * (1 / 10 - x * (1 / 36 - x / 168)))
    m_2 = np.where(x < 0.02, series, (2 * (-np.expm1(-x) / far - decay) / far - decay) / far)
    m_1 = (x * m_2 + decay) / 2
    return decay, x * m_1 + decay, m_1, m_2
