"""Units for the figures' axes."""

import re

from phylofy.models.catalogue import MODELS
from phylofy.models.rate_families.builtin import FAMILY_NAMES
from phylofy.report.figures.canvas import DEFAULT_UNIT

# A table of comparisons puts the model's name first, and an epoch puts its number last.
_KNOWN = re.compile(
    r"(?:^|_)(lambda|mu|net_rate|pulled|alpha|beta|shift|K|nu|x|turnover|survival|gamma)\d*$"
)


def per(unit: str, fractional: bool) -> str:
    unit = "time unit" if unit == DEFAULT_UNIT else unit
    if not fractional:
        return f"per {unit}"
    return f"per ({unit})^nu" if " " in unit else f"per {unit}^nu"


def age_label(unit: str) -> str:
    return f"Time before present ({unit})"


def parameter_label(name: str, unit: str, rates: str | None, fractional: bool) -> str:
    """``rates`` names the model or family. A user's own parameter may have any unit."""
    kind = match[1] if (match := _KNOWN.search(name)) else None
    if kind == "shift":
        return f"{name} (age, in {unit})"
    if kind in ("nu", "survival"):
        return f"{name} (no unit)"
    if kind is None or (rates is not None and rates not in {*MODELS, *FAMILY_NAMES}):
        return name
    if kind in ("x", "turnover", "gamma", "K"):
        return f"{name} ({'lineages' if kind == 'K' else 'no unit'})"
    return f"{name} ({per(unit, fractional)})"
