"""The public functions that load trees and times. `pipeline` has the steps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, Unpack

import numpy as np

from phylofy.errors import DamagedFileError, PhylofyError, emit, listing
from phylofy.read.chunks import chunks
from phylofy.read.editing import edited
from phylofy.read.entries import Entry, TreeText, placed
from phylofy.read.options import DEFAULT_TOLERANCE, Reading, ReadingOptions, checked_reading
from phylofy.read.parsing import parsed_chunk, parsed_content
from phylofy.read.pipeline import selected_entries, times_of
from phylofy.trees.times import BranchingTimes, Data
from phylofy.trees.tree import Tree
from phylofy.trees.waits import WaitingTimes


def load(
    source: Any,
    *,
    drop: str | Sequence[str] = (),
    clade: str | Sequence[str] = (),
    prune_extinct: bool = False,
    stem: bool = False,
    scale: float = 1.0,
    tolerance: float = DEFAULT_TOLERANCE,
    tree: int | str | None = None,
    input: str = "ages",
    column: int | str | None = None,
    n0: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    reader: str = "phylofy",
    by: int | str | None = None,
) -> Data:
    """The `BranchingTimes` of one tree or list of ages; `WaitingTimes` for waits or events.

    ``source`` is a path, ``package:dataset``, ``file.rda:object``, ``example:NAME``, Newick or
    Nexus text, an open file, a list or column of numbers, a DendroPy tree or an R ``phylo``.

    ``clade`` keeps the smallest clade that holds the named tips, ``drop`` removes tips, and
    ``prune_extinct`` removes those that end early by more than ``tolerance`` times the height.
    ``stem`` makes the root edge a first wait, and ``scale`` multiplies every time. ``tree`` picks
    one of a set, by name or counting from 1.

    For numbers, ``input`` is ``ages``, ``waits`` or ``events`` (times since the start), ``column``
    names a table's column, ``by`` the column that tells its trees apart (or ``none``), and ``n0``
    is a death process's starting population. ``decimal`` and ``encoding`` overrule what is
    detected. ``reader="dendropy"`` parses Newick with DendroPy.
    """
    options = checked_reading(
        drop=drop,
        clade=clade,
        prune_extinct=prune_extinct,
        stem=stem,
        scale=scale,
        tolerance=tolerance,
        tree=tree,
        input=input,
        column=column,
        n0=n0,
        decimal=decimal,
        encoding=encoding,
        reader=reader,
        by=by,
    )
    data = times_of(only_entry(source, options), options)
    emit(data.warnings)
    return data


def load_all(
    source: Any, *, burnin: float = 0, thin: int = 1, **reading: Unpack[ReadingOptions]
) -> Iterator[Data]:
    """Each tree's branching times in turn, reading as it goes. It takes `load`'s options too.

    ``burnin`` is a share below 1 or a count of trees; ``thin`` keeps every so-manyth after that.

    A folder, an archive or a mapping of names to sources holds clades, each with its own burn-in.
    ``clades`` is a table or a mapping of tips to clades, into which it cuts each tree.
    """
    options = checked_reading(burnin=burnin, thin=thin, **reading)
    seen: set[str] = set()
    for chunk in chunks(selected_entries(source, options)):
        for entry in parsed_chunk(chunk, options):
            if entry.weight not in (None, 1):
                entry = entry.noting(
                    "load_all drops the trees' weights ([&W]). Give the file to fit_all or "
                    "compare_all."
                )
            data = times_of(entry, options)
            emit(message for message in data.warnings if message not in seen)
            seen.update(data.warnings)
            yield data


def load_tree(source: Any, **reading: Unpack[ReadingOptions]) -> Tree:
    """One `Tree`, pruned and scaled by `load`'s options. It need not be dated."""
    options = checked_reading(**reading)
    entry = only_entry(source, options)
    try:
        content = parsed_content(entry, options)
        if not isinstance(content, Tree):
            raise PhylofyError("these are times, not a tree. Use phylofy.load.")
        tree, notes = edited(content, entry.reading or options, entry)
    except PhylofyError as error:
        raise placed(entry, error) from None
    emit(notes)
    with np.errstate(over="ignore"):
        return replace(tree, length=tree.length * options.scale)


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
        if entry.clade != second.clade:
            # Enough to name some clades, without reading a large posterior to its end.
            clades = list({part.clade: None for part in (entry, second, *islice(entries, 500))})
            raise PhylofyError(
                f"the source holds several clades: {listing(clades, 20)}. Name one after a colon, "
                "or use load_all, fit_all, compare_all or lineage_rates_all."
            )
        file = entry.content.file if isinstance(entry.content, TreeText) else entry.place
        raise PhylofyError(
            f"{file}: it holds several trees. Pick one with "
            "tree=1 (--tree 1), or use load_all, fit_all, compare_all or lineage_rates_all."
        )
    return entry
