"""The waits' probability transforms, which are uniform when a fit is right."""

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.maximum import Solved
from phylofy.fitting.ml import Maximised
from phylofy.fitting.result import Fit, basis_of
from phylofy.models.capabilities import WaitLaws
from phylofy.models.rate_families.model import family_model
from phylofy.models.sample import make_sample
from phylofy.numerics.kernels import log_tails
from phylofy.numerics.newton import Optimum
from phylofy.values import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def solved_of(fit: Fit) -> Solved:
    """The one-tree likelihood behind a fit, at its estimates."""
    basis = basis_of(fit)
    if isinstance(basis, Maximised):
        return basis.solved
    if basis.family is None or not 0 < fit.params["nu"] <= 1:
        raise PhylofyError("this estimate is outside the model. Fit by ml.")
    model = family_model(basis.family, fit.rates, True)
    likelihood = model.likelihood(make_sample(basis.waits, fit.ties, fit.resolution))
    point = np.clip(likelihood.point_at(fit.params), *likelihood.box)
    with np.errstate(all="ignore"):
        there = likelihood.derivatives(np.zeros(1, int), point)
    return Solved(likelihood, Optimum(point, *there, np.zeros(1, bool)))


def log_transforms(solved: Solved) -> tuple[Array, Array]:
    """``ln u`` and ``ln(1 - u)`` for the complete waits of each row."""
    sample = solved.likelihood.sample
    nu, rates = WaitLaws.of(solved.likelihood).wait_laws(np.arange(len(sample)), solved.best.point)
    nu, done = nu[:, None], np.s_[:, : sample.complete]
    if sample.rounded:
        # A rounded wait covers a stretch of u. A fixed scatter places each within its own.
        place = np.random.default_rng(0).random(sample.complete)
        rows = zip(nu, rates[done], sample.waits[done], sample.resolution, strict=True)
        tails = [_rounded_tails(*row, place) for row in rows]
    else:
        x = rates[done] + nu * sample.log_waits[done]
        if (nu == 1).all():
            z = np.exp(np.clip(x, -690, 690))
            return np.log(-np.expm1(-z)), -z
        tails = [np.array(log_tails(own, row)) for own, row in zip(nu, x, strict=True)]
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
