from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats
from support import RARE, SEED, SMALL, crown, real, reference, rounded, rscript, typical

import phylofy
from phylofy import PhylofyError, PhylofyWarning, compare, diagnose, fit
from phylofy.hypotheses.normality import normality_tests
from phylofy.models.catalogue import usual_candidates

MODELS = {"laser::bd": "birth-death", "laser::DDX": "power", "laser::DDL": "logistic"}
# laser's optimiser stayed at its start here: the Yule fit, which the model contains, is far better.
STUCK = ("geiger/chelonia.rda", "laser::DDL")
# Here its K is below the number of tips, where the likelihood is invalid.
INVALID = ("laser/warblers.rda", "laser::DDL")


def by_name(comparison):
    return {model["name"]: model for model in comparison.models}


@cache
def compared(source):
    return compare(real(source), models=["yule", *MODELS.values()], simulations=0)


@pytest.mark.parametrize(
    "row", reference("r_fits.csv"), ids=lambda row: "-".join(list(row.values())[:4])
)
def test_reference_fits(row):
    source, function, quantity, value = (
        row["source"],
        row["function"],
        row["quantity"],
        float(row["value"]),
    )
    models = by_name(compared(source))
    if quantity == "gamma":
        assert compared(source).gamma == pytest.approx(value, rel=1e-8)
    elif function not in MODELS:
        assert phylofy.fit_yule(real(source)).to_dict()[quantity] == pytest.approx(value, rel=1e-8)
    elif (source, function) == STUCK:
        assert models["logistic"]["loglik"] == pytest.approx(models["yule"]["loglik"])
    elif (source, function) == INVALID:
        assert models["logistic"]["params"]["K"] >= 26
    elif quantity == "loglik":
        assert value - 1e-6 <= models[MODELS[function]]["loglik"] <= value + 0.01
    else:
        expected = None if value > 1e5 else pytest.approx(value, rel=2e-3, abs=1e-4)
        assert models[MODELS[function]]["params"][quantity] == expected


@pytest.mark.slow
def test_salamanders_and_warblers_support_no_bursts():
    salamanders, warblers = (
        compare(real(f"laser/{name}.rda"), rng=SEED + 1) for name in ("plethodon", "warblers")
    )
    assert (
        by_name(salamanders)["birth-death"]["aic"] < by_name(salamanders)["fractional-yule"]["aic"]
    )
    assert warblers.best == "power"
    assert not salamanders.fractional_supported
    assert not warblers.fractional_supported
    shift = by_name(warblers)["two-rate"]
    assert (shift["loglik"], shift["params"]["shift"]) == pytest.approx(
        (14.190292, 3.950777), abs=1e-6
    )
    # laser's DDL gives 15.0845 with K = 25.84, at which the last wait's rate is negative.
    logistic = by_name(warblers)["logistic"]
    assert (logistic["loglik"], logistic["params"]["K"]) == pytest.approx((15.0686, 26), abs=1e-4)


@pytest.mark.slow
def test_bursts_are_supported_and_the_run_repeats():
    done = []
    first = compare("example:bursty", rng=SEED + 1, progress=done.append)
    assert (first.fractional_supported, first.test["p_value"], sum(done)) == (True, 1 / 200, 199)
    assert sum(model["weight"] for model in first.models) == pytest.approx(1)
    middling = crown(200, 0.995, seed=2)
    assert (
        compare(middling, rng=SEED + 1).to_dict()
        == compare(middling, rng=SEED + 1, jobs=2).to_dict()
    )


@pytest.mark.slow
def test_extinction_fools_the_test_against_yule_but_not_the_verdict():
    rng, rates = np.random.default_rng(SEED + 1), {"lambda": 1, "mu": 0.9}
    trees = [
        phylofy.simulate(model="birth-death", params=rates, tips=200, rng=rng) for _ in range(20)
    ]
    table = phylofy.compare_all(trees, simulations=0)
    assert (table["fractional_yule_aic"] < table["yule_aic"] - 2).mean() > 0.6
    assert table["fractional_supported"].mean() <= 0.07
    assert table["birth_death_turnover"].median() == pytest.approx(0.9, abs=0.07)


@pytest.mark.parametrize("sampling", [1.0, 0.3])
def test_birth_death_equals_stadlers_likelihood(sampling):
    ages = crown(60, rates="power", x=-0.6).ages
    model = by_name(compare(ages, sampling=sampling, simulations=0))["birth-death"]

    def loglik(birth, death):
        r, decay = birth - death, np.exp(-(birth - death) * ages)
        below = sampling * birth + (birth * (1 - sampling) - death) * decay
        one, survives = sampling * r**2 * decay / below**2, sampling * r / below[0]
        return (
            np.log(np.arange(2, 60)).sum()
            + 2 * np.log(one[0] / survives)
            + np.log(birth * one[1:]).sum()
        )

    estimate = model["params"]["lambda"], model["params"]["mu"]
    assert model["loglik"] == pytest.approx(loglik(*estimate), abs=1e-6)
    assert (
        -optimize.minimize(lambda p: -loglik(*p), estimate, method="Nelder-Mead").fun
        < model["loglik"] + 0.05
    )


def test_under_rounding_every_model_shares_one_likelihood():
    times = rounded(crown(100, rates="power", x=0.8))
    models = by_name(compare(times, simulations=0))
    assert models["birth-death"]["params"]["mu"] == 0
    assert models["birth-death"]["loglik"] == pytest.approx(models["yule"]["loglik"], abs=1e-7)
    shift = models["two-rate"]["params"]["shift"]
    last = (
        1
        + np.count_nonzero(times.ages > shift * (1 + 1e-9))
        - 1
        + np.count_nonzero(np.isclose(times.ages, shift))
    )
    split = phylofy.Rates(lambda j, a, b: j * np.where(j <= last, a, b), {"a": 1, "b": 1})
    assert models["two-rate"]["loglik"] == pytest.approx(
        fit(times, split, fixed={"nu": 1}).loglik, abs=1e-4
    )


def test_fine_rounding_barely_moves_any_model():
    times = crown(60, rates="power", x=-0.5)
    exact, fine = (by_name(compare(times, simulations=0, resolution=d)) for d in (None, 1e-7))
    assert {k: m["loglik"] for k, m in fine.items()} == pytest.approx(
        {k: m["loglik"] for k, m in exact.items()}, abs=1e-4
    )


@pytest.mark.parametrize("gap", [0, 1e-7])
def test_polytomies_are_not_taken_for_bursts(gap):
    ages = crown(70, seed=4).ages
    result = compare(np.append(ages, ages[3::2] - gap), rng=SEED + 1, simulations=39)
    assert result.test["aic_lead"] > 10
    assert not result.fractional_supported
    assert "rest on tied splits" in result.verdict


TREE_WIDE = [model.name for model in usual_candidates()]


@pytest.mark.slow
def test_a_supertree_full_of_polytomies_supports_no_bursts():
    # The file's three trees are three datings of one topology.
    source = real("trees/Bininda-emonds_2007_mammals.newick")
    table = phylofy.compare_all(source, thin=3, simulations=0, models=TREE_WIDE)
    assert (table["aic_lead"] > 50).all()
    assert not table["fractional_supported"].any()


def test_support_that_rests_on_one_wait_says_so():
    ages = typical("yule", 80).ages.copy()
    ages[:30] += 2
    result = compare(ages, simulations=19, rng=SEED + 1)
    assert "rests on one long wait" in result.verdict
    assert result.test["longest_wait_j"] == 31


@pytest.mark.slow
def test_gamma_is_corrected_for_missing_species():
    rng, plain, corrected = np.random.default_rng(SEED + 1), [], []
    for _ in range(20):
        tree = phylofy.simulate_tree(params={"lambda": 1}, tips=400, rng=rng)
        times = phylofy.load(tree, drop=rng.choice(tree.labels, 320, replace=False))
        plain.append(compare(times, models="yule", simulations=0).gamma_p)
        corrected.append(
            compare(times, models="yule", simulations=0, sampling=0.2, rng=rng).gamma_p
        )
    assert np.median(plain) < 0.01
    assert stats.kstest(corrected, "uniform").pvalue > RARE > stats.kstest(plain, "uniform").pvalue


def test_own_families_join_and_failed_fits_stay():
    families = {
        "root": phylofy.Case1(np.log, lambda j: np.log(j) / 2),
        "bad": phylofy.Rates(lambda j, a: a - j, {"a": 5}),
    }
    with pytest.warns(PhylofyWarning, match="bad could not be fitted"):
        result = compare(crown(150, rates="power", x=0.5), families=families, simulations=19)
    models = by_name(result)
    assert models["root"]["aic"] < models["yule"]["aic"]
    assert "not a positive number" in models["fractional-bad"]["error"]
    assert "too few" in by_name(compare(SMALL, simulations=0))["two-rate"]["error"]


def test_too_few_simulations_are_refused():
    with pytest.raises(PhylofyError, match="19 or more"):
        compare(SMALL, simulations=5)


@pytest.mark.slow
def test_diagnose_holds_its_level():
    checks = [
        diagnose(crown(30, 0.7, seed), simulations=39, rng=SEED + seed) for seed in range(300)
    ]
    assert 0.01 <= np.mean([check.rejected for check in checks]) <= 0.09
    assert np.mean([check.goodness_of_fit["p_value"] for check in checks]) == pytest.approx(
        0.51, abs=0.06
    )


def test_diagnose_finds_the_wrong_shape_and_dependence():
    for times in (crown(100, 0.6), rounded(crown(100, 0.6))):
        assert diagnose(fit(times, fixed={"nu": 1}), rng=SEED + 1).goodness_of_fit["p_value"] < 0.01
    waits = typical("yule", 52).waiting_times()
    paired = (waits.durations * waits.index).repeat(2) / np.arange(1, 101)
    result = diagnose(phylofy.WaitingTimes(paired), rng=SEED + 1)
    assert result.rejected
    assert "not independent" in result.verdict


def test_the_papers_normality_tests():
    result = diagnose(fit(real("laser/plethodon.rda"), first_index=1, method="ls"), simulations=19)
    published = [0.8114, 0.6506, 0.6192, 0.6085, 0.8491, 0.4609]
    assert [test["p_value"] for test in result.normality] == pytest.approx(published, abs=6e-5)
    assert "no test of the model" in repr(result)


def test_normality_tests_match_nortest(r, file):
    rng = np.random.default_rng(SEED + 1)
    samples = [
        rng.gamma(shape, size=n) for n in (8, 30, 150, 900) for shape in (1, 4, 30, 300, 1e4, 1e5)
    ]
    code = """library(nortest);
        for (line in readLines(args)) { x <- scan(text = line, quiet = TRUE);
        for (f in c(shapiro.test, ad.test, cvm.test, lillie.test, pearson.test, sf.test))
        show(suppressWarnings(f(x))$p.value) }"""
    expected = rscript(code, file("".join(" ".join(map(str, x)) + "\n" for x in samples)))
    assert [row["p_value"] for x in samples for row in normality_tests(x)] == pytest.approx(
        expected, rel=1e-4, abs=1e-12
    )
