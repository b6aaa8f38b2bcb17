"""Record what a release offers and computes, for tests/test_release.py to hold later ones to.

    PYTHONPATH=FOLDER_OF_THE_RELEASE python scripts/freeze_release.py

The tests call these same functions on today's code, so they use only public names and the
command line. Wording, Akaike weights, the best model and the comparison's Monte Carlo p-values
are left out, as they follow the set of models.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import shlex
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import phylofy
from phylofy.cli.main import main as program

FOLDER = Path(__file__).resolve().parents[1] / "fixtures" / "release"
COMMANDS = "fit compare diagnose report times simulate crosscheck datasets doctor".split()  # noqa: SIM905
# Only the library makes these, so their constructors are no promise.
RESULTS = ("Fit", "Comparison", "Diagnosis", "Crosscheck")
ATTRIBUTES = {
    "Tree": "labels n_tips to_newick to_dendropy",
    "BranchingTimes": "ages n_tips stem name warnings waiting_times",
    "WaitingTimes": "durations index censored summary",
    "Fit": "params interval bootstrap_interval covariance loglik aic converged warnings plot "
    "to_dict table",
    "YuleFit": "rate se loglik to_dict table",
    "Comparison": "models best fractional_supported verdict test gamma gamma_p plot to_dict table",
    "Diagnosis": "p_value rejected goodness_of_fit dependence normality plot to_dict table",
    "Crosscheck": "agrees rows skipped to_dict table",
    "SamplePath": "times sizes end",
    "Process": "pmf no_event mean var",
}
STORED = {
    "bursty.nwk": "simulate --nu 0.7 --param lambda=0.3 --tips 40 --seed 1",
    "slowdown.nwk": "simulate --rates logistic --param lambda=1,K=55 --tips 40 --seed 2",
    "set.nwk": "simulate --nu 0.9 --param lambda=1 --tips 8 --count 3 --seed 3",
    "simulate.json": "simulate --nu 0.8 --param lambda=1 --tips 5 --seed 4 --json",
    "simulate.csv": "simulate --rates linear-death --nu 0.75 --param mu=1 --events 8 --seed 5 "
    "--csv",
    "times.json": "times set.nwk --tree 1 --json",
    "times.csv": "times set.nwk --tree 1 --csv",
}
_POSTERIOR = "example:posterior --thin 50"
# Each is run with --json and with --csv. Those that start with NEEDS_R call R.
LAYOUTS = (
    "fit bursty.nwk --bootstrap 20 --seed 1",
    f"fit {_POSTERIOR}",
    "compare bursty.nwk --simulations 19 --seed 1",
    f"compare {_POSTERIOR} --simulations 0",
    "diagnose bursty.nwk --simulations 19 --seed 1",
    f"diagnose {_POSTERIOR} --simulations 19 --seed 1",
    "times set.nwk",
    "simulate --param lambda=1 --tips 5 --seed 1",
    "datasets",
    "crosscheck bursty.nwk",
    "doctor",
)
NEEDS_R = ("crosscheck", "doctor")
ROWS = ("yule", "birth-death", "power", "logistic", "two-rate")
ROWS += ("fractional-yule", "fractional-power", "fractional-logistic")


def run(line: str) -> str:
    """What a command prints, run among the stored files."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.chdir(FOLDER), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = program(shlex.split(line))
        except SystemExit as stop:  # --help
            status = stop.code
    if status:
        raise RuntimeError(f"phylofy {line} ended with status {status}: {err.getvalue()}")
    return out.getvalue()


def arguments(function: Any) -> list[list[str | None]]:
    """The name, kind and default of each argument."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
        if name != "self"
    ]


def signatures() -> dict[str, Any]:
    found = {}
    for name in phylofy.__all__:
        value = getattr(phylofy, name)
        is_class = inspect.isclass(value) and not issubclass(value, Exception)
        if inspect.isfunction(value) or (is_class and name not in RESULTS):
            found[name] = arguments(value)
        for attribute in ATTRIBUTES.get(name, "").split():
            if inspect.isfunction(method := getattr(value, attribute, None)):
                found[f"{name}.{attribute}"] = arguments(method)
    return found


def flags(command: str) -> dict[str, list[str] | None]:
    """Each flag in the help, with its choices: none for a free value, and None for a switch."""
    found = {}
    for entry in re.findall(r"^  (-\S.*?)(?:  |$)", run(f"{command} --help"), re.MULTILINE):
        value = entry.rpartition(", ")[2].partition(" ")[2]
        choices = value[1:-1].split(",") if value.startswith("{") else [] if value else None
        found |= {spelling.split()[0]: choices for spelling in entry.split(", ")}
    return found


def key_paths(value: Any, path: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")


def layout(line: str) -> dict[str, list[str]]:
    return {
        "json": sorted(set(key_paths(json.loads(run(f"{line} --json"))))),
        "csv": next(csv.reader(io.StringIO(run(f"{line} --csv")))),
    }


@cache
def results() -> dict[str, Any]:
    """One value of each public class that needs no R."""
    times = phylofy.load(FOLDER / "bursty.nwk")
    fit = phylofy.fit(times)
    return {
        "Tree": phylofy.load_tree(FOLDER / "bursty.nwk"),
        "BranchingTimes": times,
        "WaitingTimes": times.waiting_times(),
        "Fit": fit,
        "YuleFit": phylofy.fit_yule(times),
        "Comparison": phylofy.compare(times, simulations=0),
        "Diagnosis": phylofy.diagnose(fit, simulations=99, rng=1),
        "SamplePath": phylofy.simulate_path(nu=0.8, params={"lambda": 1}, events=5, rng=1),
        "Process": phylofy.Process("linear-death", nu=0.75, rate=1, n0=40),
    }


def python_layouts() -> dict[str, list[str]]:
    """The keys of dictionaries and the columns of DataFrames."""
    found = {}
    for name, result in results().items():
        if "to_dict" in ATTRIBUTES[name]:
            found[f"{name}.to_dict"] = sorted(set(key_paths(result.to_dict())))
            found[f"{name}.table"] = list(result.table().columns)
    for name, table in {
        "fit_all": phylofy.fit_all("example:posterior", thin=50),
        "compare_all": phylofy.compare_all("example:posterior", thin=50, simulations=0),
    }.items():
        found[name] = list(table.columns)
        found[f"{name}.summary"] = sorted(set(key_paths(table.attrs["summary"])))
    return found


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


_ROOT = {"m": np.log, "q": lambda j: np.log(j) / 2}
_LAW = {"start": {"a": 1, "b": 1}, "bounds": {"b": (0, 3)}}
_BURSTY = "example:bursty"
RUNS = {
    "ml": lambda: _fitted(_BURSTY, bootstrap=40, rng=1),
    "ls": lambda: _fitted(_BURSTY, method="ls", bootstrap=40, rng=1),
    "residual": lambda: _fitted(_BURSTY, method="residual", bootstrap=40, rng=1),
    "ml on the boundary": lambda: _fitted("example:yule", level=0.9),
    "nu fixed": lambda: _fitted(_BURSTY, fixed={"nu": 1}),
    "first index": lambda: _fitted(FOLDER / "bursty.nwk", method="ls", first_index=1),
    "power": lambda: _fitted(_BURSTY, "power"),
    "logistic": lambda: _fitted(FOLDER / "slowdown.nwk", "logistic"),
    "geometric": lambda: _fitted(FOLDER / "bursty.nwk", "geometric"),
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
    "compare a slowdown": lambda: _compared(FOLDER / "slowdown.nwk"),
    "posterior": _posterior,
}


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, line in STORED.items():
        (FOLDER / name).write_text(run(line))
    trees = [name for name in STORED if name.endswith(".nwk")]
    for name, record in {
        "names": {"exports": phylofy.__all__, "signatures": signatures()},
        "flags": {command: flags(command) for command in COMMANDS},
        "layouts": {line: layout(line) for line in LAYOUTS} | {"python": python_layouts()},
        "values": {name: compute() for name, compute in RUNS.items()},
        "ages": {
            name: [times.ages.tolist() for times in phylofy.load_all(FOLDER / name)]
            for name in trees
        },
    }.items():
        text = json.dumps(record, indent=1)
        # A list of plain values takes one line.
        text = re.sub(r"\[\n[^\[\]{}]*?\n *\]", lambda m: json.dumps(json.loads(m[0])), text)
        (FOLDER / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
