"""Rates among lineages: the command's layouts, the annotated Nexus and the rate classes."""

import csv
import io
import json
import re
from functools import cache
from typing import Any

import phylofy

from .commands import INPUTS, run

# A model with one parameter held is fitted several times as fast as the usual average.
ONE_MODEL = "--model rate-jumps --fix turnover=0 --seed 1"
SHIFTED = f"lineages shifted.nwk {ONE_MODEL}"
# Diversified sampling leaves the search and DR, and so every key and column, and fits no model.
UNMODELLED = "--sampling 0.9 --scheme diversified --seed 1"
_TREE = INPUTS / "shifted.nwk"
_CLASSES = {"lambda": 0.2, "spread": 1, "turnover": 0.2}
CLASS_MODELS = {
    "rate-jumps": _CLASSES | {"switching": 0.05},
    "rate-drift": _CLASSES | {"drift": 0.3},
    "rate-jumps-trend": _CLASSES | {"switching": 0.05, "alpha": -0.02},
    "rate-drift-trend": _CLASSES | {"drift": 0.3, "alpha": -0.02},
}


@cache
def rates() -> Any:
    return phylofy.lineage_rates(_TREE, model="rate-jumps", fixed={"turnover": 0}, rng=1)


def layouts() -> dict[str, list[str]]:
    found = {rows: list(rates().table(rows).columns) for rows in ("tips", "shifts", "branches")}
    found["nexus"] = sorted(set(re.findall(r"[&,](\w+)=", rates().to_nexus())))
    for rows in ("shifts", "trees"):
        text = run(f"lineages shifted.nwk {UNMODELLED} --rows {rows}")
        found[f"--rows {rows}"] = next(csv.reader(io.StringIO(text)))
    return found


def estimates() -> dict[str, Any]:
    """A shift's p-value and the interval of its ratio rest on simulations, and are left out."""
    found = json.loads(run(f"{SHIFTED} --json"))["trees"][0]["lineages"]
    kept = ("name", "tips", "crown_age", "stem_age", "ratio")
    return {
        "tips": found["tips"][::8],
        "shifts": [{key: shift[key] for key in kept} for shift in found["shifts"]],
    }


def likelihoods() -> dict[str, Any]:
    found = {
        name: phylofy.fit(_TREE, model=name, fixed=params, sampling=0.8)
        for name, params in CLASS_MODELS.items()
    }
    own = phylofy.RateClasses(birth=["slow", "fast"], death=0.01, switching=0.02)
    found["own"] = phylofy.fit(_TREE, model=own)
    return {name: {"loglik": fit.loglik, "params": dict(fit.params)} for name, fit in found.items()}
