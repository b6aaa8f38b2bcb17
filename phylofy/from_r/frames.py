"""Results as R's lists and data frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from phylofy.display import Record
from phylofy.fitting.rate_summary import Quantity, quantity
from phylofy.fitting.result import Fit, estimates, shown_parts
from phylofy.from_r.serialising import Attributed, rows_frame
from phylofy.from_r.wording import in_r_words
from phylofy.report.export.rows import columns_of, estimate_of, result_rows, tree_rows
from phylofy.report.figures.forest_rows import VERDICT_RATES
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary

if TYPE_CHECKING:
    from phylofy.hypotheses.comparison_result import Comparison
    from phylofy.hypotheses.diagnosis_result import Diagnosis
    from phylofy.sets.clades import Clade
    from phylofy.sets.comparisons import PooledComparison

# Text under these keys is ours, and may give advice. Any other may be a user's name for something.
_ADVICE = ("warnings", "error", "notes", "note", "message", "verdict", "cause")
_ESTIMATE = ("parameter", "estimate", "lower", "upper")


def in_r(value: Any, key: str = "") -> Any:
    """With its advice in R's words."""
    if isinstance(value, str):
        return in_r_words(value) if key in _ADVICE else value
    if isinstance(value, Mapping):
        return {name: in_r(own, name) for name, own in value.items()}
    if isinstance(value, list | tuple):
        return [in_r(own, key) for own in value]
    return in_r(value.to_dict()) if hasattr(value, "to_dict") else value


def frame_of(rows: Iterable[Mapping[str, Any]]) -> Attributed:
    listed = [{**row, **{k: in_r(row[k], k) for k in _ADVICE if row.get(k)}} for row in rows]
    return rows_frame(columns_of(listed), listed)


def of_trees(results: Sequence[TreeResult], summary: Summary) -> Attributed:
    """The rows of the CSV."""
    return frame_of(tree_rows(results, summary.clades))


def of_fits(fits: Sequence[Fit]) -> Attributed:
    """``method`` is there if there are several."""
    parts = shown_parts(fits[0])
    rows = (
        {"method": fit.method, "parameter": name, **own._asdict()}
        for fit in fits
        for name, own in estimates(fit).items()
    )
    return rows_frame((*["method"] * (len(fits) > 1), "parameter", *parts), rows)


def of_set_fits(summary: Summary) -> Attributed:
    """Each clade's estimates, or a posterior's medians with their pooled intervals."""
    if summary.clades:
        return _of_clade_quantities({clade.name: clade.params for clade in summary.clades})
    fits = summary.fits or ()
    return frame_of(
        {
            **({"method": fit.method} if len(fits) > 1 else {}),
            "parameter": name,
            **quantity(own.median, own.lower, own.upper),
            **{key: own[key] for key in ("mean", "between_sd", "within_sd")},
        }
        for fit in fits
        for name, own in fit.params.items()
    )


def of_verdict(comparison: Comparison | PooledComparison) -> Attributed:
    rates = {name: getattr(comparison, name) for name in VERDICT_RATES}
    return rows_frame(_ESTIMATE, ({"parameter": k, **(own or {})} for k, own in rates.items()))


def of_clade_verdicts(clades: Sequence[Clade]) -> Attributed:
    return _of_clade_quantities(
        {
            clade.name: {name: clade[name] for name in VERDICT_RATES if clade._headline}
            for clade in clades
        }
    )


def _of_clade_quantities(clades: Mapping[str, Mapping[str, Quantity]]) -> Attributed:
    """Every clade has a row for every parameter, if only an empty one."""
    names = dict.fromkeys(name for own in clades.values() for name in own)
    rows = (
        {"clade": clade, "parameter": name, **own.get(name, {})}
        for clade, own in clades.items()
        for name in names
    )
    return rows_frame(("clade", *_ESTIMATE), rows)


def of_clades(clades: Sequence[Clade]) -> Attributed:
    """The rates of a ``bursty`` one are per time^nu."""
    rows = [
        {**clade, "bursty": clade._headline.bursty if clade._headline else clade._traits.fractional}
        for clade in clades
    ]
    return frame_of(dict(_flattened(row)) for row in rows)


def of_models(models: Iterable[Mapping[str, Any]]) -> Attributed:
    """Each parameter has a column, after the others."""
    return frame_of(
        {key: own for key, own in model.items() if key != "params"}
        | {_column(k, model): estimate_of(own) for k, own in model.get("params", {}).items()}
        for model in models
    )


def of_checks(diagnosis: Diagnosis) -> Attributed:
    return frame_of(result_rows(diagnosis))


def _column(parameter: str, row: Mapping[str, Any]) -> str:
    return "param_" * (parameter in row) + parameter


def _flattened(row: Record) -> Iterator[tuple[str, Any]]:
    """The estimate of a quantity keeps its name, and the other parts add theirs."""
    params = {_column(name, row): own for name, own in row["params"].items()}
    rest = {key: own for key, own in row.items() if key not in ("params", "claims")}
    for name, value in (rest | params | dict(row["claims"])).items():
        if isinstance(value, Mapping):
            for part, own in value.items():
                yield name if part == "estimate" else f"{name}_{part}", own
        elif value is not None or name == "error":
            yield name, value
