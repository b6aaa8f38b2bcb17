"""What a forest plot shows, from the summary of a set of clades."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from phylofy.hypotheses.bursts import BURSTS
from phylofy.hypotheses.headline import LEVEL
from phylofy.hypotheses.rate_change import RATE_CHANGE
from phylofy.report.export.declarations import (
    DeclaredModels,
    Parameter,
    is_fractional,
)
from phylofy.report.figures.axis_labels import parameter_label, per
from phylofy.sets.claims import FDR, MISFIT, known_claims

# A `Clade`, `Quantity` or `SharedNu`, or the dictionary that a table holds of one.
Record = Mapping[str, Any]
FREE_NU = "trend_free_nu"
MODEL_RATES = {"speciation_rate": "at the start", "present_rate": "at the present"}
# The verdict's rates, which mean the same in every clade: a title, and what it is.
VERDICT_RATES = {
    "rate": ("Speciation rate", "Speciation"),
    "net_rate": ("Net rate", "Speciation less extinction"),
}
_OTHER_UNIT = "bursty: another unit"
_BURSTS = "nu in each clade, over a trend of its own. Below 1, splits come in bursts."
_UNLIKE = (
    "A model without extinction gives a lower rate than one with it, so compare clades with care."
)


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


class Row(NamedTuple):
    """What is missing is NaN, and ``lack`` says why there is no estimate."""

    name: str
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    lack: str = ""
    supports: bool = False
    ignores_sampling: bool = False

    @property
    def label(self) -> str:
        return self.name + " *" * self.ignores_sampling


@dataclass(frozen=True)
class Forest:
    """``claim`` describes the rows that are marked as supporting it.

    A ``signed`` quantity may be below 0, so its axis is linear and shows 0.
    """

    title: str
    caption: str
    label: str
    rows: Sequence[Row]
    level: float = 0.95
    is_nu: bool = False
    claim: str = ""
    shared: Interval | None = None
    signed: bool = False

    @property
    def reference(self) -> float | None:
        """The value that means no bursts, or no growth."""
        return 1 if self.is_nu else 0 if self.signed else None


def parameters_of(clades: Sequence[Record], models: DeclaredModels) -> list[str]:
    """``nu`` first, and last of all those with no interval, such as a fixed one."""
    names = dict.fromkeys(name for clade in clades for name in clade["params"])
    with_ends = {k for c in clades for k, own in c["params"].items() if own["lower"] is not None}
    nus = {name for model in models.values() for name, own in model.items() if own.is_nu}
    return sorted(names, key=lambda name: (name not in with_ends, name not in nus))


def forest_of(
    clades: Sequence[Record],
    models: DeclaredModels,
    parameter: str,
    unit: str,
    shared: Record | None = None,
) -> Forest:
    """``parameter`` is the fitted model's, `FREE_NU`, or one of the chosen model's two rates."""
    first = next(clade for clade in clades if clade["params"])
    compared = not any(parameter in clade["params"] for clade in clades) or any(
        claim != MISFIT for clade in clades for claim in clade["claims"]
    )
    if compared and parameter == FREE_NU:
        rows = [row_of(clade, clade["nu"], "too small", BURSTS.claim_key) for clade in clades]
        rows = [row._replace(ignores_sampling=False) for row in rows]
        common = Interval(*(shared[part] for part in Interval._fields)) if shared else None
        label = "nu over a free trend (1 is steady)"
        return Forest("Bursts", _BURSTS, label, rows, 0.95, True, _claim(BURSTS.claim_key), common)
    if compared and parameter in MODEL_RATES:
        rows = [_rate_row(clade, models, now=parameter == "present_rate") for clade in clades]
        title, label = (
            f"Speciation {MODEL_RATES[parameter]}",
            f"Rate per lineage ({per(unit, False)})",
        )
        caption = f"{title}, under each clade's chosen model. {_UNLIKE}"
        return Forest(
            title, caption, label, rows, first["level"], claim=_claim(RATE_CHANGE.claim_key)
        )
    rows = [row_of(clade, clade["params"].get(parameter), "not estimated") for clade in clades]
    declared = models.get(first["model"], {}).get(parameter, Parameter())
    label = parameter_label(parameter, unit, declared)
    return Forest(
        parameter,
        f"Each clade's estimate of {parameter}.",
        label,
        rows,
        first["level"],
        declared.is_nu,
    )


def has_verdicts(clades: Sequence[Record]) -> bool:
    """Waits with no ages have none, nor has a table that an early release stored."""
    return any(clade.get("net_rate") for clade in clades)


def verdict_forest(
    clades: Sequence[Record], name: str, unit: str, bursty: Collection[str]
) -> Forest:
    """``name`` is one of `VERDICT_RATES`. The rates of the ``bursty`` clades are per time^nu."""
    title, meaning = VERDICT_RATES[name]
    rows = [
        Row(clade["name"], lack=_OTHER_UNIT)
        if clade["name"] in bursty
        else row_of(
            clade, clade[name] if clade["net_rate"] else None, "no rate", RATE_CHANGE.claim_key
        )
        for clade in clades
    ]
    caption = (
        f"{meaning} per lineage at the present in each clade, allowing for the doubt about the "
        "model. Where a clade's lineages differ, it is the mean over its tips."
    )
    if bursty:
        caption += " A bursty clade's rate is per time^nu, and cannot be set beside the others."
    label, claim = f"{title} ({per(unit, False)})", _claim(RATE_CHANGE.claim_key)
    return Forest(title, caption, label, rows, LEVEL, claim=claim, signed=name == "net_rate")


def _claim(key: str) -> str:
    return f"supports {known_claims()[key].wording} ({FDR:.0%} FDR)"


def _rate_row(clade: Record, models: DeclaredModels, now: bool) -> Row:
    if is_fractional(models.get(clade["model"], {})):
        return Row(clade["name"], lack=_OTHER_UNIT)
    # A stored table with no start_rate has it as its rate.
    rate = (now and clade["present_rate"]) or clade.get("start_rate", clade["rate"])
    return row_of(clade, rate, "not estimated", RATE_CHANGE.claim_key)


def row_of(clade: Record, value: Record | None, lack: str, claim: str = "") -> Row:
    """As in JSON, an infinite number may be None."""
    if clade["error"] or value is None:
        return Row(clade["name"], lack="could not be used" if clade["error"] else lack)
    estimate, lower, upper = (value[part] for part in Interval._fields)
    if lower is None and upper is None:
        lower = upper = math.nan
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if estimate is None or math.isinf(estimate):
        least = f" (at least {lower:.3g})" if math.isfinite(lower) else ""
        return Row(clade["name"], lack=f"infinite{least}")
    supports = bool(clade["claims"].get(claim, {}).get("supported"))
    return Row(clade["name"], estimate, lower, upper, "", supports, not clade["uses_sampling"])
