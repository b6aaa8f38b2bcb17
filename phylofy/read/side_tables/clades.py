"""Tables with a row for each tip or species: its clade, and perhaps its sampling fraction."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from phylofy.errors import PhylofyError, listing, shorten
from phylofy.read.options import name_key
from phylofy.read.side_tables.opening import (
    Columns,
    Pairs,
    Picks,
    is_columns,
    is_list,
    name_in,
    opened,
    without_footnotes,
)
from phylofy.read.tables import headings, taxa
from phylofy.read.tables.cells import Row, number
from phylofy.read.tables.choosing import Role, TableUse, choose, column_names
from phylofy.read.tables.layout import with_worded_heading
from phylofy.read.tables.rows import Notes
from phylofy.read.tables.splitting import filled
from phylofy.read.tables.table import Table, is_missing


@dataclass(frozen=True)
class Membership:
    """Each clade's tips, and each tip's sampling fraction if the table gives them.

    ``backbone`` is the first line of BAMM's file: the share of species in the sampled clades.
    """

    clades: dict[str, list[str]]
    fractions: dict[str, float]
    backbone: float
    use: TableUse
    warnings: Notes

    def pairs(self) -> Iterator[tuple[str, str]]:
        return ((tip, clade) for clade, tips in self.clades.items() for tip in tips)

    def fraction_of(self, tips: Collection[str]) -> float:
        """A tip with the fraction f stands for 1/f species."""
        own = [self.fractions[tip] for tip in tips]
        return own[0] if len(set(own)) == 1 else len(own) / sum(1 / share for share in own)


def read_clades(source: Any) -> dict[str, list[str]]:
    return read_membership(source).clades


def read_membership(source: Any, flag: str = "--clades") -> Membership:
    """From a table of tips and clades, a taxonomy, BAMM's sampling file or a mapping."""
    given = Columns(source)
    if isinstance(given.source, Mapping) and not is_columns(given.source, given.picks):
        given.source = Pairs(
            pair
            for key, value in given.source.items()
            for pair in ([(tip, key) for tip in value] if is_list(value) else [(key, value)])
        )
        given.picks = {"tip": "1", "clade": "2"}
    table, picks = opened(given, "the table of clades", ("tip", "clade", "fraction"), ".")
    return membership(*taxon_table(table), picks, flag)


def taxon_table(table: Table) -> tuple[Table, float | None]:
    """With its heading found, and apart from it the lone number that starts BAMM's file."""
    first = [cell for cell in table.rows[0].cells if cell] if table.rows else []
    backbone = _share(first[0]) if len(first) == 1 and not table.heading else None
    if backbone is not None:
        # BAMM takes any mixture of tabs and spaces.
        rows = [
            row
            if all(row.cells[:3]) and row.cell(2)
            else Row(row.line, " ".join(row.cells).split())
            for row in table.rows[1:]
        ]
        table = replace(table, rows=filled(rows))
    return without_footnotes(with_worded_heading(table, taxa.is_heading)), backbone


def membership(table: Table, backbone: float | None, picks: Picks, flag: str) -> Membership:
    titles, asked = table.titles, picks.get("clade", picks.get("column"))
    shares = fraction_columns(table) or [2] * (backbone is not None and len(titles) > 2)
    fraction = None
    if picks.get("fraction", "" if shares else "none") != "none":
        role = Role("sampling fractions", f"{flag} FILE:fraction=COLUMN")
        fraction = choose(table, role, picks.get("fraction"), shares)
    taken = None if asked is None else table.find(asked)
    free = [k for k in range(len(titles)) if k not in (fraction, *shares) and any(table.cells(k))]
    role = Role("tips", f"{flag} FILE:tip=COLUMN")
    tip = species_column(table, role, picks.get("tip"), [k for k in free if k != taken])
    others = [k for k in free if k != tip]
    clade = choose(
        table,
        Role("clades", f"{flag} FILE:COLUMN"),
        asked,
        [k for k in others if taxa.names_clades(titles[k])],
        [k for k in others if taxa.names_rank(titles[k])],
        [k for k in others if k not in table.numeric],
        [k for k in others if titles[k] != ""],
    )
    rows = [row for row in table.rows if not is_missing(row.cell(clade))]
    if not rows:
        raise PhylofyError(f"{table.place}: it puts no tip in a clade. Give tip and clade columns.")
    tips, spelt = species_names(table, tip, rows), spellings([row.cell(clade) for row in rows])
    clades: dict[str, list[str]] = {}
    homes: dict[str, str] = {}
    for row, name in zip(rows, tips, strict=True):
        home, key = spelt[row.cell(clade)], name.replace("_", " ")
        if key not in homes:
            clades.setdefault(home, []).append(name)
        if homes.setdefault(key, home) != home:
            raise table.fault(row, f"the tip {shorten(name)!r} is in two clades. Keep one.")
    own = [] if fraction is None else [fraction_in(table, row, fraction) for row in rows]
    merged = [f"{other!r} as {name!r}" for other, name in spelt.items() if other != name]
    notes = (f"{table.place}: read the clade {listing(merged)}.",) if merged else ()
    columns = column_names(table, tip=tip, clade=clade, fraction=fraction)
    use = TableUse("clades", table.place, columns)
    return Membership(clades, dict(zip(tips, own, strict=False)), backbone or 1.0, use, notes)


def species_column(table: Table, role: Role, asked: str | None, among: list[int]) -> int:
    """The one headed so, or else the one in which no name comes twice."""
    titles = table.titles
    free = [k for k in among if not taxa.names_clades(titles[k])]
    names = [k for k in free if k not in table.numeric and not taxa.names_rank(titles[k])]
    distinct = [k for k in names if table.is_distinct(k)]
    species = [k for k in names if taxa.names_species(titles[k])]
    return choose(
        table,
        role,
        asked,
        [k for k in free if taxa.names_tips(titles[k])],
        [k for k in species if k in distinct and _are_binomials(table.cells(k))],
        species,
        distinct if table.heading else distinct[:1],
        [k for k in free if k not in table.numeric and table.is_distinct(k)],
        free if table.heading else free[:1],
    )


def _are_binomials(cells: list[str]) -> bool:
    return 2 * sum(bool(re.match(r"[A-Z][a-z]+[ _][a-z]", cell)) for cell in cells) > len(cells)


def species_names(table: Table, column: int, rows: list[Row]) -> list[str]:
    """An epithet is joined to the genus in its row."""
    names = [name_in(table, row, column) for row in rows]
    genus = [k for k, title in enumerate(table.titles) if headings.words(title) == ["genus"]]
    epithets = 2 * sum(name.isalpha() and name.islower() for name in names) > len(names)
    if genus and genus != [column] and epithets and not taxa.names_tips(table.titles[column]):
        return [f"{row.cell(genus[0])} {name}" for row, name in zip(rows, names, strict=True)]
    return names


def spellings(names: list[str]) -> dict[str, str]:
    """Each name's first spelling, among those that differ in case, spacing or a last point."""
    first: dict[str, str] = {}
    return {
        name: first.setdefault(name_key(name.rstrip(".")), name) for name in dict.fromkeys(names)
    }


def fraction_columns(table: Table) -> list[int]:
    """Those headed as sampling fractions; with no heading, those that hold nothing else."""
    found = []
    for k in table.with_figures:
        cells = [cell for cell in table.cells(k) if not is_missing(cell)]
        shares = all(map(_share, cells)) and any(cell != "1" for cell in cells)
        if taxa.names_fraction(table.titles[k], shares) or (shares and not table.heading):
            found.append(k)
    return found


def fraction_in(table: Table, row: Row, column: int) -> float:
    cell = row.cell(column)
    percent = taxa.in_percent(table.titles[column]) and not cell.endswith("%")
    if (share := _share(cell + "%" * percent)) is None:
        raise table.fault(
            row,
            f"{shorten(cell)!r} is no sampling fraction. Give one above 0 and at most 1, or a "
            "percentage with its % sign.",
        )
    return share


def _share(cell: str) -> float | None:
    top, _, bottom = cell.replace(",", ".").replace("%", "/100").partition("/")
    above, below = number(top.strip(), "."), number(bottom.strip() or "1", ".")
    return above / below if above and below and 0 < above / below <= 1 else None
