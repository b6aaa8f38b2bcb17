"""The R package beside Python, in real R. Its own tests are run by R CMD check."""

import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from support import ROOT, python_path

import phylofy
from phylofy.from_r.serialising import data_frame, named, serialised
from phylofy.from_r.wording import in_r_words

HERE = Path(__file__).parent
STORED = sorted((ROOT / "fixtures" / "release").glob("*/results.rds"))


@pytest.fixture
def rscript(r_library):
    """Run a script in an R that has the package, with this Python's own NumPy and pandas."""

    def run(*words, python=sys.executable):
        env = {"R_LIBS": r_library, "RETICULATE_PYTHON": python, "PYTHONPATH": python_path(ROOT)}
        done = subprocess.run(
            ["Rscript", *words], env=os.environ | env, capture_output=True, text=True
        )
        assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
        return done.stdout

    return run


@pytest.fixture
def both(rscript, folder):
    """R's numbers, and the files of its tree and its posterior."""
    numbers, tree, posterior = (folder / name for name in ("r.json", "tree.tre", "posterior.tre"))
    if not numbers.exists():
        options = {"model": "birth-death", "params": {"lambda": 1, "mu": 0.5}, "tips": 40}
        trees = [phylofy.simulate_tree(**options, rng=k).to_newick() for k in range(4)]
        tree.write_text(trees[0])
        posterior.write_text("\n".join(trees))
        numbers.write_text(rscript(HERE / "same_numbers.R", tree, posterior))
    return json.loads(numbers.read_text()), tree, posterior


def rising(t, a, b):
    return a * np.exp(b * t)


IN_PYTHON = {
    "unseeded": lambda tree, _: phylofy.diagnose(tree, model="yule", simulations=49).table(),
    "model": lambda tree, _: phylofy.fit(
        tree, model="birth-death", species=60, bootstrap=20, rng=1
    ).table(),
    "family": lambda tree, _: phylofy.fit(
        tree, phylofy.Case1(np.log, np.sqrt), method="residual"
    ).table(),
    "rising": lambda tree, _: phylofy.fit(
        tree, model=phylofy.BirthDeath(rising, start={"a": 0.3, "b": 0})
    ).table(),
    "posterior": lambda _, trees: phylofy.fit_all(trees, model="birth-death", burnin=1),
    "models": lambda tree, _: phylofy.compare(tree, simulations=19, rng=2).table(),
    "tips": lambda tree, _: phylofy.lineage_rates(
        tree, model="rate-jumps", fixed={"turnover": 0}, rng=3
    ).table(),
    "study": lambda tree, _: phylofy.study(
        tree, model="yule", tips=[20, 40], replicates=20, rng=4
    ).table(),
}


@pytest.mark.parametrize("name", IN_PYTHON)
def test_each_function_gives_pythons_numbers(both, name):
    in_r, *paths = both
    numbers = IN_PYTHON[name](*paths).select_dtypes("number")
    assert len(numbers.columns) > 1
    for column, values in numbers.replace(np.inf, np.nan).items():
        theirs = pandas.to_numeric(pandas.Series(in_r[name][column]))
        assert list(theirs) == pytest.approx(list(values), rel=1e-6, abs=1e-9, nan_ok=True), column


def test_the_verdict_is_pythons(both):
    in_r, tree, _ = both
    assert in_r["verdict"] == [phylofy.compare(tree, simulations=19, rng=2).verdict]


def test_aic_can_be_set_beside_that_of_yule_time(both):
    ours, theirs = both[0]["aics"]
    assert ours == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name)
def test_saved_results_open_with_no_python(rscript, path):
    said = rscript(HERE / "stored_results.R", path, python="/no/python")
    assert "Speciation today is" in said
    assert "/no/python" in said.splitlines()[-1]


def test_values_reach_r_whole(rscript, tmp_path):
    value = {
        "gaps": data_frame(
            {"n": [1, None], "x": [np.nan, -np.inf], "s": ["NA", None], "b": [None, True]}
        ),
        "none": data_frame({"n": []}),
        "large": [2**31, -(2**31)],
        "matrix": np.arange(6).reshape(2, 3),
        "twice": named([0.1, 2], ["\u00e9", "\u00e9"]),
        "mixed": ["a", 1, {}],
    }
    (tmp_path / "value").write_bytes(serialised(value))
    (tmp_path / "check.R").write_text(r"""stopifnot(identical(readRDS(commandArgs(TRUE)), list(
      gaps = data.frame(n = c(1L, NA), x = c(NA, -Inf), s = c("NA", NA), b = c(NA, TRUE)),
      none = data.frame(n = logical()), large = c(2^31, -2^31), matrix = rbind(0:2, 3:5),
      twice = setNames(c(0.1, 2), rep("\u00e9", 2)), mixed = list("a", 1L, list())
    ))); cat("the same")""")
    assert rscript(tmp_path / "check.R", tmp_path / "value") == "the same"


def messages(path):
    """The sentences in a module, with 1 for each value that it puts into them."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    pieces = {id(part) for n in nodes if isinstance(n, ast.JoinedStr) for part in n.values}
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in (node for node in nodes if id(node) not in pieces | docstrings):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        texts = [part.value if isinstance(part, ast.Constant) else "1" for part in parts]
        if all(isinstance(text, str) for text in texts) and " " in (text := "".join(texts)):
            yield text


def test_no_message_that_r_can_get_speaks_of_flags():
    elsewhere = {"cli", "figures", "doctor.py", "wording.py"}
    paths = [p for p in (ROOT / "phylofy").rglob("*.py") if not elsewhere & set(p.parts)]
    flagged = [text for path in paths for text in messages(path) if re.search(r"--[a-z]", text)]
    assert len(flagged) > 100
    assert [text for text in map(in_r_words, flagged) if re.search(r"--[a-z]|FILE", text)] == []


@pytest.mark.parametrize(
    ("text", "in_r"),
    [
        ("add --start a=1 or --fix a=1.", "add `start = c(a = 1)` or `fixed = c(a = 1)`."),
        ("--param p1=0.3,p2=0.1.", "`params = c(p1 = 0.3, p2 = 0.1)`."),
        ("(--bounds theta=LOW,HIGH)", "(`bounds = list(theta = c(LOW, HIGH))`)"),
        ("Choose --model birth-death, or", 'Choose `model = "birth-death"`, or'),
        ("--model or --birth and --death", "`model` or `birth` and `death`"),
        ("Pass --prune-extinct to fit", "Pass `prune_extinct = TRUE` to fit"),
        ("pass --resolution 1e-05 to", "pass `resolution = 1e-05` to"),
        ("--stem-age needs", "`stem_age` needs"),
        ("--decimal , for", '`decimal = ","` for'),
        ("--species FILE:clade=COLUMN", '`species = list(table = TABLE, clade = "COLUMN")`'),
        ("the tip A--fix and '--fix'", "the tip A--fix and '--fix'"),
    ],
)
def test_flags_become_rs_arguments(text, in_r):
    assert in_r_words(text) == in_r
