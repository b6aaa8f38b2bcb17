"""Counting each clade's species in a taxonomy, which has a row for each."""

import re
from collections import Counter
from collections.abc import Collection

from phylofy.errors import PhylofyError, counted, listing
from phylofy.read.homes import genus_of, homes_from
from phylofy.read.options import name_key
from phylofy.read.richness import Richness, Totals
from phylofy.read.side_tables import clades as by_tip
from phylofy.read.side_tables.opening import Picks
from phylofy.read.tables import taxa
from phylofy.read.tables.choosing import Role, TableUse, choose
from phylofy.read.tables.table import Table, is_missing

CLADE_NAMES = Role("clades' names", "--species FILE:clade=COLUMN")
_NOT_ALL_SPECIES = re.compile("status|extinct|fossil|synonym|valid|accepted|rank$|category")


def holding(table: Table, among: list[int], clades: Collection[str]) -> list[int]:
    """The first of the columns that hold the most of these names."""
    wanted = set(map(name_key, clades))
    held = [len(wanted.intersection(map(name_key, set(table.cells(k))))) for k in among]
    best = [k for k, count in zip(among, held, strict=True) if count and count == max(held)]
    return best[:1]


def counted_totals(
    table: Table, picks: Picks, clades: Collection[str], groups: Collection[str]
) -> Totals:
    """The species of each clade in a taxonomy; of every rank, if the clades' rank is not known."""
    texts = [k for k in range(len(table.titles)) if k not in table.numeric]
    role = Role("species' names", "--species FILE:species=COLUMN")
    species = by_tip.species_column(table, role, picks.get("species", picks.get("tip")), texts)
    names = list(map(name_key, by_tip.species_names(table, species, table.rows)))
    others = [k for k in texts if k != species]
    if "clade" in picks or clades:
        ranks = [choose(table, CLADE_NAMES, picks.get("clade"), holding(table, others, clades))]
    else:
        ranks = [k for k in others if taxa.may_name_clades(table.titles[k])] or others
    values: dict[str, float] = {}
    for rank in ranks:
        spelt, members = by_tip.spellings(table.cells(rank)), dict[str, set[str]]()
        for cell, name in zip(table.cells(rank), names, strict=True):
            members.setdefault(spelt[cell], set()).add(name)
        # A genus outranks the subgenus of its name.
        values |= {
            clade: max(len(own), values.get(clade, 0))
            for clade, own in members.items()
            if not is_missing(clade)
        }
    if not names:
        raise PhylofyError(f"{table.place}: it lists no species. Give a row for each.")
    columns = {"species": table.names[species], "clade": listing([table.names[k] for k in ranks])}
    within = next(iter(holding(table, ranks, groups) or _sampling_rank(table, ranks)), None)
    of_rows = _clades_at(table, within, names)
    homes = dict.fromkeys(
        pair for pair in zip(names, of_rows, strict=True) if not is_missing(pair[1])
    )
    if not clades:
        columns["rank"] = "the genus in each name" if within is None else table.names[within]
    total = len(set(names))
    note = f"the tree was taken as a sample of all {total:,} species in {table.place}."
    wanted = set(map(name_key, clades))
    return Totals(
        {
            clade: count
            for clade, count in values.items()
            if not wanted or name_key(clade) in wanted
        },
        "total",
        TableUse("taxonomy", table.place, columns),
        tuple(f"{table.place}: {doubt}" for doubt in _doubts(table, ranks, names)),
        Richness("total", total, (f"{note} If its clade is smaller, give --species N.",)),
        homes=homes_from(homes, by_genus=True),
        at_rank=Counter(clade for _, clade in homes),
        inside=_inside(table, of_rows),
    )


def _sampling_rank(table: Table, ranks: list[int]) -> list[int]:
    """The ranks that could divide one tree, with the one to use first.

    That is the user's own clades, or the family, or else the highest rank that divides the table.
    Genera come last, as they are often too small to give a fraction and not monophyletic.
    """
    if len(ranks) == 1:
        return ranks
    sizes = {k: len({name_key(c) for c in table.cells(k) if not is_missing(c)}) for k in ranks}

    def preference(k: int) -> tuple[bool, bool, bool, int]:
        title, gaps = table.titles[k], any(map(is_missing, table.cells(k)))
        return gaps, not taxa.names_clades(title), "family" not in taxa.words(title), sizes[k]

    return sorted((k for k in ranks if sizes[k] > 1), key=preference)


def _clades_at(table: Table, rank: int | None, names: list[str]) -> list[str]:
    """Each row's."""
    cells = [genus_of(name).capitalize() for name in names] if rank is None else table.cells(rank)
    spelt = by_tip.spellings(cells)
    return [spelt[cell] for cell in cells]


def _inside(table: Table, clades: list[str]) -> dict[str, set[tuple[int, str]]]:
    """The taxa, by column and name, that hold the whole of each clade. One is the clade itself."""
    ranks = [k for k, title in enumerate(table.titles) if taxa.names_rank(title)]
    inside: dict[str, set[tuple[int, str]]] = {}
    for row, clade in zip(table.rows, clades, strict=True):
        own = {(-1, clade), *((k, row.cell(k)) for k in ranks if not is_missing(row.cell(k)))}
        inside[clade] = inside.get(clade, own) & own
    return inside


def _doubts(table: Table, ranks: list[int], names: list[str]) -> list[str]:
    doubts = [
        f"every row was counted, whatever its {table.names[k]!r} ({listing(sorted(set(cells)))}). "
        "Remove any that are not living, accepted species."
        for k, title in enumerate(table.titles)
        if _NOT_ALL_SPECIES.search((title or "").casefold())
        and len(set(cells := table.cells(k))) > 1
    ]
    if extra := len(set(names)) - len({tuple(name.split()[:2]) for name in names}):
        doubts.append(
            f"counted {counted(extra, 'more name')} with the genus and epithet of another. "
            "Remove any subspecies."
        )
    for rank in ranks:
        if blank := sum(map(is_missing, table.cells(rank))):
            doubts.append(f"no {table.names[rank]} counts {counted(blank, 'row')} that name none.")
    return doubts
