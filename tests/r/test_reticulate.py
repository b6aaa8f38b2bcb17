"""Calling phylofy from real R, through real reticulate. One R session runs every case."""

import json
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support import reticulate_environment

import phylofy


@cache
def session():
    env = reticulate_environment()
    script = Path(__file__).with_name("from_r.R")
    return subprocess.run(["Rscript", script], env=env, capture_output=True, text=True)


@pytest.fixture
def got(r):
    if session().returncode == 77:
        pytest.skip(f"{session().stderr.strip()} Run scripts/check.py to set it up.")
    assert session().returncode == 0, session().stderr
    return json.loads(session().stdout)


def test_a_phylo_has_apes_ages(got):
    assert got["ages"] == pytest.approx(got["ape_ages"])
    assert got["from_vector"] == pytest.approx(got["ape_ages"])
    assert got["from_geiger_list"] == pytest.approx(got["ape_ages"])
    assert got["dropped"] == pytest.approx(got["ape_dropped"])


@pytest.mark.parametrize("kind", ["plain", "named", "compressed", "list"])
def test_a_multiphylo_gives_a_data_frame_with_apes_rates(got, kind):
    assert got["sets"][kind]["class"] == "data.frame"
    assert got["sets"][kind]["rates"] == pytest.approx(got["ape_rates"])


def test_names_and_numbers_pick_a_tree(got):
    assert got["sets"]["named"]["names"] == ["a", "b", "c"]
    assert got["picked"] == pytest.approx([got["second_crown"]] * 2)


def test_what_reticulate_loses_is_named_with_its_remedy(got):
    assert "list(nu = 1)" in got["bare_vector"]
    assert "uncompressTipLabel" in got["lost_labels"]
    assert "unname(trees)" in got["same_names"]


def test_a_set_keeps_its_shared_labels(got):
    assert got["shared_labels"] == pytest.approx(got["ape_dropped"])


def test_joined_runs_keep_every_tree(got):
    both = got["ape_rates"] + got["ape_rates"][::-1]
    assert got["joined"] == pytest.approx(both)
    assert got["joined_list"] == pytest.approx(both)
    assert "the name 'a'" in got["repeated"]


def test_a_sets_summary_is_an_attribute(got):
    assert (got["summary"]["kind"], got["summary"]["n_trees"]) == ("posterior", 6)
    mean = got["summary"]["fits"][0]["params"]["lambda"]["mean"]
    assert mean == pytest.approx(np.mean(got["ape_rates"]))
    assert got["analyses"] == "clades"


def test_na_is_never_a_number(got):
    assert got["first_call"] == 5 or "row 2" in got["first_call"]
    assert got["with_na"]["integer"] == got["with_na"]["double"]
    assert "2147483648" not in str(got["with_na"])
    assert "prune_extinct is NA" in got["logical_na"]
    assert "not finite at j = 6" in got["returned_na"]


def test_primitives_and_functions_with_defaults_are_m_and_q(got):
    assert got["thetas"] == pytest.approx([got["ape_rates"][0]] * 4)


def test_jobs_with_an_r_function_give_the_same_fits(got):
    assert got["jobs"][0] == got["jobs"][1] == pytest.approx(got["ape_rates"] * 50)
    assert "one process" in session().stderr


def test_ctrl_c_stops_a_fit(got):
    assert "KeyboardInterrupt" in got["interrupted"]


def test_the_rest_of_reticulate_is_unchanged(got):
    assert got["unconverted"].endswith("DataFrame")
    assert got["others"] == '{"a": 2}'


def test_r_functions_are_rate_families(got):
    times = phylofy.BranchingTimes(got["ape_ages"])
    yule = phylofy.fit(times).params
    assert got["case1"] == pytest.approx([yule["nu"], yule["lambda"]], rel=1e-5)
    capped = phylofy.Rates(lambda j, a: a * np.minimum(j, 10), {"a": 1})
    assert got["capped"] == pytest.approx([phylofy.fit(times, capped).loglik] * 2)
    assert got["history"] == pytest.approx(
        phylofy.fit(times, model="exp-birth", fixed={"mu": 0}).loglik
    )
    assert "R failed" in got["broken"]
    assert "no such rate" in got["broken"]


def test_the_arguments_of_r_functions_are_found(got):
    assert sorted(got["fetched_arguments"]) == ["early", "late.rate", "shift"]
    assert list(map(sorted, got["arguments"])) == [
        ["alpha", "lambda"],
        ["early", "late.rate", "shift"],
        ["a", "b"],
        [],
        [],
    ]


def test_gaps_in_a_table_reach_r_as_na(got):
    assert got["gaps"] == {"text": [False, True], "none": [True, True], "flag": [False, True]}


def test_our_own_calls_to_r_use_the_hosts_session(got):
    """The script has given the Python name r to a number."""
    assert (got["bird_orders"], got["agrees"]) == (23, True)
    assert "install.packages" in got["no_package"]
