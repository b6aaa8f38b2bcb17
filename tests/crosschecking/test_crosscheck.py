from dataclasses import replace

import pytest
from support import INPUTS, SEED, crown, real, reference, rounded, rscript

import phylofy
from phylofy.crosschecking import agreement
from phylofy.crosschecking import crosscheck as module

LASER_ROWS = {
    "laser::bd": (agreement.birth_death_rows, ("loglik", "net_rate", "turnover")),
    "laser::DDX": (agreement.power_rows, ("loglik", "lambda", "x")),
    "laser::DDL": (agreement.logistic_rows, ("loglik", "lambda", "K")),
}


@pytest.mark.parametrize(
    "times",
    [
        crown(50),
        crown(200, nu=0.7),
        rounded(crown(80)),
        phylofy.load(crown(30, seed=3), scale=1e6),
        replace(crown(20), stem=0.4),
    ],
    ids=["yule", "bursty", "tied", "years", "stem"],
)
def test_live_ape_and_lm_agree(r, times):
    result = phylofy.crosscheck(times)
    assert {row["function"] for row in result.rows} >= {"ape::yule", "ape::gammaStat", "stats::lm"}
    assert result.agrees, result


def test_phytools_may_find_more_extinction_than_speciation(r):
    result = phylofy.crosscheck([10, 0.9, 0.7, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05])
    rows = {row["quantity"]: row for row in result.rows if row["function"] == "phytools::fit.bd"}
    assert rows["turnover"]["r"] > 1 >= rows["turnover"]["phylofy"]
    assert "not between 0 and lambda" in rows["loglik"]["note"]
    assert result.agrees, result


def test_fixing_nu_gives_ape_yule_on_the_tree_itself(r, file):
    path = file(
        phylofy.simulate_tree(nu=0.9, params={"lambda": 0.3}, tips=90, rng=SEED + 1).to_newick()
    )
    rate, se, loglik = rscript("show(unlist(ape::yule(ape::read.tree(args))))", path)
    fit = phylofy.fit(path, fixed={"nu": 1})
    assert (fit.params["lambda"], fit.loglik) == pytest.approx((rate, loglik), rel=1e-8)
    assert phylofy.fit_yule(path).to_dict() == pytest.approx(
        {"lambda": rate, "se": se, "loglik": loglik}, rel=1e-8
    )


def test_a_disagreement_exits_with_1(r, cli, monkeypatch):
    assert cli("crosscheck", INPUTS / "ages-write-csv.csv").status == 0
    true = module.fit_yule
    monkeypatch.setattr(
        module, "fit_yule", lambda times: replace(true(times), se=true(times).se * (1 + 1e-6))
    )
    result = cli("crosscheck", "example:yule")
    assert result.status == 1
    assert "DISAGREE" in result.out


@pytest.mark.parametrize("function", LASER_ROWS)
@pytest.mark.parametrize(
    "source", ["laser/plethodon.rda", "laser/warblers.rda", "geiger/chelonia.rda"]
)
def test_lasers_recorded_results_are_judged_rightly(source, function):
    recorded = {
        row["quantity"]: float(row["value"])
        for row in reference("r_fits.csv")
        if (row["source"], row["function"]) == (source, function)
    }
    rows_for, names = LASER_ROWS[function]
    times, theirs = phylofy.load(real(source)), [recorded[name] for name in names]
    assert all(row["agrees"] for row in rows_for(times, theirs))
    assert not rows_for(times, [theirs[0] - 0.001, *theirs[1:]])[0]["agrees"]
