"""The search for clades, against a naive version and on trees whose truth is known."""

import math

import clade_search_study as study
import lineage_truths
import numpy as np
import pytest
import truths
from scipy.optimize import minimize_scalar
from support import SEED, real

import phylofy
from phylofy.hypotheses.clade_shifts import null, search
from phylofy.hypotheses.clade_shifts.clades import clades_of
from phylofy.hypotheses.clade_shifts.names import Namer
from phylofy.hypotheses.clade_shifts.resolution import Ties, resolution_of
from phylofy.trees.ranked import ranked
from phylofy.trees.tree import from_ordered_ages


@pytest.fixture
def rng():
    return np.random.default_rng(SEED)


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(null, "DRAWS", {np.inf: 199})


def in_a_row(ages, labels=None):
    labels = labels or [f"t{k}" for k in range(len(ages) + 1)]
    return phylofy.load(from_ordered_ages(np.array(ages, dtype=float), labels, "row"))


def naive_risk_sets(tree):
    """For each split below the root, it and the branches that could have made it."""
    alive = set(tree.children[0].tolist())
    for split in range(1, tree.n_tips - 1):
        yield split, set(alive)
        alive = alive - {split} | set(tree.children[split].tolist())


def naive_clade(tree, node):
    below = tree.children[node].tolist() if node < tree.n_tips - 1 else []
    return {node}.union(*(naive_clade(tree, child) for child in below))


def naive_score(tree, node):
    clade, total = naive_clade(tree, node), tree.n_tips - 2
    splits = sum(split in clade for split, _ in naive_risk_sets(tree))
    expected = sum(len(alive & clade) / len(alive) for _, alive in naive_risk_sets(tree))
    if min(splits, total - splits) < 3:
        return 0
    rest = total - splits
    return 2 * (splits * math.log(splits / expected) + rest * math.log(rest / (total - expected)))


def test_every_clades_statistic_is_the_naive_one(rng):
    times = truths.diversified(40, 40, rng)
    tree = ranked(times.topology)
    resolution = resolution_of(tree, times.ages, np.zeros(39, dtype=bool), 0)
    resolution = type(resolution)(resolution.ties, *np.zeros((2, 39), bool), np.ones(39, bool))
    scores = search.one_regime(tree, resolution, np.ones(40)).scores
    assert scores[:39] == pytest.approx([naive_score(tree, node) for node in range(39)], abs=1e-9)


@pytest.mark.parametrize("tied", [1, 3])
def test_a_random_topology_is_scored_as_the_data_are(tied, rng):
    orders = rng.permuted(np.tile(np.arange(30), (8, 1)), axis=1)
    ties = Ties(np.append(True, np.arange(29) % tied == 0))
    for order, drawn in zip(orders, null.statistics(orders, ties).T, strict=True):
        tree = ranked(in_a_row(30 - order).topology)
        own = resolution_of(tree, 30.0 - ties.group, ~ties.first, 0)
        own = type(own)(own.ties, own.merged, np.zeros(30, bool), own.two_way)
        regimes = search.one_regime(tree, own, np.ones(31))
        assert drawn == pytest.approx([regimes.scores.max(), search.colless(tree, own, regimes)])


def test_the_ratio_maximises_the_naive_partial_likelihood(rng):
    times = lineage_truths.fast_clade(100, rng, fold=8).times
    tree = ranked(times.topology)
    regimes = search.one_regime(
        tree, resolution_of(tree, times.ages, np.zeros(99, bool), 0), np.ones(100)
    )
    node = int(regimes.scores.argmax())
    clade = naive_clade(tree, node)
    counted = {k for k in range(1, 199) if regimes.risk.share[0, k]}
    sets = [(split, alive & counted) for split, alive in naive_risk_sets(tree) if split in counted]

    def loss(log_ratio):
        return sum(
            math.log(len(alive - clade) + math.exp(log_ratio) * len(alive & clade))
            - log_ratio * (split in clade)
            for split, alive in sets
        )

    best, found = minimize_scalar(loss), search.contrasts(regimes, node)[0]
    assert (found.log_ratio, found.gain) == pytest.approx((best.x, 2 * (loss(0) - best.fun)), 1e-5)


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize(
    "case",
    [
        "nu 0.7",
        "ages rounded to 0.4",
        "a genus as one polytomy",
        "a random 20% collapsed to token branches",
        "yule, 6 clades' totals declared",
    ],
)
def test_one_rate_is_seldom_rejected(case, rng):
    draw = study.null_cases()[case]
    assert sum(study.claimed(study.searched(*draw(80, rng), k)) for k in range(40)) <= 7


@pytest.mark.usefixtures("few_draws")
def test_a_thinly_sampled_clade_differs_only_if_that_is_not_declared(rng):
    claims = np.zeros(2)
    for seed in range(10):
        ages = [rng.exponential(size=size).clip(max=7.9) for size in (150, 3000)]
        ages[1] = np.maximum.reduceat(ages[1], np.sort(rng.permutation(3000)[:150]))
        times = in_a_row([*ages[0], 8, *ages[1]])
        fractions = {f"t{k}": 0.05 for k in range(151, 302)}
        claims += [study.claimed(study.searched(times, own, seed)) for own in (None, fractions)]
    assert claims[0] == 10
    assert claims[1] <= 3


@pytest.mark.usefixtures("few_draws")
def test_a_fast_clade_is_named_and_its_ratio_covered(rng):
    named = covered = 0
    for seed in range(15):
        truth = lineage_truths.fast_clade(100, rng, fold=5, turnover=0)
        for shift in study.searched(truth.times, None, seed).shifts[:1]:
            named += study.overlap(shift, truth.shifted) >= 0.8
            covered += shift.lower <= 5 <= shift.upper
    assert min(named, covered) >= 11


@pytest.mark.usefixtures("few_draws")
def test_nested_and_separate_shifts_each_get_their_ratio(rng):
    def row(size, rate):
        return (rng.exponential(size=size).clip(max=5) / rate).tolist()

    nested = [*row(100, 5), 1.05, *row(50, 5), 0.21, *row(80, 25)]
    times = in_a_row([*row(150, 1), 1.1, *nested, 5.5, *row(150, 1), 0.65, *row(100, 8)])
    shifts = study.searched(times).shifts
    for tips, ratio in ((range(151, 384), 5), (range(303, 384), 5), (range(535, 636), 8)):
        tips = {f"t{k}" for k in tips}
        best = max(shifts, key=lambda own: study.overlap(own, tips))
        assert study.overlap(best, tips) > 0.7
        assert ratio / 2 < best.ratio < 2 * ratio


def test_the_dolphins_and_the_andean_lupins_are_found():
    (dolphins,) = study.searched(phylofy.load(real("geiger/whales.rda"))).shifts
    assert dolphins.name == "the clade of Lagenorhynchus, Stenella and 12 other genera"
    assert 2 < dolphins.lower < 4.5 < dolphins.upper < 9
    assert sum(root.support for root in dolphins.likely_roots) >= 0.95
    lupins = study.searched(phylofy.load(real("clades/Lupinus.nwk"))).shifts[0]
    assert "Lupinus_mutabilis" in lupins.tips
    assert "Lupinus_albus" not in lupins.tips


def test_a_stem_and_the_unit_of_time_change_nothing(rng):
    tree = lineage_truths.fast_clade(60, rng, fold=8).times.topology
    lengths = np.append(tree.length[:-1] * 1e4, 500)
    stemmed = phylofy.load(phylofy.Tree(tree.parent, lengths, tree.labels), stem=True)
    plain, other = study.searched(phylofy.load(tree)), study.searched(stemmed)
    assert plain.p_value == other.p_value
    assert [own.ratio for own in plain.shifts] == pytest.approx([own.ratio for own in other.shifts])


def test_a_polytomy_is_reported_and_too_few_splits_tell_nothing(rng):
    times = study.genus_collapsed(truths.diversified(60, 60, rng), rng)
    assert "unresolved node" in study.searched(times).warnings[0]
    assert study.searched(in_a_row([1, 2, 3, 4, 5])) is None
    assert study.searched(in_a_row([2] + [1] * 30)) is None


OUTSIDE = "Mus_musculus"


@pytest.mark.parametrize(
    ("labels", "groups", "name"),
    [
        ("Bos_aa Bos_bb Bos_cc Bos_dd", {}, "the genus Bos"),
        ("Bos_aa Bos_bb Ovis_cc Mus_dd", {}, "the clade of Bos, part of Mus and Ovis"),
        ("Bos_aa Sus_bb Ovis_ccA 12_Capra_dd", {}, "the clade of Bos, Capra and 2 other genera"),
        ("Mus_sp Mus_bb Mus_cc Mus_dd", {}, "the part of Mus that spans M. bb and M. dd"),
        ("C_aa C_bb C_cc C_dd", {}, "the clade that spans C. aa and C. dd"),
        ("NC_0017 t17 t3 AB12.1", {}, "the clade that spans AB12.1 and NC_0017"),
        ("a b c d", dict.fromkeys("abcd", "Bovidae"), "Bovidae"),
        ("a b c d", dict(zip("abcd", "XXYY", strict=True)), "the clade of X and Y"),
        ("a b c d", dict.fromkeys([*"abcd", OUTSIDE], "X"), "the clade that spans a and d in X"),
    ],
)
def test_names(labels, groups, name):
    tree = ranked(in_a_row([1, 2, 3, 4], [*labels.split(), OUTSIDE]).topology)
    assert Namer(tree, clades_of(tree), groups).name(1) == name
