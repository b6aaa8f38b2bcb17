"""The true value of each fitted parameter, where it has one.

A name that two models share proves nothing: ``lambda`` of ``yule`` is not that of ``birth-death``.
Another model's parameters have a truth only if it gives, at those values, the drawn model's own
likelihood on every trial draw. Only the burstiness means the same in all models.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.flags import inseparable
from phylofy.fitting.problem import FitOptions, pose
from phylofy.models.axes import Role
from phylofy.models.capabilities import Quadrature
from phylofy.models.contract import Likelihood
from phylofy.models.sample import make_sample
from phylofy.models.time_dependent.epochs import shift_names
from phylofy.trees.times import Data
from phylofy.values import Array

Values = dict[str, float]
# Two log-likelihoods this close differ only by their grids.
_SAME_HEIGHT = 1e-3
_ONE = np.array([0])


def true_values(
    given: Mapping[str, float], drawn: FitOptions, fitted: FitOptions, trials: Sequence[Data]
) -> Values:
    """``given`` are the parameters of the ``drawn`` model, and ``trials`` are draws from it."""
    pairs = []
    for data in trials:
        with suppress(PhylofyError):  # the replicates will fail in the same way, and say why
            pairs.append((_likelihood(drawn, data, given), _likelihood(fitted, data, given)))
    if not pairs:
        return dict(given) if _same_model(drawn, fitted) else {}
    own, other = pairs[0]
    truth = _completed(own, given)
    if _same_model(drawn, fitted):
        # Knots that are placed anew on each tree have no true heights.
        moving = own.model.pulled_only and own.model != drawn.chosen
        return {} if moving else truth
    nu = next((truth[name] for name in _burstiness(own)), 1.0)
    shared = dict.fromkeys(_burstiness(other), nu)
    with suppress(KeyError, PhylofyError):  # it asks for a parameter that the drawn model lacks
        if all(
            abs(_height(a, truth) - _height(b, truth | shared)) < _SAME_HEIGHT for a, b in pairs
        ):
            ages = other.model.given_ages.shifts  # those that it searches were held at the truth
            searched = {name: truth[name] for name in shift_names(len(ages)) if name in truth}
            return _identified(other, truth | shared) | searched | shared
    return shared


def _same_model(drawn: FitOptions, fitted: FitOptions) -> bool:
    return (drawn.chosen, drawn.rates) == (fitted.chosen, fitted.rates)


def _likelihood(options: FitOptions, data: Data, given: Mapping[str, float]) -> Likelihood:
    """With nothing held but the ``given`` ages of shifts, which are no coordinates."""
    problem = pose(data, replace(options, fixed={}, method="ml"), 0)
    sample = replace(make_sample(problem.waits, "round", None, problem.tree), simulated=True)
    model = problem.model.settled(sample)
    shifts = {name: given[name] for name in model.likelihood(sample).shifts if name in given}
    return model.fixing(shifts).likelihood(sample)


def _burstiness(likelihood: Likelihood) -> list[str]:
    return [name for name, role in likelihood.roles.items() if role is Role.BURSTINESS]


def _point(likelihood: Likelihood, values: Mapping[str, float]) -> Array:
    with np.errstate(all="ignore"):
        point = likelihood.point_at(values).reshape(1, -1)
    for k, axis in enumerate(likelihood.axes):
        point[0, k] = likelihood.held.get(axis.name, point[0, k])
    return point


def _completed(likelihood: Likelihood, given: Mapping[str, float]) -> Values:
    """With the parameters that follow from the rest, and without the noise of the round trip."""
    values = dict(given)
    with np.errstate(all="ignore"):
        found = likelihood.params(_point(likelihood, given))
    for name, (value,) in found.items():
        if not (np.isnan(value) or math.isclose(value, values.get(name, np.nan), rel_tol=1e-6)):
            values[name] = float(f"{value:.14g}")
    return values


def _height(likelihood: Likelihood, values: Values) -> float:
    with np.errstate(all="ignore"):
        point = np.clip(_point(likelihood, values), *likelihood.box)
        if isinstance(likelihood, Quadrature):
            likelihood = likelihood.refined(point)
        return float(likelihood.values(_ONE, point)[0])


def _identified(likelihood: Likelihood, truth: Values) -> Values:
    """Where there is no extinction, say, its slope could be anything."""
    point = _point(likelihood, truth)
    with np.errstate(all="ignore"):
        (blurred,) = inseparable(likelihood, point)
    idle = {axis.name for axis, is_idle in zip(likelihood.axes, blurred, strict=True) if is_idle}
    values = _completed(likelihood, truth)
    return {name: values[name] for name in likelihood.params(point) if name in values.keys() - idle}
