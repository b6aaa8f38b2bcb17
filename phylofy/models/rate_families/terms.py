"""Each wait's log-likelihood, as a `Jet` in ``nu`` and the log rate ``x = ln theta_j``."""

import numpy as np

from phylofy.models.rounding import Window, tie_window, window
from phylofy.models.sample import Sample
from phylofy.numerics.jets import Jet
from phylofy.numerics.kernels import X_LIMIT, area_jets, wait_jets
from phylofy.values import Array

# The slope in nu at 1 itself grows like exp(z), so the fractional terms stop just short of it.
NU_EDGE = 1 - 1e-12
# Beyond this many steps a second difference loses digits, and the density is smooth enough for
# Gauss's three-point rule on the triangular rounding window.
_NEAR = 20
_GAUSS_NODES = np.sqrt(0.4) * np.array([-1, 0, 1])
_GAUSS_WEIGHTS = np.array([5, 14, 5]) / 24
# Rounded waits are taken this many at a time, which bounds the memory for a large tree.
_COLUMNS = 2**13


def classical_terms(sample: Sample, log_rates: Array) -> Jet:
    """At ``nu = 1``: ``ln theta - theta w`` for a complete wait, ``-theta w`` for a censored."""
    jet = Jet.zeros(log_rates.shape)
    rate, done = np.exp(log_rates), np.s_[:, : sample.complete]
    jet.value[:] = jet.d_x[:] = jet.d_x_x[:] = -rate * sample.waits
    jet.value[done] += log_rates[done]
    jet.d_x[done] += 1
    if sample.rounded:
        y = rate[done] * sample.resolution[:, None]
        factor = Window(*np.where(sample.waits[done] > 0, window(y), tie_window(y)))
        jet.value[done] += factor.value
        jet.d_x[done] += factor.slope
        jet.d_x_x[done] += factor.bend
    return _kept(jet, sample)


def fractional_terms(sample: Sample, nu: Array, log_rates: Array) -> Jet:
    nu = np.minimum(nu, NU_EDGE)
    if not sample.rounded:
        return _kept(_exact(nu, log_rates, sample.log_waits, sample.censored), sample)
    parts, last = np.empty((6, *log_rates.shape)), np.s_[..., -1:]
    for first in range(0, sample.complete, _COLUMNS):
        some = np.s_[..., first : min(first + _COLUMNS, sample.complete)]
        parts[some] = _rounded(nu, log_rates[some], sample.waits[some], sample.resolution).stacked
    if sample.censored:
        parts[last] = _exact(nu, log_rates[last], sample.log_waits[last], censored=True).stacked
    return _kept(Jet(parts), sample)


def _kept(jet: Jet, sample: Sample) -> Jet:
    if not sample.keep.all():
        jet.stacked[:, ~sample.keep] = 0
    return jet


def _exact(nu: Array, log_rates: Array, log_t: Array, censored: bool) -> Jet:
    """With ``z = theta t^nu`` and the kernel's factor ``p``, the density is ``nu z p(nu, z)/t``."""
    column, done = nu[:, None], np.s_[:, : log_rates.shape[1] - censored]
    log_z = log_rates + column * log_t
    clipped = np.minimum(log_z, X_LIMIT)
    jet = wait_jets(nu, clipped, censored=censored).take_log()
    jet.value += jet.d_x * (log_z - clipped)
    jet.value[done] += (log_z - log_t)[done] + np.log(column)
    jet.d_nu[done] += 1 / column
    jet.d_x[done] += 1
    jet.d_nu_nu[done] -= 1 / column**2
    return jet.at_fixed_rate(log_t)


def _rounded(nu: Array, log_rates: Array, waits: Array, resolution: Array) -> Jet:
    """A rounded wait has density ``(C(w+d) - 2 C(w) + C(|w-d|))/d^2``; C integrates the cdf."""
    step, centre = resolution[:, None, None], waits[:, :, None]
    near = centre <= _NEAR * step
    t = abs(centre + step * np.where(near, [-1, 0, 1], _GAUSS_NODES))
    safe = np.where(t > 0, t, step)
    weights = np.where(near, [1, -2, 1] * (t / step) / step, _GAUSS_WEIGHTS / safe)
    log_t = np.log(safe).reshape(len(nu), -1)
    log_z = np.minimum(log_rates.repeat(3, axis=1) + nu[:, None] * log_t, X_LIMIT)
    if near.all():
        jet = area_jets(nu, log_z)
    else:
        jet = wait_jets(nu, log_z, censored=False).times_line(nu[:, None], 1)
        marks = near[:, :, 0].repeat(3, axis=1)
        if len(some := np.flatnonzero(marks.any(axis=0))):
            areas = area_jets(nu, log_z[:, some]).stacked
            jet.stacked[..., some] = np.where(marks[:, some], areas, jet.stacked[..., some])
    jet = jet.times_exp(np.exp(log_z)).at_fixed_rate(log_t)
    parts = Jet(jet.stacked.reshape(6, *weights.shape) * weights)
    total = Jet(parts.stacked[..., 0] + parts.stacked[..., 1] + parts.stacked[..., 2])
    # Where the difference is lost in rounding error, the wait is simply very unlikely.
    floor = 1e-14 * abs(parts.value[..., -1])
    lost = total.value < floor
    total.stacked[:, lost] = 0
    total.value[lost] = floor[lost]
    return total.take_log()
