"""Simulated trees get the same search as the data, and its economies lose no maximum."""

from dataclasses import replace

import numpy as np
import pytest

import phylofy
from phylofy.fitting.maximum import maximum
from phylofy.fitting.shift_scan import scan
from phylofy.fitting.shifts import at_shifts
from phylofy.fitting.solving import Fitter, drawn, refitted
from phylofy.models.catalogue import MODELS, find_model
from phylofy.models.sample import make_sample
from phylofy.models.sampling import Sampling
from phylofy.models.time_dependent.epochs import Epochs

OWN = phylofy.BirthDeath("a*exp(b*t)", "m*exp(c*t)", {"a": 0.1, "b": 0, "m": 0.01, "c": 0})
SEARCHED = {
    **{name: MODELS[name] for name in ("exp-both", "exp-birth", "two-rate", "fractional-power")},
    "two shifts": MODELS["yule"].on_top(Epochs(searched=2), ()),
    "a shift with extinction": MODELS["birth-death"].on_top(Epochs(searched=1), ()),
}


def sample_of(resolution=None):
    waits = phylofy.simulate(params={"lambda": 0.1}, tips=50, rng=1)
    return make_sample(waits, "round", resolution)


def yule_trees(count, resolution=None):
    truth = Fitter(sample_of(resolution))[MODELS["yule"]]
    return drawn(truth, count, np.random.default_rng(1), False)


def each_as_data(trees, model):
    real = replace(trees, simulated=False)
    return [Fitter(real.rows(np.array([row])))[model].best.value[0] for row in range(len(real))]


@pytest.mark.parametrize(
    ("name", "resolution"),
    [*((name, None) for name in SEARCHED), ("two-rate", 0.5), ("exp-birth", 0.5)],
)
def test_a_simulated_tree_reaches_the_maximum_that_it_would_as_data(name, resolution):
    trees, model = yule_trees(4, resolution), SEARCHED[name]
    assert Fitter(trees)[model].best.value == pytest.approx(each_as_data(trees, model), abs=1e-3)


def test_a_users_model_is_searched_alike_in_simulated_and_real_batches():
    """Its axes are probed on the whole batch, so it is set beside a batch and not single trees."""
    trees, model = yule_trees(3), find_model(OWN)
    real = Fitter(replace(trees, simulated=False))[model]
    assert Fitter(trees)[model].best.value == pytest.approx(real.best.value, abs=1e-9)


@pytest.mark.parametrize("name", ["exp-death", "fractional-birth-death"])
def test_refitting_for_intervals_and_diagnostics_is_the_same_search(name):
    again = refitted(Fitter(sample_of())[MODELS[name]], 4, np.random.default_rng(1), False)
    expected = each_as_data(again.likelihood.sample, MODELS[name])
    assert again.best.value == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("share", [1, 0.2])
@pytest.mark.parametrize("name", ["birth-death", "exp-birth"])
def test_one_start_finds_a_lone_peak(name, share):
    trees, model = yule_trees(20), replace(MODELS[name], sampling=Sampling(share))
    from_all = replace(model, shape=replace(model.shape, one_peak=False))
    fitter = Fitter(trees)
    assert fitter[model].best.value == pytest.approx(fitter[from_all].best.value, abs=1e-5)


@pytest.mark.parametrize(("resolution", "share"), [(None, 1), (1, 1), (None, 0.3)])
def test_the_scan_finds_the_shift_that_fitting_every_place_does(resolution, share):
    trees = yule_trees(8, resolution)
    yule, model = (replace(MODELS[n], sampling=Sampling(share)) for n in ("yule", "two-rate"))
    places = scan(Fitter(trees)[yule], np.empty((len(trees), 0)), model.epochs)
    row, place = np.isfinite(places.gain).nonzero()
    every = maximum(at_shifts(model, trees.rows(row), places.age[row, place, None])).best.value
    highest = [every[row == k].max() for k in range(len(trees))]
    assert Fitter(trees)[model].best.value == pytest.approx(highest, abs=0.05)
