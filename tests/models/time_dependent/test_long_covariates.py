"""A covariate with too many rows for a panel each, against the calculation that has one."""

import numpy as np
import pytest
from support import SEED, crown

import phylofy
from phylofy.models.time_dependent import grid, own_likelihood

ROWS = 45_000


@pytest.mark.slow
def test_estimates_are_those_from_every_row(monkeypatch):
    times = crown(3000)
    ages = np.linspace(0, times.ages[0], ROWS)
    jitter = np.random.default_rng(SEED + 1).normal(size=ROWS) + (-1) ** np.arange(ROWS)
    model = phylofy.BirthDeath(
        "a * exp(b * x)", 0.2, {"a": 1, "b": 0}, covariates={"x": (ages, np.sin(ages) + jitter)}
    )
    quick = phylofy.fit(times, model=model)
    monkeypatch.setattr(own_likelihood, "MOST_KNOTS", ROWS)
    full = phylofy.fit(times, model=model)
    assert quick.loglik != full.loglik
    assert quick.loglik == pytest.approx(full.loglik, abs=2e-3)
    for name, value in full.params.items():
        ends = full.interval(name)
        expected = pytest.approx((value, *ends), abs=0.02 * (ends[1] - ends[0]) / 3.92)
        assert (quick.params[name], *quick.interval(name)) == expected


def test_each_tree_of_a_set_has_its_own_correction(monkeypatch):
    for module in (grid, own_likelihood):
        monkeypatch.setattr(module, "MOST_KNOTS", 1000)
    trees = [crown(40, seed=seed) for seed in (1, 2)]
    table = np.linspace(0, 8, 8000), np.random.default_rng(SEED + 1).normal(size=8000)
    model = phylofy.BirthDeath("a * exp(0.5 * x)", 0, {"a": 1}, covariates={"x": table})
    alone = [phylofy.fit(tree, model=model).loglik for tree in trees]
    assert list(phylofy.fit_all(trees, model=model)["loglik"]) == pytest.approx(alone, abs=0.01)
