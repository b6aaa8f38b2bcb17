"""What a forest plot shows, from the table that `fit_all` or `compare_all` gives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.fitting.rate_summary import quantity
from phylofy.numerics.weighted import quantile
from phylofy.report.export.declarations import (
    columns_in,
    models_in,
)
from phylofy.report.figures.forest_rows import (
    FREE_NU,
    MODEL_RATES,
    VERDICT_RATES,
    Forest,
    Interval,
    Record,
    forest_of,
    has_verdicts,
    parameters_of,
    row_of,
    verdict_forest,
)
from phylofy.report.figures.table_columns import column_of
from phylofy.sets.pooling import pooled_quantity
from phylofy.values import Array


def table_forest(table: Any, parameter: str | None, unit: str) -> Forest:
    """A table that has been cut down shows only the clades that are left in it."""
    summary = getattr(table, "attrs", {}).get("summary", {})
    if not summary.get("clades"):
        raise PhylofyError(
            "plot_forest draws the table that fit_all or compare_all gives for several clades, "
            "with its attrs. For the trees of one clade, use plot_posterior."
        )
    left = set(table["clade"])
    clades = [clade for clade in summary["clades"] if clade["name"] in left]
    if not any(clade["params"] for clade in clades):
        raise PhylofyError("no clade in this table has an estimate. See its error column.")
    models = models_in(table)
    compared = "chosen" in table and "chosen" not in columns_in(table)
    names = parameters_of(clades, models)
    if compared and parameter in (None, "nu"):
        parameter = FREE_NU
    verdicts = list(VERDICT_RATES) * (compared and has_verdicts(clades))
    if parameter is not None and parameter in verdicts:
        return verdict_forest(clades, parameter, unit, _bursty(table))
    if compared and parameter in MODEL_RATES:
        clades = [_with_its_models_rate(clade, table) for clade in clades]
    offered = [*verdicts, FREE_NU, *MODEL_RATES] if compared else names
    if parameter is None or parameter in offered:
        return forest_of(clades, models, parameter or names[0], unit, summary.get("shared_nu"))
    if compared and parameter in VERDICT_RATES and parameter not in table:
        raise PhylofyError(
            f"the table has no {parameter!r}, since an earlier release made it. Run compare_all "
            "again, or choose present_rate."
        )
    if parameter not in table:
        raise PhylofyError(f"the table has no {parameter!r}. {suggestion(parameter, offered)}")
    return _from_column(table, clades, parameter, unit)


def _weights(table: Any) -> Array:
    given = table["tree_weight"] if "tree_weight" in table else np.ones(len(table["clade"]))
    return np.nan_to_num(np.asarray(given, dtype=float), nan=1)


def _bursty(table: Any) -> set[str]:
    """The clades in which at least half of the trees support bursts."""
    said = column_of(table, "fractional_supported", "", {}).band.estimate
    names, known = np.asarray(table["clade"]), ~np.isnan(said)
    lead = (said - 0.5) * _weights(table)
    return {name for name in set(names[known]) if lead[known & (names == name)].sum() >= 0}


def _with_its_models_rate(clade: Record, table: Any) -> Record:
    """In place of the verdict's: that at the start, pooled over the trees that chose the model."""
    if not clade.get("net_rate"):
        return clade
    band = np.array(column_of(table, "speciation_rate", "", {}).band)
    mine = (np.asarray(table["clade"]) == clade["name"]) & ~np.isnan(band[0])
    mine &= np.asarray(table["chosen"]) == clade["model"]
    each = [quantity(*own) for own in band.T[mine].tolist()]
    rate = pooled_quantity(each, _weights(table)[mine]) if len(each) > 1 else next(iter(each), None)
    return {**clade, "rate": rate}


def _from_column(table: Any, clades: Sequence[Record], parameter: str, unit: str) -> Forest:
    """A posterior is given its median, with no interval."""
    name, label, band, _ = column_of(table, parameter, unit, columns_in(table))
    rows, weights = [], _weights(table)
    for clade in clades:
        mine = (np.asarray(table["clade"]) == clade["name"]) & ~np.isnan(band[0])
        own = np.array(band)[:, mine]
        median = [quantile(own[0], weights[mine], 0.5), None, None] if own.size else ()
        values = own[:, 0] if own.shape[1] == 1 else median
        value = dict(zip(Interval._fields, values, strict=False)) or None
        rows.append(row_of(clade, value, "not estimated")._replace(ignores_sampling=False))
    level = next(clade["level"] for clade in clades if clade["level"])
    return Forest(name, f"Each clade's {name}.", label, rows, level)
