import numpy as np
import pytest
from scipy import stats
from support import RARE, SEED, rscript

import phylofy
from phylofy import PhylofyError, simulate, simulate_path, simulate_tree

UNIT = {"lambda": 1}


def test_waits_have_their_own_rates():
    waits = simulate("power", nu=0.6, params={"lambda": 2, "x": 0.3}, events=10_000, rng=SEED + 1)
    scale = (2 * waits.index**0.7) ** (-1 / 0.6)
    assert (
        stats.kstest(
            phylofy.mittag_leffler.cdf(waits.durations, 0.6, scale=scale), "uniform"
        ).pvalue
        > RARE
    )


def test_a_seed_repeats_a_run():
    first, again, other = (
        simulate_tree(nu=0.8, params=UNIT, tips=20, rng=SEED + k).to_newick() for k in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.slow
def test_population_by_age_has_the_process_mean():
    rng = np.random.default_rng(SEED + 2)
    sizes = [simulate_path(nu=0.8, params=UNIT, age=1, rng=rng).sizes[-1] for _ in range(10_000)]
    assert np.mean(sizes) == pytest.approx(phylofy.Process("yule", 0.8).mean(1), rel=0.05)


def test_trees_have_the_size_or_age_asked_for():
    assert phylofy.load(simulate_tree(nu=0.7, params=UNIT, tips=57, rng=SEED + 1)).n_tips == 57
    assert phylofy.load(simulate_tree(params=UNIT, age=4, rng=SEED + 1)).ages[0] == pytest.approx(4)


def test_a_third_of_four_tip_trees_are_balanced():
    rng = np.random.default_rng(SEED + 3)
    texts = [simulate_tree(params=UNIT, tips=4, rng=rng).to_newick() for _ in range(1500)]
    assert np.mean(
        [
            text.startswith("((t1:")
            and ",(t3:" in text
            and text.count("))") == 0
            and "(t2" not in text
            for text in texts
        ]
    ) == pytest.approx(1 / 3, abs=0.04)


def test_ape_reads_a_simulated_tree(r, file):
    tree = simulate_tree(nu=0.7, params=UNIT, tips=40, rng=SEED + 4)
    ages = rscript(
        "show(sort(ape::branching.times(ape::read.tree(args)), TRUE))", file(tree.to_newick())
    )
    assert ages == pytest.approx(phylofy.load(tree).ages, abs=1e-9)


def test_death_ends_at_extinction_and_logistic_growth_at_its_limit():
    path = simulate_path("linear-death", params={"mu": 5}, n0=12, age=100, rng=SEED + 1)
    assert path.sizes.tolist() == list(range(12, -1, -1))
    assert (
        simulate_path("logistic", params={"lambda": 5, "K": 20}, age=1e3, rng=SEED + 1).sizes[-1]
        == 20
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": UNIT, "age": 100, "max_events": 5000}, "explodes: it passed 5,000 events"),
        ({"rates": "exp-shift", "params": {"theta": 0}, "age": 100}, "explodes"),
        ({"rates": "exp-shift", "params": {"theta": 0}, "events": 900}, "floating point"),
        (
            {"rates": "logistic", "params": {"lambda": 1, "K": 9}, "tips": 20},
            "j = 9 is not a positive",
        ),
        ({"params": {"lambda": -1}, "age": 1}, "not a positive"),
        ({"params": {"lamda": 1}, "events": 5}, "Did you mean 'lambda'"),
        ({"events": 5}, "needs lambda"),
        ({"params": UNIT, "events": 5, "tips": 5}, "exactly one"),
        ({"params": UNIT, "events": 5, "nu": 1.2}, "at most 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(PhylofyError, match=message):
        simulate(**options, rng=SEED + 1)
