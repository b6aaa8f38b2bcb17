"""Seeded runs through the library, each giving plain values."""

import json
from typing import Any

import numpy as np

import phylofy

from . import lineages
from .commands import INPUTS, run
from .interface import results

ROWS = ("yule", "birth-death", "power", "logistic", "two-rate")
ROWS += ("fractional-yule", "fractional-power", "fractional-logistic")


def _fitted(source: Any, *family: Any, **options: Any) -> dict[str, Any]:
    fit = phylofy.fit(source, *family, **options)
    values = {"loglik": fit.loglik, "aic": fit.aic, "params": dict(fit.params)}
    values["intervals"] = {name: fit.interval(name) for name in fit.params}
    if options.get("bootstrap"):
        values["bootstrap"] = {name: fit.bootstrap_interval(name) for name in fit.params}
    return values


def _compared(source: Any) -> dict[str, Any]:
    record = phylofy.compare(source, simulations=0).to_dict()
    rows = {row["name"]: row for row in record["models"]}
    return {key: record[key] for key in ("gamma", "gamma_p", "fractional_supported")} | {
        name: {key: rows[name][key] for key in ("k", "loglik", "aic", "params")} for name in ROWS
    }


def _diagnosed() -> dict[str, Any]:
    diagnosis = results()["Diagnosis"].to_dict()
    normality = {row["name"]: [row["statistic"], row["p_value"]] for row in diagnosis["normality"]}
    return {key: diagnosis[key] for key in ("goodness_of_fit", "dependence")} | normality


def _posterior() -> dict[str, Any]:
    summary = json.loads(run("fit example:posterior --burnin 0.1 --thin 15 --json"))["summary"]
    return {"yule": summary["yule"]} | {fit["method"]: fit["params"] for fit in summary["fits"]}


def _on_grid() -> Any:
    return phylofy.BranchingTimes(np.round(phylofy.load("example:yule").ages * 4) / 4)


def _deaths() -> Any:
    return phylofy.simulate("linear-death", nu=0.75, params={"mu": 1}, events=40, rng=1)


def _curve(source: Any, **options: Any) -> dict[str, Any]:
    fit = phylofy.fit(source, **options)
    return {"loglik": fit.loglik, "params": dict(fit.params)} | fit.curve([0, 3, 9]).to_dict("list")


def _own_history() -> Any:
    temp = phylofy.Covariate(([0, 5, 10, 60], [2.0, 6.0, 3.0, 9.0]))
    return phylofy.BirthDeath(
        birth=lambda t, a, b: a * np.exp(b * temp(t)),
        death=lambda t, mu: mu,
        start={"a": 0.1, "b": 0, "mu": 0.01},
    )


def _distributions() -> dict[str, Any]:
    wait, death = phylofy.mittag_leffler(0.7, scale=2), results()["Process"]
    values = {
        "wait": [wait.logpdf(1.5), wait.sf(40), wait.ppf(0.5), *wait.rvs(3, random_state=1)],
        "function": [phylofy.mittag_leffler_function(-3.0, alpha=0.7, beta=2)],
        "process": [death.pmf(10, 1.0), death.no_event(1.0), death.mean(1.0), death.var(1.0)],
    }
    return {name: list(map(float, each)) for name, each in values.items()}


_BIRTH_DEATH = {"model": "birth-death", "params": {"lambda": 1, "mu": 0.5}, "tips": 8, "rng": 1}
_ROOT = {"m": np.log, "q": lambda j: np.log(j) / 2}
_LAW = {"start": {"a": 1, "b": 1}, "bounds": {"b": (0, 3)}}
_BURSTY = "example:bursty"
RUNS = {
    "ml": lambda: _fitted(_BURSTY, bootstrap=40, rng=1),
    "ls": lambda: _fitted(_BURSTY, method="ls", bootstrap=40, rng=1),
    "residual": lambda: _fitted(_BURSTY, method="residual", bootstrap=40, rng=1),
    "ml on the boundary": lambda: _fitted("example:yule", level=0.9),
    "nu fixed": lambda: _fitted(_BURSTY, fixed={"nu": 1}),
    "first index": lambda: _fitted(INPUTS / "bursty.nwk", method="ls", first_index=1),
    "power": lambda: _fitted(_BURSTY, "power"),
    "logistic": lambda: _fitted(INPUTS / "slowdown.nwk", "logistic"),
    "geometric": lambda: _fitted(INPUTS / "bursty.nwk", "geometric"),
    "linear death": lambda: _fitted(_deaths(), "linear-death"),
    "case 1": lambda: _fitted(_BURSTY, phylofy.Case1(**_ROOT), method="residual"),
    "case 2": lambda: _fitted(_BURSTY, phylofy.Case2(np.log, np.log), method="residual"),
    "rates": lambda: _fitted(_BURSTY, phylofy.Rates(lambda j, a, b: a * j**b, **_LAW)),
    "ages on a grid": lambda: _fitted(_on_grid(), resolution=0.25),
    "ages on a grid, ties dropped": lambda: _fitted(_on_grid(), ties="drop"),
    "yule": lambda: {key: getattr(results()["YuleFit"], key) for key in ("rate", "se", "loglik")},
    "simulate": lambda: _deaths().durations.tolist(),
    "simulate a path": lambda: results()["SamplePath"].times.tolist(),
    "diagnose": _diagnosed,
    "compare bursts": lambda: _compared(_BURSTY),
    "compare yule": lambda: _compared("example:yule"),
    "compare a slowdown": lambda: _compared(INPUTS / "slowdown.nwk"),
    "posterior": _posterior,
    "a curve": lambda: _curve("example:yule", model="birth-death", sampling=0.8),
    "a history in Python": lambda: _curve("example:yule", model=_own_history()),
    "simulate a model": lambda: phylofy.simulate(**_BIRTH_DEATH).durations.tolist(),
    "simulate a tree": lambda: phylofy.load(phylofy.simulate_tree(**_BIRTH_DEATH)).ages.tolist(),
    "distributions": _distributions,
    "lineages": lineages.estimates,
    "rate classes": lineages.likelihoods,
}
