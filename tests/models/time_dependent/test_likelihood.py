"""The likelihood of time-dependent models, against other packages and plain quadrature."""

import math
import shlex
from itertools import pairwise

import numpy as np
import pytest
import truths
from scipy import integrate
from support import ROOT, SEED, crown, real, reference, rounded

import phylofy
from phylofy import BirthDeath, Covariate, fit

SOURCES = {"whales": "geiger/whales.rda", "plethodon": "laser/plethodon.rda"}
TIMES = phylofy.load(truths.history(60, 1, 0.3, np.random.default_rng(SEED + 1)), scale=5)


def fitted(cli, monkeypatch, row):
    source = real(SOURCES[row["dataset"]])
    monkeypatch.chdir(ROOT / "fixtures" / "reference")
    return float(cli("fit", source, *shlex.split(row["flags"]), "--csv").rows[0]["loglik"])


@pytest.mark.parametrize("row", reference("histories.csv"), ids=lambda row: row["loglik"])
def test_other_packages_likelihoods(cli, monkeypatch, row):
    assert fitted(cli, monkeypatch, row) == pytest.approx(float(row["loglik"]), abs=1e-6)


@pytest.mark.parametrize("row", reference("history_fits.csv"), ids=lambda row: row["flags"])
def test_the_best_known_maxima_are_reached(cli, monkeypatch, row):
    # They are printed to five decimals.
    assert round(fitted(cli, monkeypatch, row), 5) >= float(row["loglik_at_least"])


def naive_loglik(ages, birth, death, sampling=1.0, bends=()):
    """R and F by an adaptive solver, restarted at every split and bend."""

    def slopes(t, state):
        return [birth(t) - death(t), sampling * birth(t) * math.exp(state[0])]

    stops, state, seen = np.unique([0, *ages, *bends]), [0.0, 1.0], {}
    for start, end in pairwise(stops[stops <= ages[0]]):
        inside = (start + 1e-12, end - 1e-12)
        state = integrate.solve_ivp(slopes, inside, state, rtol=1e-12, atol=1e-13).y[:, -1]
        seen[end] = state
    splits = [
        math.log(sampling * birth(t)) + seen[t][0] - 2 * math.log(seen[t][1]) for t in ages[1:]
    ]
    return math.lgamma(len(ages) + 1) - 2 * math.log(seen[ages[0]][1]) + sum(splits)


@pytest.mark.parametrize(
    ("birth", "death", "bends"),
    [
        (lambda t: 0.2 + 0.1 * math.sin(t), lambda t: 0.3 * math.exp(-t / 4), ()),
        (lambda t: 0.3 if t < 4.321 else 0.1, lambda t: 0.05, [4.321]),
        (lambda t: np.interp(t, [0, 3, 7, 99], [0.1, 0.4, 0.05, 0.3]), lambda t: 0.2, [3, 7]),
        (lambda t: 0.05 * t**0.5, lambda t: 0.0, ()),
        (lambda t: 3.0, lambda t: 2.99, ()),
        (lambda t: 9.0, lambda t: 0.0, ()),
    ],
    ids=["cycles", "a step", "hidden bends", "zero at the present", "critical", "far too fast"],
)
def test_any_function_matches_an_adaptive_solver(birth, death, bends):
    expected = naive_loglik(TIMES.ages, birth, death, 0.4, bends)
    assert fit(TIMES, model=BirthDeath(birth, death), sampling=0.4).loglik == pytest.approx(
        expected, abs=2e-6
    )


def test_a_large_tree_matches_the_closed_form():
    times, rate, mu, share = crown(5000), 2.0, 1.1, 0.3
    log_f = np.log1p(share * rate * np.expm1((rate - mu) * times.ages) / (rate - mu))
    splits = np.log(share * rate) + (rate - mu) * times.ages[1:] - 2 * log_f[1:]
    result = fit(times, model="birth-death", sampling=share, fixed={"lambda": rate, "mu": mu})
    assert result.loglik == pytest.approx(math.lgamma(5000) - 2 * log_f[0] + splits.sum(), abs=1e-6)


@pytest.mark.parametrize("times", [crown(50), rounded(crown(50)), crown(2000, nu=0.4)], ids=str)
@pytest.mark.parametrize("ties", ["round", "drop"])
def test_yule_is_the_classical_case_of_the_family(times, ties):
    family, history = fit(times, fixed={"nu": 1}, ties=ties), fit(times, model="yule", ties=ties)
    assert history.loglik == pytest.approx(family.loglik, abs=1e-6)
    assert history.interval("lambda") == pytest.approx(family.interval("lambda"), rel=1e-4)


def test_fine_rounding_in_a_large_tree_is_scored_in_runs_without_loss():
    times = rounded(crown(20_000), steps_per_median=1500)
    family, history = fit(times, fixed={"nu": 1}), fit(times, model="yule")
    assert 0 < (times.waiting_times().durations == 0).sum() < 100
    assert history.loglik == pytest.approx(family.loglik, abs=1e-6)


def test_a_huge_rate_within_one_tiny_wait_gains_nothing_from_rounding():
    """Its ages span nine orders of magnitude. No epoch this short can explain it well."""
    rng = np.random.default_rng(1)  # the age below is from this seed's tree
    times = [truths.lineage_varying(500, rng) for _ in range(2)][1]
    late = fit(times, model="yule", shift_ages=1.46434254e-9)
    assert late.loglik < fit(times, model="two-rate").loglik


def test_a_noisy_unsorted_covariate_is_linear_between_its_rows():
    rng = np.random.default_rng(SEED + 1)
    ages = np.append(rng.uniform(0, 60, 400).round(1), [0, 60])
    values = rng.normal(np.sin(ages / 3), 1)
    knots = np.unique(ages)
    means = [values[ages == age].mean() for age in knots]
    expected = naive_loglik(
        TIMES.ages,
        lambda t: 0.2 * math.exp(0.3 * np.interp(t, knots, means)),
        lambda t: 0.1,
        bends=knots,
    )
    temp = Covariate((ages, values))
    for model in (
        BirthDeath("0.2 * exp(0.3 * temp)", 0.1, covariates={"temp": (ages, values)}),
        BirthDeath(lambda t, temp: 0.2 * np.exp(0.3 * temp), 0.1, covariates={"temp": temp}),
        BirthDeath(lambda t: 0.2 * np.exp(0.3 * temp(t)), 0.1),
    ):
        assert fit(TIMES, model=model).loglik == pytest.approx(expected, abs=1e-5)


def test_smoothing_is_the_mean_over_a_window():
    ages, values = np.array([0, 1, 1.5, 4, 10.0]), np.array([3, -1, 2, 5, 0.0])
    smooth = Covariate((ages, values), smooth=2)
    for age in (0, 1.2, 5):
        low, high = max(age - 1, 0), age + 1
        area = integrate.quad(np.interp, low, high, (ages, values), points=ages[1:3])[0]
        assert smooth(age) == pytest.approx(area / (high - low))


@pytest.mark.parametrize("flags", [[], ["--smooth", "3"]])
def test_the_published_temperatures_work_as_they_are(cli, flags):
    model = ["--birth", "a*exp(b*temp)", "--start", "a=0.1,b=0", *flags]
    table = f"temp={real('rpanda/InfTemp.rda')}"
    result = cli("fit", real(SOURCES["whales"]), *model, "--covariate", table, "--csv")
    assert float(result.rows[0]["b_lower"]) < 0 < float(result.rows[0]["b_upper"])
    assert float(result.rows[0]["loglik"]) > phylofy.fit_yule(real(SOURCES["whales"])).loglik
    assert "averaged" in result.err
