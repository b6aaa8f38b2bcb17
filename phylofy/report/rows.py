"""Records as flat rows, for DataFrames and CSV."""

import math
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from phylofy.display import Record

_ENDS = ("lower", "upper", "bootstrap_lower", "bootstrap_upper")
_LAST = ("warnings", "error")
_RESERVED = {
    "name",
    "number",
    "n_tips",
    "method",
    "rates",
    "loglik",
    "aic",
    "converged",
    "seed",
    *_LAST,
}


def estimate_of(value: float | None) -> float:
    """JSON writes an infinite estimate as null."""
    return math.inf if value is None else value


def tree_row(record: Record) -> Record:
    """One tree in one row. Where several methods ran, all but ``ml`` prefix their columns."""
    row = {key: record[key] for key in ("name", "number", "n_tips")}
    for fit in record.get("fits", ()):
        alone = len(record["fits"]) + len(record["failed_fits"]) == 1
        row |= _fit_columns(fit, "" if alone or fit["method"] == "ml" else fit["method"] + "_")
    row |= {f"yule_{key}": value for key, value in (record.get("yule") or {}).items()}
    if comparison := record.get("comparison"):
        row |= _comparison_columns(comparison)
    if diagnosis := record.get("diagnosis"):
        row |= {
            key: diagnosis[key] for key in ("rates", "p_value", "rejected", "simulations", "seed")
        }
        for check in _check_rows(diagnosis):
            label = check["check"].lower().replace(" ", "_").replace("-", "_")
            row |= {f"{label}_statistic": check["statistic"], f"{label}_p": check["p_value"]}
    return row | {"warnings": " | ".join(record["warnings"]), "error": record.get("error")}


def columns_of(rows: Iterable[Record]) -> list[str]:
    names = {name: None for row in rows for name in row}
    return sorted(names, key=lambda name: _LAST.index(name) + 1 if name in _LAST else 0)


def _fit_columns(fit: Record, prefix: str) -> Record:
    row = {} if prefix else {"method": fit["method"], "rates": fit["rates"]}
    for name, values in fit["params"].items():
        column = prefix + ("param_" if name in _RESERVED else "") + name
        row[column] = estimate_of(values["estimate"])
        row |= {f"{column}_{end}": values[end] for end in _ENDS if end in values}
    if fit["method"] == "ml":
        row |= {key: fit[key] for key in ("loglik", "aic", "converged")}
    return row | ({"seed": fit["seed"]} if fit["bootstrap"] else {})


def _comparison_columns(comparison: Record) -> Record:
    row = {
        key: comparison[key] for key in ("best", "fractional_supported", "gamma", "gamma_p", "seed")
    }
    row |= comparison["test"]
    for model in sorted(
        comparison["models"], key=lambda model: (model["fractional"], model["name"])
    ):
        values = {key: model[key] for key in ("loglik", "aic", "aicc", "weight")}
        values |= {
            ("param_" if k in values else "") + k: estimate_of(v)
            for k, v in model["params"].items()
        }
        row |= {f"{model['name'].replace('-', '_')}_{key}": value for key, value in values.items()}
    return row


def _check_rows(diagnosis: Record) -> list[Record]:
    rows = [
        {"check": key.replace("_", " "), **diagnosis[key], "tests_model": True}
        for key in ("goodness_of_fit", "dependence")
    ]
    return rows + [
        {
            "check": t["name"],
            "statistic": t["statistic"],
            "p_value": t["p_value"],
            "tests_model": False,
        }
        for t in diagnosis["normality"]
    ]


def result_rows(kind: str, result: Record) -> list[Record]:
    """The main table of one result."""
    if kind == "fit":
        return [
            {"parameter": name, **values, "estimate": estimate_of(values["estimate"])}
            for name, values in result["params"].items()
        ]
    if kind == "diagnosis":
        return _check_rows(result)
    return {"comparison": result.get("models"), "crosscheck": result.get("rows")}.get(kind) or [
        result
    ]


def csv_rows(record: Record) -> Iterator[Record]:
    """A row for each wait or cross-checked quantity, and otherwise one for the tree."""
    name = {"name": record["name"]}
    if "waits" in record:
        yield from (name | row for row in wait_rows(record))
    elif "crosscheck" in record:
        yield from (name | row for row in record["crosscheck"]["rows"])
    else:
        yield tree_row(record)


def wait_rows(record: Record) -> Iterator[Record]:
    """``age`` is that of the split which starts the wait; a stem has none."""
    waits, ages = record["waits"], record["branching_times"]
    durations, index = waits["durations"].tolist(), waits["index"].tolist()
    complete = len(durations)
    if waits["censored"] is not None:
        durations, index = [*durations, waits["censored"]], [*index, index[-1] + 1 if index else 1]
    starts = [] if ages is None else [None] * (len(durations) - len(ages)) + ages.tolist()
    for k, (j, age, wait) in enumerate(zip_longest(index, starts, durations)):
        yield (
            {"j": j}
            | ({} if ages is None else {"age": age})
            | {"wait": wait, "censored": k >= complete}
        )
