"""R's fits, judged by likelihoods written out here."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import gammaln
from support import crown

import phylofy
from phylofy.r.peers import fit_bd, yule_time
from phylofy.r.session import strings
from phylofy.trees.times import binary_tree


def crown_loglik(ages, growth, slope):
    """``growth`` is F, one more than the integral of the sampled lineages' splitting."""
    splits = np.log(slope(ages[1:]) / growth(ages[1:]) ** 2).sum()
    return gammaln(len(ages) + 1) - 2 * np.log(growth(ages[0])) + splits


def exponential_birth(ages, rate, alpha):
    def growth(t):
        return np.exp(rate * np.expm1(alpha * t) / alpha)

    return crown_loglik(ages, growth, lambda t: rate * np.exp(alpha * t) * growth(t))


def birth_death(ages, birth, death, rho):
    net = birth - death
    return crown_loglik(
        ages,
        lambda t: 1 + rho * birth * np.expm1(net * t) / net,
        lambda t: rho * birth * np.exp(net * t),
    )


@pytest.mark.parametrize(("x", "scale"), [(0.4, 1), (-0.4, 1), (0.4, 1e6)])
def test_yule_time_gives_the_maximum_in_our_terms(r, x, scale):
    times = phylofy.load(crown(80, rates="power", x=x), scale=scale)
    loglik, *found = yule_time(binary_tree(times))
    assert loglik == pytest.approx(exponential_birth(times.ages, *found), abs=1e-7)
    best = minimize(lambda p: -exponential_birth(times.ages, *p * found), np.ones(2))
    assert loglik == pytest.approx(-best.fun, abs=1e-5)


@pytest.mark.parametrize("rho", [1, 0.4])
def test_fit_bd_gives_the_maximum_in_our_terms(r, rho):
    times = crown(80, rates="power", x=-0.3)
    loglik, *found = fit_bd(binary_tree(times), rho)
    assert loglik == pytest.approx(birth_death(times.ages, *found, rho), abs=1e-7)
    best = minimize(lambda p: -birth_death(times.ages, *p * found, rho), np.ones(2))
    assert loglik == pytest.approx(-best.fun, abs=1e-4)


def test_the_users_workspace_is_neither_read_nor_written(r):
    from rpy2 import robjects

    times = crown(40)
    expected = yule_time(binary_tree(times))
    names = ["lm", "c", "level", "slope", "exp", "saveRDS", "structure", "suppressWarnings"]
    for name in names:
        robjects.globalenv[name] = robjects.r("function(...) stop('the workspace was used')")
    try:
        before = strings("function() ls(globalenv(), all.names = TRUE)")
        assert yule_time(binary_tree(times)) == expected
        assert phylofy.crosscheck("ape:bird.orders").agrees
        assert strings("function() ls(globalenv(), all.names = TRUE)") == before
    finally:
        for name in names:
            del robjects.globalenv[name]
