"""The test of balance, against enumeration, ape, and trees whose truth is known."""

import itertools
import math
from functools import reduce

import balance_study as study
import numpy as np
import pytest
import truths
from scipy.signal import fftconvolve
from support import SEED, rscript

import phylofy
from phylofy.hypotheses.imbalance_score import balance_test
from phylofy.trees.tree import from_ordered_ages


@pytest.fixture
def balance(file):
    def run(newick):
        times = phylofy.load(file(newick))
        return balance_test(times.topology, times.noise, 1)

    return run


def tree_of(splits):
    return from_ordered_ages(np.array(splits, float), [""] * (len(splits) + 1), "tree")


def scores(tips):
    """That of every equally likely split."""
    return [-math.log(tips) * math.log(min(left, tips - left)) for left in range(1, tips)]


def naive_statistic(splits):
    lead = sum(
        scores(left + right)[left - 1] - np.mean(scores(left + right)) for left, right in splits
    )
    return lead / math.sqrt(sum(np.var(scores(left + right)) for left, right in splits))


def test_a_comb_has_the_chance_that_the_yule_model_gives_it():
    test = balance_test(tree_of(range(1, 8)), 0, 1)
    assert test.nodes == 5  # clades of two and three tips have only one shape
    assert test.statistic == pytest.approx(naive_statistic([(1, k) for k in range(1, 8)]))
    assert test.p_value == pytest.approx(2**6 / math.factorial(7), abs=0.005)


def test_at_most_one_in_twenty_of_all_ranked_trees_is_rejected():
    shapes = {}
    for order in itertools.permutations(range(1, 8)):
        tree = tree_of(order)
        shapes.setdefault(tree.parent.tobytes(), []).append(tree)
    rejected = sum(
        len(same) for same in shapes.values() if balance_test(same[0], 0, 1).p_value <= 0.05
    )
    assert 0.03 < rejected / math.factorial(7) <= 0.05


def test_the_statistic_and_its_tail_follow_from_the_splits_that_ape_counts(r, file, balance):
    # This seed gives a tree in the part of the tail that decides the answer.
    newick = truths.lineage_varying(150, np.random.default_rng(2), 0.08).topology.to_newick()
    counts = rscript("show(t(ape::balance(ape::read.tree(args[1]))))", file(newick, "ape.nwk"))
    splits, test = counts.astype(int).reshape(-1, 2).tolist(), balance(newick)
    assert test.statistic == pytest.approx(naive_statistic(splits))
    # The exact law of the total, in thousandths and without its sign, so the tail is the lower one.
    steps = [np.rint(-1000 * np.array(scores(sum(split)))).astype(int) for split in splits]
    law = reduce(fftconvolve, sorted((np.bincount(own) / len(own) for own in steps), key=len))
    tail = law[: 1 + sum(own[left - 1] for own, (left, _) in zip(steps, splits, strict=True))].sum()
    assert 0.01 < tail < test.p_value < 1.15 * tail


def test_a_polytomy_is_the_same_however_it_was_resolved(r, file, balance, tmp_path):
    times = truths.history(200, 1, 0, np.random.default_rng(SEED + 1))
    whole = truths.rounded(times, 0.25).topology.to_newick()
    rscript(
        """library(ape); tree <- di2multi(read.tree(args[1]));
        ladder <- multi2di(tree, random = FALSE); token <- ladder;
        token$edge.length[token$edge.length == 0] <- 1e-6;
        write.tree(c(tree, ladder, multi2di(tree), token, ladderize(tree)), args[2])""",
        file(whole),
        tmp_path / "resolved.nwk",
    )
    first, *others = map(balance, (tmp_path / "resolved.nwk").read_text().splitlines())
    others.append(balance(whole))
    assert 0 < first.nodes < balance_test(times.topology, 0, 1).nodes
    assert [test.nodes for test in others] == [first.nodes] * 5
    assert [test.statistic for test in others] == pytest.approx([first.statistic] * 5)


def test_small_and_unresolved_trees_get_no_answer(balance):
    assert balance_test(tree_of(range(1, 6)), 0, 1) is None
    assert balance("(" + ",".join(f"t{k}:1" for k in range(50)) + ");") is None
    blurred_star = tree_of(1 + np.arange(50) / 100)
    assert balance_test(blurred_star, 0.01, 1) is None
    assert balance_test(blurred_star, 0, 1).p_value < 1e-6


def test_only_imbalance_is_rejected():
    positions = np.arange(1, 128)
    test = balance_test(tree_of(positions & -positions), 0, 1)
    assert test.statistic < -3
    assert test.p_value > 0.99


def test_a_deep_comb_needs_no_recursion():
    test = balance_test(tree_of(range(1, 20_000)), 0, 1)
    assert (test.nodes, test.p_value) == (19_997, 0)


@pytest.mark.slow
def test_one_rate_is_seldom_rejected_however_the_tree_is_damaged():
    rng = np.random.default_rng(SEED + 1)
    trees = [truths.diversified(100, 150, rng) for _ in range(800)]
    for damage in study.DAMAGE:  # the limits are 3.7 standard errors from 4.7%
        assert 0.02 <= study.rejected(trees, damage, rng) <= 0.075, damage


def test_rates_that_vary_among_lineages_are_found():
    rng = np.random.default_rng(SEED + 1)
    trees = [truths.lineage_varying(100, rng) for _ in range(1000)]
    assert study.rejected(trees, "as drawn", rng) > 0.85  # 3.5 standard errors below 88.5%
