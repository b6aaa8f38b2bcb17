import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import SEED, crown, real, reference, rounded

import phylofy
from phylofy import Case1, Case2, PhylofyError, PhylofyWarning, Rates, WaitingTimes, fit, simulate
from phylofy import mittag_leffler as law
from phylofy.fitting.problem import FitOptions
from phylofy.models.rate_families.builtin import LOGISTIC
from phylofy.models.rate_families.model import family_model
from phylofy.models.sample import make_sample
from phylofy.numerics import newton

POWER_LAW = Rates(lambda j, a, b: a * j**b, start={"a": 1, "b": 1})
CROWDED = Rates(lambda j, a, K: a * j * (1 - j / K), start={"a": 1, "K": 500})


def naive_loglik(waits, nu, rate):
    scales = (rate * np.append(waits.index, waits.index[-1] + 1)) ** (-1 / nu)
    return law.logpdf(waits.durations, nu, scale=scales[:-1]).sum() + law.logsf(
        waits.censored, nu, scale=scales[-1]
    )


@pytest.mark.parametrize("row", reference("ml_fits.csv"), ids=lambda row: row["source"])
def test_reference_fits(row):
    result = fit(real(row["source"]))
    found = (*result.params.values(), result.loglik, *result.interval("nu"))
    assert found == pytest.approx([float(value) for value in list(row.values())[1:]], abs=1e-4)


def test_the_maximum_and_profile_match_a_naive_search():
    waits = crown(40, nu=0.7).waiting_times()
    result = fit(waits, level=0.9)
    search = optimize.minimize(
        lambda p: -naive_loglik(waits, *p), [0.5, 2], method="Nelder-Mead", tol=1e-9
    )
    assert (*result.params.values(), result.loglik) == pytest.approx(
        (*search.x, -search.fun), rel=1e-6
    )
    for rate in result.interval("lambda"):
        best = optimize.minimize_scalar(
            lambda nu, r=rate: -naive_loglik(waits, nu, r), bounds=(0.1, 1)
        )
        assert 2 * (result.loglik + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)
    assert result.interval("nu", 0.95) == pytest.approx(fit(waits).interval("nu"))


@pytest.mark.parametrize(
    ("rates", "params", "events"),
    [
        ("yule", {"lambda": 0.5}, 3000),
        ("linear-death", {"mu": 2}, 3000),
        ("sublinear-death", {"mu": 0.1}, 3000),
        ("exp-shift", {"theta": -3}, 300),
        ("geometric", {"theta": 1.05}, 3000),
        ("exp-product", {"theta": -0.02}, 3000),
        ("power", {"lambda": 2, "x": 0.4}, 3000),
        ("logistic", {"lambda": 1, "K": 3150}, 3000),
        (Case1(np.sqrt, np.cbrt), {"theta": 9}, 3000),
        (Case2(np.tanh, np.sqrt), {"theta": 0.3}, 3000),
        (Rates(lambda j, a, b: a + b * j, {"a": 1, "b": 1}), {"a": 40, "b": 0.1}, 3000),
    ],
)
def test_every_family_recovers_its_parameters_by_every_method(rates, params, events):
    waits = simulate(rates, nu=0.7, params=params, events=events, rng=SEED + 5)
    methods = FitOptions(rates, "all").methods
    for result in (fit(waits, rates, method=method, level=0.9999) for method in methods):
        assert result.params["nu"] == pytest.approx(0.7, abs=0.08)
        for name, truth in {"nu": 0.7, **params}.items():
            lower, upper = result.interval(name)
            assert lower < truth < upper, (result.method, name)


@pytest.mark.parametrize("nu", [0.4, 0.9, 1])
@pytest.mark.parametrize("steps", [0, 1, 3, 20, 21, 500])
def test_a_rounded_wait_has_the_density_averaged_over_its_window(nu, steps):
    step, rate = 0.01, 2.0
    waits = WaitingTimes([steps * step, 0.5], index=[1, 1])
    loglik = fit(waits, fixed={"nu": nu, "lambda": rate}, resolution=step).loglik

    def window(centre):
        # By parts, the triangular average of the density is a difference of mean survivals.
        def mean_survival(start):
            return (
                integrate.quad(
                    law(nu, scale=rate ** (-1 / nu)).sf, start, start + step, epsabs=1e-15
                )[0]
                / step
            )

        return (
            (mean_survival(centre - step) - mean_survival(centre)) / step
            if centre
            else 2 * (1 - mean_survival(0)) / step
        )

    assert loglik == pytest.approx(np.log(window(steps * step) * window(0.5)), abs=1e-6)


@pytest.mark.parametrize(
    "times", [crown(30, nu=0.8), rounded(crown(30, nu=0.8), 3)], ids=["exact", "rounded"]
)
@pytest.mark.parametrize("fixed", [{}, {"nu": 1}])
def test_derivatives_match_differences(times, fixed):
    model = family_model(LOGISTIC, "logistic", True).fixing(fixed)
    likelihood = model.likelihood(make_sample(times.waiting_times(), "round", None)).derivatives
    point, rows, shifts = np.array([0.75, 0.2, 0.02]), np.zeros(3, int), 1e-6 * np.eye(3)
    _, gradient, hessian = likelihood(rows[:1], point[None])
    up, down = likelihood(rows, point + shifts), likelihood(rows, point - shifts)
    assert gradient[0] == pytest.approx((up[0] - down[0]) / 2e-6, rel=1e-5, abs=1e-4)
    assert hessian[0] == pytest.approx((up[1] - down[1]) / 2e-6, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize(("nu", "low", "high"), [(1, 0.97, 1), (0.7, 0.65, 0.75)])
def test_rounding_neither_makes_bursts_nor_hides_them(nu, low, high):
    trees = [rounded(crown(100, nu, seed), 0.35) for seed in range(120)]
    assert np.mean([np.diff(times.ages) == 0 for times in trees]) > 0.5
    assert low < phylofy.fit_all(trees)["nu"].median() <= high


def test_disagreeing_treatments_of_ties_are_flagged():
    for ties in ("round", "drop"):
        with pytest.warns(PhylofyWarning, match="treatments of ties disagree"):
            fit(rounded(crown(100, 0.6)), ties=ties)


def test_tiny_waits_are_ties_only_in_trees():
    waits = simulate(nu=0.1, params={"lambda": 1}, events=100, rng=SEED + 1)
    assert waits.durations.min() < 1e-20 * waits.durations.max()
    assert fit(waits).n_ties == 0
    ages = crown(40).ages
    with pytest.warns(PhylofyWarning, match="fake bursts.*--resolution"):
        fit(np.append(ages, ages[5:9] - 1e-7))


@pytest.mark.parametrize(
    "times", [crown(80, 0.8), rounded(crown(80, 0.8))], ids=["exact", "rounded"]
)
@pytest.mark.parametrize("rates", ["yule", POWER_LAW])
def test_the_unit_of_time_leaves_nu_alone(times, rates):
    nus = [fit(phylofy.load(times, scale=scale), rates).params["nu"] for scale in (1e-6, 1, 1e6)]
    assert np.ptp(nus) < 1e-7


def test_intervals_cover():
    design = {"nu": 0.5, "params": {"lambda": 0.5}, "events": 30, "method": "ml"}
    nu, rate = phylofy.study(**design, replicates=2000, rng=SEED + 1).rows
    assert 0.92 <= nu["coverage_of_all"] <= 0.98
    assert 0.92 <= rate["coverage_of_all"] <= 0.98


def test_a_users_function_matches_the_built_in_family():
    times = crown(70, 0.8, rates="power", x=0.5)
    own, built_in = fit(times, POWER_LAW), fit(times, "power")
    assert own.loglik == pytest.approx(built_in.loglik, abs=1e-8)
    assert own.interval("a") == pytest.approx(built_in.interval("lambda"), rel=1e-4)
    assert fit(times, POWER_LAW, fixed={"b": 1}).aic == pytest.approx(fit(times).aic)
    stepped = Rates(lambda j, a: a * j if j > 0 else 0, {"a": 3})
    assert fit(times, stepped).loglik == pytest.approx(fit(times).loglik)


def test_a_maximum_where_the_last_rate_vanishes_is_reached_and_flagged():
    times = crown(25, 0.8, rates="power", x=2.5)
    with pytest.warns(PhylofyWarning, match="boundary.*fallen to zero"):
        own = fit(times, CROWDED)
    assert own.loglik == pytest.approx(fit(times, "logistic").loglik, abs=1e-4)


def test_rates_stay_positive_at_waits_that_do_not_count():
    ages = crown(12, 0.8, rates="power", x=2.5).ages
    ages = ages - ages[-1]
    assert fit(ages, CROWDED).params["K"] >= 12
    assert fit(ages, CROWDED).loglik == pytest.approx(fit(ages, "logistic").loglik, abs=1e-4)


def test_a_rate_fixed_far_from_the_data_still_gets_the_highest_peak():
    waits = simulate(nu=0.4, params={"lambda": 250}, tips=12, rng=SEED)
    for rate in np.geomspace(1, 1e10, 11):
        grid = max(naive_loglik(waits, nu, rate) for nu in np.linspace(0.05, 1, 40))
        assert fit(waits, fixed={"lambda": rate}).loglik >= grid - 1e-9


def test_flags():
    times = crown(60, seed=1)
    with pytest.warns(PhylofyWarning, match="cannot separate or identify a and b"):
        blurred = fit(times, Rates(lambda j, a, b: a * b * j, {"a": 1, "b": 1}))
    assert blurred.interval("a") is None
    with pytest.warns(PhylofyWarning, match="a is at its boundary of 0.2"):
        fit(times, Rates(lambda j, a: a * j, {"a": 0.1}, bounds={"a": (0, 0.2)}))
    with pytest.warns(PhylofyWarning, match="nu is at its boundary"):
        assert fit(WaitingTimes(1 / np.arange(1, 20))).params["nu"] == 1
    with pytest.warns(PhylofyWarning, match="K unbounded|identify K"):
        fit(crown(60, rates="power", x=-0.5), CROWDED)


def test_a_search_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(newton, "_MAX_STEPS", 1)
    with pytest.warns(PhylofyWarning, match="did not converge"):
        result = fit(crown(60, 0.7))
    assert (result.converged, result.interval("nu")) == (False, None)


@pytest.mark.parametrize("kind", [ZeroDivisionError, ValueError, TypeError, KeyError])
def test_an_exception_in_a_users_function_reaches_the_user(kind):
    def later(j, a):
        if a < 4:
            raise kind("mine")
        return a * j

    def always(theta):
        raise kind("mine")

    for family in (Rates(later, {"a": 5}), Case1(always, np.log), Case1(np.log, always)):
        for function in (fit, phylofy.fit_all, lambda t, f: phylofy.compare(t, families=[f])):
            with pytest.raises(kind, match="mine") as error:
                function(crown(30), family)
            assert not isinstance(error.value, PhylofyError)


def test_the_bootstrap_is_seeded_and_near_the_profile():
    times = crown(200, 0.7)
    first, again = (fit(times, bootstrap=400, rng=SEED + 3) for _ in range(2))
    assert first.bootstrap_interval("nu") == again.bootstrap_interval("nu")
    assert first.bootstrap_interval("nu") == pytest.approx(first.interval("nu"), abs=0.02)


def test_a_death_process_watched_in_part_needs_its_n0():
    waits = simulate("linear-death", params={"mu": 2}, events=30, n0=500, rng=SEED + 1)
    expected = 30 / (waits.durations @ np.arange(500, 470, -1))
    assert fit(waits, "linear-death", fixed={"nu": 1}).params["mu"] == pytest.approx(expected)
    with pytest.raises(PhylofyError, match="Raise --n0"):
        fit(WaitingTimes(waits.durations, n0=10), "linear-death")


def test_a_fit_pickles():
    result = fit(crown(20, 0.7))
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"nu": 1.5}}, "between 0.005 and 1"),
        ({"fixed": {"lambda": -1}}, "cannot be fixed"),
        ({"fixed": {"mu": 1}}, "no parameter 'mu'"),
        ({"rates": "logistic", "fixed": {"K": 5}}, "between 30"),
        ({"rates": Rates(lambda j, a: a - j, {"a": 9})}, "j = 9 is not a positive"),
        ({"rates": "yuel"}, "Did you mean 'yule'"),
        ({"level": 95}, "such as 0.95"),
        ({"resolution": 1e9}, "nothing to fit"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(PhylofyError, match=message):
        fit(crown(30), **options)
