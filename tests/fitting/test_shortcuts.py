"""Each quick route against the plain one that it stands in for."""

from dataclasses import replace

import numpy as np
import pytest

import phylofy
from phylofy.fitting.solving import Fitter, drawn
from phylofy.models.catalogue import MODELS
from phylofy.models.sample import make_sample
from phylofy.models.sampling import Sampling
from phylofy.numerics.panels import Panels


def sample_of(name):
    return make_sample(phylofy.load(f"example:{name}").waiting_times(), "round", None)


def test_each_model_is_listed_under_its_own_name():
    assert [model.name for model in MODELS.values()] == list(MODELS)


@pytest.mark.parametrize("net", [0, 1e-4, 0.05, 2, 300])
def test_birth_death_in_closed_form_has_the_slopes_of_its_own_values(net):
    sample = sample_of("yule")
    likelihood = replace(MODELS["birth-death"], sampling=Sampling(0.4)).likelihood(sample)
    point, step = sample.yule_rate * np.array([net, 0.7]), 1e-7 * sample.yule_rate[0] * (1 + net)
    points, rows = point + step * np.array([[0, 0], [1, 0], [0, 1]]), np.zeros(3, int)
    (value, gradient, hessian), plain = (
        likelihood.derivatives(rows, points),
        likelihood.values(rows, points),
    )
    assert value == pytest.approx(plain, rel=1e-10)
    assert gradient[0] == pytest.approx((plain[1:] - plain[0]) / step, rel=1e-3)
    assert hessian[0] == pytest.approx((gradient[1:] - gradient[0]) / step, rel=1e-3)


def test_birth_death_in_closed_form_is_the_general_model():
    fixed, ages = {"lambda": 0.3, "mu": 0.2}, [0, 1, 5]
    models = ("birth-death", phylofy.BirthDeath("lambda", "mu"))
    closed, general = (
        phylofy.fit("example:yule", model=m, sampling=0.4, fixed=fixed) for m in models
    )
    assert closed.loglik == pytest.approx(general.loglik, abs=1e-7)
    assert closed.curve(ages).pulled.tolist() == pytest.approx(general.curve(ages).pulled.tolist())


@pytest.mark.parametrize("name", ["birth-death", "exp-birth", "power"])
def test_the_point_that_trees_are_drawn_at_bounds_their_aic(name):
    truth = Fitter(sample_of("yule"))[MODELS[name]]
    fitter = Fitter(drawn(truth, 30, np.random.default_rng(1), False))
    excess = fitter.aic_at_most(truth) - fitter[MODELS[name]].aic
    assert 0 < excess.min() < excess.max() < 30


def test_many_points_in_a_panel_are_interpolated_like_few():
    panels = Panels(np.array([[0.0, 0.5, 2], [0, 1.5, 2]]), 12)
    points = np.tile(np.linspace(2, 0, 400), (2, 1))
    found = panels.locate(points).interpolate(np.sin(panels.nodes))
    assert found[:, 0] == pytest.approx(np.sin(points), abs=1e-11)


@pytest.mark.parametrize("resolution", [None, 0.5])
def test_yule_epochs_on_two_nodes_are_the_general_model(resolution):
    options = {"shift_ages": [6, 2], "resolution": resolution}
    models = ("yule", phylofy.BirthDeath("lambda", 0, {"lambda": 0.1}))
    straight, general = (phylofy.fit("example:yule", model=m, **options) for m in models)
    assert straight.loglik == pytest.approx(general.loglik, abs=1e-7)
