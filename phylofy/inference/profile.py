"""Profile-likelihood intervals, with every end of every row sought at once."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from phylofy.inference.likelihood import Likelihood
from phylofy.inference.newton import Optimum, maximise, pressed, solve_free
from phylofy.values import Array

_MAX_ROUNDS = 80


def normal_quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


@dataclass(frozen=True)
class Profile:
    """``ends`` is (rows, axes, 2) in working coordinates, NaN where none was found.

    ``higher`` holds, for a row whose maximum was beaten on the way, the better point; else NaN.
    """

    ends: Array
    higher: Array


def profile(likelihood: Likelihood, best: Optimum, wanted: Array, level: float) -> Profile:
    """Solve ``sqrt(2 (max - profile)) = z`` on both sides of each wanted (row, axis)."""
    result = Profile(np.full((*wanted.shape, 2), np.nan), np.full(wanted.shape, np.nan))
    row, axis, side = np.stack([wanted, wanted], axis=2).nonzero()
    if len(row):
        with np.errstate(all="ignore"):
            search = _Search(
                likelihood.fenced(), best, row, axis, 2.0 * side - 1, normal_quantile(level)
            )
            result.ends[row, axis, side] = search.run(result.higher)
    return result


class _Search:
    """Safeguarded Newton steps on the distance from the estimate; one entry for each end."""

    def __init__(
        self, likelihood: Likelihood, best: Optimum, row: Array, axis: Array, sign: Array, z: float
    ) -> None:
        self.likelihood, self.row, self.sign, self.z = likelihood, row, sign, z
        self.own = np.eye(best.point.shape[1], dtype=bool)[axis]
        self.top, self.point = best.value[row], best.point[row]
        self.centre = self.point[self.own]
        self.wall = np.where(sign > 0, likelihood.high[axis], likelihood.low[axis])
        self.room = abs(self.wall - self.centre)
        # The last distance that could be evaluated, and the bracket around the end.
        self.last, self.inside = np.zeros((2, len(row)))
        self.outside, self.stride = np.full((2, len(row)), np.inf)
        self.tangent, bend = self._path(np.arange(len(row)), best.gradient[row], best.hessian[row])
        fall = np.maximum(-sign * best.gradient[row][self.own], 0)
        guess = z * z / (fall + np.sqrt(fall * fall + np.maximum(bend, 0) * z * z))
        self.scale = np.minimum(guess, 10 * (1 + abs(self.centre)))
        self.next = np.minimum(self.scale, self.room)
        self.ends = np.where(self.room == 0, self.wall, np.nan)

    def run(self, higher: Array) -> Array:
        live = (self.room > 0).nonzero()[0]
        for _ in range(_MAX_ROUNDS):
            if not len(live):
                break
            found = self._evaluate(live)
            beaten = found.value > self.top[live] + 1e-3
            higher[self.row[live[beaten]]] = found.point[beaten]
            usable = np.isfinite(found.value) & found.converged & ~beaten
            live = np.append(
                self._retreat(live[~usable & ~beaten]), self._advance(live, found, usable)
            )
        return self.ends

    def _evaluate(self, live: Array) -> Optimum:
        distance, sign, own = self.next[live], self.sign[live], self.own[live]
        held = np.where(
            distance >= self.room[live], self.wall[live], self.centre[live] + sign * distance
        )
        start = (
            self.point[live] + self.tangent[live] * (sign * (distance - self.last[live]))[:, None]
        )
        low, high = (
            np.where(own, held[:, None], end) for end in (self.likelihood.low, self.likelihood.high)
        )
        rows = self.row[live]
        return maximise(lambda k, points: self.likelihood(rows[k], points), start, low, high, 1e-3)

    def _retreat(self, failed: Array) -> Array:
        """Halve a stride that left the valid rates. If it shrinks to nothing, that is the end."""
        self.next[failed] = (self.next[failed] + self.last[failed]) / 2
        self.stride[failed] = abs(self.next[failed] - self.last[failed])
        stuck = self.stride[failed] < 1e-4 * self.scale[failed]
        edge = failed[stuck & np.isinf(self.outside[failed])]
        self.ends[edge] = self.centre[edge] + self.sign[edge] * self.last[edge]
        return failed[~stuck]

    def _advance(self, live: Array, found: Optimum, usable: Array) -> Array:
        live, gradient, z = live[usable], found.gradient[usable], self.z
        distance, sign = self.next[live], self.sign[live]
        self.point[live], self.last[live] = found.point[usable], distance
        self.tangent[live] = self._path(live, gradient, found.hessian[usable])[0]
        root = np.sqrt(2 * np.maximum(self.top[live] - found.value[usable], 0))
        inside = self.inside[live] = np.where(root < z, distance, self.inside[live])
        outside = self.outside[live] = np.where(root < z, self.outside[live], distance)
        newton = distance + (z - root) * root / (-sign * gradient[self.own[live]])
        bracketed = (newton >= inside) & (newton <= outside)
        crawling = (abs(root - z) > 0.5) & (abs(newton - distance) < 0.02 * (outside - inside))
        trusted = bracketed & (root > 0) & ~(crawling & np.isfinite(outside))
        proposal = np.where(trusted, newton, (inside + outside) / 2)
        proposal = np.minimum(np.minimum(proposal, 4 * distance), self.room[live])
        self.stride[live] *= 1.3
        self.next[live] = np.clip(
            proposal, distance - self.stride[live], distance + self.stride[live]
        )
        solved = (trusted & (abs(root - z) < 3e-3)) | (outside - inside < 1e-12 * distance)
        unbounded = (root < z) & (
            (distance >= self.room[live]) | (distance > 1e9 * self.scale[live])
        )
        ends = np.where(unbounded, self.wall[live], self.centre[live] + sign * proposal)
        done = solved | unbounded
        self.ends[live[done]] = ends[done]
        return live[~done]

    def _path(self, live: Array, gradient: Array, hessian: Array) -> tuple[Array, Array]:
        """How the other coordinates follow this one along the ridge, and the ridge's curvature."""
        own = self.own[live]
        others = ~own & ~pressed(
            self.point[live], gradient, self.likelihood.low, self.likelihood.high
        )
        tangent = solve_free(hessian, hessian[own], others) + own
        return tangent, -(hessian[own] * tangent).sum(axis=1)


def profile_curve(likelihood: Likelihood, point: Array, values: Array) -> Array:
    """The first row's profile log-likelihood at these values of ``nu``."""
    curve = []
    for nu in values:
        held = likelihood.fenced().holding(0, nu)
        found = maximise(held, point[None], held.low, held.high, 1e-4)
        point = found.point[0] if found.converged[0] else point
        curve.append(found.value[0] if found.converged[0] else np.nan)
    return np.array(curve)
