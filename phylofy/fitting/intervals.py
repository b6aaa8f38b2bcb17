"""Profile-likelihood intervals for every parameter of any model, in the parameters' own units."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from phylofy.fitting.maximum import Solved, climb, maximum
from phylofy.models.axes import Axis
from phylofy.models.capabilities import RateEdges, Reparameterisable, Restrictable, Ridges
from phylofy.models.contract import Likelihood
from phylofy.numerics.newton import Optimum, joined
from phylofy.numerics.profile import Profile, Surface, normal_quantile, profile
from phylofy.values import Array

if TYPE_CHECKING:
    from phylofy.fitting.shifts import Tried

# Each other set of shifts, or other peak, costs a whole profile.
_MOST_ALTERNATIVES, _MOST_PEAKS = 12, 4
# Profiles are climbed to this log-likelihood, which moves a 95% end by 1/2000 standard error.
_PROFILE_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Region:
    """Where the likelihood is high enough. ``ends`` has (trees, 2) for each parameter that is
    sought, with NaN where the search failed; ``sought`` marks the trees for which it was.

    ``points`` (entries, versions, axes) lie on its rim, each entry in its own row of ``likelihood``
    and belonging to the tree ``owner``. ``higher`` is any better maximum that was met, or NaN.
    """

    ends: dict[str, Array]
    sought: dict[str, Array]
    likelihood: Likelihood
    owner: Array
    points: Array
    higher: Array


def region(solved: Solved, level: float) -> Region:
    """The likelihood may be high enough around other peaks too, or with its shifts elsewhere."""
    if solved.likelihood.shifts:
        return _across_shifts(solved, level)
    count, cut = len(solved.best.value), normal_quantile(level) ** 2 / 2
    if isinstance(likelihood := solved.likelihood, Ridges):
        every = np.arange(count)
        starts = likelihood.other_ridges(every, *likelihood.box)[:1]
        solved = replace(
            solved, peaks=(*solved.peaks, *(climb(likelihood, every, x) for x in starts))
        )
    if not solved.peaks:
        return _widened(_region(solved, solved.best.value, level), solved, level)
    rows, points = _other_peaks(solved, cut)
    owner, members = np.arange(count), solved.best
    if len(rows):
        others = climb(solved.likelihood, rows, points)
        # A peak that was found on a coarser grid may turn out to be the highest one itself.
        same = np.isclose(others.point, members.point[rows], 1e-4, 1e-6).all(axis=1)
        apart = np.flatnonzero(~same)
        owner = np.append(np.arange(count), rows[apart])
        members = joined([members, others.rows(apart)])
    found = _hull(solved, members, solved.likelihood.rows(owner), owner, level)
    rows, points = _strays(solved, found, cut)
    if not len(rows):
        return found
    with np.errstate(all="ignore"):
        more = Optimum(points, *solved.likelihood.derivatives(rows, points), rows >= 0)
    owner = np.append(owner, rows)
    return _hull(solved, joined([members, more]), solved.likelihood.rows(owner), owner, level)


def _widened(found: Region, solved: Solved, level: float) -> Region:
    """The intervals take in those of the restricted likelihood, where there is one."""
    whole = solved.likelihood
    likelihood = whole.restricted() if isinstance(whole, Restrictable) else None
    if likelihood is None:
        return found
    best = climb(likelihood, found.owner, solved.best.point, tolerance=1e-5)
    wanted = wanted_in(solved)
    other = _profile(Solved(likelihood, best), best.value, wanted, level)
    for name, ends in _named(likelihood, other, wanted)[0].items():
        found.ends[name][:, 0] = np.fmin(found.ends[name][:, 0], ends[:, 0])
        found.ends[name][:, 1] = np.fmax(found.ends[name][:, 1], ends[:, 1])
    return found


def _strays(solved: Solved, found: Region, cut: float) -> tuple[Array, Array]:
    """Points that one parameter's search reached, within the cut but outside another's interval.

    They lie on a part of the region that the other's own search did not find.
    """
    outside = np.zeros(found.points.shape[:2], dtype=bool)
    for name, values in solved.likelihood.params(found.points).items():
        if name in found.ends:
            lower, upper = found.ends[name][found.owner].T[:, :, None]
            # Points on the rim are only near it, hence 1% here and 0.02 below.
            outside |= (values < lower - 0.01 * abs(lower)) | (values > upper + 0.01 * abs(upper))
    entry, version = outside.nonzero()
    rows, points = found.owner[entry], found.points[entry, version]
    if len(rows):
        inside = solved.likelihood.values(rows, points) > solved.best.value[rows] - cut - 0.02
        rows, points = rows[inside], points[inside]
    first = np.unique(rows, return_index=True)[1]
    return rows[first], points[first]


def _other_peaks(solved: Solved, cut: float) -> tuple[Array, Array]:
    """The tree and the point of each distinct one that is within the cut of the highest."""
    owners, points = [], []
    for row, top in enumerate(solved.best.value):
        heights = [top]
        for peak in sorted(solved.peaks, key=lambda peak: -peak.value[row]):
            height = peak.value[row]
            if (
                peak.converged[row]
                and top - cut < height < heights[-1] - _PROFILE_TOLERANCE
                and len(heights) < _MOST_PEAKS
            ):
                heights.append(height)
                owners.append(row)
                points.append(peak.point[row])
    return np.array(owners, dtype=int), np.array(points)


def _hull(
    solved: Solved, members: Optimum, likelihood: Likelihood, owner: Array, level: float
) -> Region:
    """The union of the members' regions. The first members are the trees' own maxima."""
    count, top = len(solved.best.value), solved.best.value[owner]
    inner = _region(Solved(likelihood, members), np.maximum(top, members.value), level)
    ends = {name: values[:count].copy() for name, values in inner.ends.items()}
    for name, values in inner.ends.items():
        np.fmin.at(ends[name][:, 0], owner, values[:, 0])
        np.fmax.at(ends[name][:, 1], owner, values[:, 1])
    sought = {name: marks[:count] for name, marks in inner.sought.items()}
    higher, better = solved.best.point * np.nan, ~np.isnan(inner.higher).all(axis=1)
    if not solved.likelihood.shifts:
        higher[owner[better]] = inner.higher[better]
    return Region(ends, sought, likelihood, owner, inner.points, higher)


def settled_region(solved: Solved, level: float) -> tuple[Solved, Region]:
    """The same, after climbing any higher peak that the search for it meets."""
    for _ in range(4):
        found = region(solved, level)
        if np.isnan(found.higher).all():
            return solved, found
        point, peaks = solved.best.point, (*solved.peaks, solved.best)
        higher = np.where(np.isnan(found.higher), point, found.higher)
        solved = replace(maximum(solved.likelihood, [point, higher]), peaks=peaks)
    return solved, region(solved, level)


def wanted_in(solved: Solved) -> Array:
    """Mark the (tree, axis) pairs that can have an interval."""
    likelihood = solved.likelihood
    wanted = likelihood.reported & solved.best.converged[:, None]
    return wanted if likelihood.open_ridges else wanted & ~solved.blurred


def _climb_roughly(
    likelihood: Likelihood, enough: Array, rows: Array, start: Array, low: Array, high: Array
) -> Optimum:
    """A profile that falls below ``enough`` may only have lost its ridge, so others are tried."""
    found = climb(likelihood, rows, start, low, high, 0.02, 10)
    for other in likelihood.other_ridges(rows, low, high) if isinstance(likelihood, Ridges) else ():
        if len(some := np.flatnonzero(found.value < enough[rows])):
            again = climb(likelihood, rows[some], other[some], low[some], high[some], 0.02, 6)
            wins = again.value > found.value[some]
            found.put(some[wins], again.rows(wins))
    return found


def _profile(solved: Solved, top: Array, wanted: Array, level: float) -> Profile:
    likelihood, rough = solved.likelihood, solved.likelihood.coarse
    near_cut = top - normal_quantile(level) ** 2 / 3
    surface = Surface(
        partial(_climb_roughly, likelihood, near_cut)
        if rough
        else partial(climb, likelihood, tolerance=_PROFILE_TOLERANCE, steps=30),
        *likelihood.box,
        likelihood.typical,
        np.array([axis.nominal for axis in likelihood.axes], dtype=bool).reshape(-1, 2),
        np.array([axis.logged for axis in likelihood.axes], dtype=bool),
        smooth=not isinstance(likelihood, RateEdges),
        rough=rough,
    )
    return profile(surface, solved.best, top, wanted, level)


def _region(solved: Solved, top: Array, level: float) -> Region:
    likelihood, best, wanted = solved.likelihood, solved.best, wanted_in(solved)
    ridge = wanted & solved.blurred
    found, count = _profile(solved, top, wanted & ~ridge, level), len(wanted)
    found.ends[ridge] = np.stack(likelihood.box, axis=2)[ridge]
    ends, sought = _named(likelihood, found, wanted)
    points = [
        best.point[:, None],
        _both_ends(found, np.flatnonzero(wanted.any(axis=0))),
    ]
    if isinstance(likelihood, Reparameterisable) and (other_axes := likelihood.reparameterised()):
        with np.errstate(all="ignore"):
            start, rows = other_axes.point_at(solved.params), np.arange(count)
            there = Solved(
                other_axes,
                Optimum(
                    start, best.value, *other_axes.derivatives(rows, start)[1:], best.converged
                ),
            )
        new = np.array([axis.name not in ends for axis in other_axes.axes]) & other_axes.free
        other = _profile(there, top, new & best.converged[:, None], level)
        more = _named(other_axes, other, new & best.converged[:, None])
        ends, sought = more[0] | ends, more[1] | sought
        points.append(likelihood.point_at(other_axes.params(_both_ends(other, new))))
    rim = np.concatenate(points, axis=1)
    # What is left follows from one coordinate, so its ends are among those points.
    for name, values in likelihood.params(rim).items():
        if (
            name not in ends
            and name not in dict(likelihood.model.fixed)
            and (moves := np.ptp(values, axis=1) > 0).any()
        ):
            ends[name] = np.column_stack([values.min(axis=1), values.max(axis=1)])
            sought[name] = moves
    return Region(ends, sought, likelihood, np.arange(count), rim, found.higher)


def _both_ends(found: Profile, axes: Array) -> Array:
    return np.concatenate([found.points[:, axes, side] for side in (0, 1)], axis=1)


def _named(
    likelihood: Likelihood, found: Profile, wanted: Array
) -> tuple[dict[str, Array], dict[str, Array]]:
    ends, sought, (low, high) = {}, {}, likelihood.box
    for k in likelihood.reported.nonzero()[0]:
        axis = likelihood.axes[k]
        ends[axis.name] = natural_ends(
            axis, found.ends[:, k], np.column_stack([low[:, k], high[:, k]])
        )
        sought[axis.name] = wanted[:, k]
    return ends, sought


def natural_ends(axis: Axis, ends: Array, walls: Array) -> Array:
    """An end at a nominal bound, or at the edge of floating point, stands for zero or infinity."""
    result, known = np.full(ends.shape, np.nan), ends[:, 0] <= ends[:, 1]
    with np.errstate(all="ignore"):
        result[known] = axis.to_natural(ends[known])
    result = np.sort(np.where((ends == walls) & axis.nominal, [-np.inf, np.inf], result))
    result[abs(result) < 1e-299] = 0
    return np.where(abs(result) > 1e299, np.copysign(np.inf, result), result)


def _across_shifts(solved: Solved, level: float) -> Region:
    """The intervals of the rates take in every set of shifts that is nearly as likely.

    A shift's own interval has the cut of a change point (Siegmund 1988), and not chi-squared's.
    """
    from phylofy.fitting.shifts import Tried, at_shifts, merged, moves
    from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood
    from phylofy.models.time_dependent.model import TimeDependentModel

    likelihood, best = solved.likelihood, solved.best
    model, sample, count = likelihood.model, likelihood.sample, len(best.value)
    assert isinstance(model, TimeDependentModel)
    assert isinstance(likelihood, TimeDependentLikelihood)
    shifts, rows = likelihood.timeline.shifts, np.arange(count)
    cut = -math.log(1 - math.sqrt(level))
    tried = merged([moves(model, sample, shifts, k, cut + 1) for k in range(shifts.shape[1])])
    own = Tried(rows, shifts, best.point, best.value, np.full(count, -1), np.zeros((count, 2)))
    near = tried.take(tried.value > best.value[tried.row] - normal_quantile(level) ** 2 / 2)
    chosen = merged([own, *(_spread(near.take(near.row == row)) for row in rows)])
    members = maximum(at_shifts(model, sample.rows(chosen.row), chosen.shifts), [chosen.point])
    found = _hull(solved, members.best, members.likelihood, chosen.row, level)
    ends = dict(found.ends)
    inside = tried.take(tried.value > best.value[tried.row] - cut)
    for k, name in enumerate(likelihood.shifts):
        ends[name] = shifts[:, [k, k]]
        added = inside.take(inside.epoch == k)
        for owners, low, high in (
            (inside.row, *inside.shifts[:, [k, k]].T),
            (added.row, *added.bracket.T),
        ):
            np.minimum.at(ends[name][:, 0], owners, low)
            np.maximum.at(ends[name][:, 1], owners, high)
    return replace(found, ends=ends, sought=dict.fromkeys(ends, best.converged))


def _spread(tried: "Tried") -> "Tried":
    """Those with the extremes of every parameter, and then the most likely."""
    if not len(tried.value):
        return tried
    table = np.column_stack([tried.point, tried.shifts])
    extremes = np.concatenate([table.argmin(axis=0), table.argmax(axis=0)])
    return tried.take(np.unique(np.append(extremes, (-tried.value).argsort()[:_MOST_ALTERNATIVES])))
