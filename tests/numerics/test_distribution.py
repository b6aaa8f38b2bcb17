import mpmath
import numpy as np
import pymittagleffler
import pytest
from scipy import special, stats
from support import RARE, SEED, reference

from phylofy import PhylofyError, mittag_leffler, mittag_leffler_function


@pytest.mark.parametrize("name", ["logpdf", "logsf", "logcdf"])
def test_reference_table(name):
    rows = reference("mittag_leffler.csv")
    t, nu, expected = (np.array([float(row[k]) for row in rows]) for k in ("t", "nu", name))
    together = getattr(mittag_leffler, name)(t, nu)
    singly = [getattr(mittag_leffler, name)(*pair) for pair in zip(t, nu, strict=True)]
    assert together == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert singly == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("nu", [0.01, 0.37, 0.999, 1 - 1e-10])
@pytest.mark.parametrize("z", [1e-6, 0.9, 25, 1e7])
def test_against_laplace_inversion(nu, z):
    with mpmath.workdps(50):
        order = mpmath.mpf(nu)
        density = mpmath.invertlaplace(lambda s: z / (s**order + z), 1)
        survival = mpmath.invertlaplace(lambda s: s ** (order - 1) / (s**order + z), 1)
    if abs(np.log(z) / nu) < 600:
        scale = z ** (-1 / nu)
        assert mittag_leffler.pdf(1, nu, scale=scale) == pytest.approx(
            float(density), rel=1e-10, abs=0
        )
    assert mittag_leffler_function(-z, nu) == pytest.approx(float(survival), rel=1e-10, abs=0)


@pytest.mark.parametrize("name", ["logpdf", "logsf", "logcdf", "pdf", "cdf"])
def test_exponential_at_one(name):
    t = np.array([-1, 0, 1e-200, 0.3, 40, 1e5, 1e200])
    assert getattr(mittag_leffler, name)(t, 1) == pytest.approx(
        getattr(stats.expon, name)(t), rel=1e-12
    )


def test_ends_of_the_support_and_bad_orders():
    assert mittag_leffler.pdf([0, np.inf], 0.5).tolist() == [np.inf, 0]
    assert mittag_leffler.cdf([0, np.inf], 0.5).tolist() == [0, 1]
    assert np.isnan(mittag_leffler.pdf(1, [0, 1.1])).all()
    assert (mittag_leffler.mean(1), mittag_leffler.mean(0.9)) == (1, np.inf)


@pytest.mark.parametrize("nu", [0.1, 0.6, 0.999999, 1])
def test_quantiles_invert_both_tails(nu):
    p = np.array([1e-20, 1e-6, 0.3, 0.9])
    assert mittag_leffler.cdf(mittag_leffler.ppf(p, nu), nu) == pytest.approx(p, rel=1e-9, abs=0)
    assert mittag_leffler.sf(mittag_leffler.isf(p, nu), nu) == pytest.approx(p, rel=1e-9, abs=0)


@pytest.mark.parametrize("nu", [0.2, 0.75, 1])
def test_draws_follow_the_distribution(nu):
    frozen = mittag_leffler(nu, scale=3)
    draws = frozen.rvs(40_000, random_state=SEED + 1)
    assert stats.kstest(draws, frozen.cdf).pvalue > RARE
    assert np.log(draws).var() == pytest.approx(np.pi**2 * (1 / (3 * nu**2) - 1 / 6), rel=0.06)


@pytest.mark.parametrize(
    ("alpha", "beta", "closed_form"),
    [
        (1, 1, np.exp),
        (1, 2, lambda x: np.expm1(x) / x),
        (0.5, 1, lambda x: special.erfcx(-x)),
        (2, 1, lambda x: np.cosh(np.sqrt(x + 0j)).real),
        (2, 2, lambda x: (np.sinh(np.sqrt(x + 0j)) / np.sqrt(x + 0j)).real),
        (1, 12, lambda x: special.hyp1f1(1, 12, x) / special.gamma(12)),
        (4, 1, lambda x: (np.cos((x + 0j) ** 0.25) + np.cosh((x + 0j) ** 0.25)).real / 2),
    ],
)
def test_two_parameter_function_in_closed_form(alpha, beta, closed_form):
    x = np.array([-2e4 if alpha > 1 else -300, -50, -1.5, 1e-9, 2, 20])
    assert mittag_leffler_function(x, alpha, beta) == pytest.approx(
        closed_form(x), rel=1e-10, abs=0
    )


@pytest.mark.parametrize(("alpha", "beta"), [(0.3, 2), (0.7, 0.2), (1.5, 1), (0.9, 2.9)])
def test_two_parameter_function_against_a_peer(alpha, beta):
    x = np.array([-900, -30, -2, 0.5, 4])
    expected = pymittagleffler.mittag_leffler(x, alpha, beta).real
    assert mittag_leffler_function(x, alpha, beta) == pytest.approx(expected, rel=1e-8)


def test_two_parameter_function_at_its_limits():
    assert mittag_leffler_function(0, 0.5, 3) == 0.5
    assert mittag_leffler_function(1e10, 0.1) == np.inf
    with pytest.raises(PhylofyError, match="alpha"):
        mittag_leffler_function(1, 0)
