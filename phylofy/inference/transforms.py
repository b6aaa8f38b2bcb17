"""The waits' probability transforms, which are uniform when a fit is right."""

import numpy as np

from phylofy.inference.likelihood import Likelihood, make_likelihood
from phylofy.inference.result import Fit
from phylofy.inference.sample import make_sample
from phylofy.models.kernels import log_tails
from phylofy.values import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def likelihood_of(fit: Fit) -> tuple[Likelihood, Array]:
    """The likelihood behind a fit, and the fit as a point in its coordinates."""
    sample = make_sample(fit.waits, fit.ties, fit.resolution)
    likelihood = make_likelihood(sample, fit.family, {name: fit.params[name] for name in fit.fixed})
    point = [axis.to_working(fit.params[axis.name]) for axis in likelihood.axes]
    return likelihood, np.clip(point, likelihood.low, likelihood.high)


def log_transforms(likelihood: Likelihood, points: Array) -> tuple[Array, Array]:
    """``ln u`` and ``ln(1 - u)`` for the complete waits of each row."""
    sample, done = likelihood.sample, slice(likelihood.sample.complete)
    rates = likelihood.log_rates(points)[:, done]
    if sample.rounded:
        # A rounded wait covers a stretch of u. A fixed scatter places each within its own.
        place = np.random.default_rng(0).random(sample.complete)
        steps = sample.resolution
        rows = zip(points[:, :1], rates, sample.waits[:, done], steps, strict=True)
        tails = [_rounded_tails(*row, place) for row in rows]
    else:
        x = rates + points[:, :1] * sample.log_waits[:, done]
        tails = [np.array(log_tails(nu, row)) for nu, row in zip(points[:, :1], x, strict=True)]
    lower, upper = np.swapaxes(tails, 0, 1)
    return lower, upper


def _rounded_tails(nu: Array, rates: Array, waits: Array, step: float, place: Array) -> Array:
    """The chance that a wait rounds to ``w`` or less is the mean of F from ``w`` to ``w + d``."""
    # Squaring the nodes crowds them towards the start, where F is steep for a tie.
    along = (1 + _NODES) / 2
    starts = np.array([np.maximum(waits - step, 0), waits])
    x = rates[:, None] + nu * np.log(starts[:, :, None] + step * along**2)
    tails = np.exp(log_tails(nu, x.ravel())).reshape(2, *x.shape) @ (_WEIGHTS * along)
    tails[:, 0, waits == 0] = [[0], [1]]
    return np.log(np.maximum(tails[:, 0] * (1 - place) + tails[:, 1] * place, 1e-300))
