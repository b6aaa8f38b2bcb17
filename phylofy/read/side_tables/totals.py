"""How many species each clade has: from a table of totals, a taxonomy or BAMM's sampling file.

Counts of genera, or of the species that were sampled, are never taken for a total. A count such as
4.000 is refused unless the decimal mark is given, or another count settles it.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from phylofy.errors import PhylofyError, shorten
from phylofy.read.homes import Homes, homes_from
from phylofy.read.options import name_key
from phylofy.read.richness import Richness, Totals
from phylofy.read.side_tables import clades as by_tip
from phylofy.read.side_tables.clades import Membership
from phylofy.read.side_tables.opening import Columns, Picks, name_in, opened
from phylofy.read.side_tables.taxonomy import CLADE_NAMES, counted_totals, holding
from phylofy.read.tables import taxa
from phylofy.read.tables.cells import UNCERTAINTY, Row, number
from phylofy.read.tables.choosing import Role, TableUse, choose, column_names
from phylofy.read.tables.rows import Notes, without_summaries
from phylofy.read.tables.table import Table, is_missing

_KINDS = ("total", "missing", "fraction")
_TOTALS = Role(
    "totals",
    "--species FILE:COLUMN; or with FILE:missing=COLUMN, FILE:fraction=COLUMN or, where each row "
    "is a species, FILE:species=COLUMN",
)


def read_species(source: Any) -> dict[str, Any]:
    """Each clade's total; or its `Richness`, where a plain number would not say it all."""
    totals = read_totals(source)
    plain = totals.kind == "total" and not totals.warnings
    return dict(totals.amounts) if plain else totals.by_clade()


def read_totals(source: Any, clades: Collection[str] = (), groups: Collection[str] = ()) -> Totals:
    """From a table or a mapping.

    ``clades`` are the names that will be looked up, if known, and ``groups`` some that may be.
    """
    keys = ("clade", "species", "tip", *_KINDS)
    table, picks = opened(source, "the table of species", keys, ".")
    table, backbone = by_tip.taxon_table(table)
    if (bare := picks.pop("column", None)) is not None:
        picks.setdefault(_kind_of(table, table.find(bare)), bare)
    shares, totals = by_tip.fraction_columns(table), _total_columns(table)
    listed = [
        k for k in range(len(table.titles)) if k not in table.numeric and _lists_species(table, k)
    ]
    counts_given = picks.keys() & {"total", "missing"} or totals[0] or totals[1]
    per_tip = (
        listed or picks.keys() & {"tip", "species"} or not (table.heading or table.is_distinct(1))
    )
    if backbone or (per_tip and (shares or "fraction" in picks) and not counts_given):
        return fractions_of(by_tip.membership(table, backbone, picks, "--sampling"))
    nothing_else = table.rows and not table.with_figures and not table.heading
    if "species" in picks or ((listed or nothing_else) and not counts_given):
        return counted_totals(table, picks, clades, groups)
    table = replace(table, rows=without_summaries(table)[0])
    table.check_widths()
    if table.titles[:1] == [""] and 1 in table.numeric and taxa.may_name_clades(table.titles[1]):
        cause = "it has a cell more than the heading. Remove any thousands separator."
        raise table.fault(table.rows[0], cause)
    kind, column, notes = _amounts(table, picks, totals, shares)
    clade = _clade_column(table, picks.get("clade"), column, clades or groups)
    spelt, values = by_tip.spellings(table.cells(clade)), dict[str, float]()
    pointed = Columns(source).picks.get("decimal") == "," or _points_group(table, column)
    for row in table.rows:
        name = spelt[name_in(table, row, clade)]
        value = (
            by_tip.fraction_in(table, row, column)
            if kind == "fraction"
            else _count(table, row, column, int(kind == "total"), pointed)
        )
        if values.setdefault(name, value) != value:
            raise table.fault(row, f"the clade {shorten(name)!r} is listed twice. Keep one row.")
    tip = _tip_column(table, picks, [k for k in listed if k != clade])
    columns = column_names(table, clade=clade, **{kind: column}, tip=tip)
    homes = None if tip is None else _listed_tips(table, tip, clade)
    use = TableUse("sampling", table.place, columns)
    return Totals(values, kind, use, table.notes + notes, homes=homes)


def _tip_column(table: Table, picks: Picks, listed: list[int]) -> int | None:
    if "tip" in picks:
        return table.find(picks["tip"])
    found = [k for k in listed if taxa.names_tips(table.titles[k])] or listed
    return found[0] if len(found) == 1 else None


def _listed_tips(table: Table, tip: int, clade: int) -> Homes:
    """A row has one tip, or all those of its clade in one cell."""
    spelt = by_tip.spellings(table.cells(clade))
    rows = [row for row in table.rows if not is_missing(row.cell(tip))]
    return homes_from(
        (name, spelt[row.cell(clade)])
        for row, cell in zip(rows, by_tip.species_names(table, tip, rows), strict=True)
        for name in {cell, *re.split(r"[,;|]|(?<=\S)\s+(?=\S+_)", cell)}
    )


def fractions_of(members: Membership) -> Totals:
    """Each clade's sampling fraction, from those of its tips."""
    if not members.fractions:
        raise PhylofyError(f"{members.use.source}: it has no sampling fractions. Add a column.")
    whole = members.backbone * members.fraction_of(members.fractions)
    note = (
        f"the fractions in {members.use.source} were pooled into one of {whole:.4g} for the whole "
        "tree, as if species were missing evenly."
    )
    shares = {clade: members.fraction_of(tips) for clade, tips in members.clades.items()}
    use = replace(members.use, use="sampling")
    return Totals(
        shares,
        "fraction",
        use,
        members.warnings,
        Richness("fraction", whole, (note,)),
        homes=homes_from(members.pairs()),
        of_tips={name_key(tip): share for tip, share in members.fractions.items()},
        backbone=members.backbone,
    )


def _lists_species(table: Table, column: int) -> bool:
    title = table.titles[column]
    named = taxa.names_species(title) or taxa.names_tips(title)
    if taxa.may_name_clades(title):  # "taxon" and "name" may head either
        return named and not table.numeric
    return named and column not in table.with_figures


def _kind_of(table: Table, column: int) -> str:
    if column not in table.with_figures:
        return "clade"
    if column in by_tip.fraction_columns(table):
        return "fraction"
    return "missing" if taxa.names_missing(table.titles[column]) else "total"


def _total_columns(table: Table) -> tuple[list[int], list[int]]:
    """Those plainly headed as a number of species: with a word such as total, and all of them."""
    plain = [k for k in table.with_figures if taxa.names_richness(table.titles[k])]
    return [k for k in plain if taxa.says_all(table.titles[k])], plain


def _amounts(
    table: Table, picks: Picks, totals: Sequence[list[int]], shares: list[int]
) -> tuple[str, int, Notes]:
    """The kind of number that the table gives for each clade, and its column."""
    for kind in _KINDS:
        if kind in picks:
            return kind, table.find(picks[kind]), ()
    titles = table.titles
    counts = [k for k in table.with_figures if titles[k] != "" and k not in shares]
    missing = [k for k in counts if taxa.names_missing(titles[k])]
    possible = [k for k in counts if not taxa.counts_something_else(titles[k])]
    worded = [k for k in possible if taxa.mentions_species(titles[k]) or taxa.says_all(titles[k])]
    bare = [k for k in possible if taxa.names_count(titles[k])]
    # Beside the fraction or the species missing, a plain "species" may be those sampled.
    sampled = any(taxa.names_sampled(titles[k]) for k in counts)
    plain = totals[1] + (missing + shares if totals[1] and not sampled else [])
    # With no heading, names such as c1 and c2 start as numbers do.
    read = [k for k in possible if k in table.numeric and not table.heading]
    column = choose(
        table, _TOTALS, None, totals[0], plain, missing, shares, worded, bare, read, possible
    )
    if column in totals[1] or column not in possible or not table.heading or counts == bare:
        return _kind_of(table, column), column, ()
    note = f"{table.place}: the column {table.names[column]!r} was taken as each clade's total."
    return "total", column, (f"{note} If that is right, name it with --species FILE:COLUMN.",)


def _clade_column(table: Table, asked: str | None, amounts: int, clades: Collection[str]) -> int:
    others = [k for k in range(len(table.titles)) if k != amounts]
    texts = [k for k in others if k not in table.numeric]
    distinct = [k for k in texts if table.is_distinct(k)]
    return choose(
        table,
        CLADE_NAMES,
        asked,
        holding(table, texts, clades),
        [k for k in others if taxa.names_clades(table.titles[k])],
        [k for k in distinct if taxa.may_name_clades(table.titles[k])],
        [k for k in distinct if k == 0],
        distinct,
        texts,
        others,
    )


def _points_group(table: Table, column: int) -> bool:
    """No count is 1.2, so beside 1.200 the point of 2.000 marks thousands too."""
    return any(re.fullmatch(r"[1-9]\d{0,2}\.(?!000)\d{3}", cell) for cell in table.cells(column))


def _count(table: Table, row: Row, column: int, least: int, pointed: bool) -> int:
    cell = row.cell(column)
    doubtful = re.fullmatch(r"\+?[1-9]\d{0,2}\.\d{3}", cell)
    value = number(cell.replace(".", "") if doubtful else cell, ".") or number(cell, ",")
    value = None if UNCERTAINTY.search(cell) else value  # 5 (10) may be sampled and total
    # No estimate of all the species on Earth passes 1e12.
    if value is None or not least <= value < 1e12 or value % 1 or (doubtful and not pointed):
        either = "Pass --decimal , if the point marks thousands, or else write no decimals"
        remedy = either if doubtful else "Give a whole one"
        raise table.fault(row, f"{shorten(cell)!r} is no number of species. {remedy}.")
    return int(value)
