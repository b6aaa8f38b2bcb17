"""Simulated trees, against a naive forward simulation with real extinctions."""

import numpy as np
import pytest
import truths
from scipy import stats
from support import RARE, SEED

import phylofy
from phylofy import BirthDeath, PhylofyError, simulate


def ages_of(waits):
    return np.cumsum(np.append(waits.durations, waits.censored)[::-1])[::-1]


@pytest.mark.parametrize(
    ("options", "birth", "death", "more"),
    [
        (
            {
                "model": "exp-both",
                "params": {"lambda": 0.6, "alpha": 0.15, "mu": 0.7, "beta": -0.3},
                "sampling": 0.5,
            },
            lambda t: 0.6 * np.exp(0.15 * t),
            lambda t: 0.7 * np.exp(-0.3 * t),
            {"sampling": 0.5},
        ),
        (
            {
                "model": "birth-death",
                "params": {"lambda1": 1.4, "lambda2": 0.5, "mu": 0.2, "survival": 0.3},
                "shift_ages": 2,
                "mass_extinction": 1,
            },
            lambda t: np.where(t > 2, 1.4, 0.5),
            0.2,
            {"mass_extinctions": {1: 0.3}},
        ),
    ],
    ids=["trends and sampling", "a shift and a mass extinction"],
)
@pytest.mark.slow
def test_trees_of_one_age_match_a_forward_simulation(options, birth, death, more):
    rng = np.random.default_rng(SEED + 1)
    theirs = [truths.forward_tree(birth, death, 4, rng, **more).ages for _ in range(750)]
    ours = [ages_of(simulate(**options, age=4, rng=rng)) for _ in range(850)]
    ours = [ages for ages in ours if len(ages) > 1]
    for feature in (len, np.min, np.median):
        assert stats.ks_2samp(list(map(feature, ours)), list(map(feature, theirs))).pvalue > RARE


def test_trees_of_one_size_match_the_yule_family():
    rng = np.random.default_rng(SEED + 1)
    history, family = (
        np.array(
            [ages_of(simulate(**how, params={"lambda": 2}, tips=12, rng=rng)) for _ in range(750)]
        )
        for how in ({"model": "yule"}, {})
    )
    for split in (0, 5, -1):
        assert stats.ks_2samp(history[:, split], family[:, split]).pvalue > RARE


def test_diversified_trees_keep_the_oldest_splits():
    rng, how = np.random.default_rng(SEED + 1), {"species": 60, "scheme": "diversified"}
    ours = [
        simulate(model="yule", params={"lambda": 1}, tips=20, rng=rng, **how).censored
        for _ in range(560)
    ]
    theirs = [truths.diversified(20, 60, rng).ages[-1] for _ in range(560)]
    assert stats.ks_2samp(ours, theirs).pvalue > RARE


def test_the_exact_fractional_process_with_no_extinction_is_the_fractional_yule():
    rng, rates = np.random.default_rng(SEED + 1), {"nu": 0.7, "lambda": 0.5, "mu": 0}
    trees = [
        simulate(model="fractional-birth-death", params=rates, tips=100, rng=rng) for _ in range(40)
    ]
    scaled = np.concatenate([waits.durations * (0.5 * waits.index) ** (1 / 0.7) for waits in trees])
    assert stats.kstest(scaled, phylofy.mittag_leffler(0.7).cdf).pvalue > RARE


def test_tips_and_age_can_both_be_given():
    tree = phylofy.simulate_tree(
        model=BirthDeath("a + t", 1), params={"a": 1}, tips=30, age=2, rng=SEED + 1
    )
    assert (tree.n_tips, phylofy.load(tree).ages[0]) == (30, pytest.approx(2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": {"lambda": 1}}, "needs mu"),
        ({"params": {"lambda": 1, "mu": 0, "K": 2}}, "no parameter 'K'"),
        ({"params": {"lambda": 1, "mu": -0.1}}, "extinction rate is -0.1"),
        ({"params": {"lambda": 1, "mu": 3}, "tips": 500}, "almost never"),
        ({"params": {"lambda": 1, "mu": 0}, "tips": None, "age": 90}, "explodes"),
        ({"params": {"lambda": 1, "mu": 0}, "nu": 0.5}, "has no nu"),
        ({"params": {"lambda": 1, "mu": 0}, "species": 10}, "more than the clade's 10"),
        ({"model": BirthDeath("1 - t"), "tips": None, "age": 2}, "speciation rate is -.* at age 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(PhylofyError, match=message):
        simulate(**({"model": "birth-death", "tips": 20, "rng": 1} | options))
