"""Names, signatures, attributes, flags, JSON keys and CSV columns."""

import csv
import inspect
import io
import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

import phylofy

from . import lineages
from .commands import CLADES, INPUTS, MODELS, POSTERIOR, STUDY, run

COMMANDS = ("fit", "compare", "diagnose", "report", "times", "simulate", "crosscheck", "lineages")
COMMANDS += ("datasets", "doctor", "study")
# Only the library makes these, so their constructors are no promise.
RESULTS = ("Fit", "Comparison", "Diagnosis", "Crosscheck", "LineageRates", "Study")
# Each is run with --json and with --csv. Those that start with NEEDS_R call R.
LAYOUTS = (
    "fit bursty.nwk --bootstrap 20 --seed 1",
    f"fit {POSTERIOR}",
    "compare bursty.nwk --simulations 19 --seed 1",
    f"compare {POSTERIOR} --simulations 0",
    "diagnose bursty.nwk --simulations 19 --seed 1",
    f"diagnose {POSTERIOR} --simulations 19 --seed 1",
    "fit bursty.nwk --model birth-death --species 50 --bootstrap 20 --seed 1",
    f"fit {POSTERIOR} --model birth-death",
    f"fit {CLADES} --model birth-death",
    "fit bursty.nwk set.nwk",
    f"compare slowdown.nwk --models {','.join(MODELS)} --simulations 0",
    "compare bursty.nwk slowdown.nwk set.nwk --simulations 0",
    "diagnose slowdown.nwk --model exp-birth --simulations 19 --seed 1",
    f"diagnose {CLADES} --model yule --simulations 19 --seed 1",
    lineages.SHIFTED,
    f"lineages twice.nwk {lineages.UNMODELLED}",
    f"lineages shifted.nwk small.nwk {lineages.UNMODELLED}",
    "times set.nwk",
    "times bursty.nwk slowdown.nwk",
    "simulate --model birth-death --param lambda=1,mu=0.5 --tips 5 --seed 1",
    "simulate --param lambda=1 --tips 5 --seed 1",
    STUDY,
    "datasets",
    "crosscheck bursty.nwk",
    "doctor",
)
NEEDS_R = ("crosscheck", "doctor")


def arguments(function: Any) -> list[list[str | None]]:
    """The name, kind and default of each argument."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
        if name != "self"
    ]


def attributes(value: Any) -> list[str]:
    return [name for name in dir(value) if not name.startswith("_")]


def signatures() -> dict[str, Any]:
    found = {}
    for name in phylofy.__all__:
        value = getattr(phylofy, name)
        is_class = inspect.isclass(value) and not issubclass(value, Exception)
        if inspect.isfunction(value) or (is_class and name not in RESULTS):
            found[name] = arguments(value)
        for attribute in attributes(value) if is_class else ():
            if inspect.isfunction(method := getattr(value, attribute)):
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


def whatever_the_rows(keys: list[str]) -> list[str]:
    """A comparison's keys, less those that follow its default rows or the model it chooses."""
    columns = tuple(f"{name.replace('-', '_')}_" for name in MODELS)
    return [
        key
        for key in keys
        if not (key.startswith(columns) or re.search(r"\.(params|curve)\.", key))
    ]


@cache
def results() -> dict[str, Any]:
    """One value of each public class that needs no R."""
    times = phylofy.load(INPUTS / "bursty.nwk")
    fit = phylofy.fit(times)
    return {
        "Tree": phylofy.load_tree(INPUTS / "bursty.nwk"),
        "BranchingTimes": times,
        "WaitingTimes": times.waiting_times(),
        "Fit": fit,
        "YuleFit": phylofy.fit_yule(times),
        "Comparison": phylofy.compare(times, simulations=0),
        "Diagnosis": phylofy.diagnose(fit, simulations=99, rng=1),
        "SamplePath": phylofy.simulate_path(nu=0.8, params={"lambda": 1}, events=5, rng=1),
        "Process": phylofy.Process("linear-death", nu=0.75, rate=1, n0=40),
        "BirthDeath": phylofy.BirthDeath(lambda t, a: a, start={"a": 1}),
        "Covariate": phylofy.Covariate(([0, 5, 60], [2.0, 6.0, 3.0])),
        "Case1": phylofy.Case1(np.log, np.log),
        "Case2": phylofy.Case2(np.log, np.log),
        "Rates": phylofy.Rates(lambda j, a: a * j, start={"a": 1}),
        "RateClasses": phylofy.RateClasses(birth=["slow", "fast"]),
        "LineageRates": lineages.rates(),
        "DiversityDependent": phylofy.DiversityDependent("a/N", start={"a": 1}),
        "Study": phylofy.study(params={"lambda": 1}, tips=20, replicates=5, rng=1),
    }


def example(name: str) -> Any:
    """A value of a public class, or a part of one, such as ``Comparison.rate_change``."""
    owner, _, part = name.partition(".")
    if owner == "Crosscheck":
        value = phylofy.crosscheck(results()["BranchingTimes"])
    else:
        value = results()[owner]
    value = getattr(value, part) if part else value
    return value[0] if isinstance(value, list | tuple) else value


def all_attributes() -> dict[str, list[str]]:
    parts = {
        "Comparison": ("models", "test", "rate_change", "extinction", "balance"),
        "Diagnosis": ("goodness_of_fit", "dependence", "trend", "normality"),
        "Crosscheck": ("rows",),
        "LineageRates": ("shifts", "tips"),
    }
    found = {name: attributes(example(name)) for name in [*results(), "Crosscheck"]}
    # A part is a mapping whose keys are also its attributes.
    names = [f"{owner}.{part}" for owner in parts for part in parts[owner]]
    return found | {name: list(example(name)) for name in names}


@cache
def python_layouts() -> dict[str, list[str]]:
    """The keys of dictionaries and the columns of DataFrames."""
    found = {}
    for name, result in results().items():
        if hasattr(result, "to_dict"):
            found[f"{name}.to_dict"] = sorted(set(key_paths(result.to_dict())))
            found[f"{name}.table"] = list(result.table().columns)
    found |= {f"lineages {kind}": keys for kind, keys in lineages.layouts().items()}
    history = phylofy.fit(INPUTS / "slowdown.nwk", model="birth-death")
    found["Fit.curve"] = list(history.curve().columns)
    clades = {name: INPUTS / f"{name}.nwk" for name in ("bursty", "slowdown")}
    for name, table in {
        "fit_all": phylofy.fit_all("example:posterior", thin=50),
        "compare_all": phylofy.compare_all("example:posterior", thin=50, simulations=0),
        "fit_all of a model": phylofy.fit_all(INPUTS / "set.nwk", model="yule", curves=True),
        "fit_all of clades": phylofy.fit_all(clades, model="yule"),
        "compare_all of clades": phylofy.compare_all(clades, simulations=0),
        "lineage_rates_all": phylofy.lineage_rates_all(
            INPUTS / "twice.nwk", sampling=0.9, scheme="diversified", rng=1
        ),
    }.items():
        found[name] = list(table.columns)
        found[f"{name}.summary"] = sorted(set(key_paths(table.attrs["summary"])))
    return found
