"""Paths and small helpers that the tests share."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from truths import TRUTHS

import phylofy

ROOT = Path(__file__).parents[1]
INPUTS = ROOT / "fixtures" / "inputs"
STARTUP = ROOT / "tests" / "startup"
DATA = Path(os.environ.get("PHYLOFY_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
PROGRAM = [sys.executable, "-m", "phylofy"]
SMALL = "((A:1,B:1):2,(C:2,D:2):1);"
# Tests add this to their seeds, so PHYLOFY_TEST_SEED=1, 2, ... runs them on other draws. A seed
# without it picks one tree for a property that the test needs, and says which.
SEED = 10_000 * int(os.environ.get("PHYLOFY_TEST_SEED", "0"))
RARE = 1e-4  # a p-value that fails a test; the suite has dozens, and they must all pass together


def real(name):
    """A published data file. These belong to their authors, so they are not in the repository."""
    path = DATA / name
    if not Path(str(path).partition(":")[0]).exists():
        pytest.skip(f"{name} is not here; set PHYLOFY_TEST_DATA to the folder of published data")
    return str(path)


def reference(name):
    with open(ROOT / "fixtures" / "reference" / name) as handle:
        return list(csv.DictReader(handle))


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


def program(*words, **options):
    """The command line in its own process."""
    return subprocess.run([*PROGRAM, *map(str, words)], capture_output=True, text=True, **options)


def rscript(code, *arguments):
    """The numbers that R prints with ``show``."""
    prelude = "args <- commandArgs(TRUE); show <- function(x) cat(sprintf('%.17g', x), ''); "
    command = ["Rscript", "-e", prelude + " ".join(code.split()), *map(str, arguments)]
    return np.array(subprocess.check_output(command, text=True).split(), dtype=float)


def python_path(*folders):
    """PYTHONPATH with these folders in front."""
    return os.pathsep.join(filter(None, [*map(str, folders), os.environ.get("PYTHONPATH")]))


def reticulate_environment():
    """This Python, with the older NumPy and pandas that scripts/check.py installs if needed."""
    libraries = python_path(ROOT, Path(sys.prefix, "for-reticulate"))
    return os.environ | {"RETICULATE_PYTHON": sys.executable, "PYTHONPATH": libraries}


def crown(tips, nu=1.0, seed=0, rates="yule", **params):
    """The branching times of a simulated tree."""
    params = {"lambda": 1} | params
    waits = phylofy.simulate(rates, nu=nu, params=params, tips=tips, rng=SEED + seed)
    return phylofy.BranchingTimes(np.cumsum(np.append(waits.durations, waits.censored)[::-1]))


def typical(truth, tips):
    """Branching times with no luck in them, for a test of what is said about one tree.

    The exponential draws are evenly spread quantiles: the multiples, modulo 1, of a step
    that leaves neighbours uncorrelated, 6 step (1 - step) = 1.
    """

    def exponential(size):
        return -np.log(np.arange(1, size + 1) * (3 + 3**0.5) / 6 % 1)

    even = SimpleNamespace(exponential=exponential, permutation=np.asarray)
    return phylofy.BranchingTimes(TRUTHS[truth].draw(tips, even).ages)


def rounded(times, steps_per_median=0.5):
    step = np.median(times.waiting_times().durations) / steps_per_median
    return phylofy.BranchingTimes(np.round(times.ages / step) * step)
