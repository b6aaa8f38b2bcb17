"""Reading the tables of clades and of sampling among an analysis's arguments, once for each."""

import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from phylofy.errors import PhylofyError
from phylofy.models.catalogue import assumptions_from, find_model
from phylofy.read.files.paths import split_path


def with_tables_read(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments with ``clades`` and ``species`` as what their tables hold, and ``tables``.

    A table may come as ``sampling`` too. The fractions in a table of clades apply where nothing
    else is said of the sampling.
    """
    clades, species, sampling = (given.get(key) for key in ("clades", "species", "sampling"))
    if _is_table(sampling):
        if species is not None:
            raise PhylofyError("--sampling and --species say the same thing. Keep one of them.")
        species, sampling = sampling, None
    counted = species is None or isinstance(species, numbers.Real) or _is_count(species)
    if clades is None and counted:
        return {**given, "tables": ()}
    from phylofy.read.several import lone_name
    from phylofy.read.side_tables.clades import read_membership
    from phylofy.read.side_tables.opening import Columns
    from phylofy.read.side_tables.totals import fractions_of, read_totals

    how = {key: given.get(key) for key in ("decimal", "encoding")}
    tables = []
    if clades is not None:
        clades = read_membership(Columns(clades, **how))
        tables.append(clades.use)
    # compare's default is the number 1.0.
    unsaid = species is None and (
        sampling is None or (isinstance(sampling, float) and sampling == 1)
    )
    if not counted:
        totals = read_totals(Columns(species, **how), clades.clades if clades else ())
        # A tree with no file is looked up under a blank name.
        lone = lone_name(given["source"]) or ("" if "burnin" in given else " ")
        species = totals.by_clade(None if clades else lone)
        tables.append(totals.use)
    elif unsaid and clades and clades.fractions and "species" in given:
        if _can_sample(given):
            species = fractions_of(clades).by_clade()
        else:
            note = (
                f"the sampling fractions in {clades.use.source} were not used, since this model "
                "treats each clade as complete. Choose --model birth-death to use them."
            )
            clades = replace(clades, warnings=(*clades.warnings, note))
    read = {"clades": clades, "species": species, "sampling": sampling, "tables": tuple(tables)}
    return {**given, **read}


def _is_count(value: Any) -> bool:
    return isinstance(value, str) and value.strip().replace(",", "").isdigit()


def _is_table(sampling: Any) -> bool:
    if isinstance(sampling, str):
        spelt = re.fullmatch(r"[-+\d.,eE%/\s]*", sampling)
        return not spelt and bool(split_path(sampling) or re.search(r"\.[a-zA-Z]", sampling))
    return isinstance(sampling, os.PathLike | Mapping) or any(
        hasattr(sampling, mark) for mark in ("columns", "read")
    )


def _can_sample(given: Mapping[str, Any]) -> bool:
    """A comparison always can. The rate families, which are the default of a fit, cannot."""
    if "models" in given or "model" not in given or given.get("birth"):
        return True
    if given["model"] is None:
        return assumptions_from(given).breaks
    return find_model(given["model"]).sampling is not None
