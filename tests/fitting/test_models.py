"""What every model gets from the contract."""

import pickle
from functools import cache

import numpy as np
import pytest
import truths
from scipy import integrate, optimize, stats
from support import SEED, crown, rounded, rscript

import phylofy
from phylofy import BirthDeath, PhylofyError, PhylofyWarning, compare, fit
from phylofy.models.catalogue import MODELS

TIMES = truths.history(80, lambda t: 1 + 0.3 * t, 0.6, np.random.default_rng(SEED + 3))
CUT = stats.chi2.ppf(0.95, 1) / 2
NESTED = {
    "yule": ["birth-death", "two-rate", "power", "logistic", "skyline", "fractional-yule"],
    "birth-death": ["exp-birth", "exp-death", "power-extinction", "logistic-extinction"],
    "power": ["power-extinction"],
    "logistic": ["logistic-extinction"],
    "exp-birth": ["exp-both"],
    "exp-death": ["exp-both"],
    "fractional-yule": ["fractional-power", "fractional-logistic", "fractional-birth-death"],
}


@cache
def fitted(name):
    return fit(TIMES, model=name)


@cache
def table():
    return {row["name"]: row for row in compare(TIMES, models="all", simulations=0).models}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_every_model_is_fitted_checked_drawn_and_simulated(name):
    result = fitted(name)
    if name != "trend-free":
        assert (result.loglik, result.aic) == pytest.approx(
            (table()[name]["loglik"], table()[name]["aic"])
        )
    for parameter, value in result.params.items():
        lower, upper = result.interval(parameter)
        assert lower <= value <= upper
        assert lower < upper
    curve = result.curve()
    assert (curve["age"].iloc[0], curve["age"].iloc[-1]) == (0, pytest.approx(TIMES.ages[0]))
    assert (curve["pulled_lower"] <= curve["pulled"]).all()
    assert (curve["pulled"] < curve["pulled_upper"]).all()
    assert 0 < phylofy.diagnose(result, simulations=19, rng=SEED + 1).p_value <= 1
    params = {key: min(value, 1e9) for key, value in result.params.items()}
    assert phylofy.simulate_tree(model=name, params=params, tips=40, rng=SEED + 1).n_tips == 40
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_no_maximum_is_below_that_of_a_nested_model():
    for simpler, larger in NESTED.items():
        assert min(fitted(name).loglik for name in larger) >= fitted(simpler).loglik - 1e-7


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("birth-death", {"sampling": 0.5}),
        ("fractional-birth-death", {"sampling": 0.5}),
        ("exp-birth", {"stem_age": 30}),
        ("birth-death", {"shift_ages": 1, "mass_extinction": 2}),
        ("yule", {"species": 200, "scheme": "diversified"}),
    ],
)
def test_the_profile_falls_by_the_cut_at_each_end(name, options):
    result = fit(TIMES, model=name, **options)
    for parameter in result.params:
        for end in result.interval(parameter):
            if end not in (0, 1, np.inf):
                held = fit(TIMES, model=name, fixed={parameter: end}, **options)
                assert result.loglik - held.loglik == pytest.approx(CUT, abs=2e-3), parameter


def test_an_interval_takes_in_every_peak():
    """Brute force over a grid finds nothing within the cut that the intervals leave out."""
    result, age = fitted("exp-death"), TIMES.ages[0]
    for beta in np.array([-30, -8, -2, 0, 1, 2, 5, 12, 40]) / age:
        held = fit(TIMES, model="exp-death", fixed={"beta": beta})
        if held.loglik > result.loglik - CUT:
            for name, value in held.params.items():
                assert result.interval(name)[0] <= value <= result.interval(name)[1]


def test_a_band_is_the_range_of_the_rate_over_the_likelihood_region():
    result, age = fitted("birth-death"), 0.6
    (row,) = result.curve([age]).to_dict("records")

    def loglik(rate, mu):
        return fit(TIMES, model=BirthDeath(rate, mu)).loglik

    def profile(pulled):
        def at(net):
            grown = np.exp(net * age)
            rate = pulled / (grown - pulled * (grown - 1) / net)
            return -loglik(rate, rate - net) if rate >= net else 1e3 * (1 + net - rate)

        return -optimize.minimize_scalar(at, bounds=(0.2, 1.6), options={"xatol": 1e-3}).fun

    for end in (row["pulled_lower"], row["pulled_upper"]):
        assert result.loglik - profile(end) == pytest.approx(CUT, abs=0.12)
    assert (row["speciation_lower"], row["speciation_upper"]) == pytest.approx(
        result.interval("lambda"), rel=0.01
    )


@pytest.mark.parametrize("name", ["birth-death", "two-rate", "exp-birth", "exp-death", "skyline"])
@pytest.mark.parametrize("scale", [1e-6, 1e7])
def test_the_unit_of_time_changes_nothing(name, scale):
    result, there = fitted(name), fit(phylofy.load(TIMES, scale=scale), model=name)
    assert there.loglik + (TIMES.n_tips - 2) * np.log(scale) == pytest.approx(
        result.loglik, abs=1e-6
    )
    first = next(iter(result.params))
    assert np.multiply(there.interval(first), scale) == pytest.approx(
        result.interval(first), rel=1e-3
    )


@pytest.mark.parametrize("scale", [1, 1e6])
@pytest.mark.parametrize(
    "rates",
    [("a * exp(b * t)", "mu"), (lambda t, a, b: a * np.exp(b * t), lambda t, mu: mu)],
    ids=["formula", "function"],
)
def test_a_users_history_matches_the_built_in_one(rates, scale):
    times, start = phylofy.load(TIMES, scale=scale), {"a": 0.1 / scale, "b": 0, "mu": 0}
    own, built_in = fit(times, model=BirthDeath(*rates, start)), fit(times, model="exp-birth")
    assert own.loglik == pytest.approx(built_in.loglik, abs=1e-6)
    assert own.interval("b") == pytest.approx(built_in.interval("alpha"), rel=1e-3)
    assert own.interval("mu") == pytest.approx(built_in.interval("mu"), rel=1e-3)


def test_r_functions_are_rates_too(r):
    from rpy2 import robjects

    birth, death = robjects.r("function(t, a, b) a * exp(b * t)"), robjects.r("function(t) 0 * t")
    own = fit(TIMES, model=BirthDeath(birth, death, {"a": 1, "b": 0}))
    assert own.loglik == pytest.approx(
        fit(TIMES, model="exp-birth", fixed={"mu": 0}).loglik, abs=1e-6
    )


def test_birth_death_matches_phytools_on_the_tree_itself(r, file):
    code = "f <- phytools::fit.bd(ape::read.tree(args), rho = 0.4); show(c(f$logL, f$b, f$d))"
    loglik, rate, mu = rscript(code, file(TIMES.topology.to_newick()))
    result = fit(TIMES, model="birth-death", sampling="40%")
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert (result.params["lambda"], result.params["mu"]) == pytest.approx((rate, mu), rel=1e-3)


def test_a_maximum_where_a_linear_rate_reaches_zero_is_found_and_flagged():
    # This seed gives a tree whose maximum is on the edge.
    times = truths.history(150, lambda t: 0.5 + t, 0, np.random.default_rng(2))
    model = BirthDeath("a", "c + d * t", {"a": 1, "c": 0.1, "d": 0.01})
    with pytest.warns(PhylofyWarning, match="boundary: the extinction rate at age .* zero"):
        result = fit(times, model=model)
    # On that edge the rate is c (1 - t/T), which has no edge of its own.
    edge = BirthDeath("a", f"c * (1 - t / {times.ages[0] * (1 + 1e-12)})", {"a": 1, "c": 0.1})
    assert result.loglik == pytest.approx(fit(times, model=edge).loglik, abs=1e-4)
    assert result.interval("a")[0] < result.params["a"] < result.interval("a")[1]


def test_an_interval_goes_round_the_corner_where_a_linear_rate_reaches_zero():
    model = BirthDeath("a", "c + d * t", {"a": 1, "c": 0.1, "d": 0})
    result = fit(TIMES, model=model)
    for end in result.interval("d"):
        wide = BirthDeath(
            "a",
            f"c + {end} * t + {max(-end, 0) * TIMES.ages[0]}",
            {"a": 1, "c": 0.1},
            bounds={"c": (0, None)},
        )
        assert result.loglik - fit(TIMES, model=wide).loglik == pytest.approx(CUT, abs=0.02)


@pytest.mark.slow
def test_a_rate_that_is_zero_at_the_crown_is_no_fault():
    """laser's EXVAR, which counts time from the root, against its limit of constant extinction."""
    death = f"mu * (1 - exp(-z * ({np.nextafter(TIMES.ages[0], 0)} - t)))"
    result = fit(TIMES, model=BirthDeath("lambda", death, {"lambda": 1, "mu": 0.5, "z": 1}))
    assert result.converged
    assert result.loglik > fitted("birth-death").loglik - 1e-3


def test_a_ridge_is_reported_and_gets_an_open_interval():
    with pytest.warns(PhylofyWarning, match="cannot separate or identify a and b"):
        result = fit(TIMES, model=BirthDeath("a * b", 0, {"a": 1, "b": 1}))
    assert result.interval("a") == result.interval("b") == (0, np.inf)


@pytest.mark.parametrize("options", [{}, {"sampling": 0.2}, {"resolution": 0.02}])
def test_the_search_finds_the_best_of_all_shifts(options):
    times = (
        phylofy.BranchingTimes(np.round(TIMES.ages * 50) / 50) if "resolution" in options else TIMES
    )
    ages = [
        age
        for age in np.unique(times.ages)
        if (times.ages[1:] >= age).sum() >= 2 <= (times.ages < age).sum()
    ]
    best = max(fit(times, model="yule", shift_ages=age, **options).loglik for age in ages)
    assert fit(times, model="two-rate", **options).loglik == pytest.approx(best, abs=1e-6)


def test_two_searched_shifts_find_a_pulse_and_keep_their_least_size():
    def pulse(age):
        return np.where((age > 0.8) & (age < 1.1), 5, 1)

    times = truths.history(600, pulse, 0, np.random.default_rng(SEED + 1))
    one, two = (fit(times, model="yule", shifts=count, level=0.9999) for count in (1, 2))
    assert two.loglik >= max(one.loglik, fit(times, model="yule", shift_ages=[1.1, 0.8]).loglik)
    for name, truth in (("shift1", 1.1), ("shift2", 0.8), ("lambda2", 5)):
        assert two.interval(name)[0] <= truth <= two.interval(name)[1]
        assert two.params[name] == pytest.approx(truth, rel=0.3)
    assert two.covariance is None
    clustered = np.append(crown(40).ages, 1 + 1e-4 * np.arange(6))
    ends = fit(clustered, model="yule", shifts=2).params
    assert ends["shift1"] - ends["shift2"] > 0.05 * clustered.max()


@pytest.mark.parametrize(
    ("name", "options"), [("exp-birth", {"fixed": {"mu": 0}}), ("yule", {"shift_ages": 0.7})]
)
def test_the_bootstrap_is_near_the_profile(name, options):
    result = fit(rounded(crown(200), 5), model=name, bootstrap=300, rng=SEED + 1, **options)
    for parameter in result.params.keys() - {"mu"}:
        width = np.ptp(result.interval(parameter))
        assert result.bootstrap_interval(parameter) == pytest.approx(
            result.interval(parameter), abs=0.2 * width
        )


def test_a_batch_gives_what_single_fits_give():
    trees = [
        phylofy.load(crown(40, seed=seed), scale=scale) for seed, scale in enumerate((1, 50, 0.1))
    ]
    for name in ("birth-death", "exp-birth", "two-rate", "skyline"):
        rows = phylofy.fit_all(trees, model=name, sampling=0.7).to_dict("records")
        for row, times in zip(rows, trees, strict=True):
            single = fit(times, model=name, sampling=0.7)
            first = next(iter(single.params))
            assert (row["loglik"], row[f"{first}_upper"]) == pytest.approx(
                (single.loglik, single.interval(first)[1]), rel=1e-4
            )


def test_one_tree_that_outlives_a_covariate_fails_alone():
    model = BirthDeath("a * exp(b * x)", 0, {"a": 1, "b": 0}, covariates={"x": ([0, 10], [0, 1])})
    rows = phylofy.fit_all([crown(30), phylofy.load(crown(30), scale=9)], model=model)
    assert rows["error"].isna().tolist() == [True, False]


@pytest.mark.slow
def test_fractional_birth_death_covers_the_exact_process():
    rng = np.random.default_rng(SEED + 1)
    trees = [truths.fractional(200, 0.8, 0.3, 0.5, 0.5, rng) for _ in range(1000)]
    rows = phylofy.fit_all(trees, model="fractional-birth-death", sampling=0.5)
    for name, truth in {"nu": 0.8, "lambda": 0.3, "turnover": 0.5}.items():
        covers = (rows[f"{name}_lower"] <= truth) & (truth <= rows[f"{name}_upper"])
        assert covers.mean() >= 0.915  # 3.3 standard errors below 94%


@pytest.mark.parametrize("sampling", [0.5, "0.5", "50%", "80/160"])
def test_every_way_to_give_the_sampling_agrees(sampling):
    assert (
        fit(TIMES, model="yule", sampling=sampling).loglik
        == fit(TIMES, model="yule", species=160).loglik
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "fractional-power", "sampling": 0.5}, "power model cannot use a sampling"),
        ({"sampling": 0.5}, "cannot use a sampling.*fractional-birth-death"),
        ({"model": "yule", "species": 79}, "80 tips, more than the clade's 79"),
        ({"model": "yule", "species": 90, "sampling": 0.5}, "Keep one"),
        ({"model": "yule", "sampling": "half"}, "0.6, 60% or 343/731"),
        ({"model": "yule", "rates": "yule"}, "not both"),
        ({"rates": "birth-death"}, "Give it as --model"),
        ({"model": "birth-deth"}, "Did you mean 'birth-death'"),
        ({"model": "yule", "method": "ls"}, "Use ml"),
        ({"model": "yule", "scheme": "diversified"}, "needs the clade's total"),
        ({"model": "yule", "stem_age": 0.5}, "not older than the crown"),
        ({"model": "yule", "shift_ages": 99}, "older than the tree"),
        ({"model": "yule", "mass_extinction": 99}, "older than the tree"),
        ({"model": "yule", "shift_ages": [1e-9]}, "epoch from 1e-09 to 0 is empty"),
        ({"model": "yule", "shifts": 4}, "from 0 to 3"),
        ({"model": "yule", "shifts": 1, "shifting": "mu"}, "no parameter 'mu'"),
        ({"model": "logistic", "shifts": 1}, "takes no epochs"),
        ({"model": "birth-death", "fixed": {"lambda": 1, "mu": 2}}, "--birth lambda --death mu"),
        ({"model": "exp-birth", "fixed": {"mu": -1}}, "cannot be fixed at -1"),
        ({"model": BirthDeath("a * temp", 0, {"a": 1})}, "temp is an unknown name"),
        (
            {"model": BirthDeath("a", "b - t", {"a": 1, "b": 1})},
            "extinction rate is -.* at age 1.*b = 1",
        ),
        ({"model": BirthDeath("log(t - 1)")}, "speciation rate is nan at age 0"),
        (
            {"model": BirthDeath("x", covariates={"x": ([0, 2], [1, 2])})},
            "from age 0 to 2, but .* 0 to",
        ),
        ({"model": BirthDeath("x", covariates={"x": ([1, 90], [1, 2])})}, "from age 1 to 90, but"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(PhylofyError, match=message):
        fit(TIMES, **options)


def test_waits_have_no_ages():
    with pytest.raises(PhylofyError, match="needs the ages"):
        fit(phylofy.WaitingTimes(TIMES.waiting_times().durations), model="exp-birth")


@pytest.mark.parametrize("step", [0.03, 0.1])
@pytest.mark.parametrize("options", [{}, {"species": 400, "scheme": "diversified"}])
def test_a_resolution_coarser_than_the_ages_rounds_them_and_loses_no_time(step, options):
    exact = truths.history(200, 1, 0, np.random.default_rng(SEED + 1))
    given, expected = (
        fit(times, model="yule", resolution=step, **options)
        for times in (exact, truths.rounded(exact, step))
    )
    assert given.params == pytest.approx(expected.params)
    assert np.isfinite(given.loglik)


def test_a_long_noisy_covariate_gives_one_fit_however_it_reaches_the_rate():
    ages = np.linspace(0, 1.01 * TIMES.ages[0], 2000)
    warmth = phylofy.Covariate(
        (ages, np.sin(ages) + np.random.default_rng(SEED + 1).normal(0, 0.3, 2000))
    )
    start = {"a": 1, "b": 0}
    named = BirthDeath(birth="a*exp(b*warmth)", start=start, covariates={"warmth": warmth})
    called = BirthDeath(birth=lambda t, a, b: a * np.exp(b * warmth(t)), start=start)
    found = fit(TIMES, model=named)
    assert fit(TIMES, model=called).params == pytest.approx(found.params)
    a, b = found.params.values()
    dense = np.linspace(0, TIMES.ages[0], 400_001)
    hazard = integrate.cumulative_trapezoid(a * np.exp(b * warmth(dense)), dense, initial=0)
    at_splits = np.interp(TIMES.ages, dense, hazard)
    expected = np.log(np.arange(2, 80) * a * np.exp(b * warmth(TIMES.ages[1:]))).sum()
    assert found.loglik == pytest.approx(expected - at_splits.sum() - at_splits[0], abs=1e-5)


def test_the_interval_over_a_free_trend_allows_for_its_knots():
    rng = np.random.default_rng(SEED + 1)
    trees = [truths.fractional(30, 0.8, 1, 0.5, 1, rng) for _ in range(500)]
    table = phylofy.fit_all(trees, model="trend-free")
    assert table["nu"].median() > 0.84
    assert ((table["nu_lower"] <= 0.8) & (table["nu_upper"] >= 0.8)).mean() >= 0.92
