"""From a source to trees, branching times or waits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from phylofy.data import dating, pruning
from phylofy.data.ties import tie_warnings
from phylofy.data.times import BranchingTimes, Data, waits_of
from phylofy.data.tree import Tree
from phylofy.data.waits import WaitingTimes, checked_times
from phylofy.errors import DamagedFileError, PhylofyError, emit
from phylofy.read.chunks import chunks, parsed
from phylofy.read.dendropy_trees import parse_with_dendropy
from phylofy.read.entries import Entry
from phylofy.read.newick import TreeText, parse_newick
from phylofy.read.options import Reading, ReadingOptions, checked_reading
from phylofy.read.selection import selected_entries
from phylofy.values import Array


def load(
    source: Any,
    *,
    drop: str | Sequence[str] = (),
    clade: str | Sequence[str] = (),
    prune_extinct: bool = False,
    stem: bool = False,
    scale: float = 1.0,
    tolerance: float = dating.DEFAULT_TOLERANCE,
    tree: int | str | None = None,
    input: str = "ages",
    column: int | str | None = None,
    n0: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    reader: str = "phylofy",
) -> Data:
    """The `BranchingTimes` of one tree or list of ages; `WaitingTimes` for waits or events.

    ``source`` is a path, ``package:dataset``, ``file.rda:object``, ``example:NAME``, Newick or
    Nexus text, an open file, a list or column of numbers, a DendroPy tree or an R ``phylo``.

    ``clade`` keeps the smallest clade that holds the named tips, ``drop`` removes tips, and
    ``prune_extinct`` removes those that end early by more than ``tolerance`` times the height.
    ``stem`` makes the root edge a first wait, and ``scale`` multiplies every time. ``tree`` picks
    one of a set, by name or counting from 1.

    For numbers, ``input`` is ``ages``, ``waits`` or ``events`` (times since the start), ``column``
    names a table's column, and ``n0`` is a death process's starting population. ``decimal`` and
    ``encoding`` overrule what is detected. ``reader="dendropy"`` parses Newick with DendroPy.
    """
    options = checked_reading(**{k: v for k, v in locals().items() if k != "source"})
    data = realise(only_entry(source, options), options)
    emit(data.warnings)
    return data


def load_all(
    source: Any, *, burnin: float = 0, thin: int = 1, **reading: Unpack[ReadingOptions]
) -> Iterator[Data]:
    """Each tree's branching times in turn, reading as it goes. It takes `load`'s options too.

    ``burnin`` is a share below 1 or a count of trees; ``thin`` keeps every so-manyth after that.
    """
    options = checked_reading(burnin=burnin, thin=thin, **reading)
    seen: set[str] = set()
    for chunk in chunks(selected_entries(source, options)):
        for entry in parsed(chunk, options):
            data = realise(entry, options)
            emit(message for message in data.warnings if message not in seen)
            seen.update(data.warnings)
            yield data


def load_tree(source: Any, **reading: Unpack[ReadingOptions]) -> Tree:
    """One `Tree`, pruned and scaled by `load`'s options. It need not be dated."""
    options = checked_reading(**reading)
    entry = only_entry(source, options)
    with at_place(entry):
        content = _content(entry, options)
        if not isinstance(content, Tree):
            raise PhylofyError("these are times, not a tree. Use phylofy.load.")
        tree, notes = _edited(content, options)
    emit((*entry.notes, *notes))
    return tree


def as_data(source: Any) -> Data:
    """Times as they are, and anything else through `load`."""
    return source if isinstance(source, BranchingTimes | WaitingTimes) else load(source)


def only_entry(source: Any, options: Reading) -> Entry:
    entries = selected_entries(source, options)
    entry = next(entries)
    if (second := next(entries, None)) is not None:
        for part in (entry, second):
            if isinstance(part.content, DamagedFileError):
                raise part.content
        raise PhylofyError(
            f"{entry.place.partition(', line')[0]}: it holds several trees. Pick one with "
            "tree=1 (--tree 1), or use load_all, fit_all or compare_all."
        )
    return entry


@contextmanager
def at_place(entry: Entry) -> Iterator[None]:
    """Start the message of any error with the file and tree that it is about."""
    try:
        yield
    except PhylofyError as error:
        raise placed(entry, error) from None


def placed(entry: Entry, error: PhylofyError) -> PhylofyError:
    if isinstance(error, DamagedFileError):  # it has its line already
        return error
    return PhylofyError(f"{entry.place}{'' if entry.alone else f' ({entry.name})'}: {error}")


def realise(entry: Entry, options: Reading) -> Data:
    with at_place(entry):
        content = _content(entry, options)
        if isinstance(content, Tree):
            if options.input != "ages":
                raise PhylofyError(f"this is a tree, not {options.input}. Leave out --input.")
            tree, notes = _edited(content, replace(options, scale=1))
            return dating.branching_times(
                tree,
                tolerance=options.tolerance,
                stem=options.stem,
                scale=options.scale,
                warnings=entry.notes + notes,
            )
        if options.drop or options.clade or options.stem or options.prune_extinct:
            raise PhylofyError(
                "these are times with no tips or stem. Leave out --drop, --clade, --stem and "
                "--prune-extinct, or give the tree."
            )
        if isinstance(content, np.ndarray):
            content = _from_numbers(content, entry.name, options)
        return _rescaled(content, options.scale)


def _content(entry: Entry, options: Reading) -> Tree | Data | Array:
    content = entry.content
    if isinstance(content, PhylofyError):
        raise content
    if isinstance(content, TreeText):
        parse = parse_newick if options.reader == "phylofy" else parse_with_dendropy
        return parse(content, entry.name)
    if isinstance(content, Tree) and content.name != entry.name:
        return replace(content, name=entry.name)
    return content


def _edited(tree: Tree, options: Reading) -> tuple[Tree, tuple[str, ...]]:
    notes: tuple[str, ...] = ()
    if options.drop:
        tree = pruning.keep_tips(tree, ~pruning.find_tips(tree, options.drop))
    if options.clade:
        tree = pruning.keep_clade(tree, options.clade)
    if options.prune_extinct:
        tree, notes = dating.prune_extinct(tree, options.tolerance)
    if options.scale != 1:
        with np.errstate(over="ignore"):
            tree = replace(tree, length=tree.length * options.scale)
    return tree, notes


def _from_numbers(numbers: Array, name: str, options: Reading) -> Data:
    if options.input == "ages":
        times = BranchingTimes(numbers, name=name)
        notes = tie_warnings(waits_of(times).durations, times.noise)
        if times.ages[-1] == 0:
            notes += ("an age of 0 counts as a split at the present. Remove it if it is a tip's.",)
        return replace(times, warnings=notes)
    notes = ()
    if options.input == "events":
        events = np.sort(checked_times(numbers, "event time"))
        if len(events) and events[0] == 0:
            events, notes = (
                events[1:],
                ("the event time 0 is taken as the start, not as an event.",),
            )
        numbers = np.diff(events, prepend=0.0)
    waits = WaitingTimes(numbers, n0=options.n0, name=name)
    return replace(waits, warnings=notes + tie_warnings(waits.durations, 0.0))


def _rescaled(data: Data, scale: float) -> Data:
    if scale == 1:
        return data
    if isinstance(data, BranchingTimes):
        stem = data.stem and data.stem * scale
        return replace(data, ages=data.ages * scale, stem=stem, noise=data.noise * scale)
    last = data.censored and data.censored * scale
    return replace(data, durations=data.durations * scale, censored=last, noise=data.noise * scale)
