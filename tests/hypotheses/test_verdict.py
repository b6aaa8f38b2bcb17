"""The verdict's first rates, its length, and answers that are in doubt."""

import numpy as np
import pytest
import truths
from scipy import stats
from support import SEED, crown, typical

import phylofy
from phylofy import compare
from phylofy.defaults import DEFAULT_SIMULATIONS
from phylofy.hypotheses.parametric_bootstrap import ParametricBootstrap, is_borderline
from phylofy.hypotheses.verdict import MOST_WORDS, Statement, verdict
from phylofy.models.sample import make_sample

CUT = stats.chi2.ppf(0.95, 1) / 2


def test_the_headline_ends_where_a_steady_trends_profile_falls_by_the_cut():
    """The same model, written with the net rate as a parameter, has its own profile."""
    times = truths.history(150, 1, 0.6, np.random.default_rng(1))  # with extinction off 0
    result = compare(times, models="yule,birth-death", simulations=0)
    by_net = phylofy.BirthDeath("(r + m) * exp(b * t)", "m", {"r": 0.4, "m": 0.5, "b": 0})
    trend, steady = phylofy.fit(times, model=by_net), phylofy.fit(times, model="birth-death")
    low, high = np.transpose([trend.interval("r"), steady.interval("net_rate")])
    ends = (result.net_rate.lower, result.net_rate.upper)
    assert ends == pytest.approx((low.min(), high.max()), abs=0.02)
    assert result.net_rate.estimate == pytest.approx(steady.params["net_rate"])


def test_the_fold_change_is_at_least_as_wide_as_its_profile():
    times = typical("slowdown", 200)
    fold = compare(times, models="yule,exp-birth", simulations=0).rate_change.fold
    fit = phylofy.fit(times, model="exp-birth")
    lower, upper = np.exp(np.array(fit.interval("alpha")) * times.ages[0])
    assert fold.estimate == pytest.approx(np.exp(fit.params["alpha"] * times.ages[0]), rel=1e-4)
    assert fold.lower <= 1.02 * lower < upper <= 1.02 * fold.upper


@pytest.mark.slow
def test_the_rate_covers_where_the_chosen_models_does_not():
    rng = np.random.default_rng(SEED)
    trees = [truths.history(40, 1, 0.5, rng).ages for _ in range(25)]
    results = [compare(ages, models="yule,birth-death", simulations=0) for ages in trees]
    covered = sum(own.rate.lower < 1 < own.rate.upper for own in results)
    assert covered >= 20  # the 0.1% point at 95%
    assert covered > sum(own.fit.interval("lambda")[1] > 1 for own in results)


def test_the_verdict_keeps_findings_then_cautions_then_details():
    def sentence(word, count):
        return " ".join([word] * count)

    found = Statement(sentence("found", 40), (sentence("caution", 15),), (sentence("detail", 10),))
    made = verdict(sentence("rate", 20), [found, Statement(absent="bursts")], "It misfits.")
    assert len(made.text.split()) <= MOST_WORDS
    assert made.text.endswith("caution There is no good evidence of bursts. It misfits.")
    assert made.rest == found.details
    long = Statement(sentence("long", 80), brief="Brief.")
    assert verdict(sentence("rate", 20), [long]).findings == "Brief."


def test_a_model_that_fails_its_checks_says_so_in_the_verdict():
    waits = np.tile([3.0, 0.3], 60) / np.arange(2, 122)
    odd = compare(np.cumsum(waits[::-1]), models="yule", simulations=99, rng=SEED)
    assert odd.misfit_p_value <= 0.05
    assert "fails its checks" in odd.verdict
    assert "fails" not in compare(typical("yule", 120), models="yule", simulations=19).verdict


@pytest.mark.parametrize("run", [19, 199, 1999])
def test_an_answer_is_borderline_where_a_binomial_test_cannot_settle_it(run):
    matches = np.arange(run + 1)
    tails = np.minimum(stats.binom.cdf(matches, run, 0.05), stats.binom.sf(matches - 1, run, 0.05))
    assert [is_borderline((1 + m) / (1 + run), run) for m in matches] == list(tails > 0.01)


@pytest.mark.parametrize(
    ("share", "most_run"), [(0.002, 399), (0.03, 1999), (0.075, 1999), (0.5, 199)]
)
def test_simulations_go_on_while_in_doubt_and_then_seldom_err(share, most_run):
    sample = make_sample(crown(30).waiting_times(), "round", None)

    def matches(batch):
        return batch[1].random(batch[0]) < share, np.ones(batch[0], bool)

    found = [
        ParametricBootstrap(DEFAULT_SIMULATIONS, SEED + seed).p_value(matches, sample, 0, True)
        for seed in range(100)
    ]
    assert np.median([own.run for own in found]) <= most_run
    # With 199 alone, the two middle shares would err about 8 times.
    assert sum((own.p_value <= 0.05) != (share < 0.05) and not own.borderline for own in found) <= 2
    assert ParametricBootstrap(199, SEED).p_value(matches, sample, 0, True).run <= 199
