"""Short tips and rounded lengths must not invent ties, and true ties must survive them."""

from dataclasses import replace

import numpy as np
import pytest
from support import SEED, crown, real

import phylofy
from phylofy import load
from phylofy.trees.times import binary_tree
from phylofy.trees.tree import child_counts, depths, tip_nodes


def exact(nu, tips, seed):
    tree = phylofy.simulate_tree(nu=nu, params={"lambda": 1}, tips=tips, rng=SEED + seed)
    return replace(tree, length=tree.length * 30 / depths(tree).max())


def printed(tree, pattern):
    return replace(tree, length=[float(format(length, pattern)) for length in tree.length])


def with_tips_moved(tree, changes):
    length, tips = tree.length.copy(), tip_nodes(tree)
    length[tips[length[tips] > 0.03][::7][: len(changes)]] += changes
    return replace(tree, length=length)


def fit(tree, **reading):
    return phylofy.fit(load(tree, tolerance=0.05, **reading))


@pytest.mark.parametrize("changes", [[-0.027], [0.027], [-0.015] * 5, [-0.02, 0.004, -0.001]])
def test_odd_tips_move_neither_the_present_nor_a_split(changes):
    tree = exact(0.7, 200, 1)
    moved = with_tips_moved(tree, changes)
    assert load(moved).ages == pytest.approx(load(tree).ages, abs=1e-12)
    assert fit(moved).n_ties == fit(tree).n_ties
    assert fit(moved).params == pytest.approx(fit(tree).params)


def test_waits_shorter_than_one_tips_error_are_no_ties():
    times = load("(((A:20,B:20):30,(C:19.96,D:19.96):30.04):50,(E:49.95,F:49.86):50.05);")
    assert times.ages == pytest.approx([100, 50, 49.95, 20, 19.96])
    assert not times.warnings


@pytest.mark.parametrize("nu", [1.0, 0.7])
def test_rounded_lengths_leave_nu_alone(nu):
    trees = [exact(nu, 500, seed) for seed in range(8)]
    truth = np.mean([fit(tree).params["nu"] for tree in trees])
    for pattern in (".2f", ".3f", ".6f", ".4g", ".6g"):
        found = np.mean([fit(printed(tree, pattern)).params["nu"] for tree in trees])
        assert found == pytest.approx(truth, abs=0.03), pattern


def test_rounding_in_an_unknown_unit_invents_no_bursts():
    tree = printed(exact(1.0, 500, 2), ".2f")
    rescaled = replace(tree, length=tree.length / 7.3)
    assert fit(rescaled).params["nu"] > 0.97
    assert fit(printed(rescaled, ".7f")).params["nu"] > 0.97


@pytest.mark.parametrize("pattern", [".2f", ".3g"])
def test_coarse_lengths_give_ages_on_their_grid_in_any_unit(pattern):
    tree = exact(0.8, 300, 3)
    times = load(printed(tree, pattern), tolerance=0.05)
    step = 0.1 if pattern == ".3g" and tree.length[:-1].max() >= 10 else 0.01
    assert f"taken to the nearest {step}" in times.warnings[0]
    assert times.ages == pytest.approx(load(tree).ages, abs=2 * step)
    scaled = load(printed(tree, pattern), tolerance=0.05, scale=7.3)
    assert scaled.ages == pytest.approx(7.3 * times.ages)


@pytest.mark.parametrize("pattern", [".6f", ".6g", ".4f"])
@pytest.mark.parametrize("seed", range(3))
def test_true_ties_survive_printing(pattern, seed):
    ages = np.round(load(exact(1.0, 150, seed)).ages * 15 + 1) / 15
    tree = binary_tree(phylofy.BranchingTimes(ages))
    expected, found = fit(tree), fit(printed(tree, pattern))
    assert found.n_ties == expected.n_ties == len(ages) - len(set(ages))
    assert found.params["nu"] == pytest.approx(expected.params["nu"], abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "((A:1.000000,B:1.000000):2.000001,(C:1.000000,D:1.000000):2.000000);",
        "((A:1.000001,B:1.000000):2.000000,(C:1.000000,D:1.000000):2.000001);",
    ],
)
def test_a_tie_that_six_digits_turn_into_a_short_wait_is_a_tie(text):
    assert "1 of 2 waits is zero" in load(text).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(("tiny", "pattern"), [(0, ".2f"), (0.001, ".3f")])
def test_resolved_polytomies_in_a_rounded_tree_are_not_taken_for_bursts(tiny, pattern):
    tree = phylofy.simulate_tree(params={"lambda": 0.15}, tips=150, rng=SEED + 5)
    length, inner = tree.length.copy(), np.flatnonzero(child_counts(tree)[:-1] > 0)
    for node in inner[::-2]:
        length[tree.parent == node] += length[node]
        length[node] = tiny
    times = load(printed(replace(tree, length=length), pattern), tolerance=0.01)
    assert phylofy.fit(times).n_ties >= len(inner[::-2])
    assert not phylofy.compare(times, simulations=19, rng=SEED + 1).fractional_supported


def test_ages_given_directly_are_left_as_they_are():
    ages = crown(50, 0.7).ages.round(3)
    assert load(ages).ages.tolist() == ages.tolist()


def test_a_published_tree_with_uneven_tips_keeps_its_short_waits():
    assert phylofy.fit(load(real("geiger/caudata.rda:phy"))).n_ties == 2
