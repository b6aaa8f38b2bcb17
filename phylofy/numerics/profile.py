"""Profile-likelihood intervals, with every end of every row sought at once."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from phylofy.numerics.newton import Optimum, pressed, solve_free
from phylofy.values import Array

# Enough to grow a step by `_FAR`, and then to halve a bracket down to `_CLOSED`.
_MAX_ROUNDS = 80
# In first steps: a profile that is still high this far out has no end.
_FAR = 1e9
# A bracket this narrow, as a share of its distance, has found the end.
_CLOSED = 1e-5
# In standard errors: Newton's next step from so near the cut is right to about its square.
_NEAR_CUT = 3e-3
# A move under this share of the distance, or of the bracket, is making no headway.
_STALLED = 0.02


def normal_quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


@dataclass(frozen=True)
class Surface:
    """``climb(rows, start, low, high)`` finds a maximum for each entry of ``rows``.

    ``low``, ``high`` and ``typical`` are (rows, axes); the last is the size of a large move.
    ``nominal`` is (axes, 2), and marks the bounds that only stand in for infinity.
    ``logged`` marks the axes that are logarithms. A ``smooth`` one has no edges inside its bounds.
    A ``rough`` one is good to about 0.02, so its ends are not sought more closely than that.
    """

    climb: Callable[[Array, Array, Array, Array], Optimum]
    low: Array
    high: Array
    typical: Array
    nominal: Array
    logged: Array
    smooth: bool = False
    rough: bool = False


@dataclass(frozen=True)
class Profile:
    """``ends`` is (rows, axes, 2): NaN where none was found, and a bound where it is open.

    ``points`` has the whole point at each end. ``higher`` holds, for a row whose maximum was
    beaten on the way, the better point; else NaN.
    """

    ends: Array
    points: Array
    higher: Array


def profile(surface: Surface, best: Optimum, top: Array, wanted: Array, level: float) -> Profile:
    """Solve ``sqrt(2 (top - profile)) = z`` on both sides of each wanted (row, axis)."""
    points = np.broadcast_to(best.point[:, None, None], (*wanted.shape, 2, wanted.shape[1]))
    result = Profile(np.full(points.shape[:3], np.nan), points.copy(), best.point * np.nan)
    row, axis, side = np.stack([wanted, wanted], axis=2).nonzero()
    if len(row):
        with np.errstate(all="ignore"):
            z = normal_quantile(level)
            search = _Search(surface, best.rows(row), top[row], row, axis, 2.0 * side - 1, z)
            result.ends[row, axis, side] = search.run(result.higher)
            lost = np.isnan(search.ends)[:, None]
            result.points[row, axis, side] = np.where(lost, search.last_inside, search.point)
    return result


class _Search:
    """Safeguarded Newton steps on the distance from the estimate; one entry for each end."""

    def __init__(
        self,
        surface: Surface,
        best: Optimum,
        top: Array,
        row: Array,
        axis: Array,
        sign: Array,
        z: float,
    ) -> None:
        self.surface, self.row, self.sign, self.z = surface, row, sign, z
        self.own = np.eye(best.point.shape[1], dtype=bool)[axis]
        self.low, self.high = surface.low[row], surface.high[row]
        self.top, self.point = top, best.point
        self.centre, self.typical = self.point[self.own], surface.typical[row, axis]
        self.wall = np.where(sign > 0, self.high[self.own], self.low[self.own])
        self.room = abs(self.wall - self.centre)
        # The last distance that could be evaluated, and the bracket around the end.
        self.last, self.inside = np.zeros((2, len(row)))
        self.outside, self.stride = np.full((2, len(row)), np.inf)
        self.tangent, bend = self._path(np.arange(len(row)), best.gradient, best.hessian)
        fall = np.maximum(-sign * best.gradient[self.own], 0)
        guess = z * z / (fall + np.sqrt(fall * fall + np.maximum(bend, 0) * z * z))
        self.scale = np.minimum(guess, 10 * (self.typical + abs(self.centre)))
        self.next = np.minimum(self.scale, self.room)
        self.last_inside, self.may_reopen = self.point.copy(), np.ones(len(row), dtype=bool)
        self.ends = np.where(self.room == 0, self.wall, np.nan)

    def run(self, higher: Array) -> Array:
        live = (self.room > 0).nonzero()[0]
        margin = 0.1 if self.surface.rough else 1e-3  # more than the climbs' tolerance
        for _ in range(_MAX_ROUNDS):
            if not len(live):
                break
            found = self._evaluate(live)
            beaten = found.value > self.top[live] + margin
            higher[self.row[live[beaten]]] = found.point[beaten]
            # A point above the cut is inside the interval, whether or not it is the best one.
            settled = found.converged | (found.value > self.top[live] - self.z**2 / 2)
            settled |= self.surface.rough
            usable = np.isfinite(found.value) & settled & ~beaten
            live = np.append(
                self._retreat(live[~usable & ~beaten]),
                self._advance(live[usable], found.rows(usable)),
            )
        return self.ends

    def _evaluate(self, live: Array) -> Optimum:
        distance, sign, own = self.next[live], self.sign[live], self.own[live]
        held = np.where(
            distance >= self.room[live], self.wall[live], self.centre[live] + sign * distance
        )
        move = self.tangent[live] * (sign * (distance - self.last[live]))[:, None]
        low, high = (np.where(own, held[:, None], end[live]) for end in (self.low, self.high))
        found = self.surface.climb(self.row[live], self.point[live] + move, low, high)
        # Where the ridge is flat its direction means nothing, and may have led far astray.
        lost = ~(found.value > self.top[live] - 10 * self.z**2) & (abs(move) * ~own).any(axis=1)
        if lost.any():
            again = self.surface.climb(
                self.row[live[lost]], self.point[live[lost]], low[lost], high[lost]
            )
            wins = again.beats(found.rows(lost))
            found.put(lost.nonzero()[0][wins], again.rows(wins))
        return found

    def _retreat(self, failed: Array) -> Array:
        """Halve a stride that left the valid rates. If it shrinks to nothing, that is the end.

        An end that cannot be told from 0 is 0, as where a parameter is a rate at the present.
        """
        self.next[failed] = (self.next[failed] + self.last[failed]) / 2
        self.stride[failed] = abs(self.next[failed] - self.last[failed])
        stuck = self.stride[failed] < (0.03 if self.surface.rough else 1e-4) * self.scale[failed]
        edge = failed[stuck & np.isinf(self.outside[failed])]
        ends = self.centre[edge] + self.sign[edge] * self.last[edge]
        self.ends[edge] = np.where(abs(ends) < 3e-4 * self.scale[edge], 0, ends)
        return failed[~stuck]

    def _advance(self, live: Array, found: Optimum) -> Array:
        distance, sign, z = self.next[live], self.sign[live], self.z
        self.point[live], self.last[live] = found.point, distance
        self.tangent[live], bend = self._path(live, found.gradient, found.hessian)
        root = np.sqrt(2 * np.maximum(self.top[live] - found.value, 0))
        inside = self.inside[live] = np.where(root < z, distance, self.inside[live])
        outside = np.where(root < z, self.outside[live], distance)
        # A bracket that closes with the profile well inside was set by a poorer branch of it.
        outside[
            (root < z - 0.2) & (outside - inside < _STALLED * distance) & self.may_reopen[live]
        ] = np.inf
        self.may_reopen[live] &= np.isfinite(outside) | np.isinf(self.outside[live])
        self.outside[live] = outside
        self.last_inside[live[root < z]] = found.point[root < z]
        newton = distance + (z - root) * root / (-sign * found.gradient[self.own[live]])
        bracketed = (newton >= inside) & (newton <= outside)
        crawling = (abs(root - z) > 0.5) & (abs(newton - distance) < _STALLED * (outside - inside))
        trusted = bracketed & (root > 0) & ~(crawling & np.isfinite(outside))
        proposal = np.where(trusted, newton, (inside + outside) / 2)
        proposal = np.minimum(np.minimum(proposal, 4 * distance), self.room[live])
        self.stride[live] *= 1.3  # it regrows more slowly than `_retreat` halves it
        self.next[live] = np.clip(
            proposal, distance - self.stride[live], distance + self.stride[live]
        )
        near, closed = (0.15, 0.03) if self.surface.rough else (_NEAR_CUT, _CLOSED)
        solved = (trusted & (abs(root - z) < near)) | (outside - inside < closed * distance)
        if self.surface.smooth:
            better, point, sure = self._second_order(live, found, root, bend)
            sure &= trusted & ~solved & (better > inside) & (better < outside)
            proposal[sure], self.point[live[sure]], solved[sure] = better[sure], point[sure], True
        unbounded = (root < z) & (
            (distance >= self.room[live]) | (distance > _FAR * self.scale[live])
        )
        unbounded |= solved & self._set_by_a_wall(live, found)
        ends = np.where(unbounded, self.wall[live], self.centre[live] + sign * proposal)
        done = solved | unbounded
        self.ends[live[done]] = ends[done]
        back = live[~trusted & ~done & (root >= z)]
        self.point[back], self.last[back], self.tangent[back] = (
            self.last_inside[back],
            self.inside[back],
            0,
        )
        return live[~done]

    def _second_order(
        self, live: Array, found: Optimum, root: Array, bend: Array
    ) -> tuple[Array, Array, Array]:
        """The end's distance and point by the profile's curvature, and where they need no check.

        That is where the root is near, nearly straight, and no bound is met or left on the way.
        """
        own, sign, low, high = self.own[live], self.sign[live], self.low[live], self.high[live]
        slope = -sign * found.gradient[own] / root
        step = (self.z - root) / slope
        excess = (bend - slope**2) / root * step**2 / 2
        step -= excess / slope
        move = self.tangent[live] * (sign * step)[:, None]
        point, gradient = (
            found.point + move,
            found.gradient + (found.hessian @ move[..., None])[..., 0],
        )
        held = pressed(found.point, found.gradient, low, high)
        same = np.where(held, pressed(point, gradient, low, high), (point > low) & (point < high))
        # The term that is left out is then smaller than `_NEAR_CUT` leaves.
        sure = (abs(self.z - root) < 0.1) & (abs(excess) < 3e-4) & same.all(axis=1)
        return self.last[live] + step, point, sure & found.converged

    def _set_by_a_wall(self, live: Array, found: Optimum) -> Array:
        """Whether the end would move far if a bound that stands for infinity were widened."""
        (below, above), own = self.surface.nominal.T, self.own[live]
        held = (below & (found.point <= self.low[live])) | (
            above & (found.point >= self.high[live])
        )
        sizes = np.where(self.surface.logged, 1, abs(found.point))
        push = (abs(found.gradient) * sizes * (held & ~own)).sum(axis=1)
        return push > 0.5 * self.typical[live] * abs(found.gradient[own])

    def _path(self, live: Array, gradient: Array, hessian: Array) -> tuple[Array, Array]:
        """How the other coordinates follow this one along the ridge, and the ridge's curvature."""
        own = self.own[live]
        others = ~own & ~pressed(self.point[live], gradient, self.low[live], self.high[live])
        tangent = solve_free(hessian, hessian[own], others) + own
        return tangent, -(hessian[own] * tangent).sum(axis=1)
