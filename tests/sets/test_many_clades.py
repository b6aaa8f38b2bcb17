import csv
import io
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import truths
from scipy.stats import false_discovery_control
from support import SEED, SMALL, crown, strict_json, typical

import phylofy
from phylofy import PhylofyWarning, compare_all, fit, fit_all
from phylofy.sets import analyses
from phylofy.sets.claims import Answer, claim_count, controlled

QUICK = {"models": "yule,two-rate,fractional-power", "simulations": 19, "rng": 1}


def newick(tips, seed, genus):
    """A Yule tree whose tips are named after the genus."""
    tree = truths.history(tips, 1, 0, np.random.default_rng(SEED + seed)).topology
    names, children = iter(range(tips)), {}
    for node, parent in enumerate(tree.parent):
        text = f"({','.join(children[node])})" if node in children else f"{genus}_{next(names)}"
        children.setdefault(parent, []).append(f"{text}:{tree.length[node]}")
    return text + ";\n"


@pytest.fixture
def folder(tmp_path):
    trees = {
        "Rana": newick(30, 1, "Rana"),
        "Bufo": newick(20, 2, "Bufo") + newick(20, 3, "Bufo"),
        "Hyla": newick(25, 4, "Hyla"),
        "Pipa": "(A:1,B:1);",
    }
    (tmp_path / "frogs").mkdir()
    for name, text in trees.items():
        (tmp_path / "frogs" / f"{name}.nwk").write_text(text)
    return tmp_path / "frogs"


def rows(table):
    return {row["name"]: row for row in table.attrs["summary"]["clades"]}


def test_each_clade_has_its_own_row_and_nothing_is_pooled_across_them(folder):
    table = fit_all(folder, model="birth-death", species={"rana": 60, "Bufo": 20, "Hyla": 30})
    summary, found = table.attrs["summary"], rows(table)
    assert (summary["kind"], "fits" in summary) == ("clades", False)
    assert table["clade"].tolist() == ["Bufo", "Bufo", "Hyla", "Pipa", "Rana"]
    alone = fit(folder / "Rana.nwk", model="birth-death", species=60)
    assert list(found["Rana"]["rate"].values()) == pytest.approx(
        [alone.params["lambda"], *alone.interval("lambda")], rel=1e-4
    )
    assert found["Rana"]["sampling"] == 0.5
    pooled = fit_all(folder / "Bufo.nwk", model="birth-death").attrs["summary"]["fits"][0]
    assert found["Bufo"]["rate"]["upper"] == pytest.approx(pooled["params"]["lambda"]["upper"])
    assert list(summary["posteriors"]) == ["Bufo"]
    assert "too few tips" in found["Pipa"]["error"]


def test_trees_with_different_tips_are_never_one_clade():
    mixed = newick(12, 1, "Rana") + newick(12, 2, "Bufo") + newick(12, 3, "Rana")
    assert [row["n_trees"] for row in rows(fit_all(mixed)).values()] == [2, 1]
    assert [row["n_trees"] for row in rows(fit_all({"a": mixed, "b": SMALL})).values()] == [2, 1, 1]


@pytest.mark.slow
def test_a_bad_clade_is_named_in_every_format(folder, cli):
    command = ("compare", folder, "--simulations", 0, "--seed", 1)
    text = cli(*command)
    assert text.status == 0
    assert "4 clades, of which 1 could not be used" in text.out
    assert all(
        words in " ".join(text.out.split())
        for words in ("Pipa: ", "not controlled", "blurs bursts")
    )
    lines = {row["clade"]: row for row in csv.DictReader(io.StringIO(cli(*command, "--csv").out))}
    assert "too few tips" in lines["Pipa"]["error"]
    assert "Speciation today is " in lines["Rana"]["verdict"]
    summary = strict_json(cli(*command, "--json").out)["summary"]
    assert [bool(row["error"]) for row in summary["clades"]] == [False, False, True, False]
    assert summary["claims"]["bursts"]["n_supported"] is None
    assert summary["claims"]["imbalance"]["n_supported"] == 0
    assert summary["shared_nu"]["posteriors"] == ["Bufo"]


def test_an_unforeseen_fault_costs_only_its_own_clade(folder, monkeypatch):
    def pose(data, *rest):
        return 1 / 0 if data.name == "Hyla" else usual(data, *rest)

    usual = analyses.pose
    monkeypatch.setattr(analyses, "pose", pose)
    found = rows(fit_all(folder))
    assert "ZeroDivisionError" in found["Hyla"]["error"]
    assert found["Rana"]["rate"]["estimate"] > 0


def test_species_that_do_not_match_are_reported_both_ways(folder):
    def warned(**options):
        with pytest.warns(PhylofyWarning) as caught:
            fit_all(folder, model="yule", **options)
        return "\n".join(str(warning.message) for warning in caught)

    text = warned(species={"Ranna": 60, "Bufo": 40, "Xenopus": 9})
    assert "in 2 of 4 clades (Hyla, Rana)" in text
    assert text.count("is not in the table") == 1
    assert "that no clade has: Ranna, Xenopus" in text
    assert "'Ranna' for Rana" in text
    assert "the one total of 99 species was applied to all 4" in warned(species=99)
    assert "applied to all 4" in warned(sampling="30/60")


def test_a_lone_file_finds_its_total_by_its_own_name(folder, cli, file):
    totals, posterior = file("clade,species\nbufo,40\nRana,60\n", "totals.csv"), folder / "Bufo.nwk"
    by_table, by_number = (
        cli("fit", posterior, "--model", "yule", "--species", given) for given in (totals, 40)
    )
    shown = by_table.out.partition("\nRead the sampling")[0]
    assert (shown, by_table.err) == (by_number.out, by_number.err)
    named = file(f"#NEXUS\nbegin trees;\ntree mcc = {newick(30, 1, 'Rana')}end;\n", "Rana.nex")
    assert fit(named, model="yule", species=totals).sampling == 0.5


def test_a_named_clade_never_takes_the_total_of_the_file_that_holds_it(folder):
    archive = shutil.make_archive(str(folder), "zip", folder)
    with pytest.warns(PhylofyWarning, match="Rana is not in the table"):
        fit_all(archive, model="yule", species={"frogs": 900, "Bufo": 40, "Hyla": 30, "Pipa": 7})


def test_one_total_for_a_file_of_several_clades_is_reported(folder):
    (folder / "Bufo.nwk").write_text(newick(20, 2, "Bufo") + newick(22, 3, "Anaxyrus"))
    for source in (folder, folder / "Bufo.nwk"):
        with pytest.warns(PhylofyWarning) as caught:
            fit_all(source, model="yule", species={"Bufo": 40})
        text = "\n".join(str(warning.message) for warning in caught)
        assert "the total for 'Bufo' was applied to each of 2 clades" in text
        assert "that no clade has" not in text


def test_results_depend_on_neither_the_workers_nor_the_other_clades():
    clades = {name: crown(25, 0.8, seed) for seed, name in enumerate("abc")}
    whole = compare_all(clades, **QUICK)
    with ThreadPoolExecutor(2) as pool:
        shared = compare_all(clades, executor=pool, **QUICK)
    pd.testing.assert_frame_equal(shared, whole, check_exact=True)
    assert shared.attrs == whole.attrs
    fewer = compare_all({name: clades[name] for name in "cb"}, **QUICK)
    own = ["seed", "rate_change_p_value", "extinction_p_value", "verdict"]
    assert fewer[own].values.tolist() == whole[own].values.tolist()[:0:-1]
    expected = false_discovery_control(
        whole["rate_change_p_value"].where(whole["rate_change_aic_lead"] >= 0, 1)
    )
    assert whole["rate_change_q_value"].tolist() == pytest.approx(expected)


def test_clades_that_overlap_are_named():
    trees = {"all": newick(20, 1, "Rana"), "part": newick(12, 2, "Rana")}
    trees |= {"other": newick(12, 3, "Bufo"), "tiny": newick(7, 4, "Hyla")}
    with pytest.warns(PhylofyWarning, match=r"tips in common \(all, part\)"):
        shared = compare_all(trees, simulations=0, rng=SEED + 1).attrs["summary"]["shared_nu"]
    assert (shared["overlapping"], shared["left_out"]) == (["all", "part"], ["tiny"])


def test_diagnose_counts_the_clades_that_reject_the_model():
    from phylofy.sets.results import TreeResult
    from phylofy.sets.summary import summarise

    checks = [
        phylofy.diagnose(times, model="yule", simulations=99, rng=SEED + 1)
        for times in (typical("yule", 60), crown(60, 0.4, 1))
    ]
    summary = summarise(
        [TreeResult(clade=n, diagnosis=d) for n, d in zip("ab", checks, strict=True)]
    )
    assert [clade.claims["misfit"].supported for clade in summary.clades] == [False, True]


def test_q_values_are_benjamini_and_hochbergs():
    p_values = {"a": 0.04, "b": 0.01, "c": None, "d": 0.03, "e": 0.5}
    found = controlled({name: Answer(alone=True, p_value=p) for name, p in p_values.items()})
    by_hand = [0.04 * 4 / 3, 0.01 * 4, None, 0.04 * 4 / 3, 0.5]
    assert [own.q_value for own in found.values()] == pytest.approx(by_hand)


def test_the_simulations_that_are_advised_lift_the_floor():
    def count(simulations):
        p_values = [1 / (simulations + 1)] * 2 + [0.5] * 35
        answers = {str(k): Answer(alone=p < 0.05, p_value=p) for k, p in enumerate(p_values)}
        return claim_count(list(controlled(answers).values()), simulations)

    assert (count(199).n_supported, count(199).n_at_floor) == (0, 2)
    enough = count(count(199).simulations_needed)
    assert (enough.n_supported, enough.n_at_floor) == (2, 0)
