"""The Mittag-Leffler functions behind the likelihood, as Chebyshev series in ``nu`` and ``z``.

With ``z = exp(x) = rate * t^nu`` and ``s = PIVOT/(PIVOT + z)``, each function is written around
a factor ``H(nu, s)`` that is bounded and smooth on the whole closed square::

    density    E_{nu,nu}(-z)/nu     = exp(-z) + (1 - nu) s^2 H
    survival   E_{nu,1}(-z)         = exp(-z) + (1 - nu) s H
    cdf        E_{nu,nu+1}(-z)      = s H        times z: the distribution function
    area       E_{nu,nu+2}(-z)      = s H        times z t: that function's integral

So the error is relative everywhere, in the far tail and as ``nu`` reaches 1.
``scripts/make_kernels.py`` computes the coefficients.
"""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev

from phylofy.numerics.jets import Jet
from phylofy.values import Array

with np.load(Path(__file__).with_name("kernels.npz")) as _stored:
    _TABLES = dict(_stored)
PIVOT = float(_TABLES.pop("pivot"))
# Past this x every function is a pure power of z, and s^2 is near underflow.
X_LIMIT = 300.0
_POWER = {"density": 2, "survival": 1, "cdf": 1, "area": 1}
_NU_ORDERS = np.arange(len(_TABLES["density"]))
_JET_TERMS = 44
_INNER = 8
# The number of points whose basis fits in the processor's cache.
_BLOCK = 2048


def log_density_factor(nu: Array, x: Array) -> Array:
    """``ln(E_{nu,nu}(-z)/nu)``. ``x`` is flat, and ``nu`` has one value or one for each."""
    return _in_blocks(partial(_log_with_exponential, "density"), nu, x)


def log_tails(nu: Array, x: Array) -> tuple[Array, Array]:
    """The logs of the distribution and survival functions, each taken from the smaller one."""
    lower = _in_blocks(_log_cdf, nu, x)
    upper = _in_blocks(partial(_log_with_exponential, "survival"), nu, x)
    early, smaller = lower < upper, np.minimum(lower, upper)
    larger = np.log1p(-np.exp(smaller))
    return np.where(early, smaller, larger), np.where(early, larger, smaller)


def _in_blocks(function: Callable[[Array, Array], Array], nu: Array, x: Array) -> Array:
    result = np.empty(len(x))
    for start in range(0, len(x), 4 * _BLOCK):
        part = slice(start, start + 4 * _BLOCK)
        result[part] = function(nu if len(nu) == 1 else nu[part], x[part])
    return result


def _log_cdf(nu: Array, x: Array) -> Array:
    clipped = np.minimum(x, X_LIMIT)
    s = PIVOT / (PIVOT + np.exp(clipped))
    return clipped + np.log(s * _smooth_factor("cdf", nu, 1 - 2 * s))


def _log_with_exponential(name: str, nu: Array, x: Array) -> Array:
    clipped = np.minimum(x, X_LIMIT)
    z = np.exp(clipped)
    s = PIVOT / (PIVOT + z)
    tail = (1 - nu) * s ** _POWER[name] * _smooth_factor(name, nu, 1 - 2 * s)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        result = np.log(np.exp(-z) + tail) - _POWER[name] * (x - clipped)
        result[x == -np.inf] = np.log1p(tail[x == -np.inf])
        return np.where(nu == 1, -np.exp(x), result) if (nu == 1).any() else result


def _smooth_factor(name: str, nu: Array, u: Array) -> Array:
    """``H``, summed as a short series in ``T_8(u)`` whose coefficients are short series in u."""
    coefficients = (_nu_basis(nu) @ _nested_table(name)).reshape(len(nu), -1, _INNER)
    inner = _basis(u, _INNER + 1)
    if len(nu) == 1:
        groups = coefficients[0] @ inner[:-1]
    else:
        groups = np.einsum("pab,bp->ap", coefficients, inner[:-1])
    return np.einsum("ap,ap->p", groups, _basis(inner[-1], len(groups)))


@cache
def _nested_table(name: str) -> Array:
    """Coefficients of the products ``T(8a) T(b)``, which equal ``(T(8a+b) + T(8a-b))/2``."""
    orders = np.arange(_TABLES[name].shape[1])
    products = np.eye(len(orders)) / 2
    products[orders, abs(orders - 2 * (orders % _INNER))] += 0.5
    return _TABLES[name] @ np.linalg.inv(products)


def _nu_basis(nu: Array) -> Array:
    return np.cos(np.arccos(2 * nu - 1)[:, None] * _NU_ORDERS)


def _basis(u: Array, terms: int) -> Array:
    """Chebyshev polynomials, doubling their number at each step: T(m+k) = 2 T(m) T(k) - T(m-k)."""
    basis = np.empty((terms, *u.shape))
    basis[0], basis[1] = 1, u
    known = 1
    while known < terms - 1:
        count = min(known, terms - 1 - known)
        block = basis[known + 1 : known + 1 + count]
        np.multiply(basis[1 : count + 1], 2 * basis[known], out=block)
        block -= basis[known - count : known][::-1]
        known += count
    return basis


def _products(u: Array) -> Array:
    """Products of ``T(1), T(2), T(4), ...``: a basis that costs half as much as `_basis`.

    Term ``k`` has one factor for each binary digit of ``k``.
    """
    basis = np.empty((_JET_TERMS, *u.shape))
    basis[0], basis[1] = 1, u
    known = 2
    while known < _JET_TERMS:
        factor = 2 * basis[known // 2] ** 2 - 1
        np.multiply(basis[: min(known, _JET_TERMS - known)], factor, out=basis[known : 2 * known])
        known *= 2
    return basis


@cache
def _to_products() -> Array:
    """From a Chebyshev series to one in `_products`, by ``T(m+k) = 2 T(m) T(k) - T(m-k)``."""
    matrix = np.eye(_JET_TERMS)
    for order in range(3, _JET_TERMS):
        m = 2 ** (order.bit_length() - 1)
        if k := order - m:
            matrix[order] = 2 * np.roll(matrix[k], m) - matrix[m - k]
    return matrix


@cache
def _jet_table(name: str) -> Array:
    """Coefficients of `_products` for the jet of ``s^k H``, with ``s^k`` left outside."""
    size = _JET_TERMS
    times_u = (np.eye(size, k=1) + np.eye(size, k=-1)) / 2
    times_u[0, 1] = 1
    d_u = np.pad(chebyshev.chebder(np.eye(size), axis=1), ((0, 0), (0, 1)))
    # du/dx = (1 - u^2)/2 and d(ln s)/dx = -(1 + u)/2.
    d_x = (d_u - d_u @ times_u @ times_u - _POWER[name] * (np.eye(size) + times_u)) / 2
    d_nu = np.pad(chebyshev.chebder(np.eye(len(_NU_ORDERS)), scl=2), ((0, 1), (0, 0)))
    h = np.pad(_TABLES[name][:, : size - 2], ((0, 0), (0, 2)))
    parts = [h, d_nu @ h, h @ d_x, d_nu @ d_nu @ h, d_nu @ h @ d_x, h @ d_x @ d_x]
    return np.array(parts) @ _to_products()


@cache
def _wait_table() -> Array:
    """The density's coefficients, and beside them the survival function's."""
    return np.concatenate([_jet_table("density"), _jet_table("survival")], axis=2)


def _series_jets(coefficients: Array, u: Array, last: Array | None = None) -> Array:
    """Sum each row's series at its points; ``last`` has other series for the last column."""
    rows, columns = u.shape
    jets = np.empty((6, rows, columns))
    by_row = jets.transpose(1, 0, 2)
    step, final = max(1, _BLOCK // columns), np.empty((rows, _JET_TERMS, 1))
    for top in range(0, rows, step):
        band = slice(top, top + step)
        for left in range(0, columns, _BLOCK):
            basis = _products(u[band, left : left + _BLOCK]).transpose(1, 0, 2)
            np.matmul(coefficients[band], basis, out=by_row[band, :, left : left + _BLOCK])
        final[band] = basis[:, :, -1:]
    if last is not None:
        by_row[:, :, -1:] = last @ final
    return jets


def wait_jets(nu: Array, x: Array, *, censored: bool) -> Jet:
    """Jets of the density factor at ``x`` (a row for each ``nu``), for ``x <= X_LIMIT``.

    If ``censored``, the last column holds the survival function's instead.
    """
    z = np.exp(x)
    s = PIVOT / (PIVOT + z)
    both = Jet(_nu_basis(nu) @ _wait_table()).times_line(1 - nu[:, None], -1).stacked.swapaxes(0, 1)
    last = both[..., _JET_TERMS:] if censored else None
    jets = _series_jets(both[..., :_JET_TERMS], 1 - 2 * s, last)
    power = s * s
    if censored:
        power[:, -1] = s[:, -1]
    jets *= power
    jet = Jet(jets)
    z = np.minimum(z, 700)  # subnormal numbers are slow
    decay = np.exp(-z)
    jet.value += decay
    decay *= z
    jet.d_x -= decay
    jet.d_x_x += decay * (z - 1)
    return jet


def area_jets(nu: Array, x: Array) -> Jet:
    """Jets of ``E_{nu,nu+2}(-z)``."""
    s = PIVOT / (PIVOT + np.exp(x))
    coefficients = (_nu_basis(nu) @ _jet_table("area")).swapaxes(0, 1)
    return Jet(_series_jets(coefficients, 1 - 2 * s) * s)
