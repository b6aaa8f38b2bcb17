import numpy as np
import pytest
from clades_study import YULE, bursty, on_a_grid, one_study, unresolved
from support import SEED

from phylofy import fit
from phylofy.sets.nu_scores import evidence, profile, score


def test_the_score_is_the_slope_of_the_profile():
    # This seed gives a tree with no near-tie to leave out.
    times = bursty(0.85)(30, np.random.default_rng(1))
    low, high = (fit(times, model="trend-free", fixed={"nu": nu}).loglik for nu in (0.849, 0.851))
    own = profile(evidence(times.waiting_times(), None, 0))
    assert own.sample.keep.all()
    assert score(0.85, own) == pytest.approx((high - low) / 0.002, abs=0.05)


@pytest.mark.slow
def test_simulation_removes_the_bias_of_small_clades():
    found = one_study([bursty(0.8)], [20] * 40, np.random.default_rng(SEED))
    # The width of a 95% interval is 3.9 standard errors.
    assert abs(found.estimate - 0.8) < found.upper - found.lower < 0.15
    assert found.lower < found.estimate < found.upper < found.uncorrected
    assert found.p_value > 0.001


def test_clades_that_differ_in_nu_are_told_apart():
    assert one_study([YULE, bursty(0.6)], [80] * 4, np.random.default_rng(SEED)).p_value < 0.01


@pytest.mark.parametrize(
    "draw", [unresolved(YULE), unresolved(YULE, 1e-6), unresolved(on_a_grid(YULE))]
)
def test_polytomies_do_not_pass_for_bursts(draw):
    found = one_study([draw], [200] * 4, np.random.default_rng(SEED))
    assert found.upper > 0.99  # a 95% interval must now and then miss 1
    assert 0.9 < found.lower < 1
