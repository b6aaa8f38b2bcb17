"""Results as flat rows, for DataFrames and CSV."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING

from phylofy.display import Record, Result, number
from phylofy.fitting.rate_summary import rate_summary
from phylofy.fitting.result import Estimate, Fit, estimates
from phylofy.sets.results import Fitted, TreeResult
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array

if TYPE_CHECKING:
    from phylofy.hypotheses.comparison_result import Comparison
    from phylofy.hypotheses.diagnosis_result import Diagnosis
    from phylofy.hypotheses.tip_rates import LineageRates
    from phylofy.sets.clades import Clade

_LAST = ("warnings", "error")
_SCORES = ("loglik", "aic", "aicc", "weight")
_RESERVED = {
    *("name", "number", "n_tips", "clade", "tree_weight", "method", "rates", "model", "sampling"),
    *("loglik", "aic", "converged", "seed", *_LAST),
}


def estimate_of(value: float | None) -> float:
    """A table of models has None for an infinite estimate, as JSON does."""
    return math.inf if value is None else value


def tree_row(result: TreeResult, clade: Clade | None = None) -> Record:
    """One tree in one row. Where several methods ran, all but ``ml`` prefix their columns.

    With its ``clade``, the row has that clade's answers after control of the false discovery rate.
    """
    row: Record = {"name": result.name, "number": result.number, "n_tips": result.n_tips}
    if result.clade:
        row["clade"] = result.clade
    if result.weight is not None:
        row["tree_weight"] = result.weight
    if fitted := result.fitted:
        for fit in fitted.fits:
            row |= _fit_columns(fit, method_prefix(fit, fitted))
        if fitted.yule:
            row |= {f"yule_{key}": value for key, value in fitted.yule.to_dict().items()}
    if result.comparison:
        row |= _comparison_columns(result.comparison)
    if rates := result.lineages:
        row |= _lineage_columns(rates)
    if result.diagnosis:
        row |= _diagnosis_columns(result.diagnosis)
    for claim, answer in clade.claims.items() if clade and not result.error else ():
        row |= {f"{claim}_q_value": answer.q_value, f"{claim}_after_fdr": answer.supported}
    return row | {"warnings": " | ".join(result.warnings), "error": result.error}


def tree_rows(results: Iterable[TreeResult], clades: Iterable[Clade] | None) -> list[Record]:
    by_name = {clade.name: clade for clade in clades or ()}
    return [tree_row(result, by_name.get(result.clade)) for result in results]


def columns_of(rows: Iterable[Record]) -> list[str]:
    names = {name: None for row in rows for name in row}
    return sorted(names, key=lambda name: _LAST.index(name) + 1 if name in _LAST else 0)


def _ends(fit: Fit, values: Estimate) -> Record:
    """An open end is left empty in a rate family's row, and is infinite in a model's."""
    names = ("lower", "upper", *(("bootstrap_lower", "bootstrap_upper") if fit.bootstrap else ()))
    return {
        name: getattr(values, name) if fit.model else number(getattr(values, name))
        for name in names
    }


def method_prefix(fit: Fit, fitted: Fitted) -> str:
    alone = len(fitted.fits) + len(fitted.failed) == 1
    return "" if alone or fit.method == "ml" else fit.method + "_"


def fit_column(name: str, prefix: str = "") -> str:
    """A parameter's column, which must not be one that every row has."""
    return prefix + ("param_" if name in _RESERVED else "") + name


def model_column(model: str, key: str, is_parameter: bool = True) -> str:
    """As `fit_column`, for one model of a comparison."""
    return f"{model.replace('-', '_')}_{'param_' * (is_parameter and key in _SCORES)}{key}"


def _fit_columns(fit: Fit, prefix: str) -> Record:
    row: Record = {} if prefix else {"method": fit.method, "rates": fit.rates}
    if fit.model:
        row |= {"model": fit.model, "sampling": fit.sampling}
    for name, values in estimates(fit).items():
        column = fit_column(name, prefix)
        row[column] = values.estimate
        row |= {f"{column}_{end}": value for end, value in _ends(fit, values).items()}
    if fit.method == "ml":
        row |= {"loglik": fit.loglik, "aic": fit.aic, "converged": fit.converged}
    return row | ({"seed": fit.seed} if fit.bootstrap else {})


def _comparison_columns(comparison: Comparison) -> Record:
    from phylofy.hypotheses.catalogue import TESTS
    from phylofy.hypotheses.comparison_result import answer_of

    keys = ("best", "fractional_supported", "gamma", "gamma_p", "seed")
    first = {key: getattr(comparison, key) for key in keys}
    models: Record = {}
    for model in sorted(comparison.models, key=lambda model: (model.fractional, model.name)):
        models |= {model_column(model.name, key, False): model[key] for key in _SCORES}
        models |= {model_column(model.name, k): estimate_of(v) for k, v in model.params.items()}
    row: Record = {"chosen": comparison.chosen, "sampling": comparison.sampling}
    for test in TESTS:
        row |= test.columns(answer_of(test, comparison))
    found = rate_summary(comparison.fit)
    rates = {"speciation_rate": found.rate, "present_rate": found.present_rate}
    for name, rate in (rates | {"rate": comparison.rate, "net_rate": comparison.net_rate}).items():
        for key, suffix in (("estimate", ""), ("lower", "_lower"), ("upper", "_upper")):
            row[name + suffix] = rate[key] if rate else None
    # A model called gamma with a parameter p must not take the place of gamma_p.
    models = {"model_" * (key in first or key in row) + key: own for key, own in models.items()}
    return first | models | row | {"verdict": comparison.verdict}


def _lineage_columns(rates: LineageRates) -> Record:
    row: Record = {key: getattr(rates, key) for key in ("supported", "p_value", "model")}
    row = {f"lineages_{key}": own for key, own in (row | {"n_shifts": len(rates.shifts)}).items()}
    return row | {key: getattr(rates, key) for key in ("sampling", "seed", "verdict")}


def _diagnosis_columns(diagnosis: Diagnosis) -> Record:
    row: Record = {"rates": diagnosis.fit.rates}
    row |= {key: getattr(diagnosis, key) for key in ("p_value", "rejected", "simulations", "seed")}
    for check in _check_rows(diagnosis):
        label = check["check"].lower().replace(" ", "_").replace("-", "_")
        row |= {f"{label}_statistic": check["statistic"], f"{label}_p": check["p_value"]}
    return row


def _check_rows(diagnosis: Diagnosis) -> list[Record]:
    rows = [
        {"check": key.replace("_", " "), **getattr(diagnosis, key), "tests_model": True}
        for key in ("goodness_of_fit", "dependence", "trend")
    ]
    return rows + [
        {
            "check": test.name,
            "statistic": test.statistic,
            "p_value": test.p_value,
            "tests_model": False,
        }
        for test in diagnosis.normality
    ]


def result_rows(result: Result) -> list[Record]:
    """The main table of one result."""
    if isinstance(result, Fit):
        return [
            {
                "parameter": name,
                "estimate": own.estimate,
                **_ends(result, own),
                "se": own.se,
                "fixed": own.fixed,
            }
            for name, own in estimates(result).items()
        ]
    from phylofy.crosschecking.crosscheck import Crosscheck
    from phylofy.hypotheses.comparison_result import Comparison
    from phylofy.hypotheses.diagnosis_result import Diagnosis

    if isinstance(result, Diagnosis):
        return _check_rows(result)
    if isinstance(result, Comparison):
        return [{**row, "params": dict(row.params)} for row in result.models]
    return list(map(dict, result.rows)) if isinstance(result, Crosscheck) else [result.to_dict()]


def csv_rows(result: TreeResult, clade: Clade | None = None) -> Iterator[Record]:
    """A row for each wait or cross-checked quantity, and otherwise one for the tree."""
    name, last = {"name": result.name}, {"clade": result.clade} if result.clade else {}
    if result.waits is not None:
        yield from (name | row | last for row in wait_rows(result.waits, result.branching_times))
    elif result.crosscheck:
        yield from (name | row | last for row in result.crosscheck.rows)
    else:
        yield tree_row(result, clade)


def wait_rows(waits: WaitingTimes, ages: Array | None) -> Iterator[Record]:
    """``age`` is that of the split which starts the wait; a stem has none."""
    durations, index = waits.durations.tolist(), waits.index.tolist()
    complete = len(durations)
    if waits.censored is not None:
        durations, index = [*durations, waits.censored], [*index, index[-1] + 1 if index else 1]
    starts = [] if ages is None else [None] * (len(durations) - len(ages)) + ages.tolist()
    for k, (j, age, wait) in enumerate(zip_longest(index, starts, durations)):
        yield (
            {"j": j}
            | ({} if ages is None else {"age": age})
            | {"wait": wait, "censored": k >= complete}
        )
