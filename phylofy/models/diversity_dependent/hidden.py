"""The hidden species beside a tree's own lineages (Etienne et al. 2012).

``Q_h`` belongs to ``h`` species that will leave no tip, beside ``k`` lineages, so that
``N = h + k``. Forwards in time, from ``Q_0 = 1``::

    Q_h' = lambda(N-1) (h-1+2k) Q_{h-1} + mu(N+1) (h+1) Q_{h+1} - (lambda(N) + mu(N)) N Q_h

At a split ``Q_h`` is multiplied by ``k lambda(N)``, and at the present by ``(1 - rho)^h``.

What is kept is ``Q_h E^h``, where ``E`` is a guess at each hidden species' chance of leaving no
tip. That *tilt* cancels from the result. It keeps the numbers in range, and it puts their peak
where the likelihood is, so that only a window of ``h`` around the peak need be followed.
"""

import math

import numpy as np

from phylofy.models.diversity_dependent.mean_field import survival_back, survivals
from phylofy.numerics.compiling import compiled
from phylofy.numerics.tridiagonal import highest, implicit, uniformized
from phylofy.values import Array

# Beyond this many events in a step, implicit steps cost less than the series.
_MOST_EVENTS = 250
# Such a step is checked against one of this many parts, which must come this near it.
_SUBSTEPS, _TOLERANCE = 2, 1e-8
# States this far below the peak are dropped, in logs.
_DEPTH = 44.0
# Where no species can hide, a tilt this small leaves a window of a few states.
_LEAST_TILT = 1e-4
# A step is taken again in a wider window if an edge rises this far above the cut.
_SLACK = 1e4
# A step's wait, first ``h``, length, tilts before and after, terms (0 if implicit) and result.
Step = tuple[int, int, float, float, float, int, Array]
# The columns of `posterior`'s table, for the start of a stretch and for its end.
BIRTH, DEATH, SPECIES, FEWEST, MOST = range(5)


@compiled
def _flows(birth: Array, death: Array, k: int, low: int, high: int, tilt: float) -> Array:
    """For each ``h`` of a window: the rate from the state below, from that above, and out."""
    flows, last = np.empty((3, high - low)), len(death) - 1
    for i in range(high - low):
        h = low + i
        flows[0, i] = birth[h + k - 1] * (h - 1 + 2 * k) * tilt
        flows[1, i] = death[min(h + k + 1, last)] * (h + 1) / tilt
        flows[2, i] = (birth[h + k] + death[h + k]) * (h + k)
    return flows


@compiled
def _moved(q: Array, low: int, new_low: int, new_high: int) -> Array:
    moved = np.zeros(new_high - new_low)
    for h in range(max(low, new_low), min(low + len(q), new_high)):
        moved[h - new_low] = q[h - low]
    return moved


@compiled
def _tilt(q: Array, ratio: float) -> float:
    """Multiply each state by ``ratio`` once more than the last, and scale the peak to 1."""
    factor, peak = 1.0, 0.0
    for i in range(len(q)):
        q[i] *= factor
        factor, peak = factor * ratio, max(peak, q[i])
    for i in range(len(q)):
        q[i] /= peak
    return peak


@compiled
def _checked_step(q: Array, flows: Array, time: float, ratio: float) -> tuple[float, float]:
    """An implicit step and a `_tilt`: the log of their factor, and how far a rougher one is off."""
    rough, error = q.copy(), 0.0
    gain = implicit(q, flows, time, 2 * _SUBSTEPS) + math.log(_tilt(q, ratio))
    rough_gain = implicit(rough, flows, time, _SUBSTEPS) + math.log(_tilt(rough, ratio))
    for i in range(len(q)):
        error = max(error, abs(q[i] - rough[i]))
    return gain, error + abs(gain - rough_gain)


@compiled
def forward(
    birth: Array,
    death: Array,
    waits: Array,
    lineages: Array,
    guide: Array,
    share: float,
    effort: int,
    budget: float,
    record: bool,
) -> tuple[float, list[Step]]:
    """The log of the tree's density, before it is conditioned on survival.

    ``birth`` and ``death`` are indexed by ``N``. A wait ends in a split where ``lineages`` rises.
    The ``guide`` guesses at both rates in each wait, for the tilt.
    More ``effort`` gives deeper windows and finer steps. It is NaN past a ``budget`` of operations.
    Its steps are there if it is to ``record`` them.
    """
    chances = survivals(guide[0], guide[1], waits, share)
    cut, tolerance = math.exp(-_DEPTH * effort), _TOLERANCE / effort**4
    q, low, log_scale, tilt, stride = np.ones(1), 0, 0.0, 1.0, np.inf
    steps = [(0, 0, 0.0, 1.0, 1.0, 0, q)]
    for wait in range(len(waits)):
        k, left, last = lineages[wait], waits[wait], wait == len(waits) - 1
        rises, falls, seen = guide[0, wait], guide[1, wait], chances[wait + 1]
        if not wait:
            tilt = max(1 - survival_back(seen, rises, falls, left), _LEAST_TILT)
        margin, room = 8 + len(q) // 8, len(birth) - k
        while True:
            start, stop = max(low - margin, 0), min(low + len(q) + margin, room)
            if stop <= start:
                return -np.inf, steps
            flows, moved = _flows(birth, death, k, start, stop, tilt), _moved(q, low, start, stop)
            top, time = highest(flows[2]), min(left, stride)
            stiff = top * time > _MOST_EVENTS
            time = time if stiff else min(left, _MOST_EVENTS / top)
            after = max(1 - survival_back(seen, rises, falls, left - time), _LEAST_TILT)
            after = 1 - share if last and time == left else after
            if stiff:
                terms, (gain, error) = 0, _checked_step(moved, flows, time, after / tilt)
            else:
                terms, error = uniformized(moved, flows, time, cut, 100_000), 0.0
                gain = math.log(_tilt(moved, after / tilt)) - top * time
            budget -= (terms or _MOST_EVENTS) * len(moved)
            if budget < 0:
                return np.nan, steps
            if not error <= tolerance:
                stride = time / 3
                continue
            leaks = moved[0] * (start > 0) + moved[-1] * (stop < room)
            if leaks > _SLACK * cut or (gain == -np.inf and start > 0):
                margin *= 2
                continue
            if not math.isfinite(gain):
                return -np.inf, steps
            if record:
                steps.append((wait, start, time, tilt, after, terms, moved.copy()))
            log_scale += gain + (start * math.log(after / tilt) if start else 0.0)
            stride = max(stride, 2 * time) if error < tolerance / 100 else stride
            first, end = 0, len(moved)
            while moved[first] < cut:
                first += 1
            while moved[end - 1] < cut:
                end -= 1
            q, low, tilt, left = moved[first:end], start + first, after, left - time
            if left <= 0:
                break
        if not last and lineages[wait + 1] > k:
            for i in range(len(q)):
                q[i] *= k * birth[low + i + k]
            peak = _tilt(q, 1.0)
            if not peak > 0:
                return -np.inf, steps
            log_scale += math.log(peak)
    return log_scale + math.log(q.sum()) + lineages[-1] * math.log(share), steps


@compiled
def posterior(
    birth: Array,
    death: Array,
    waits: Array,
    lineages: Array,
    guide: Array,
    share: float,
    effort: int,
    budget: float,
) -> tuple[float, Array]:
    """`forward`, and what the whole tree says of each wait's start and end: (waits, 2, columns).

    Those are the means of the rates and of ``N``, and the ends of its 95% range. They come from
    running the same steps backwards.
    """
    value, steps = forward(birth, death, waits, lineages, guide, share, effort, budget, True)
    table = np.full((len(waits), 2, 5), np.nan)
    if not np.isfinite(value):
        return value, table
    rest, low, later = np.ones(len(steps[-1][6])), steps[-1][1], len(waits)
    for index in range(len(steps) - 1, 0, -1):
        wait, start, time, tilt, after, terms, q = steps[index]
        k = lineages[wait]
        rest, low = _moved(rest, low, start, start + len(q)), start
        if wait < later:
            if later < len(waits):
                for i in range(len(q) * (lineages[later] > k)):
                    rest[i] *= birth[low + i + k]
                _summarise(table[later, 0], q, rest, low + lineages[later], birth, death)
            _summarise(table[wait, 1], q, rest, low + k, birth, death)
        later, flows = wait, _flows(birth, death, k, low, low + len(q), tilt)
        for i in range(len(q) - 1):  # its transpose; what lies outside the window is 0
            flows[0, i + 1], flows[1, i] = flows[1, i], flows[0, i + 1]
        _tilt(rest, after / tilt)
        if terms:
            uniformized(rest, flows, time, 0.0, terms)
        else:
            implicit(rest, flows, time, 2 * _SUBSTEPS)
    _summarise(table[0, 0], np.ones(1), np.ones(1), lineages[0], birth, death)
    return value, table


@compiled
def _summarise(row: Array, q: Array, rest: Array, fewest: int, birth: Array, death: Array) -> None:
    total = below = row[BIRTH] = row[DEATH] = row[SPECIES] = 0.0
    for i in range(len(q)):
        total += q[i] * rest[i]
    for i in range(len(q)):
        chance, n = q[i] * rest[i] / total, min(fewest + i, len(birth) - 1)
        row[BIRTH] += chance * birth[n]
        row[DEATH] += chance * death[n]
        row[SPECIES] += chance * n
        if below <= 0.025:
            row[FEWEST] = n
        if below < 0.975:
            row[MOST] = n
        below += chance
