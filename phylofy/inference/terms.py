"""Each wait's log-likelihood and its derivatives in ``nu`` and the log rate ``eta``.

Results are jets, as in `phylofy.models.kernels`, with ``eta`` in the place of ``x``.
"""

import numpy as np

from phylofy.inference.sample import Sample
from phylofy.models.kernels import X_LIMIT, area_jets, wait_jets
from phylofy.values import Array

# The slope in nu at 1 itself grows like exp(z), so the fractional terms stop just short of it.
NU_EDGE = 1 - 1e-12
# Beyond this many steps a second difference loses digits, and the density is smooth enough for
# Gauss's three-point rule on the triangular rounding window.
_NEAR = 20
_GAUSS_NODES = np.sqrt(0.4) * np.array([-1, 0, 1])
_GAUSS_WEIGHTS = np.array([5, 14, 5]) / 24


def classical_terms(sample: Sample, eta: Array) -> Array:
    """The terms at ``nu = 1``, in closed form."""
    jets = np.zeros((6, *eta.shape))
    rate, done = np.exp(eta), slice(sample.complete)
    jets[0] = jets[2] = jets[5] = -rate * sample.waits
    jets[0, :, done] += eta[:, done]
    jets[2, :, done] += 1
    if sample.rounded:
        y = rate[:, done] * sample.resolution[:, None]
        jets[[0, 2, 5], :, done] += np.where(sample.waits[:, done] > 0, _window(y), _tie_window(y))
    return np.where(sample.keep, jets, 0)


def _window(y: Array) -> Array:
    """The rounding factor ``ln(exp(y) ((1 - exp(-y))/y)^2)`` and two derivatives in ``ln y``."""
    ratio = y * np.exp(-y) / -np.expm1(-y)
    value = y + 2 * np.log(-np.expm1(-y) / y)
    return np.array([value, y + 2 * ratio - 2, y + 2 * ratio * (1 - y - ratio)])


def _tie_window(y: Array) -> Array:
    """The same for a tie, whose factor is ``2 (y - 1 + exp(-y))/y^2``."""
    area = np.where(y < 1e-3, y * y / 2 * (1 - y / 3 + y * y / 12 - y**3 / 60), y + np.expm1(-y))
    ratio = -y * np.expm1(-y) / area
    return np.array(
        [np.log(2 * area / y / y), ratio - 2, ratio * (1 - ratio) + y * y * np.exp(-y) / area]
    )


def fractional_terms(sample: Sample, nu: Array, eta: Array) -> Array:
    nu = np.minimum(nu, NU_EDGE)
    if not sample.rounded:
        jets = _exact(nu, eta, sample.log_waits, sample.censored)
    else:
        jets, done = np.empty((6, *eta.shape)), slice(sample.complete)
        jets[:, :, done] = _rounded(nu, eta[:, done], sample.waits[:, done], sample.resolution)
        if sample.censored:
            jets[:, :, -1:] = _exact(nu, eta[:, -1:], sample.log_waits[:, -1:], censored=True)
    return jets if sample.keep.all() else np.where(sample.keep, jets, 0)


def _exact(nu: Array, eta: Array, log_t: Array, censored: bool) -> Array:
    """The density is ``nu z p(nu, z)/t``, where ``p`` is the kernel's density factor."""
    column, done = nu[:, None], slice(eta.shape[1] - censored)
    x = eta + column * log_t
    clipped = np.minimum(x, X_LIMIT)
    jets = _logged(wait_jets(nu, clipped, censored=censored))
    jets[0] += jets[2] * (x - clipped)
    jets[0, :, done] += (x - log_t)[:, done] + np.log(column)
    jets[1, :, done] += 1 / column
    jets[2, :, done] += 1
    jets[3, :, done] -= 1 / column**2
    return _at_fixed_rate(jets, log_t)


def _rounded(nu: Array, eta: Array, waits: Array, resolution: Array) -> Array:
    """A rounded wait has density ``(C(w+d) - 2 C(w) + C(|w-d|))/d^2``; C integrates the cdf."""
    step, centre = resolution[:, None, None], waits[:, :, None]
    near = centre <= _NEAR * step
    t = abs(centre + step * np.where(near, [-1, 0, 1], _GAUSS_NODES))
    safe = np.where(t > 0, t, step)
    weights = np.where(near, [1, -2, 1] * (t / step) / step, _GAUSS_WEIGHTS / safe)
    log_t = np.log(safe).reshape(len(nu), -1)
    x = np.minimum(eta.repeat(3, axis=1) + nu[:, None] * log_t, X_LIMIT)
    jets = area_jets(nu, x)
    if not near.all():
        density = _times_nu(wait_jets(nu, x, censored=False), nu[:, None])
        jets = np.where(near[:, :, 0].repeat(3, axis=1), jets, density)
    parts = _at_fixed_rate(_times_z(jets, np.exp(x)), log_t).reshape(6, *weights.shape) * weights
    total = parts[..., 0] + parts[..., 1] + parts[..., 2]
    # Where the difference is lost in rounding error, the wait is simply very unlikely.
    floor = 1e-14 * abs(parts[0, :, :, 2])
    lost = total[0] < floor
    total[:, lost] = 0
    total[0, lost] = floor[lost]
    return _logged(total)


def _logged(jets: Array) -> Array:
    jets[1:] /= jets[0]
    jets[0] = np.log(jets[0])
    jets[3] -= jets[1] * jets[1]
    jets[4] -= jets[1] * jets[2]
    jets[5] -= jets[2] * jets[2]
    return jets


def _at_fixed_rate(jets: Array, log_t: Array) -> Array:
    """From derivatives in (nu, x) to derivatives in (nu, eta), for ``x = eta + nu ln t``."""
    mixed = jets[4] + log_t * jets[5]
    jets[1] += log_t * jets[2]
    jets[3] += log_t * (jets[4] + mixed)
    jets[4] = mixed
    return jets


def _times_z(jets: Array, z: Array) -> Array:
    jets[5] += 2 * jets[2] + jets[0]
    jets[4] += jets[1]
    jets[2] += jets[0]
    return jets * z


def _times_nu(jets: Array, nu: Array) -> Array:
    product = jets * nu
    product[1] += jets[0]
    product[3] += 2 * jets[1]
    product[4] += jets[2]
    return product
