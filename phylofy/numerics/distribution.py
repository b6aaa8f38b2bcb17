"""The Mittag-Leffler waiting time as a SciPy distribution."""

from typing import Any

import numpy as np
from scipy import special, stats

from phylofy.numerics.draws import log_waits
from phylofy.numerics.kernels import log_density_factor, log_tails
from phylofy.values import Array


def _flat(values: Any, nu: Any) -> tuple[Array, Array, tuple[int, ...]]:
    """Flat arrays for the kernels, which are much faster given one ``nu`` for all points."""
    values, nu = np.broadcast_arrays(np.asarray(values, dtype=float), np.asarray(nu, dtype=float))
    shared = nu.size and nu.min() == nu.max()
    return values.ravel(), nu.flat[:1] if shared else nu.ravel(), values.shape


def _log_tails(t: Any, nu: Any) -> Array:
    t, nu, shape = _flat(t, nu)
    with np.errstate(divide="ignore"):
        return np.reshape(log_tails(nu, nu * np.log(t)), (2, *shape))


def _time_at_odds(log_odds: Any, nu: Any) -> Array:
    """Invert ``ln(cdf/sf)`` by bisection between the survival function's two rational bounds."""
    target, nu, shape = _flat(log_odds, nu)
    low = target - special.gammaln(np.maximum(1 - nu, 1e-18))
    high = target.copy()
    for _ in range(60):
        middle = (low + high) / 2
        lower, upper = log_tails(nu, middle)
        short = lower - upper < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    with np.errstate(over="ignore"):
        return np.where(nu == 1, np.logaddexp(0, target), np.exp(high / nu)).reshape(shape)


class MittagLeffler(stats.rv_continuous):
    """The wait with survival function ``E_nu(-t^nu)``, for ``0 < nu <= 1``.

    For a rate ``theta``, pass ``scale = theta ** (-1 / nu)``. At ``nu = 1`` this is the
    exponential distribution; below 1 its mean is infinite.
    """

    def _argcheck(self, nu: Any) -> Any:
        return (nu > 0) & (nu <= 1)

    def _logpdf(self, t: Any, nu: Any) -> Array:
        t, nu, shape = _flat(t, nu)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_t = np.log(t)
            result = log_density_factor(nu, nu * log_t)
            result += np.log(nu) + (nu - 1) * log_t
        if not np.isfinite(log_t).all():
            result = np.where(t == np.inf, -np.inf, np.where(nu == 1, -t, result))
        return result.reshape(shape)

    def _pdf(self, t: Any, nu: Any) -> Array:
        return np.exp(self._logpdf(t, nu))

    def _logcdf(self, t: Any, nu: Any) -> Array:
        return _log_tails(t, nu)[0]

    def _logsf(self, t: Any, nu: Any) -> Array:
        return _log_tails(t, nu)[1]

    def _cdf(self, t: Any, nu: Any) -> Array:
        return np.exp(self._logcdf(t, nu))

    def _sf(self, t: Any, nu: Any) -> Array:
        return np.exp(self._logsf(t, nu))

    def _ppf(self, p: Any, nu: Any) -> Array:
        return _time_at_odds(special.logit(p), nu)

    def _isf(self, p: Any, nu: Any) -> Array:
        return _time_at_odds(-special.logit(p), nu)

    def _rvs(self, nu: Any, size: Any = None, random_state: Any = None) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(log_waits(nu, 0.0, size, random_state))

    def _munp(self, order: int, nu: Any) -> Array:
        return np.where(nu == 1, special.factorial(order), np.inf)

    def _stats(self, nu: Any) -> tuple[Array, ...]:
        moments = ((1.0, np.inf), (1.0, np.inf), (2.0, np.nan), (6.0, np.nan))
        return tuple(np.where(nu == 1, classical, heavy) for classical, heavy in moments)

    def _fitstart(self, data: Any) -> tuple[float, float, float]:
        logs = np.log(np.asarray(data)[np.asarray(data) > 0])
        nu = min((3 * logs.var() / np.pi**2 + 0.5) ** -0.5, 0.95)
        return nu, 0.0, float(np.exp(logs.mean() + np.euler_gamma))


mittag_leffler = MittagLeffler(a=0.0, name="mittag_leffler", shapes="nu")
