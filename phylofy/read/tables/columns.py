"""Which column of a table holds the times, and the tables of times that are no tree's.

It is the one headed age, time, height or wait, or else the only numeric one apart from row names.
Counts of lineages through time, and clades' ages with their richness, are refused unless the
column is named, since their rows are not a tree's splits.
"""

import re

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.read.tables import headings, taxa
from phylofy.read.tables.cells import number
from phylofy.read.tables.choosing import Role, choose
from phylofy.read.tables.table import Table
from phylofy.values import Array


def times_column(table: Table, keys: list[int], kind: str, asked: str | None) -> int:
    role = Role(kind, "--column")
    if asked:
        return choose(table, role, asked)
    table.check_widths()
    titles, numeric = table.titles, [k for k in table.numeric if k not in keys]
    data = [k for k in numeric if not headings.names_rows(titles[k])]
    named = [k for k, title in enumerate(titles) if headings.names_times(title, kind)]
    if len(titles) > 1 and not data and not any(table.cells(named[0]) if named else ()):
        raise PhylofyError(
            f"{table.place}: the only numbers seem to be row names. Fill in the {kind}, or name "
            "their column with --column."
        )
    # Where the ages are unreadable, the error must be about them; no other column will do.
    if any(headings.suggests_times(titles[k]) for k in data):
        named, unreadable = [k for k in named if k in numeric], []
    else:
        unreadable = [k for k in table.with_figures if headings.suggests_times(titles[k])]
    uncounted = [k for k in data if k or not headings.counts_up(table.cells(0))]
    return choose(table, role, None, named, unreadable, uncounted, numeric)


def refuse_lineage_counts(table: Table, column: int) -> None:
    """A lineage-through-time table has rows for its ends, and its times may run either way."""
    counted = any(re.fullmatch("N|(?i:ltt|(?:n.?)?lineages)", name) for name in table.names)
    if counted and any(number(cell, table.decimal) == 0 for cell in table.cells(column)):
        raise PhylofyError(
            f"{table.place}: it counts lineages through time, so not every row is a split. Give "
            "the tree or its branching times; or name the column with --column if they are ages."
        )


def richness_note(table: Table, asked: str | None) -> tuple[str, ...]:
    """A table of clades' ages and richness is refused, or warned of if its column was named."""
    of_clades = any(map(taxa.may_name_clades, table.titles))
    for k in table.with_figures:
        title = table.titles[k]
        counts = taxa.mentions_species(title) or taxa.names_richness(title)
        counts = counts or (of_clades and k > 0 and taxa.names_count(title))
        counts = counts and not headings.suggests_times(title)
        if not counts or len(table.with_figures) < 2:
            continue
        doubt = f"it gives each clade's age and its number of species ({table.names[k]!r})"
        if not _nests(table, k):
            doubt += (
                ", so its rows are not the splits of one tree. Give the tree or its branching times"
            )
            if asked is None:
                raise PhylofyError(f"{table.place}: {doubt}; or, if they are, pass --column.")
            return (f"{doubt}, unless every split has a row.",)
        # A few separate clades can nest by chance.
        if asked is None and of_clades and len(set(table.cells(k))) > 1:
            return (
                f"{doubt}, and the rows were read as every split of one tree. If they are "
                "separate clades, give the tree; if not, name the ages with --column.",
            )
    return ()


def _nests(table: Table, column: int) -> bool:
    """Whether the counts could be one tree's total, or the tips below each of its nodes.

    A tree of n tips has n - 1 splits, and its k-th youngest has from 2 to k + 1 tips below it. The
    oldest has them all. The tips may have rows too.
    """
    counts = _numbers(table, column, ".")
    tips, splits = counts.max(), counts > 1
    if counts.min() == tips:
        return True
    if splits.sum() != tips - 1 or len(counts) not in (tips - 1, 2 * tips - 1):
        return False
    others = [k for k in table.with_figures if k != column]
    timed = [k for k in others if headings.suggests_times(table.titles[k])]
    for k in timed or others:
        ages = abs(_numbers(table, k, table.decimal))[splits]
        ranks = np.searchsorted(np.sort(ages), ages, side="right")
        if (counts[splits] <= ranks + 1).all():
            return True
    return False


def _numbers(table: Table, column: int, decimal: str) -> Array:
    return np.array([number(cell, decimal) or 0 for cell in table.cells(column)])


def choice_note(table: Table, column: int, kind: str) -> tuple[str, ...]:
    """R and pandas head a lone vector x, V1 or 0, which says nothing either way."""
    title = table.titles[column]
    others = [
        k for k, name in enumerate(table.titles) if k != column and not headings.names_rows(name)
    ]
    if others and {"stem", "crown"} & set(headings.words(title)):
        return (
            f"{title!r} was taken as the splits of one tree, though it may be the ages of separate "
            "clades. If every split has a row, name the column with --column.",
        )
    unheaded = re.fullmatch(r"x|v1|0|", (title or "").casefold())
    numbered = others == [0] and headings.counts_up(table.cells(0))
    if headings.suggests_times(title) or (unheaded and (not others or numbered)):
        return ()
    return (
        f"the column {table.names[column]!r} was taken as the {kind}, though no heading says that "
        "it holds any. If that is right, name it with --column.",
    )
