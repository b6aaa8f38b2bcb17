"""Which column of a table holds the times."""

import re

from phylofy.errors import PhylofyError, listing
from phylofy.read.tables import headings
from phylofy.read.tables.cells import number
from phylofy.read.tables.table import Table


def times_column(table: Table, keys: list[int], kind: str) -> int:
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
        named = [k for k in named if k in numeric]
    uncounted = [k for k in data if k or not headings.counts_up(table.cells(0))]
    for candidates in (named, numeric, uncounted):
        if len(candidates) == 1:
            return candidates[0]
    choices = [table.names[k] for k in (uncounted if len(uncounted) > 1 else numeric)]
    raise PhylofyError(
        f"{table.place}: {len(choices)} columns could be the {kind} ({listing(choices)}). "
        "Name one with --column."
    )


def refuse_lineage_counts(table: Table, column: int) -> None:
    """A lineage-through-time table has rows for its ends, and its times may run either way."""
    counted = any(re.fullmatch("N|(?i:ltt|(?:n.?)?lineages)", name) for name in table.names)
    if counted and any(number(cell, table.decimal) == 0 for cell in table.cells(column)):
        raise PhylofyError(
            f"{table.place}: it counts lineages through time, so not every row is a split. Give "
            "the tree or its branching times; or name the column with --column if they are ages."
        )


def choice_note(table: Table, column: int, kind: str) -> tuple[str, ...]:
    """R and pandas head a lone vector x, V1 or 0, which says nothing either way."""
    title = table.titles[column]
    others = [
        k for k, name in enumerate(table.titles) if k != column and not headings.names_rows(name)
    ]
    unheaded = re.fullmatch(r"x|v1|0|", (title or "").casefold())
    numbered = others == [0] and headings.counts_up(table.cells(0))
    if headings.suggests_times(title) or (unheaded and (not others or numbered)):
        return ()
    return (
        f"the column {table.names[column]!r} was taken as the {kind}, though no heading says that "
        "it holds any. If that is right, name it with --column.",
    )
