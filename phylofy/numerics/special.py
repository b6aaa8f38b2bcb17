"""The two-parameter Mittag-Leffler function on the real line."""

import math
from typing import Any

import mpmath
import numpy as np

from phylofy.errors import PhylofyError
from phylofy.numerics.kernels import log_density_factor, log_tails
from phylofy.values import Array, finite


def mittag_leffler_function(x: Any, alpha: float, beta: float = 1.0) -> Any:
    """``E_{alpha,beta}(x) = sum x^k / Gamma(alpha k + beta)`` for real ``x``.

    It takes ``0.01 <= alpha <= 100`` and ``|beta| <= 100``. The cases that waiting times need
    (``x < 0``, ``alpha <= 1``, ``beta`` 1 or ``alpha``) are vectorised. The others are summed in
    extended precision, at about a millisecond a point.
    """
    if not 0.01 <= finite("alpha", alpha) <= 100 or abs(finite("beta", beta)) > 100:
        raise PhylofyError("give alpha between 0.01 and 100, and beta between -100 and 100.")
    points = np.asarray(x, dtype=float)
    if not np.isfinite(points).all():
        raise PhylofyError("x holds NaN or infinity. Give finite numbers.")
    result = np.empty(points.shape)
    quick = (points < 0) & (alpha <= 1 and beta in (1, alpha))
    nu, log_z = np.array([float(alpha)]), np.log(-points[quick])
    if quick.any():
        logs = log_tails(nu, log_z)[1] if beta == 1 else np.log(nu) + log_density_factor(nu, log_z)
        result[quick] = np.exp(logs)
    if not quick.all():
        result[~quick] = _extended_precision(points[~quick], float(alpha), float(beta))
    return result[()]


def _extended_precision(points: Array, alpha: float, beta: float) -> list[float]:
    """The power series while ``|x|^(1/alpha)`` is moderate, and the asymptotic one beyond."""
    reach = 80 + 2 * abs(beta)
    mp = mpmath.mp.clone()
    # The alternating series peaks near e^reach and can sum to e^-reach.
    mp.dps = int(25 + 0.87 * reach)
    a, b = mp.mpf(alpha), mp.mpf(beta)
    radii = [abs(mp.mpf(x)) ** (1 / a) for x in points.tolist()]
    longest = max((_series_length(r, alpha, beta) for r in radii if r <= reach), default=0)
    series = [mp.rgamma(a * k + b) for k in range(longest)]
    falling = range(1, int(reach / alpha) + 3) if max(radii) > reach else ()
    tail = [mp.rgamma(b - a * k) for k in falling]
    return [
        float(
            _horner(series[: _series_length(radius, alpha, beta)], x)
            if radius <= reach
            else _exponential_terms(mp, x, radius, a, b) - _horner(tail, 1 / mp.mpf(x)) / x
        )
        for x, radius in zip(points.tolist(), radii, strict=True)
    ]


def _series_length(radius: Any, alpha: float, beta: float) -> int:
    return int((4 * float(radius) + 40 + abs(beta)) / alpha) + 3


def _horner(coefficients: list[Any], x: Any) -> Any:
    total = 0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def _exponential_terms(mp: Any, x: float, radius: Any, alpha: Any, beta: Any) -> Any:
    """The residues at the roots of ``s^alpha = x`` on the principal sheet."""
    total = mp.mpf(0)
    for turn in range(int(x < 0), math.floor(alpha) + 1, 2):
        root = radius * mp.expjpi(turn / alpha)
        if root.real > -1e4:
            root = mp.mpc(min(root.real, 1e6), root.imag)  # far past overflow either way
            conjugates = 1 if turn in (0, alpha) else 2
            total += conjugates * (root ** (1 - beta) * mp.exp(root)).real / alpha
    return total
