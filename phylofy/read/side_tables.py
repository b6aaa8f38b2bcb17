"""The tables that go beside the trees: a covariate, clades' totals, and the tips of each clade."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, listing, shorten
from phylofy.read.files.table_sources import open_table
from phylofy.read.tables import headings
from phylofy.read.tables.cells import Row, number
from phylofy.read.tables.table import Table, body_from, is_missing, typed_table, with_heading
from phylofy.values import Array

_CLADES = ("clade", "clades", "group", "name", "tree", "taxon", "family", "genus", "order", "file")
_TOTALS = ("species", "total", "richness", "nspecies", "diversity", "count", "n")
_TIPS = ("tip", "tips", "label", "species", "taxon", "name")


def read_covariate(source: Any) -> tuple[Array, Array]:
    """Ages and values, in the source's order and with repeats kept.

    ``source`` is a table with ``:column`` if it has several of values, or a pair (ages, values).
    A tuple of two is always that pair; a list or an array of two by two is two rows.
    """
    table, column = _opened(_paired(source), "the covariate")
    table = with_heading(table, headings.KNOWN | {"value"})
    table.check_widths()
    columns = headings.data_columns(table)
    if len(columns) < 2 or len(table.rows) < 2:
        raise PhylofyError(
            f"{table.place}: a covariate needs a column of ages and one of values, with two rows "
            "or more. Give both."
        )
    chosen = None if column is None else table.find(column)
    ages = _age_column(table, [k for k in columns if k != chosen])
    others = [k for k in columns if k != ages] if chosen is None else [chosen]
    if len(others) > 1:
        names = [table.names[k] for k in others]
        raise PhylofyError(
            f"{table.place}: {len(names)} columns could be the values ({listing(names)}). "
            f"Name one after a colon, as in FILE:{names[0]}"
        )
    pairs = np.array([(table.value(row, ages), table.value(row, others[0])) for row in table.rows])
    return pairs[:, 0], pairs[:, 1]


def _paired(source: Any) -> Any:
    """Rows in place of a pair of columns."""
    if not isinstance(source, tuple | list) or len(source) != 2 or np.ndim(source[0]) != 1:
        return source
    if isinstance(source, list) and len(source[0]) == 2:
        return source
    if np.shape(source[0]) != np.shape(source[1]):
        raise PhylofyError("the covariate's ages and values differ in number. Give one for each.")
    return list(zip(*source, strict=True))


def _age_column(table: Table, columns: list[int]) -> int:
    named = [k for k in columns if headings.names_times(table.titles[k], "ages")]
    # T is as likely to be a temperature.
    hinted = [
        k for k in columns if headings.suggests_times(table.titles[k]) and table.titles[k] != "T"
    ]
    if len(named) > 1:
        raise PhylofyError(
            f"{table.place}: {len(named)} columns could be the ages "
            f"({listing([table.names[k] for k in named])}). Keep or rename one."
        )
    return (named or hinted or columns)[0]


def read_species(source: Any) -> dict[str, int]:
    """Each clade's total number of species, from a table or a mapping."""
    table, column = _opened(source, "the table of species", decimal=".")
    table = _headed(table, _CLADES + _TOTALS)
    table.check_widths()
    counts = [k for k in table.numeric if table.titles[k] != ""]
    total = table.find(column) if column else _column(table, _TOTALS, counts, "totals")
    texts = [k for k in range(len(table.names)) if k != total and k not in table.numeric]
    others = texts or [k for k in range(len(table.names)) if k != total]
    clade = _column(table, _CLADES, others, "clades' names", or_first=True)
    totals: dict[str, int] = {}
    for row in table.rows:
        name = _name(table, row, clade)
        if name in totals:
            raise table.fault(row, f"the clade {shorten(name)!r} is listed twice. Keep one row.")
        totals[name] = _count(table, row, total)
    return totals


def _count(table: Table, row: Row, column: int) -> int:
    cell = row.cell(column)
    grouped = re.fullmatch(r"[1-9]\d{0,2}(?:[, ']\d{3})+", cell)
    value = number(re.sub(r"\D", "", cell) if grouped else cell, ".")
    # 2.000 is two thousand in much of the world.
    if value is None or not 1 <= value < 1e12 or value % 1 or re.fullmatch(r"\d+\.\d{3}", cell):
        raise table.fault(
            row,
            f"{shorten(cell)!r} is no number of species. Give a whole number from 1, in digits.",
        )
    return int(value)


def read_clades(source: Any) -> dict[str, list[str]]:
    """Each clade's tips: from a table of tip and clade, or a mapping in either direction."""
    if isinstance(source, Mapping) and not _is_columns(source):
        source = [
            pair
            for key, value in source.items()
            for pair in ([(tip, key) for tip in value] if _is_list(value) else [(key, value)])
        ]
    table, column = _opened(source, "the table of clades", decimal=".")
    table = _headed(table, _TIPS + _CLADES)
    columns = list(range(len(table.names)))
    named = [k for k in columns if table.titles[k] != ""]
    if len(named) < 2:  # the tips may be the row names
        named = sorted(columns, key=lambda k: k in named)
    chosen = table.find(column) if column else None
    free = [k for k in named if k != chosen and headings.words(table.titles[k]) != ["clade"]]
    tip = _column(table, _TIPS, free, "tips", or_first=True)
    if chosen is None:
        chosen = _column(table, _CLADES[:3], [k for k in named if k != tip], "clades")
    clades: dict[str, list[str]] = {}
    homes: dict[str, str] = {}
    for row in table.rows:
        if not is_missing(clade := row.cell(chosen)):
            name = _name(table, row, tip)
            if homes.setdefault(name.replace("_", " "), clade) != clade:
                raise table.fault(row, f"the tip {shorten(name)!r} is in two clades. Keep one.")
            clades.setdefault(clade, []).append(name)
    if not clades:
        raise PhylofyError(f"{table.place}: it puts no tip in a clade. Give tip and clade columns.")
    return clades


def _is_list(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str)


def _is_columns(source: Mapping[Any, Any]) -> bool:
    """A mapping of headings to columns, as an R data frame may arrive."""
    known = {str(key).casefold() for key in source} & {"tip", "clade", "age", "species"}
    return bool(known) and all(map(_is_list, source.values()))


def _opened(source: Any, place: str, decimal: str | None = None) -> tuple[Table, str | None]:
    if isinstance(source, Mapping) and _is_columns(source):
        if len({len(column) for column in source.values()}) > 1:
            raise PhylofyError(f"{place}: its columns differ in length. Give a value in each row.")
        rows = zip(*source.values(), strict=True)
        return typed_table(rows, place, decimal, list(map(str, source))), None
    return open_table(
        list(source.items()) if isinstance(source, Mapping) else source, place, decimal
    )


def _headed(table: Table, known: Collection[str]) -> Table:
    """Names are text, as headings are, so the heading is first sought by its words."""
    if table.heading is None:
        for k, row in enumerate(table.rows[:20]):
            titles = ["_".join(headings.words(cell)) for cell in row.cells if cell]
            plain = not any(re.search(r"\d", cell) for cell in row.cells)
            if plain and len(titles) > 1 and any(title in known for title in titles):
                return body_from(table, k + 1)
    headed = with_heading(table, known)
    # A title and a heading are few rows. More are names that happen to have no numbers by them.
    return headed if len(table.rows) - len(headed.rows) < 4 else replace(table, heading=[])


def _column(
    table: Table, known: Sequence[str], among: list[int], what: str, or_first: bool = False
) -> int:
    """The column that is headed by the earliest of the known words, or else the only one."""
    titles = {k: headings.words(table.titles[k]) for k in among}
    exact = ([k for k in among if titles[k] == [word]] for word in known)
    within = [k for k in among if set(titles[k]) & set(known[:3])]
    for found in (*exact, within, among[:1] if or_first else among):
        if len(found) == 1:
            return found[0]
    if not among:
        raise PhylofyError(f"{table.place}: no column holds the {what}. Add one headed {known[0]}.")
    names = [table.names[k] for k in among]
    raise PhylofyError(
        f"{table.place}: {len(names)} columns could be the {what} ({listing(names)}). "
        f"Name one after a colon, as in FILE:{names[0]}"
    )


def _name(table: Table, row: Row, column: int) -> str:
    if row.cell(column) in ("", "NA"):
        raise table.fault(row, "a name is missing. Fill it in or remove the row.")
    return row.cell(column)
