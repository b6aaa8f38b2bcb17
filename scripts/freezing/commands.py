"""Run the command line, and the commands whose output users keep."""

import contextlib
import io
import shlex
from functools import cache
from pathlib import Path
from typing import Any

import phylofy
from phylofy.cli.main import main as program

FOLDER = Path(__file__).resolve().parents[2] / "fixtures" / "release"
INPUTS = FOLDER / "inputs"
# The rows that `compare` can be asked for.
MODELS = (
    *("yule", "birth-death", "two-rate", "two-rate-extinction", "power", "logistic"),
    *("exp-birth", "exp-death", "exp-both", "skyline"),
    *("fractional-yule", "fractional-power", "fractional-logistic", "fractional-birth-death"),
)
POSTERIOR = "example:posterior --thin 50"
CLADES = "example:slowdown example:yule example:bursty --species totals.csv"
STUDY = "study --model birth-death --param lambda=1,mu=0.5 --tips 30 --replicates 10 --seed 1"
_SIMULATED = {
    "yule": "--model yule --param lambda=0.3 --sampling 0.5",
    "birth-death": "--model birth-death --param lambda=0.3,mu=0.1 --sampling 0.6",
    "two-rate": "--model two-rate --param lambda1=0.6,lambda2=0.1,shift=4",
    "exp-both": "--model exp-both --param lambda=0.2,alpha=0.05,mu=0.1,beta=-0.02",
    "logistic": "--model logistic --param lambda=1,K=20",
    "fractional-power": "--model fractional-power --nu 0.8 --param lambda=1,x=0.3",
    "fractional-birth-death": "--model fractional-birth-death --nu 0.8 --param lambda=1,mu=0.4",
    "diversified": "--model birth-death --param lambda=0.3,mu=0.1 --species 30 "
    "--scheme diversified",
    "epochs": "--model birth-death --shift-ages 3 --mass-extinction 2 "
    "--param lambda1=0.5,lambda2=0.3,mu=0.1,survival=0.5",
    "covariate": "--birth a*exp(b*temp) --covariate temp=temp.csv --param a=0.3,b=0.1",
    "rate-jumps": "--model rate-jumps --param lambda=0.3,spread=1,switching=0.1,turnover=0.2",
    "rate-drift": "--model rate-drift --param lambda=0.3,spread=1,drift=0.3,turnover=0.2",
    "case-1": "--case 1 --m log(theta) --q log(j)/2 --nu 0.8 --param theta=1",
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
    "set.json": "times set.nwk --json",
    "set.csv": "times set.nwk --csv",
    "clades.json": "times small.nwk --clades clades.csv --json",
    "clades.csv": "times small.nwk --clades clades.csv --csv",
    "stem.csv": "times small.nwk --stem --csv",
    "by-age.nwk": "simulate --model birth-death --param lambda=0.5,mu=0.2 --age 5 --seed 6",
} | {f"{name}.nwk": f"simulate {model} --tips 10 --seed 6" for name, model in _SIMULATED.items()}


@cache
def run(line: str) -> str:
    """What a command prints, run among the input files."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.chdir(INPUTS), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = program(shlex.split(line))
        except SystemExit as stop:  # --help
            status = stop.code
    if status:
        raise RuntimeError(f"phylofy {line} ended with status {status}: {err.getvalue()}")
    return out.getvalue()


def opened(path: Path) -> list[Any]:
    """The ages of each tree in a stored file, or its waits if it holds no tree."""
    return [
        (data.ages if isinstance(data, phylofy.BranchingTimes) else data.durations).tolist()
        for data in phylofy.load_all(path)
    ]


def opened_details(path: Path) -> list[dict[str, Any]]:
    """What a stored file holds beside those numbers."""
    return [
        {key: getattr(data, key) for key in ("name", "stem", "censored") if hasattr(data, key)}
        for data in phylofy.load_all(path)
    ]
