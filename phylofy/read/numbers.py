"""From a list of numbers to branching times or inter-birth times."""

from dataclasses import replace

import numpy as np

from phylofy.errors import PhylofyError, counted
from phylofy.read.entries import Entry
from phylofy.read.options import Reading
from phylofy.trees.ties import tie_warnings
from phylofy.trees.times import BranchingTimes, Data, waits_of
from phylofy.trees.waits import WaitingTimes, checked_times
from phylofy.values import Array

# A tip's age is a sum of rounded lengths, so it may miss 0 by this share of the crown age.
_NEAR_ZERO = 1e-4


def listed_times(content: Data | Array, entry: Entry, options: Reading) -> Data:
    """Times that came with no tree, named and scaled as a tree's are."""
    no_stem = options.stem and getattr(content, "stem", None) is None
    if options.drop or options.clade or options.prune_extinct or no_stem:
        raise PhylofyError(
            "these are times with no tips or stem. Leave out --drop, --clade, --stem and "
            "--prune-extinct, or give the tree."
        )
    data = (
        _from_numbers(content, entry.name, options) if isinstance(content, np.ndarray) else content
    )
    if isinstance(data, WaitingTimes) and options.n0 is not None:
        data = replace(data, n0=options.n0)
    if entry.notes or data.name != entry.name:
        data = replace(data, name=entry.name, warnings=entry.notes + data.warnings)
    return _rescaled(data, options.scale)


def _rescaled(data: Data, scale: float) -> Data:
    if scale == 1:
        return data
    if isinstance(data, BranchingTimes):
        stem = data.stem and data.stem * scale
        return replace(data, ages=data.ages * scale, stem=stem, noise=data.noise * scale)
    last = data.censored and data.censored * scale
    return replace(data, durations=data.durations * scale, censored=last, noise=data.noise * scale)


def _from_numbers(numbers: Array, name: str, options: Reading) -> Data:
    if options.input == "ages":
        ages, notes = _ages_of_splits(numbers)
        times = BranchingTimes(ages, name=name)
        if times.ages[-1] == 0:
            notes += ("an age of 0 counts as a split at the present. Remove it if it is a tip's.",)
        return with_tie_warnings(times, notes)
    notes = ()
    if options.input == "events":
        events = np.sort(checked_times(numbers, "event time"))
        if len(events) and events[0] == 0:
            events, notes = (
                events[1:],
                ("the event time 0 is taken as the start, not as an event.",),
            )
        numbers = np.diff(events, prepend=0.0)
    return with_tie_warnings(WaitingTimes(numbers, n0=options.n0, name=name), notes)


def with_tie_warnings(data: Data, notes: tuple[str, ...] = ()) -> Data:
    return replace(data, warnings=notes + tie_warnings(waits_of(data).durations, data.noise))


def _ages_of_splits(numbers: Array) -> tuple[Array, tuple[str, ...]]:
    """Programs also write ages as negative times, or with one for each tip, or from the root."""
    try:
        ages = np.asarray(numbers, float) if numbers.dtype.kind in "iufO" else np.empty(0)
    except (TypeError, ValueError):
        return numbers, ()  # BranchingTimes says what is wrong with them
    if ages.ndim != 1 or len(ages) < 2 or not np.isfinite(ages).all():
        return numbers, ()
    notes: tuple[str, ...] = ()
    if all_negative(ages):
        ages = 0.0 - ages
        notes += ("every time is negative, so they were read as times before the present.",)
    # Of five times, three equal ones may as well be a polytomy as the tips.
    if ages.min() == 0 and len(ages) > 5 and tip_ages(ages.max() - ages).any():
        ages = ages.max() - ages
        notes += ("the times run from 0 at the root to the tips, so they were turned into ages.",)
    tips = tip_ages(ages)
    return ages[~tips], notes + tips_left_out(int(tips.sum()))


def all_negative(times: Array) -> bool:
    return bool(times.min() < 0 and times[~tip_ages(times)].max() <= 0)


def tip_ages(ages: Array) -> Array:
    """Which are the tips: a binary tree has one more of them than splits, and all are at 0."""
    sizes = np.abs(ages)
    tips = sizes <= _NEAR_ZERO * sizes.max()
    # A young split is no tip, so the tips must be a hundred times nearer to 0 than any split is.
    one_more = len(ages) > 3 and 2 * np.count_nonzero(tips) == len(ages) + 1
    return tips & bool(one_more and 100 * sizes[tips].max() < sizes[~tips].min())


def tips_left_out(count: int) -> tuple[str, ...]:
    return (f"{counted(count, 'age')} of 0 were taken as tips and left out.",) if count else ()
