"""From what the user says of sampling, epochs and clades to `Assumptions`, reading any tables."""

import numbers
import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from phylofy.errors import PhylofyError
from phylofy.models.catalogue import Assumptions
from phylofy.models.sampling import checked_sampling, is_written_count
from phylofy.models.time_dependent.epochs import checked_ages, checked_epochs
from phylofy.r.host import Serialised
from phylofy.read.files.paths import split_path
from phylofy.read.options import Reading
from phylofy.values import positive

if TYPE_CHECKING:
    from phylofy.models.clade_sampling import Groups
    from phylofy.read.richness import Richness, Totals
    from phylofy.read.tables.choosing import TableUse


class Inputs(NamedTuple):
    """``reading`` has its table of clades read, and ``tables`` say which columns were used."""

    assumptions: Assumptions
    reading: Reading
    tables: tuple["TableUse", ...]


def read_inputs(
    source: Any,
    reading: Reading | None = None,
    *,
    sampling: Any = None,
    species: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    shift_ages: Sequence[float] | float | str | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | str | None = None,
    groups: Any = None,
    can_sample: bool = True,
) -> Inputs:
    """Check `fit`'s options of these names, and read each side table among them once.

    Without ``reading`` the source is one tree; it is not opened, but its name may be looked up. The
    fractions in a table of clades apply where nothing else is said of the sampling, unless the
    model cannot use them: ``can_sample`` is false for such a model.
    """
    assumptions = Assumptions(
        epochs=checked_epochs(shift_ages, shifts, shifting),
        extinctions=checked_ages("mass_extinction", mass_extinction),
        stem_age=None if stem_age is None else positive("stem_age", stem_age),
    )
    if _is_table(sampling):
        if species is not None:
            raise PhylofyError("--sampling and --species say the same thing. Keep one of them.")
        species, sampling = sampling, None
    one_tree, reading = reading is None, _with_clades_read(reading or Reading())
    clades, totals = reading.clades, None
    tables: tuple[TableUse, ...] = () if clades is None else (clades.use,)
    # compare's default is the number 1.0.
    unsaid = species is None and (
        sampling is None or (isinstance(sampling, float) and sampling == 1)
    )
    names: Collection[str] = ()
    if groups is not None:
        grouped, names, use = _groups(groups, reading, unsaid)
        assumptions, tables = replace(assumptions, groups=grouped), (*tables, use)
    if not (species is None or isinstance(species, numbers.Real) or is_written_count(species)):
        from phylofy.models.clade_sampling import CladeTable

        totals, table = _totals(species, source, reading, one_tree, names)
        assumptions = replace(assumptions, within=CladeTable(table, assumptions.groups))
        tables += (table.use,)
    elif unsaid and clades and clades.fractions:
        if can_sample or assumptions.breaks:  # with epochs, the default model is birth-death
            from phylofy.read.side_tables.totals import fractions_of

            totals = fractions_of(clades).by_clade()
        else:
            note = (
                f"the sampling fractions in {clades.use.source} were not used, since this model "
                "treats each clade as complete. Choose --model birth-death to use them."
            )
            reading = replace(reading, clades=replace(clades, warnings=(*clades.warnings, note)))
    if totals is not None:
        from phylofy.read.several import lone_name

        # Each clade's own total takes the place of this 1.
        species, assumptions = 1, replace(assumptions, totals=totals, file=lone_name(source))
    picked = checked_sampling(sampling, species, scheme)
    return Inputs(replace(assumptions, sampling=picked), reading, tables)


def covariate_tables(*models: object) -> tuple["TableUse", ...]:
    """Those that the users' own among these models have read."""
    return tuple(dict.fromkeys(use for model in models for use in getattr(model, "tables", ())))


def _with_clades_read(reading: Reading) -> Reading:
    if reading.clades is None:
        return reading
    from phylofy.read.cutting import membership_of

    return replace(reading, clades=membership_of(reading))


def _groups(
    table: Any, reading: Reading, unsaid: bool
) -> tuple["Groups", Collection[str], "TableUse"]:
    from phylofy.models.clade_sampling import Groups
    from phylofy.read.homes import homes_from
    from phylofy.read.side_tables.clades import read_membership
    from phylofy.read.side_tables.opening import Columns

    columns = Columns(table, decimal=reading.decimal, encoding=reading.encoding)
    members = read_membership(columns, "--groups")
    read = {role: name for role, name in members.use.columns.items() if role != "fraction"}
    use = replace(members.use, use="groups", columns=read)
    note = f"the sampling fractions in {use.source} were not used. Give it to --sampling for that."
    notes = (*members.warnings, *[note] * (unsaid and bool(members.fractions)))
    homes = homes_from(members.pairs(), by_genus=True)
    return Groups(homes, use.source, notes), members.clades, use


def _totals(
    table: Any, source: Any, reading: Reading, one_tree: bool, groups: Collection[str]
) -> tuple[dict[str, "Richness"], "Totals"]:
    from phylofy.read.several import lone_name
    from phylofy.read.side_tables.opening import Columns
    from phylofy.read.side_tables.totals import read_totals

    columns = Columns(table, decimal=reading.decimal, encoding=reading.encoding)
    if reading.clades:
        totals = read_totals(columns, reading.clades.clades)
        return totals.by_clade(), totals
    totals = read_totals(columns, groups=groups)
    # One tree with no file is looked up under a blank name.
    return totals.by_clade(lone_name(source) or (" " if one_tree else None)), totals


def _is_table(sampling: Any) -> bool:
    if isinstance(sampling, str):
        spelt = re.fullmatch(r"[-+\d.,eE%/\s]*", sampling)
        return not spelt and bool(split_path(sampling) or re.search(r"\.[a-zA-Z]", sampling))
    return isinstance(sampling, os.PathLike | Mapping | Serialised) or any(
        hasattr(sampling, mark) for mark in ("columns", "read")
    )
