"""Which rows of a table belong to which tree or clade."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from phylofy.errors import listing
from phylofy.read.tables import headings
from phylofy.read.tables.cells import Row, number
from phylofy.read.tables.table import Table, is_missing

_TREE_WORDS = {"tree", "sample", "replicate", "rep", "iteration", "iter", "state", "generation"}
_TREE_WORDS |= {"gen", "draw", "run", "chain", "sim", "simulation", "phylogeny", "phylo", "phy"}
_CLADE_WORDS = {"clade", "group", "family", "genus", "order", "tribe", "subfamily", "taxon"}
_CLADE_WORDS |= {"lineage", "radiation", "dataset", "study", "file"}
# Words that may be all of such a heading, or go with the ones above.
_LABEL_WORDS = {"name", "id", "no", "nr", "num", "number", "index", "posterior", "mcmc"}


def group_columns(table: Table, by: str | None) -> list[int]:
    """The columns that tell trees apart: the one asked for, or those headed so."""
    if by is not None:
        return [] if by == "none" and by not in table.names else [table.find(by)]
    columns = [k for k in range(len(table.names)) if _repeats(table.cells(k))]
    return [k for k in columns if _is_headed(table.titles[k])] or [
        k for k in columns if _restarts_nodes(table, k)
    ][:1]


def _repeats(cells: list[str]) -> bool:
    """Several values, none missing, and most of them in more than one row."""
    counts = Counter(cells)
    shared = sum(count > 1 for count in counts.values())
    return 1 < len(counts) <= 2 * shared and not any(map(is_missing, counts))


def _is_headed(title: str | None) -> bool:
    words = {re.sub("s$", "", word) for word in headings.words(title)}
    return title == "L1" or (bool(words) and words <= _TREE_WORDS | _CLADE_WORDS | _LABEL_WORDS)


def _restarts_nodes(table: Table, column: int) -> bool:
    """Whether node numbers repeat in the table, but not among rows that agree in this column."""
    groups = table.cells(column)
    if headings.names_rows(table.titles[column]) or headings.suggests_times(table.titles[column]):
        return False
    nodes = (table.cells(k) for k, title in enumerate(table.titles) if headings.names_rows(title))
    return any(
        len(set(cells)) < len(cells) == len(set(zip(groups, cells, strict=True))) for cells in nodes
    )


def split(table: Table, columns: list[int]) -> Iterator[tuple[str, str, list[Row]]]:
    """Each tree's clade, name and rows, with the trees of one clade together."""
    of_trees = [k for k in columns if not _names_clades(table.titles[k])]
    of_clades = [k for k in columns if k not in of_trees]
    clades: dict[str, dict[str, list[Row]]] = {}
    above = dict.fromkeys(columns, "")
    for row in table.rows:
        # A sheet may name each clade in its first row only.
        above |= {k: row.cell(k) for k in columns if row.cell(k)}
        clade = "/".join(above[k] for k in of_clades)
        name = "_".join(_tree_name(table, k, above[k]) for k in of_trees)
        clades.setdefault(clade, {}).setdefault(name, []).append(row)
    for clade, trees in clades.items():
        yield from ((clade, name, rows) for name, rows in trees.items())


def _names_clades(title: str | None) -> bool:
    return any(re.sub("s$", "", word) in _CLADE_WORDS for word in headings.words(title))


def _tree_name(table: Table, column: int, cell: str) -> str:
    return f"{table.titles[column] or 'tree'}_{cell}" if cell.isdigit() else cell


def doubts(table: Table, chosen: int) -> tuple[str, ...]:
    """A warning about a column that may tell trees apart, in a table read as one tree."""
    for k in range(len(table.names)):
        if k == chosen:
            continue
        cells = table.cells(k)
        runs = [cell for cell, _ in groupby(cells)]
        labels = all(cell.isdigit() or number(cell, table.decimal) is None for cell in runs)
        in_runs = labels and _repeats(cells) and len(runs) == len(set(runs))
        names = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
        # A group has two rows or more, on average.
        in_blocks = (
            _is_headed(table.titles[k]) and cells[0] in names and 1 < len(names) <= len(cells) / 2
        )
        if in_runs or in_blocks:
            return (
                f"all rows were read as one tree, though the column {table.names[k]!r} sorts them "
                f"into groups ({listing(names)}). Pass --by {table.names[k]} if those are trees or "
                "clades, or else --by none.",
            )
        if headings.names_rows(table.titles[k]) and _repeats(cells) and len(runs) == len(cells):
            return (
                f"all rows were read as one tree, though the column {table.names[k]!r} starts "
                "again. If they are several trees, add a column headed tree; or pass --by none.",
            )
    return ()
