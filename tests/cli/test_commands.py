import csv
import io
import os
import signal
import subprocess
import sys

import pytest
from support import PROGRAM, SMALL, real

import phylofy


def test_the_json_contract(cli):
    result = cli("fit", "example:bursty", "--json")
    assert (result.json["schema"], result.json["version"], result.json["summary"]) == (
        1,
        phylofy.__version__,
        {},
    )
    assert result.tree.keys() >= {"name", "n_tips", "warnings", "fits", "yule"}
    assert [fit["method"] for fit in result.tree["fits"]] == ["ml", "ls", "residual"]
    assert result.tree["fits"][0]["params"]["nu"].keys() >= {"estimate", "lower", "upper"}
    assert result.tree["yule"].keys() == {"lambda", "se", "loglik"}
    comparison = cli("compare", "example:yule", "--simulations", 0, "--json").tree["comparison"]
    assert (comparison["fractional_supported"], comparison["best"]) == (
        False,
        comparison["models"][0]["name"],
    )
    classical = {"yule", "power", "logistic"}
    names = {"birth-death", "two-rate", *classical, *(f"fractional-{name}" for name in classical)}
    names |= {"exp-birth", "fractional-birth-death"}
    assert {model["name"] for model in comparison["models"]} == names


def test_the_salamander_table(cli):
    text = cli("fit", real("laser/plethodon.rda"), "--first-index", 1, "--bootstrap", 500).out
    for figure in (
        "0.7499",
        "0.1824 to 1.317",
        "0.9551 to 1.283",
        "median 1.315",
        "sd 5.966",
        "0.03371",
    ):
        assert figure in text


def test_fit_points_to_compare_only_below_one(cli):
    assert "phylofy compare" in cli("fit", "example:bursty").out
    assert "phylofy compare" not in cli("fit", "example:bursty", "--fix", "nu=1").out


@pytest.mark.parametrize(
    ("flags", "name", "methods"),
    [
        (["--case", 1, "--m", "log(theta)", "--q", "log(j)", "--inverse", "exp(m)"], "theta", 3),
        (
            ["--case", 1, "--m", "-log(1/theta)", "--q", "log(j)", "--bounds", "theta=0,"],
            "theta",
            3,
        ),
        (["--rate", "lambda*j^b", "--start", "lambda=3", "--fix", "b=1"], "lambda", 1),
    ],
)
def test_formulas_give_the_yule_fit(cli, flags, name, methods):
    fits = cli("fit", "example:bursty", "--json", *flags).tree["fits"]
    assert fits[0]["params"][name]["estimate"] == pytest.approx(
        phylofy.fit("example:bursty").params["lambda"]
    )
    assert len(fits) == methods


def test_a_method_that_fails_is_reported_beside_those_that_work(cli):
    result = cli("fit", SMALL, "--json")
    assert [fit["method"] for fit in result.tree["failed_fits"]] == ["ls", "residual"]
    assert "ls failed: too few waits" in result.err


def test_simulations_read_back(cli, file):
    trees = cli(
        "simulate", "--nu", 0.7, "--param", "lambda=1", "--tips", 30, "--count", 3, "--seed", 1
    ).out
    assert [times.n_tips for times in phylofy.load_all(trees)] == [30] * 3
    death = ["--rates", "linear-death"]
    waits = file(
        cli("simulate", *death, "--nu", 0.6, "--param", "mu=2", "--events", 500, "--seed", 1).out
    )
    params = cli("fit", waits, "--input", "waits", *death, "--json").tree["fits"][0]["params"]
    assert params["nu"]["estimate"] == pytest.approx(0.6, abs=0.05)


def test_a_set_gives_a_row_a_tree_and_the_terminal_a_summary(cli, tmp_path):
    cli("fit", "example:posterior", "--burnin", 0.1, "-o", tmp_path / "fits.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "fits.csv").read_text())))
    assert (len(rows), rows[0]["name"]) == (90, "simulated_11")
    assert rows[0].keys() >= {"nu", "nu_lower", "lambda_upper", "ls_nu", "yule_lambda", "error"}
    text = cli("fit", "example:posterior").out
    assert "sd between" in text
    assert len(text.splitlines()) < 20


def test_an_unusable_tree_is_a_warning_and_damage_is_an_error(cli, file):
    undated = cli("fit", file(f"{SMALL}\n((A:1,B:5):2,C:1);\n{SMALL}"), "--json")
    damaged = cli("fit", file(f"{SMALL}\n((A:1,B:5:2,C:1);\n{SMALL}"), "--json")
    assert (undated.status, damaged.status) == (0, 2)
    for result in (undated, damaged):
        assert ["error" in tree for tree in result.json["trees"]] == [False, True, False]
        assert "line 2" in result.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fit missing.nwk", "no such file"),
        ("fit example:burst", "Did you mean 'bursty'"),
        ("fit example:yule --fix nu", "NAME=NUMBER"),
        ("fit example:yule --m log(theta)", "give all of"),
        ("fit example:yule --rate a*j", "--start a=1"),
        ("fit example:yule --rate __import__(j) --start a=1", "no function"),
        ("diagnose example:yule --rates yule --rate j", "one family"),
        ("fit example:yule --plot figure.bmp", ".png"),
        ("fit example:yule -o no/such/folder.csv", "does not exist"),
        ("fit example:yule --thin 0", "whole number"),
        ("fit example:yule --scale nan", "finite"),
        ("fit example:yule --seed -1", "seed"),
        ("fit example:yule --input waits", "Leave out --input"),
        ("fit example:yule --nonsense", "--help"),
        ("compare example:yule --sampling 30", "at most 1"),
        ("simulate --param lambda=1 --age 50", "explodes"),
    ],
)
def test_bad_input_exits_2_with_the_remedy(cli, words, message):
    result = cli(*words.split())
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_the_input_is_never_overwritten(cli, file):
    path = file(SMALL)
    assert cli("times", path, "-o", path).status == 2
    assert path.read_text() == SMALL


def test_help_and_a_fit_import_nothing_slow():
    def imported(*words):
        trace = subprocess.run(
            [sys.executable, "-X", "importtime", *PROGRAM[1:], *words],
            capture_output=True,
            text=True,
        )
        return {line.rpartition("|")[2].strip() for line in trace.stderr.splitlines()}

    assert "numpy" not in imported("--help")
    assert imported("fit", "example:yule") & {"numpy", "scipy", "pandas", "matplotlib", "rpy2"} == {
        "numpy"
    }


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*PROGRAM, "times", "example:posterior"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_progress_shows_on_a_terminal_and_ctrl_c_leaves_no_file(tmp_path, jobs):
    reader, terminal = os.openpty()
    command = [*PROGRAM, "compare", "example:posterior", "--jobs", jobs, "-o", tmp_path / "out.csv"]
    options = {"start_new_session": True, "env": os.environ | {"TERM": "xterm"}}
    # A test run in the background inherits an ignored SIGINT, which the child must not.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=terminal, **options) as run:
        os.close(terminal)
        shown = b""
        while b"4/?" not in shown:
            shown += os.read(reader, 4096)
        os.killpg(run.pid, signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(reader, 4096)
        assert run.wait(60) == 130
    os.close(reader)
    assert b"Traceback" not in shown
    assert not list(tmp_path.iterdir())
