"""The pruning algorithm over hidden rate classes, compiled.

A lineage in class ``i`` splits at ``lambda_i`` and dies at ``mu_i``. At the rate ``eta`` it draws a
class afresh, and at a split each daughter moves to a neighbouring class with the chance ``drift``,
which is the matrix ``M``. ``S = 1 - E`` is its chance of leaving a sampled species, and ``D`` the
density of the subtree that it did leave. Backwards in time, from ``S = D = rho`` at the tips::

    S' = -(lambda + mu) S + lambda (2 MS - (MS)^2) + eta (mean S - S)
    D' = -(lambda + mu) D + 2 lambda (1 - MS) MD   + eta (mean D - D)
    at a split:  D = lambda MD_left MD_right

``S`` is tabulated once for each sampling fraction, in cells so short that nothing changes much in
one, and ``D`` crosses each cell in one Runge-Kutta step. Where a clade's sampling gives way to
its ancestors', it is ``D/S`` that carries over.

Numba's cache notices changes to one file only, so all that these functions call is here.
"""

from typing import NamedTuple

import numpy as np

from phylofy.numerics.compiling import compiled
from phylofy.values import Array


class Process(NamedTuple):
    birth: Array
    death: Array
    switching: float
    drift: float


class Branches(NamedTuple):
    """A `RankedTree`, with each node's ``age`` and that of the ``origin`` of the root's branch.

    A split that is not ``counted`` is taken as given. Each node's branch has the sampling fraction
    ``fractions[group]``.
    """

    children: Array
    age: Array
    origin: float
    counted: Array
    group: Array
    fractions: Array


class Survival(NamedTuple):
    """``S`` and ``2 lambda (1 - MS)`` at the ends and middles of cells, from each group's first."""

    age: Array
    chance: Array
    gain: Array
    first: Array


@compiled
def _mixed(values: Array, i: int, drift: float) -> float:
    below, above = values[max(i - 1, 0)], values[min(i + 1, len(values) - 1)]
    return (1 - drift) * values[i] + drift / 2 * (below + above)


@compiled
def _advance_survival(process: Process, chance: Array, step: float, work: Array) -> None:
    birth, death, eta, drift = process
    count, trial, slope, total = len(birth), work[0], work[1], work[2]
    for i in range(count):
        trial[i], total[i] = chance[i], 0.0
    for stage in range(4):
        mean = trial.sum() / count
        for i in range(count):
            seen = _mixed(trial, i, drift)
            loss = birth[i] + death[i] + eta
            slope[i] = birth[i] * seen * (2 - seen) - loss * trial[i] + eta * mean
        for i in range(count):
            total[i] += slope[i] * (1 if stage % 3 == 0 else 2)
            trial[i] = chance[i] + slope[i] * (step if stage == 2 else step / 2)
    for i in range(count):
        chance[i] += total[i] * step / 6


@compiled
def _tabulate(process: Process, tree: Branches, fineness: float, most: int) -> Survival:
    """A cell lasts ``fineness`` over the fastest rate. Past ``most`` rows a group, give up."""
    birth, death, eta, drift = process
    count, groups = len(birth), len(tree.fractions)
    reach = np.zeros(groups)
    reach[tree.group[0]] = tree.origin
    for split in range(len(tree.children)):
        for side in range(2):
            own = tree.group[tree.children[split, side]]
            reach[own] = max(reach[own], tree.age[split])
    size, first, work = 256 * (groups + 1), np.zeros(groups + 1, np.intp), np.empty((3, count))
    while True:  # until the table is large enough
        age, chance, gain = np.empty(size), np.empty((size, count)), np.empty((size, count))
        row, now, step = 0, 0.0, 0.0
        for group in range(groups):
            current, now, first[group] = np.full(count, tree.fractions[group]), 0.0, row
            while row < size:
                age[row], fastest = now, 0.0
                for i in range(count):
                    chance[row, i] = current[i]
                    gain[row, i] = 2 * birth[i] * (1 - _mixed(current, i, drift))
                    net = birth[i] + death[i] - gain[row, i] * (1 - 2 * drift)
                    fastest = max(fastest, abs(net) + birth[i] * current[i] + eta)
                row += 1
                if (row - first[group]) % 2:
                    if now > reach[group]:
                        break
                    step = fineness / (fastest + 1 / tree.origin) / 2
                _advance_survival(process, current, step, work)
                now += step
        first[groups] = row
        if row > most * groups:
            return Survival(age[:0], chance, gain, first)
        if row < size:
            return Survival(age, chance, gain, first)
        size *= 2


@compiled
def _cell(table: Survival, group: int, age: float) -> int:
    """The row at which the cell that holds this age starts."""
    low, high = 0, (table.first[group + 1] - table.first[group]) // 2
    while high - low > 1:
        middle = (low + high) // 2
        if table.age[table.first[group] + 2 * middle] <= age:
            low = middle
        else:
            high = middle
    return table.first[group] + 2 * low


@compiled
def _parabola(x: float) -> tuple[float, float, float]:
    """The weights of a cell's start, middle and end, at this share of the way along it."""
    return (2 * x - 1) * (x - 1), 4 * x * (1 - x), x * (2 * x - 1)


@compiled
def _survival_at(table: Survival, group: int, age: float, out: Array) -> None:
    row, chance = _cell(table, group, age), table.chance
    a, b, c = _parabola((age - table.age[row]) / (table.age[row + 2] - table.age[row]))
    for i in range(len(out)):
        out[i] = a * chance[row, i] + b * chance[row + 1, i] + c * chance[row + 2, i]


@compiled
def _along(
    process: Process, table: Survival, group: int, start: float, end: float, y: Array, work: Array
) -> float:
    """Carry ``D`` up a branch, or its adjoint down one. Rescale it, and give the log of that."""
    birth, death, eta, drift = process
    ages, gain, count = table.age, table.gain, len(y)
    row, now, log_scale, upward = _cell(table, group, start), start, 0.0, end > start
    scale = 0.0
    while now != end:
        left, right = ages[row], ages[row + 2]
        goal = min(end, right) if upward else max(end, left)
        step, mean = abs(goal - now), 0.0
        for point in range(3):
            a, b, c = _parabola((now + (goal - now) * point / 2 - left) / (right - left))
            for i in range(count):
                work[point, i] = a * gain[row, i] + b * gain[row + 1, i] + c * gain[row + 2, i]
        for i in range(count):
            work[3, i], work[5, i] = y[i], 0.0
            mean += y[i]
        for stage in range(4):
            point, arriving = (stage + 1) // 2, eta * mean / count
            weight, ahead = 1 if stage % 3 == 0 else 2, step if stage == 2 else step / 2
            # Row 4 has what is mixed, with each end repeated.
            for i in range(count):
                work[4, i + 1] = work[3, i] if upward else work[3, i] * work[point, i]
            work[4, 0], work[4, count + 1], mean = work[4, 1], work[4, count], 0.0
            for i in range(count):
                mixed = (1 - drift) * work[4, i + 1] + drift / 2 * (work[4, i] + work[4, i + 2])
                slope = arriving - (birth[i] + death[i] + eta) * work[3, i]
                slope += mixed * work[point, i] if upward else mixed
                work[5, i] += weight * slope
                work[3, i] = y[i] + ahead * slope
                mean += work[3, i]
        for i in range(count):
            y[i] += work[5, i] * step / 6
        if not 1e-100 < mean < 1e100:
            for i in range(count):
                y[i] /= mean
            log_scale += np.log(mean)
        now, row = goal, row + (2 if upward else -2)
    for i in range(count):
        y[i] = max(y[i], 0.0)
        scale += y[i]
    for i in range(count):
        y[i] /= scale
    return log_scale + np.log(scale)


@compiled
def _prune(
    process: Process, tree: Branches, table: Survival, at_node: Array, at_top: Array
) -> float:
    """Fill in ``D`` at both ends of each branch, and give the log-likelihood."""
    birth, _, _, drift = process
    children, age, origin, counted, group, fractions = tree
    count, splits = len(birth), len(children)
    work, own, other = np.empty((6, count + 2)), np.empty(count), np.empty(count)
    y, total = np.empty(count), 0.0
    for split in range(splits - 1, -1, -1):
        if counted[split]:
            for i in range(count):
                at_node[split, i] = birth[i]
        else:
            _survival_at(table, group[split], age[split], own)
            for i in range(count):
                at_node[split, i] = 1 / own[i]
        for side in range(2):
            child = children[split, side]
            for i in range(count):
                if child >= splits:
                    at_node[child, i] = fractions[group[child]]
                y[i] = at_node[child, i]
            total += _along(process, table, group[child], age[child], age[split], y, work)
            if group[child] != group[split]:
                _survival_at(table, group[child], age[split], own)
                _survival_at(table, group[split], age[split], other)
                for i in range(count):
                    y[i] *= other[i] / own[i]
            for i in range(count):
                at_top[child, i] = y[i]
                at_node[split, i] *= _mixed(y, i, drift)
    y = at_node[0].copy()
    total += _along(process, table, group[0], age[0], origin, y, work)
    for i in range(count):
        at_top[0, i] = y[i]
    _survival_at(table, group[0], origin, own)
    seen = 0.0
    for i in range(count):
        seen += own[i] if origin > age[0] else birth[i] * _mixed(own, i, drift) ** 2
    return total - np.log(seen)


@compiled
def _descend(
    process: Process, tree: Branches, table: Survival, at_node: Array, at_top: Array
) -> None:
    """Turn ``D`` into the classes' posterior odds, from the root down."""
    birth, _, _, drift = process
    children, age, origin, counted, group, _ = tree
    count = len(birth)
    work, own, other = np.empty((6, count + 2)), np.empty(count), np.empty(count)
    outside, chance = np.ones(at_node.shape), np.empty(count)
    _along(process, table, group[0], origin, age[0], outside[0], work)
    tops = np.empty((2, count))
    for split in range(len(children)):
        _survival_at(table, group[split], age[split], chance)
        for side in range(2):
            for i in range(count):
                tops[side, i] = at_top[children[split, side], i]
        for side in range(2):
            child = children[split, side]
            for i in range(count):
                factor = birth[i] if counted[split] else 1 / chance[i]
                other[i] = outside[split, i] * factor * _mixed(tops[1 - side], i, drift)
            _survival_at(table, group[child], age[split], own)
            for i in range(count):
                reaching = _mixed(other, i, drift)
                at_top[child, i] *= reaching
                outside[child, i] = reaching * chance[i] / own[i]
            _along(process, table, group[child], age[split], age[child], outside[child], work)
    for node in range(len(age)):
        for i in range(count):
            at_node[node, i] *= outside[node, i]


def _pruned(
    process: Process, tree: Branches, fineness: float, most: int
) -> tuple[float, Survival, Array]:
    table = _tabulate(process, tree, fineness, most)
    ends = np.full((2, len(tree.age), len(process.birth)), np.nan)
    return _prune(process, tree, table, *ends) if len(table.age) else -np.inf, table, ends


def log_likelihood(process: Process, tree: Branches, fineness: float, most: int) -> float:
    """Given that the lineages at the origin left sampled species, and without ``ln (n-1)!``."""
    return _pruned(process, tree, fineness, most)[0]


def class_posterior(process: Process, tree: Branches, fineness: float, most: int) -> Array:
    """Each class's chance at the young end of each branch, and at the old: (2, nodes, classes)."""
    value, table, ends = _pruned(process, tree, fineness, most)
    if np.isfinite(value):
        _descend(process, tree, table, *ends)
    return ends / ends.sum(axis=2, keepdims=True)


def survival(process: Process, tree: Branches, fraction: float, ages: Array, most: int) -> Array:
    """``S`` at these ages under even sampling: (ages, classes)."""
    even = tree._replace(group=np.zeros_like(tree.group), fractions=np.array([fraction]))
    table = _tabulate(process, even, 0.2, most)
    if not len(table.age):
        return np.full((len(ages), len(process.birth)), np.nan)
    known = np.s_[: table.first[1]]
    return np.array([np.interp(ages, table.age[known], own) for own in table.chance[known].T]).T
