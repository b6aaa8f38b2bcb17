"""Seeded runs through the command line, each giving its JSON without the words."""

import json
from typing import Any

from .commands import CLADES, POSTERIOR, STUDY, run

_WORDS = {"version", "warnings", "notes", "note", "normality_note", "verdict", "error", "skipped"}
_ROW = ("k", "loglik", "aic", "aicc", "params", "uses_sampling", "fractional")
_YULE, _SLOWDOWN = "example:yule", "example:slowdown --species 200"
_WARM = "--covariate temp=temp.csv --birth a*exp(b*temp) --start a=0.1,b=0"
_SEEDED = "--simulations 19 --seed 1"
# Each model has a tree on which its maximum is a point, and not a ridge.
LINES = (
    *(f"fit {_YULE} --model {name}" for name in ("yule", "birth-death", "exp-birth")),
    f"fit {_YULE} --model exp-death --fix mu=0.04",
    *(f"fit {_SLOWDOWN} --model {name}" for name in ("two-rate", "exp-birth")),
    f"fit {_YULE} --model two-rate-extinction",
    f"fit {_YULE} --model exp-both --fix beta=0.01",
    *(f"fit slowdown.nwk --model {name}" for name in ("power", "logistic", "skyline")),
    *(f"fit bursty.nwk --model {name}" for name in ("fractional-yule", "fractional-power")),
    "fit slowdown.nwk --model fractional-logistic",
    "fit example:bursty --model fractional-birth-death --sampling 0.8",
    "fit example:bursty --model trend-free",
    *(f"fit bursty.nwk --rates {name}" for name in ("exp-shift", "exp-product")),
    "fit slowdown.nwk --rates sublinear-death",
    "fit shifted.nwk --model rate-jumps --fix turnover=0,switching=0.05",
    # Sampling, conditioning and ties
    f"fit {_YULE} --model birth-death --sampling 60% --level 0.9 --bootstrap 20 --seed 1",
    f"fit {_YULE} --model birth-death --species 150 --scheme diversified",
    f"fit {_SLOWDOWN} --model exp-birth --fix mu=0.01 --scheme diversified",
    f"fit {_YULE} --model birth-death --stem-age 45",
    "fit rounded.txt --model birth-death",
    "fit rounded.txt --model birth-death --ties drop",
    # Epochs
    f"fit {_SLOWDOWN} --model yule --shift-ages 20,8",
    f"fit {_SLOWDOWN} --model yule --shifts 2",
    f"fit {_YULE} --model birth-death --shift-ages 8 --shifting lambda,mu",
    f"fit {_YULE} --model yule --mass-extinction 15",
    # Users' own models
    f"fit {_SLOWDOWN} --birth a+b*t --start a=0.1,b=0",
    f"fit {_YULE} --birth a*exp(b*t) --death m --fix a=0.2,b=0.01,m=0.05",
    f"fit {_SLOWDOWN} {_WARM}",
    f"fit {_SLOWDOWN} {_WARM} --smooth 4",
    "fit bursty.nwk --case 1 --m theta^3 --q log(j)",
    "fit bursty.nwk --case 2 --m theta^2 --q log(j) --bounds theta=0,",
    "fit bursty.nwk --rate a*j^b --start a=1,b=1 --bounds b=0,3",
    "fit slowdown.nwk --model logistic-extinction --fix mu=0.1",
    "fit slowdown.nwk --birth max(0,a*(1-N/K)) --death 0.1 --start a=1,K=60",
    STUDY,
    # Sets
    f"fit {POSTERIOR} --model fractional-yule",
    "fit set.nwk --model yule --sampling 0.5",
    f"fit {CLADES} --model birth-death",
    "fit bursty.nwk set.nwk --model yule",
    f"diagnose {_SLOWDOWN} --model exp-birth {_SEEDED}",
    f"diagnose slowdown.nwk --model logistic {_SEEDED}",
    f"diagnose {POSTERIOR} {_SEEDED}",
    f"diagnose {CLADES} --model yule {_SEEDED}",
    f"compare {_SLOWDOWN} --models yule,two-rate,exp-birth --simulations 0 --seed 1",
    f"compare {_YULE} --models yule,birth-death --stem-age 45 --simulations 0 --seed 1",
    f"compare {CLADES} --models yule,fractional-yule --simulations 0 --seed 1",
)


def record(line: str) -> dict[str, Any]:
    whole = json.loads(run(f"{line} --json"))
    return _numbers(_comparisons(whole, line) if line.startswith("compare") else whole)


def _comparisons(whole: dict[str, Any], line: str) -> dict[str, Any]:
    """What depends on neither the other rows nor the tests' verdict."""
    asked = line.split("--models ")[1].split()[0].split(",")
    trees = []
    for comparison in (tree["comparison"] for tree in whole["trees"]):
        rows = {row["name"]: row for row in comparison["models"]}
        trend_free = comparison["test"]["trend_free"] or {}
        trees.append(
            {name: {key: rows[name][key] for key in _ROW} for name in asked}
            | {key: comparison[key] for key in ("gamma", "sampling", "scheme", "conditioning")}
            | {"balance": comparison["balance"]["statistic"]}
            | {"trend_free": {key: trend_free.get(key) for key in ("nu", "lower", "upper")}}
        )
    return {"trees": trees, "shared_nu": whole["summary"].get("shared_nu")}


def _numbers(value: Any, in_curve: bool = False) -> Any:
    """Without the wording, and with each curve cut to its ends and its middle."""
    if isinstance(value, dict):
        return {
            key: _numbers(inner, in_curve or key == "curve")
            for key, inner in value.items()
            if key not in _WORDS
        }
    if isinstance(value, list):
        kept = [value[0], value[len(value) // 2], value[-1]] if in_curve else value
        return [_numbers(inner) for inner in kept]
    return value
