"""The four answers, on quick seeded versions of the validation study."""

import json

import lineage_truths
import numpy as np
import pandas as pd
import pytest
import truths
from support import SEED, crown, real, typical
from truths import TRUTHS

import phylofy
from phylofy import BirthDeath, PhylofyError, PhylofyWarning, compare, diagnose
from phylofy.hypotheses.parametric_bootstrap import ParametricBootstrap
from phylofy.models.catalogue import usual_candidates
from phylofy.models.sample import make_sample


def answers(name, tips, count, simulations, **options):
    rng, truth = np.random.default_rng(SEED + 1), TRUTHS[name]
    trees = [truth.draw(tips, rng) for _ in range(count)]
    options |= truth.options(tips)
    return phylofy.compare_all(trees, rng=SEED + 1, simulations=simulations, **options)


@pytest.mark.slow
def test_aic_finds_shifts_in_yule_trees_and_the_tests_do_not():
    tables = [answers(name, 50, 40, 19) for name in ("yule", "yule, sampled")]
    for table in tables:  # uniform on 1/20, 2/20, ... 1, so the mean's standard error is 0.046
        assert table["rate_change_p_value"].mean() == pytest.approx(0.525, abs=0.16)
    both = pd.concat(tables)
    assert (both["best"] == "two-rate").mean() > 0.15
    for claim in ("rate_change", "extinction"):
        assert both[f"{claim}_supported"].sum() <= 12  # the 99.9% point of 80 trees at 6%


@pytest.mark.slow
def test_a_threefold_slowdown_is_found_and_is_no_extinction():
    table = answers("shift down", 150, 12, 19)
    assert table["rate_change_supported"].sum() >= 11
    assert table["extinction_supported"].sum() <= 3  # the 99.8% point at 5%


def test_a_gradual_change_is_not_called_sudden_because_a_shift_was_searched_for():
    options = {"models": ["two-rate", "exp-birth"], "simulations": 0}
    gradual = compare("example:slowdown", species=200, **options)
    assert (gradual.best, gradual.chosen) == ("two-rate", "exp-birth")
    assert "A sudden change fits about as well" in gradual.verdict
    sudden = compare(typical("shift down", 300), **options)
    assert sudden.chosen == "two-rate"
    assert "about as well" not in sudden.verdict


@pytest.mark.parametrize("name", ["two shifts", "diversified", "lineages vary"])
@pytest.mark.slow
def test_other_histories_do_not_pass_for_bursts(name):
    # With no history in the table to explain the tree, all rests on the test over a free trend.
    table = answers(name, 100, 40, 0, models=["yule", "fractional-yule"])
    assert table["fractional_supported"].sum() <= 3  # the 99.9% point at 1%


@pytest.mark.parametrize(
    ("step", "branch"), [(0, 1e-6), (0.002, 0)], ids=["tiny", "zero, on a grid"]
)
@pytest.mark.slow
def test_polytomies_in_disguise_do_not_pass_for_bursts(step, branch):
    rng = np.random.default_rng(SEED + 1)
    trees = [TRUTHS["yule"].draw(200, rng) for _ in range(20)]
    trees = [truths.unresolved(truths.rounded(t, step) if step else t, branch, rng) for t in trees]
    table = phylofy.compare_all(trees, simulations=0, models=["yule", "fractional-yule"])
    assert (table["best"] == "fractional-yule").sum() >= 4  # on a grid, half of them
    assert not table["fractional_supported"].any()


@pytest.mark.slow
def test_bursts_under_high_turnover_are_found():
    table = answers("nu 0.8, turnover 0.8", 300, 12, 0)
    assert table["fractional_supported"].sum() >= 11
    assert (table["chosen"] == "fractional-birth-death").sum() >= 7  # nine in ten are
    assert answers("nu 0.8, turnover 0.8", 200, 2, 19)["fractional_supported"].all()


@pytest.mark.parametrize("share", [0.01, 0.045, 0.06, 0.5])
@pytest.mark.parametrize("count", [19, 199, 999])
def test_stopping_early_decides_as_the_full_count_would(share, count):
    sample, seen = make_sample(crown(30).waiting_times(), "round", None), []

    def matches(batch):
        seen.append(batch[1].random(batch[0]) < share)
        return seen[-1], np.ones(batch[0], bool)

    for seed in range(20):
        seen.clear()
        replicates = ParametricBootstrap(count, seed)
        early = replicates.p_value(matches, sample, 0, True)
        every = sum(matches(batch)[0].sum() for batch in replicates._growing(sample, 0, count))
        assert (early.p_value <= 0.05) == ((1 + every) / (1 + count) <= 0.05)
    assert early.run < count or share < 0.5 or count == 19


def test_the_verdict_starts_with_the_rate_and_says_what_changed():
    result = compare(typical("shift down", 300), simulations=39, rng=SEED + 1)
    fit = phylofy.fit(typical("shift down", 300), model=result.chosen)
    assert (result.chosen, result.rate_change["model"]) == ("two-rate", "two-rate")
    assert result.fit.params == pytest.approx(fit.params)
    assert result.verdict.startswith(
        f"Speciation today is {result.rate.estimate:.3g} (95% interval"
    )
    for words in ("The rate fell", "time units ago", "Missing species would look the same"):
        assert words in result.verdict
    fold = result.rate_change.fold
    assert (result.rate_change.direction, 1 < fold.lower < 3 < fold.upper) == ("fell", True)
    assert (
        "Missing species"
        not in compare(typical("shift down", 100), simulations=0, species=100).verdict
    )


def shift_with_extinction(rng):
    return truths.history(800, lambda age: np.where(age < 0.25, 1, 3), 1.5, rng)


@pytest.mark.slow
def test_a_model_without_extinction_is_not_chosen_once_extinction_is_supported():
    rng = np.random.default_rng(SEED + 1)
    table = phylofy.compare_all([shift_with_extinction(rng) for _ in range(10)], simulations=0)
    both = table[table["extinction_supported"] & table["rate_change_supported"]]
    assert len(both) >= 4
    assert set(both["best"]) == {"two-rate"}
    assert set(both["chosen"]) == {"two-rate-extinction"}
    # two-rate puts the older rate near 1.8, with a narrow interval that never covers 3.
    covers = (both["speciation_rate_lower"] < 3) & (both["speciation_rate_upper"] > 3)
    assert covers.mean() > 0.6


@pytest.mark.slow
def test_a_second_shift_does_not_pass_for_extinction():
    table = answers("two shifts", 500, 10, 0, models=[own.name for own in usual_candidates()])
    assert table["rate_change_supported"].all()
    assert not table["extinction_supported"].any()
    assert (table["extinction_aic_lead"] < -2.1).any()  # only another shift can lead by so much


def test_with_no_sign_of_extinction_the_verdict_gives_the_rate_that_allows_for_it():
    times = typical("yule", 30)
    result, dying = compare(times, simulations=0), phylofy.fit(times, model="birth-death")
    low, high = dying.interval("lambda")
    assert result.chosen == "yule"
    assert high > result.fit.interval("lambda")[1]
    assert result.rate.estimate == pytest.approx(dying.params["lambda"])
    assert result.rate.lower <= 1.001 * low < high <= 1.001 * result.rate.upper


@pytest.mark.parametrize("source", ["example:bursty", "example:slowdown"])
@pytest.mark.slow
def test_saying_that_no_species_are_missing_changes_no_answer(source):
    tips = phylofy.load(source).n_tips
    plain, told = (compare(source, simulations=19, rng=SEED + 1, species=n) for n in (None, tips))
    for key in ("chosen", "rate_change", "extinction", "test"):
        assert told.to_dict()[key] == plain.to_dict()[key]


def test_a_shift_near_the_present_may_be_how_species_are_delimited():
    assert "delimited" in compare(typical("yule", 150).ages + 0.15, simulations=0).verdict


def test_a_small_tree_cannot_tell_and_a_large_one_can():
    assert "cannot tell" in compare(typical("yule", 12), simulations=0).verdict
    assert "cannot tell" not in compare(typical("yule", 300), simulations=0).verdict


@pytest.mark.slow
def test_the_other_answers_allow_for_unequal_lineages_or_say_that_they_do_not():
    times = lineage_truths.fast_clade(80, np.random.default_rng(SEED + 1), fold=8).times
    result, plain = (compare(times, simulations=0, models=own) for own in (None, "birth-death"))
    assert result.verdict.startswith("Speciation today averages")
    assert "Lineages differ" in result.verdict
    assert result.chosen == result.lineages.model
    assert {"rate-jumps", "rate-drift"} <= {row.name for row in result.models}
    assert result.rate_change.model.endswith("-trend")
    assert "artefacts" not in result.verdict
    assert "Lineages differ" in plain.verdict
    assert (plain.chosen, plain.lineages.model) == ("birth-death", None)
    assert "may be artefacts" in plain.verdict
    assert compare(times.ages, simulations=0).lineages is None
    assert compare(crown(30), simulations=0).balance is None


def test_with_no_simulations_there_are_answers_and_no_p_values():
    result = compare(typical("turnover 0.9", 100), simulations=0)
    assert (result.extinction["supported"], result.chosen) == (True, "birth-death")
    parts = (result.rate_change, result.extinction, result.test, result.test["trend_free"])
    assert [part["p_value"] for part in parts] == [None] * 4
    assert json.loads(json.dumps(result.test)) == result.to_dict()["test"]


def test_sampling_is_used_by_those_that_can_and_marks_the_rest(cli):
    times = typical("yule, sampled", 200)
    assert compare(times, simulations=19, rng=SEED + 1).rate_change["supported"]
    with pytest.warns(PhylofyWarning, match="fractional-power cannot .* no weights"):
        compare(times, sampling=0.3, models="yule,fractional-power", simulations=0)
    result = compare(times, sampling=0.3, simulations=19, rng=SEED + 1)
    assert result.chosen == "yule"
    assert result.fit.interval("lambda")[0] < 1 < result.fit.interval("lambda")[1]
    rows = {row["name"]: row for row in result.models}
    assert rows["two-rate"]["loglik"] == pytest.approx(
        phylofy.fit(times, model="two-rate", sampling=0.3).loglik
    )
    assert "fractional-logistic *" in repr(result)


def test_aics_are_never_compared_across_schemes():
    with pytest.warns(PhylofyWarning, match="across schemes"):
        result = compare(
            typical("diversified", 100),
            species=200,
            scheme="diversified",
            simulations=19,
            rng=SEED + 1,
        )
    assert {row["name"] for row in result.models} == {
        "yule",
        "birth-death",
        "two-rate",
        "exp-birth",
    }
    assert (result.chosen, result.fractional_supported) == ("yule", False)


def test_a_users_history_joins_the_calibration():
    cycle = BirthDeath("a * exp(b * sin(2 * pi * t))", 0, {"a": 1, "b": 0}, name="cycle")
    result = compare(
        typical("cycles", 200), models=["birth-death", cycle], simulations=39, rng=SEED + 1
    )
    assert [row["name"] for row in result.models] == ["cycle", "birth-death"]
    assert (result.chosen, result.rate_change["p_value"]) == ("cycle", 1 / 40)
    assert not compare(
        typical("yule", 100), models=[cycle], simulations=39, rng=SEED + 1
    ).rate_change["supported"]


def test_epochs_add_a_row(cli):
    rows = cli("compare", "example:yule", "--shift-ages", 5, "--simulations", 0, "--json").tree[
        "comparison"
    ]["models"]
    own = phylofy.fit("example:yule", shift_ages=5)
    assert {row["name"]: row["aic"] for row in rows}["birth-death+shifts"] == pytest.approx(own.aic)
    with pytest.raises(PhylofyError, match="cannot be ranked"):
        compare("example:yule", models="yule,trend-free")


def test_diagnose_finds_a_missed_trend():
    assert (
        diagnose(typical("slowdown", 100), model="yule", simulations=99, rng=SEED + 1).trend[
            "p_value"
        ]
        <= 0.02
    )
    assert not diagnose(
        typical("slowdown", 100), model="exp-birth", simulations=99, rng=SEED + 1
    ).rejected


def test_the_turtles_reject_the_fractional_yule_model():
    result = diagnose(real("geiger/chelonia.rda"), simulations=199, rng=SEED + 1)
    assert result.rejected
    assert "towards the present they are shorter" in result.verdict
