"""What a set of trees says as a whole."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from phylofy.display import Record, number
from phylofy.inference.profile import normal_quantile
from phylofy.inference.verdict import rests_on_one_wait
from phylofy.values import Array

_NUMBERS = re.compile(r"-?\d[\d,]*\.?\d*(?:e[-+]?\d+)?|\b(?:is|are)\b|s\b")
_erfc = np.frompyfunc(math.erfc, 1, 1)


def summarise(records: Sequence[Record]) -> Record:
    good = [record for record in records if "error" not in record]
    summary: Record = {"n_trees": len(records), "n_failed": len(records) - len(good)}
    fits = defaultdict(list)
    for fit in (fit for record in good for fit in record.get("fits", ())):
        fits[fit["method"]].append(fit)
    if fits:
        summary["fits"] = [_fit_summary(group) for group in fits.values()]
    if rates := [record["yule"] for record in good if record.get("yule")]:
        within = math.sqrt(sum(rate["se"] ** 2 for rate in rates) / len(rates))
        summary["yule"] = _spread([rate["lambda"] for rate in rates], 0.95) | {"within_sd": within}
    if comparisons := [record["comparison"] for record in good if record.get("comparison")]:
        summary["comparison"] = _comparison_summary(comparisons)
    if checks := [record["diagnosis"] for record in good if record.get("diagnosis")]:
        summary["diagnosis"] = {"n": len(checks), "rejected_share": _share(checks, "rejected")}
    if checks := [record["crosscheck"] for record in good if record.get("crosscheck")]:
        summary["crosscheck"] = {"n": len(checks), "agrees_share": _share(checks, "agrees")}
    return summary | {"warnings": _counted_warnings(records)}


def _share(results: Sequence[Record], key: str) -> float:
    return sum(result[key] for result in results) / len(results)


def _counted_warnings(records: Sequence[Record]) -> list[Record]:
    """Warnings that differ only in their numbers count as one, shown by its first instance."""
    groups: dict[str, Record] = {}
    kinds: dict[str, str] = {}
    for record in records:
        messages = list(record["warnings"])
        if "error" in record:
            messages.append(f"left out: {record['error']}")
        for message in messages:
            if message not in kinds:
                failed = message.startswith("left out: ")
                kinds[message] = (
                    message.rpartition(". ")[2] if failed else _NUMBERS.sub("", message)
                )
            first = {"message": message, "count": 0, "first_tree": record["name"]}
            groups.setdefault(kinds[message], first)["count"] += 1
    return list(groups.values())


def _spread(values: Sequence[float | None], level: float) -> Record:
    """None stands for an infinite estimate."""
    array = np.array([np.inf if value is None else value for value in values])
    tail = (1 - level) / 2
    with np.errstate(all="ignore"):
        low, median, high = np.quantile(array, [tail, 0.5, 1 - tail])
        deviation = array.std(ddof=1) if len(array) > 1 else None
        spread = {"mean": array.mean(), "median": median, "between_sd": deviation}
    spread |= {"between_lower": low, "between_upper": high}
    return {"n": len(array)} | {name: number(value) for name, value in spread.items()}


def _fit_summary(fits: Sequence[Record]) -> Record:
    first, params = fits[0], {}
    for name in first["params"]:
        rows = [fit["params"][name] for fit in fits if fit["converged"]] or [first["params"][name]]
        params[name] = _spread([row["estimate"] for row in rows], first["level"])
        params[name] |= _pooled(rows, first["level"], name, first["method"])
    return {
        "method": first["method"],
        "rates": first["rates"],
        "level": first["level"],
        "params": params,
    }


def _pooled(rows: Sequence[Record], level: float, name: str, method: str) -> Record:
    """The typical uncertainty within a tree, and an interval that adds the spread between trees.

    Each tree's estimate and interval define a split normal, and the interval is their mixture's.
    """
    table = np.array(
        [[row[k] for k in ("lower", "estimate", "upper")] for row in rows], dtype=float
    )
    table = table[np.isfinite(table).all(axis=1)]
    result: Record = {"n_intervals": len(table), "within_sd": None, "lower": None, "upper": None}
    # Trees without a finite interval are the extreme ones, so leaving many out would mislead.
    if len(table) < level * len(rows):
        return result
    z = normal_quantile(level)
    with np.errstate(over="ignore"):
        result["within_sd"] = number(np.sqrt(np.mean((table[:, 2] - table[:, 0]) ** 2)) / (2 * z))
    logged = name != "nu" and method == "ml" and table.min() > 0
    table = np.log(table) if logged else table
    for key, share in (("lower", (1 - level) / 2), ("upper", (1 + level) / 2)):
        end = _mixture_quantile(table, z, share)
        result[key] = math.exp(end) if logged else end
    return result


def _mixture_quantile(table: Array, z: float, share: float) -> float:
    lower, centre, upper = table.T
    low, high = float(lower.min()), float(upper.max())
    for _ in range(30):
        middle = (low + high) / 2
        width = np.maximum(np.where(middle < centre, centre - lower, upper - centre) / z, 1e-290)
        with np.errstate(over="ignore"):
            below = _erfc((centre - middle) / width / math.sqrt(2)).sum() / (2 * len(centre))
        low, high = (middle, high) if below < share else (low, middle)
    return high


def _comparison_summary(comparisons: Sequence[Record]) -> Record:
    count, best = len(comparisons), Counter(comparison["best"] for comparison in comparisons)
    weights: dict[str, float] = defaultdict(float)
    for model in (model for comparison in comparisons for model in comparison["models"]):
        weights[model["name"]] += (model["weight"] or 0) / count
    supported = _share(comparisons, "fractional_supported")
    if supported >= 0.95:
        opening = "The trees support bursts"
    else:
        opening = (
            "There is no good evidence of bursts"
            if supported < 0.5
            else "The trees disagree about bursts"
        )
    name, wins = best.most_common(1)[0]
    fragile = sum(c["fractional_supported"] and rests_on_one_wait(c["test"]) for c in comparisons)
    caution = f" In {fragile:,} the support rests on one long wait: check for an outgroup."
    return {
        "n": count,
        "supported_share": supported,
        "fractional_supported": supported >= 0.95,
        "verdict": (
            f"{opening}: a fractional model is supported in {round(supported * count):,} "
            f"of {count:,} "
            f"trees ({supported:.0%}). The model that most often fits best is {name}, in {wins:,}."
        )
        + (caution if fragile else ""),
        "models": [
            {"name": name, "best_share": best[name] / count, "mean_weight": weight}
            for name, weight in sorted(weights.items(), key=lambda item: -item[1])
        ],
        "gamma": _spread([comparison["gamma"] for comparison in comparisons], 0.95),
    }


def counted_messages(summary: Record) -> list[str]:
    total = summary["n_trees"]
    return [
        group["message"]
        if total == 1
        else (
            f"in {group['count']:,} of {total:,} trees (first in {group['first_tree']}): "
            f"{group['message']}"
        )
        for group in summary["warnings"]
    ]
