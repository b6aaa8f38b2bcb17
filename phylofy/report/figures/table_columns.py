"""Reading one parameter out of the table of many trees, and giving it an axis."""

from typing import Any, NamedTuple

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.fitting.curves import Band
from phylofy.report.export.declarations import Parameter, Parameters
from phylofy.report.figures.axis_labels import parameter_label
from phylofy.report.figures.canvas import wants_log_scale


class Column(NamedTuple):
    """A parameter with an entry for each row. What a row lacks is NaN."""

    name: str
    label: str
    band: Band
    is_nu: bool


def column_of(table: Any, parameter: str | None, unit: str, declared: Parameters) -> Column:
    """By default ``nu``, or else the first parameter. `compare_all`'s is over a free trend."""
    if not hasattr(table, "keys"):
        raise PhylofyError("this figure draws the table of fit_all or compare_all. Give that.")
    if parameter in (None, "nu", "trend_free_nu") and "trend_free_nu" in table:
        band = Band(*(_numbers(table, f"trend_free_{end}") for end in ("nu", "lower", "upper")))
        return Column("nu", "nu over a free trend (no unit)", band, True)
    if parameter == "nu" and parameter not in table:  # the default of plot_posterior
        parameter = None
    with_ends = [key.removesuffix("_lower") for key in table if str(key).endswith("_lower")]
    # A table with no declarations may be our CSV of a rate family, whose column this is.
    nus = [key for key, own in declared.items() if own.is_nu] if declared else ["nu"]
    name = parameter or next(iter([key for key in nus if key in table] + with_ends), "nu")
    column = f"param_{name}" if f"param_{name}" in table else name
    if column not in table:
        raise PhylofyError(
            f"the table has no column {name!r}. {suggestion(name, with_ends or list(table))}"
        )
    estimate, lower, upper = (_numbers(table, column + end) for end in ("", "_lower", "_upper"))
    # A rate family's row leaves an open upper end empty.
    band = Band(estimate, lower, np.where(np.isnan(upper) & ~np.isnan(lower), np.inf, upper))
    return Column(
        name, parameter_label(name, unit, declared.get(column, Parameter())), band, column in nus
    )


def _numbers(table: Any, column: str) -> Any:
    if column not in table:
        return np.full(len(table[next(iter(table))]), np.nan)
    try:
        return np.asarray(table[column], dtype=float)
    except (TypeError, ValueError):
        raise PhylofyError(f"the column {column!r} holds no numbers. Choose a parameter.") from None


def limits_for(band: Band, may_log: bool = True) -> tuple[float, float, bool]:
    """Ends of an axis that no open or very wide interval can flatten, and whether it is log."""
    known = band.estimate[np.isfinite(band.estimate)]
    if not len(known):
        return 0, 1, False
    logged = may_log and wants_log_scale(known)
    with np.errstate(all="ignore"):
        centre, lower, upper = np.log(band) if logged else np.array(band)
        widths, centre = upper - lower, centre[np.isfinite(centre)]
    widths = widths[np.isfinite(widths)]
    # This far beyond the estimates, a usual interval shows whole even if it is all on one side.
    reach = max(np.ptp(centre) / 2, 1.5 * np.median(widths) if len(widths) else 0)
    reach = reach or 0.1 * abs(centre[0]) or 0.1
    low = max(np.fmin.reduce(lower, initial=centre.min()), centre.min() - reach)
    high = min(np.fmax.reduce(upper, initial=centre.max()), centre.max() + reach)
    margin = 0.04 * (high - low) or reach
    low, high = low - margin, high + margin
    return (np.exp(low), np.exp(high), True) if logged else (low, high, False)
