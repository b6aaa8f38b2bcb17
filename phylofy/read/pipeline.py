"""The way from a source to its inter-birth times, step by step.

1. `sources.open_source` finds the source's format, and gives an entry for each tree or list.
2. `selection.selected` applies the burn-in and thinning, before any tree is parsed.
3. `parsing.parsed_content` turns an entry's text into a `Tree`.
4. `editing.edited` drops tips, keeps a clade and prunes fossils.
5. `trees.ultrametric.checked_ultrametric` refuses a tree that is not dated.
6. `trees.node_ages.node_ages` dates its splits, and `trees.branching` makes them `BranchingTimes`.
7. `BranchingTimes.waiting_times` gives the inter-birth times.

A table of clades needs the whole tree, so `cutting` takes it through steps 3 and 4 and gives an
entry for each clade. A list of times goes from step 3 to `numbers.listed_times`.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from phylofy.errors import PhylofyError
from phylofy.read.editing import edited
from phylofy.read.entries import Entry, no_tree, placed
from phylofy.read.numbers import listed_times
from phylofy.read.options import Reading
from phylofy.read.parsing import parsed_content
from phylofy.read.selection import selected
from phylofy.read.sources import open_source
from phylofy.trees.branching import branching_times
from phylofy.trees.node_ages import node_ages
from phylofy.trees.times import Data
from phylofy.trees.tree import Tree
from phylofy.trees.ultrametric import checked_ultrametric


def selected_entries(source: Any, options: Reading) -> Iterator[Entry]:
    """Steps 1 and 2, which are cheap. Notes about the whole source join the first entry."""
    with ExitStack() as stack:
        opened = open_source(source, options, stack)
        entries = selected(opened, options)
        if options.clades is not None:
            from phylofy.read.cutting import cut_into_clades

            entries = cut_into_clades(entries, options)
        first = next(entries, None)
        if first is None:
            raise no_tree(opened.place)
        yield first.noting(*opened.notes)
        yield from entries


def times_of(entry: Entry, options: Reading) -> Data:
    """Steps 3 to 6, which a worker can take for its share of the entries."""
    options = entry.reading or options
    try:
        content = parsed_content(entry, options)
        if not isinstance(content, Tree):
            return listed_times(content, entry, options)
        if options.input != "ages":
            raise PhylofyError(f"this is a tree, not {options.input}. Leave out --input.")
        tree, notes = edited(content, options, entry)
        tree, depth = checked_ultrametric(tree, options.tolerance, options.scale)
        ages = node_ages(tree, depth)
        return branching_times(tree, ages, stem=options.stem, scale=options.scale, warnings=notes)
    except PhylofyError as error:
        raise placed(entry, error) from None


def noting_tables(entries: Iterator[Entry], tables: list[Any]) -> Iterator[Entry]:
    """The entries, while how each table of times was read is added to ``tables``."""
    for entry in entries:
        if entry.reading and entry.reading.table and entry.reading.table not in tables[-1:]:
            tables.append(entry.reading.table)
        yield entry
