import math

import numpy as np
import pytest
from scipy import stats
from support import SEED, crown, real, rounded

from phylofy import Case1, Case2, PhylofyError, PhylofyWarning, WaitingTimes, fit, simulate

SALAMANDERS = {
    (1, "ls"): (0.7499, 0.5675, 0.0486, 0.0405),
    (1, "residual"): (1.1192, 0.1642, 0.0110, 0.0162),
    (2, "ls"): (0.6174, 0.5928, 0.0485, 0.0425),
    (2, "residual"): (1.1281, 0.1584, 0.0040, 0.0071),
}


@pytest.mark.parametrize(("first", "method"), SALAMANDERS)
def test_the_papers_salamander_table(first, method):
    result = fit(real("laser/plethodon.rda"), method=method, first_index=first)
    found = [x for k, v in result.params.items() for x in (v, result.interval(k)[1] - v)]
    assert found == pytest.approx(SALAMANDERS[first, method], abs=6e-5)


def test_the_papers_bootstrap_and_summary():
    result = fit(
        real("laser/plethodon.rda"),
        method="residual",
        first_index=1,
        bootstrap=20_000,
        rng=SEED + 1,
    )
    assert result.bootstrap_interval("lambda") == pytest.approx((0.0025, 0.042), rel=0.07)
    published = [0.090, 0.607, 1.315, 4.405, 22.120, 3.981, 5.966]
    assert list(result.waits.summary().values()) == pytest.approx(published, abs=6e-4)


def test_ties_are_dropped_and_the_other_waits_keep_their_j():
    times = rounded(crown(80))
    with pytest.warns(PhylofyWarning, match="leaves out"):
        result = fit(times, method="ls")
    waits = times.waiting_times()
    kept = waits.durations > 1e-9
    line = stats.linregress(np.log(waits.index[kept]), np.log(waits.durations[kept]))
    assert result.params["nu"] == pytest.approx(-1 / line.slope)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rates", "method"),
    [
        (Case1(np.sqrt, np.log), "ls"),
        (Case1(np.sqrt, np.log), "residual"),
        (Case2(np.log, np.log), "residual"),
    ],
)
def test_the_covariance_is_that_of_repeated_samples(rates, method):
    rng = np.random.default_rng(SEED + 1)
    model = {"nu": 0.6, "params": {"theta": 16 if isinstance(rates, Case1) else 2}, "events": 2000}
    fits = [fit(simulate(rates, **model, rng=rng), rates, method=method) for _ in range(1200)]
    observed = np.cov([list(result.params.values()) for result in fits], rowvar=False)
    stated = np.mean([result.covariance for result in fits], axis=0)
    units = np.sqrt(np.outer(observed.diagonal(), observed.diagonal()))
    assert stated / units == pytest.approx(observed / units, abs=0.15)  # 3.7 standard errors


def test_estimates_outside_the_model_are_reported_with_the_reason():
    lengthening = WaitingTimes(np.arange(1.0, 13))
    with pytest.warns(PhylofyWarning, match="negative, outside the model"):
        result = fit(lengthening, method="ls")
    assert (result.params["nu"], result.interval("nu")) == (pytest.approx(-1), None)
    with pytest.warns(PhylofyWarning, match="above 1.*no interval"):
        result = fit(lengthening, method="residual")
    assert (result.params["nu"], result.interval("lambda")) == (pytest.approx(2**0.5), None)
    assert "nan" not in repr(result).lower()


def test_case_2_goes_through_the_fixed_intercept():
    waits = simulate("exp-product", nu=0.8, params={"theta": 0.05}, events=200, rng=SEED + 1)
    with pytest.warns(PhylofyWarning, match="unit of time"):
        line = fit(waits, "exp-product", method="residual").regression
    y, j = np.log(waits.durations), waits.index
    (slope,), (squares,), *_ = np.linalg.lstsq(j[:, None], y + np.euler_gamma)
    assert (line["slope"], line["residual_variance"]) == pytest.approx((slope, squares / 199))
    assert line["free_intercept"] == pytest.approx(stats.linregress(j, y).intercept)


@pytest.mark.parametrize(
    ("family", "to_lambda"),
    [
        (Case1(math.log, math.log), lambda theta: theta),
        (Case1(lambda t: -np.log(t), np.log), lambda theta: 1 / theta),
        (Case1(lambda t: t**3, np.log, inverse=np.cbrt), lambda theta: np.exp(theta**3)),
        (
            Case1(lambda t: t * t, np.log, bounds=(None, 0)),
            lambda theta: np.exp(theta**2) * (theta < 0),
        ),
    ],
)
@pytest.mark.parametrize("method", ["ls", "ml"])
def test_any_monotone_m_gives_the_same_rates(family, to_lambda, method):
    times = crown(150, nu=0.8, **{"lambda": 20})
    result = fit(times, family, method=method)
    lower, upper = result.interval("theta")
    assert lower < result.params["theta"] < upper
    assert to_lambda(result.params["theta"]) == pytest.approx(
        fit(times, method=method).params["lambda"]
    )


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (Case1(np.square, np.log), {}, "not monotone"),
        (Case1(np.sin, np.log), {}, "not monotone"),
        (Case1(lambda t: 50 + np.exp(t), np.log), {}, "outside the range"),
        (Case1(np.log, lambda j: 1), {}, "constant"),
        (Case1(np.log, np.log, inverse=np.exp2), {}, "does not undo"),
        ("geometric", {}, "Case 2"),
        ("power", {}, "neither"),
        ("yule", {"fixed": {"nu": 1}}, "fixed"),
        ("yule", {"first_index": 0}, "not finite at j = 0"),
    ],
)
def test_refusals(rates, options, message):
    with pytest.raises(PhylofyError, match=message):
        fit(crown(40), rates, method="ls", **options)
