"""Units for the figures' axes, and names for their captions."""

from typing import Any

from phylofy.models.axes import Unit
from phylofy.report.export.declarations import Parameter
from phylofy.report.figures.canvas import DEFAULT_UNIT


def per(unit: str, fractional: bool) -> str:
    unit = "time unit" if unit == DEFAULT_UNIT else unit
    if not fractional:
        return f"per {unit}"
    return f"per ({unit})^nu" if " " in unit else f"per {unit}^nu"


def age_label(unit: str) -> str:
    return f"Time before present ({unit})"


def parameter_label(name: str, unit: str, declared: Parameter) -> str:
    """One whose unit is not known has its name alone."""
    units = {
        Unit.RATE: per(unit, declared.fractional),
        Unit.AGE: f"age, in {unit}",
        Unit.COUNT: "lineages",
        Unit.NONE: "no unit",
    }
    return f"{name} ({units[declared.unit]})" if declared.unit in units else name


def model_name(fit: Any) -> str:
    """Of a `Fit`, a `PooledFit` or a `Clade`."""
    return str(fit.model or f"fractional {fit.rates}")
