"""The simulators that the studies trust, each against another route to the same law."""

import numpy as np
import pytest
import truths
from scipy.stats import ks_2samp, kstest
from support import RARE, SEED

import phylofy


@pytest.fixture
def rng():
    return np.random.default_rng(SEED + 1)


def test_inverting_the_clock_agrees_with_real_births_and_deaths(rng):
    rates = (lambda age: 0.8 + 0.5 * age, lambda age: np.where(age < 0.5, 0.9, 0.2))
    losses = {"sampling": 0.6, "mass_extinctions": {1.0: 0.4}}
    forward = [truths.forward_tree(*rates, 2.5, rng, **losses) for _ in range(300)]

    def agreement(**options):
        drawn = [truths.history(t.n_tips, *rates, rng, age=2.5, **options) for t in forward]
        assert all(times.ages[0] == pytest.approx(2.5) for times in drawn)
        return ks_2samp(*(np.hstack([t.ages[1:] for t in trees]) for trees in (forward, drawn)))

    assert agreement(**losses).pvalue > RARE
    assert agreement(sampling=0.6).pvalue < RARE
    assert agreement(mass_extinctions={1.0: 0.4}).pvalue < RARE


def test_birth_death_ages_follow_the_closed_form(rng):
    ages = truths.history(8000, 2, 1.5, rng, sampling=0.3).ages
    assert kstest(ages, lambda age: 1 - 1 / (1 + 0.3 * 4 * np.expm1(0.5 * age))).pvalue > RARE


def test_fractional_waits_have_the_mittag_leffler_transform(rng):
    waits = truths.fractional(20_000, 0.7, 0.3, 0, 1, rng).waiting_times()
    scaled = waits.durations * (0.3 * waits.index) ** (1 / 0.7)
    for s in (0.2, 1, 5):
        assert np.exp(-s * scaled).mean() == pytest.approx(1 / (1 + s**0.7), abs=0.01)


def test_lineages_that_do_not_vary_make_a_yule_tree(rng):
    times = truths.lineage_varying(9000, rng, spread=0)
    waits, tree = times.waiting_times(), times.topology
    assert kstest(waits.durations * waits.index, "expon").pvalue > RARE
    cherries = np.bincount(tree.parent[truths.node_ages(tree) == 0]) == 2
    assert cherries.sum() == pytest.approx(3000, abs=80)  # n/3, with variance 2n/45


def test_diversified_sampling_leaves_out_the_youngest_splits(rng):
    assert truths.diversified(4000, 16_000, rng).ages[-1] == pytest.approx(np.log(4), abs=0.06)


def test_rounding_and_noise_move_the_ages_and_keep_the_topology(rng):
    times = truths.history(200, 1, 0, rng)
    on_grid, blurred = truths.rounded(times, 0.1), truths.noisy(times, 0.05, rng)
    assert on_grid.ages == pytest.approx(times.ages.round(1))
    assert 0 < np.log(blurred.ages / times.ages).std() < 0.05
    for changed in (on_grid, blurred):
        assert np.array_equal(changed.topology.parent, times.topology.parent)
    assert blurred.topology.length[:-1].min() > 0


def test_a_shift_has_half_of_the_splits_on_each_side(rng):
    for label, recent_rate in (("shift down", 1), ("shift up", 3)):
        ages = truths.TRUTHS[label].draw(3000, rng).ages
        assert np.mean(ages > np.log(2) / recent_rate) == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("label", truths.TRUTHS)
def test_every_truth_is_a_dated_tree_of_the_size_asked_for(label, rng, file):
    times = truths.TRUTHS[label].draw(30, rng)
    assert times.n_tips == 30
    assert phylofy.load(file(times.topology.to_newick())).ages == pytest.approx(times.ages)
