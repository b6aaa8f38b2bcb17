"""Searching for the ages of shifts. The likelihood jumps at every split, so they are no axes.

One step adds a shift: the places are cut into blocks, the scan picks the best of each, and the
model is fitted there; then the best blocks are looked at more closely. With several shifts, each
is taken out and put back in turn until none moves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.maximum import Solved, climb, maximum
from phylofy.fitting.shift_scan import Scan, scan
from phylofy.models.axes import Role
from phylofy.models.contract import Likelihood, Model
from phylofy.models.sample import Sample
from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.values import Array

# 128 parts in all, so in a tree of up to that many places each can be fitted.
_BLOCKS, _PARTS = 16, 8
# Several first shifts are each followed to their own peak.
_SEEDS = 6
# A block may hold the maximum if its fit is within this log-likelihood of the best block's.
_NEAR = 2.0
# The number of waits fitted at once.
_BATCH = 2**17


@dataclass(frozen=True)
class Tried:
    """Sets of shifts, each with the ``row`` of its tree and its maximum.

    ``epoch`` is the position of the shift that was added, and ``bracket`` has the nearest ages on
    either side of it that another entry could stand for.
    """

    row: Array
    shifts: Array
    point: Array
    value: Array
    epoch: Array
    bracket: Array

    def take(self, chosen: Array) -> "Tried":
        return Tried(*(field[chosen] for field in vars(self).values()))

    def best(self) -> "Tried":
        """One entry for each tree, in order."""
        order = np.lexsort((-self.value, self.row))
        return self.take(order[np.diff(self.row[order], prepend=-1) > 0])


def merged(parts: Sequence[Tried]) -> Tried:
    return Tried(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def at_shifts(model: TimeDependentModel, sample: Sample, shifts: Array) -> Likelihood:
    """With fewer shifts than the model has, no epoch's own parameter is held."""
    fixed = dict(model.fixed)
    if shifts.shape[1] < model.epochs.searched:
        fixed = {k: v for k, v in fixed.items() if k not in model.epochs.copies}
    return model.with_shifts(sample, shifts).holding(fixed)


def with_best_shifts(model: Model, sample: Sample, nested: Sequence[Solved]) -> Solved:
    assert isinstance(model, TimeDependentModel)
    none = np.empty((len(sample), 0))
    plain = [
        s
        for s in nested
        if not model.fixed and s.likelihood.axes == at_shifts(model, sample, none[:1]).axes
    ]
    base = plain[0] if plain else maximum(at_shifts(model, sample, none[:1]))
    if model.epochs.searched == 1:
        best = additions(model, base, none, margin=_NEAR).best()
    else:
        best = _several(model, sample, additions(model, base, none, blocks=_SEEDS))
    if not (sample.simulated or np.isfinite(best.value).all()):
        raise PhylofyError(
            f"too few distinct splits: each epoch needs {model.epochs.least_splits}, and some "
            "time between them. Use fewer shifts, or a larger tree."
        )
    likelihood = at_shifts(model, sample, best.shifts)
    with np.errstate(all="ignore"):
        # Without extinction, rates at known shifts have one peak.
        others = likelihood.starts() if model.extinction or model.users_own or model.fixed else []
        solved = maximum(likelihood, [best.point, *others], nested)
    solved.best.value[~np.isfinite(best.value)] = -np.inf
    return solved


def _several(model: TimeDependentModel, sample: Sample, seeds: Tried) -> Tried:
    each, tried = sample.rows(seeds.row), seeds
    while tried.shifts.shape[1] < model.epochs.searched:
        base = maximum(at_shifts(model, each, tried.shifts), [tried.point])
        possible, tried = np.isfinite(tried.value), additions(model, base, tried.shifts).best()
        tried.value[~possible] = -np.inf
    best = replace(_settled(model, each, tried, margin=0), row=seeds.row).best()
    return _settled(model, sample, best, margin=_NEAR)


def _settled(model: TimeDependentModel, sample: Sample, best: Tried, margin: float) -> Tried:
    for _ in range(6):  # a guard: each round must gain, so it ends by itself
        before = best.value
        for k in range(model.epochs.searched):
            other = moves(model, sample, best.shifts, k, margin)
            best = merged([best, other.take(np.isfinite(before[other.row]))]).best()
        if not (best.value > before + 1e-4).any():
            break
    return best


def moves(model: TimeDependentModel, sample: Sample, shifts: Array, k: int, margin: float) -> Tried:
    """The model fitted with its ``k``-th shift taken out, and put back at other places."""
    others = np.delete(shifts, k, axis=1)
    return additions(model, maximum(at_shifts(model, sample, others)), others, margin=margin)


def additions(
    model: TimeDependentModel, base: Solved, shifts: Array, margin: float = 0, blocks: int = _BLOCKS
) -> Tried:
    """A block within ``margin`` of its tree's best is looked at part by part."""
    guess = scan(base, shifts, model.epochs)
    size = -(-guess.gain.shape[1] // (blocks * _PARTS))
    spare = blocks * _PARTS * size - guess.gain.shape[1]
    gain = np.pad(guess.gain, ((0, 0), (0, spare)), constant_values=-np.inf)
    parts = gain.reshape(len(gain), blocks, _PARTS, size)
    places = parts.argmax(axis=3) + size * np.arange(blocks * _PARTS).reshape(blocks, _PARTS)
    part_gain, leading = parts.max(axis=3), parts.max(axis=3).argmax(axis=2)
    # An interval needs every place, and so do the seeds of several shifts. A maximum does not.
    only_best = margin <= _NEAR and blocks == _BLOCKS and not model.fixed
    top = part_gain.max(axis=(1, 2), keepdims=True)
    doubt = _scan_error(base.likelihood) if only_best else 1.0
    hopeful = np.isfinite(part_gain) & ((part_gain >= (1 - doubt) * top) | (doubt == 1))
    first = np.arange(blocks) == part_gain.max(axis=2).argmax(axis=1)[:, None]
    row, block = (first | hopeful.any(axis=2)).nonzero()
    tried = _fitted(model, base, shifts, guess, row, places[row, block, leading[row, block]], size)
    if not margin:
        return tried
    rest = (tried.value > tried.best().value[row] - margin)[:, None] & hopeful[row, block]
    entry, part = (rest & (np.arange(_PARTS) != leading[row, block, None])).nonzero()
    if not len(entry):
        return tried
    closer = _fitted(
        model, base, shifts, guess, row[entry], places[row[entry], block[entry], part], size
    )
    return merged([tried, closer])


def _scan_error(likelihood: Likelihood) -> float:
    """The share of the highest gain by which the scan may underrate the best place.

    It is exact for a complete pure-birth tree. Fitting every place showed errors of up to a
    twentieth for rounded ages, and under three quarters of the share of species that are missing.
    """
    assert isinstance(likelihood, TimeDependentLikelihood)
    timeline = likelihood.timeline
    if not timeline.pure_birth or likelihood.unseen:
        return 1.0
    return likelihood.sample.rounded / 20 + (1 - timeline.share) * 0.75


def _fitted(
    model: TimeDependentModel,
    base: Solved,
    shifts: Array,
    guess: Scan,
    rows: Array,
    places: Array,
    size: int,
) -> Tried:
    sample, parts = base.likelihood.sample, []
    step = max(1, _BATCH // len(sample.j))
    for first in range(0, len(rows), step):
        row, place = rows[first : first + step], places[first : first + step]
        ages = -np.sort(-np.column_stack([shifts[row], guess.age[row, place]]))
        likelihood = at_shifts(model, sample.rows(row), ages)
        with np.errstate(all="ignore"):
            start = likelihood.point_at(_inherited(base, likelihood, guess, row, place))
            found = climb(likelihood, np.arange(len(row)), start, tolerance=1e-4)
        value = np.where(np.isfinite(guess.gain[row, place]), found.value, -np.inf)
        beside = np.clip(place[:, None] + [size + 1, -size - 1], 0, guess.age.shape[1] - 1)
        bracket = guess.age[row[:, None], beside]
        parts.append(Tried(row, ages, found.point, value, guess.epoch[row, place], bracket))
    return merged(parts)


def _inherited(
    base: Solved, likelihood: Likelihood, guess: Scan, row: Array, place: Array
) -> dict[str, Array]:
    """Both parts of the cut epoch start from its values, with speciation as the scan suggests."""
    assert isinstance(likelihood, TimeDependentLikelihood)
    assert isinstance(base.likelihood, TimeDependentLikelihood)
    params = {name: values[row] for name, values in base.params.items()}
    roles, cut = (
        likelihood.roles,
        guess.epoch[row, place],
    )
    older, younger = (
        np.nan_to_num(f[row, place], nan=1).clip(1e-9, 1e9) for f in (guess.older, guess.younger)
    )
    for name in likelihood.timeline.shifting:
        old = np.array([params[copy] for copy in base.likelihood.timeline.copies(name)])
        for k, copy in enumerate(likelihood.timeline.copies(name)):
            params[copy] = old[k - (k > cut), np.arange(len(row))]
            if roles[copy] is Role.SPECIATION:
                params[copy] = params[copy] * np.select(
                    [k == cut, k == cut + 1], [older, younger], 1
                )
    return params
