"""The tables of many clades, as a reader meets them."""

import re
import time

import numpy as np
import pytest
from rich.cells import cell_len
from support import crown

import phylofy
from phylofy.cli import progress
from phylofy.hypotheses.contract import Outcome
from phylofy.report.tables.clade_tables import clade_tables
from phylofy.report.text import Section, as_text
from phylofy.sets import claims
from phylofy.sets.clades import Clade
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.trees.times import binary_tree
from phylofy.trees.tree import from_ordered_ages

LONG, WIDE = "Mormoopidae_Phyllostomidae_and_their_nearest_kin", "雨蛙科"
QUICK = ("--models", "yule,birth-death", "--simulations", "0")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("clades")
    trees = [binary_tree(crown(16, 1, seed)).to_newick() for seed in range(3)]
    comb = from_ordered_ages(np.sort(crown(16, 1, 3).ages), list("abcdefghijklmnop"), "comb")
    for name, text in {
        LONG: trees[0],
        WIDE: "\n".join(trees[1:]),
        "comb": comb.to_newick(),
    }.items():
        (path / f"{name}.nwk").write_text(text)
    return path


@pytest.mark.parametrize("command", [("compare", *QUICK), ("fit", "--model", "birth-death")])
def test_tables_fit_keep_names_whole_and_line_up(cli, folder, command):
    out = cli(command[0], folder, *command[1:], "--unit", "Myr").out
    assert "per lineage per Myr" in out
    assert "unit of time" not in out
    assert max(map(cell_len, out.splitlines())) <= 100
    rows = re.findall(rf"^  (?:{LONG}|{WIDE}) +\d+  ", out, re.MULTILINE)[:2]
    assert len(rows) == 2
    assert cell_len(rows[0]) == cell_len(rows[1])


def test_answers_are_worded_as_evidence_and_one_rate_has_its_caution(cli, folder):
    out = cli("compare", folder, *QUICK).out
    answers = out[out.index("Evidence in each clade") : out.index("Clades that support")]
    assert "no evidence" in answers
    assert not re.search(r"\bno\b(?! evidence)", answers)
    assert "birth-death" not in out
    assert "  comb * " in answers
    assert "may be artefacts" in " ".join(answers.split())


def test_a_clades_rates_are_those_of_its_own_verdict(folder):
    options = {"models": ["yule", "birth-death"], "simulations": 0}
    table = phylofy.compare_all(folder, **options)
    clades = {own["name"]: own for own in table.attrs["summary"]["clades"]}
    alone = phylofy.compare(folder / f"{LONG}.nwk", **options)
    pooled = phylofy.compare_all(folder / f"{WIDE}.nwk", **options).attrs["summary"]["comparison"]
    start = table.loc[table.clade == LONG, "speciation_rate"].iloc[0]
    assert clades[LONG]["start_rate"]["estimate"] == pytest.approx(start)
    for key in ("rate", "net_rate"):
        row = table.loc[table.clade == LONG, [key, f"{key}_lower", f"{key}_upper"]].iloc[0]
        assert row.tolist() == pytest.approx(list(getattr(alone, key).values()))
        assert clades[LONG][key] == pytest.approx(dict(getattr(alone, key)))
        assert clades[WIDE][key] == pytest.approx(pooled[key])


@pytest.mark.parametrize(
    ("replies", "cell"),
    [
        ([(True, True)], "borderline"),
        ([(True, False), (False, True)], "borderline"),
        ([(False, False), (True, True)], "no evidence"),
        ([(True, False)], "(yes)"),
    ],
)
def test_a_clade_is_borderline_if_more_simulations_could_change_it(monkeypatch, replies, cell):
    def outcomes(reply):
        return [(claims.LINEAGES, Outcome(True, reply.yes, 0.05, (), borderline=reply.doubt))]

    class Reply:
        rate_change = None

        def __init__(self, yes, doubt):
            self.yes, self.doubt = yes, doubt

    monkeypatch.setattr(claims, "outcomes_of", outcomes)
    found = claims.clade_answers([TreeResult(comparison=Reply(*own)) for own in replies], True)
    clade = Clade(name="a", n_trees=1, n_failed=0, claims=found)
    counts = {"lineages": claims.claim_count(list(found.values()), 0)}
    summary = Summary(kind="clades", n_trees=1, n_failed=0, clades=(clade,), claims=counts)
    assert clade_tables(summary, None)[0].rows[0][1] == cell


@pytest.mark.parametrize(
    "words",
    ["example:yule", "example:posterior --thin 50", "example:yule --model yule --model exp-birth"],
)
def test_the_unit_reaches_each_table_of_fit(cli, words):
    out = cli("fit", *words.split(), "--unit", "Myr").out
    assert re.search(r"\(rates [^\n]*Myr", out)
    assert not re.search("unit of time|per time", out)


def test_a_log_hears_of_a_long_stage_and_not_of_a_short_one(monkeypatch, capsys):
    with progress.Stages()("trees", 3) as advance:
        advance(3)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "QUIET", 0.01)
    heard, deadline = "", time.monotonic() + 30
    with progress.Stages()("trees", 3) as advance:
        advance(2)
        while "progress: trees 2 of 3, after" not in heard:
            assert time.monotonic() < deadline
            time.sleep(0.02)
            heard += capsys.readouterr().err


@pytest.mark.parametrize(
    ("width", "headings"), [(30, ["abc"]), (45, ["ac"]), (60, ["a", "b", "c"])]
)
def test_a_wide_table_drops_its_spare_column_or_else_folds(width, headings):
    rows = [["x", "a" * width, "b" * width, "c" * width]]
    text = as_text([Section("", (), "xabc", rows, "llll", folds=True, spare="b")])
    assert ["".join(part.splitlines()[0].split()[1:]) for part in text.split("\n\n")] == headings


def test_waits_have_no_present_and_give_their_models_rate(cli, file):
    waits = [1, 0.5, 0.7, 0.2, 0.3, 0.1]
    files = [file("wait\n" + "\n".join(str(k * x) for x in waits), f"w{k}.csv") for k in (1, 2)]
    out = cli("compare", *files, "--input", "waits", "--models", "yule", "--simulations", 0).out
    rate = len(waits) / sum(j * x for j, x in enumerate(waits, 1))
    assert re.search(rf"w1 .* {rate:.3g} \(.*\) \[a", out)
    assert "[a] It has no rate for today" in out
