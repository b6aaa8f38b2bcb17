"""Pooling estimates over the trees of a posterior."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from phylofy.display import Fields, number
from phylofy.fitting.curves import Band, Curve
from phylofy.fitting.rate_summary import Quantity, RateSummary, is_flat, quantity
from phylofy.fitting.result import Fit, curve_of, estimates, has_curve, traits
from phylofy.models.axes import Role
from phylofy.models.traits import Traits
from phylofy.numerics.profile import normal_quantile
from phylofy.numerics.weighted import are_equal, mean, quantile
from phylofy.values import Array, FrozenDict

# A pooled curve has a point at every hundredth of its age, which draws as a smooth line.
_AGES = 101
# Bands are pooled over at most this many trees, evenly spaced along the sample. Each costs a
# pass over every age in every bisection, and the error of a quantile falls only as the root.
_MOST_CURVES = 300


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spread(Fields):
    """How estimates vary between trees. None stands for an infinite value."""

    n: int
    mean: float | None
    median: float | None
    between_sd: float | None
    between_lower: float | None
    between_upper: float | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pooled(Spread):
    """With the typical uncertainty within a tree, and an interval that carries both."""

    n_intervals: int
    within_sd: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PooledFit(Fields):
    method: str
    rates: str
    model: str | None
    level: float
    params: Mapping[str, Pooled]
    notes: tuple[str, ...]
    curve: Curve | None
    _traits: Traits


def spread(values: Sequence[float], weights: Array, level: float = 0.95) -> Spread:
    """Trees of equal weight are a sample, and those of unequal weight the distribution itself."""
    array, tail = np.array(values, dtype=float), (1 - level) / 2
    with np.errstate(all="ignore"):
        low, median, high = (quantile(array, weights, share) for share in (tail, 0.5, 1 - tail))
        centre, count = mean(array, weights), len(array)
        variance = mean((array - centre) ** 2, weights) * count / max(count - are_equal(weights), 1)
        return Spread(
            n=len(array),
            mean=number(centre),
            median=number(median),
            between_sd=number(np.sqrt(variance)) if count > 1 else None,
            between_lower=number(low),
            between_upper=number(high),
        )


def pooled_fit(fits: Sequence[Fit], weights: Array, with_curve: bool = False) -> PooledFit:
    """For fits of one model by one method."""
    first = fits[0]
    kept = [k for k, fit in enumerate(fits) if fit.converged] or [0]
    sound, weights = [fits[k] for k in kept], weights[kept]
    tables, params = [estimates(fit) for fit in sound], {}
    for name in first.params:
        rows = [table[name][:3] for table in tables if name in table]
        logged = traits(first).roles[name] is not Role.BURSTINESS and first.method == "ml"
        own = weights[[name in table for table in tables]]
        params[name] = _pooled(np.array(rows, dtype=float), own, first.level, logged)
    drawn = with_curve and first.model and all(map(has_curve, sound)) and sound[0].converged
    return PooledFit(
        method=first.method,
        rates=first.rates,
        model=first.model,
        level=first.level,
        params=FrozenDict(params),
        notes=tuple(note for note in first.notes if all(note in fit.notes for fit in fits)),
        curve=pooled_curve(list(map(curve_of, sound)), weights, first.level) if drawn else None,
        _traits=traits(first),
    )


def pooled_rates(fit: PooledFit) -> RateSummary:
    params = {name: quantity(own.median, own.lower, own.upper) for name, own in fit.params.items()}
    return RateSummary(
        params,
        fit._traits,
        fit.curve if fit._traits.varies or fit._traits.lineage_specific else None,
    )


def pooled_quantity(each: Sequence[Quantity], weights: Array, level: float = 0.95) -> Quantity:
    """The trees' median, with an interval that carries their spread and their own."""
    table = np.array([(own.estimate, own.lower, own.upper) for own in each], dtype=float)
    found = _pooled(table, weights, level, logged=True)
    return quantity(found.median, found.lower, found.upper)


def _pooled(table: Array, weights: Array, level: float, logged: bool) -> Pooled:
    """``table`` has each tree's estimate and the two ends of its interval."""
    between, bounded = spread(table[:, 0].tolist(), weights, level), np.isfinite(table).all(axis=1)
    finite, own = table[bounded], weights[bounded]
    # Trees without a finite interval are the extreme ones, so leaving many out would mislead.
    if own.sum() < level * weights.sum():
        return Pooled(**between, n_intervals=len(finite))
    with np.errstate(over="ignore"):
        within = np.sqrt(mean((finite[:, 2] - finite[:, 1]) ** 2, own)) / (
            2 * normal_quantile(level)
        )
    lower, upper = mixture_ends(Band(*finite.T[:, :, None]), own, level, logged)[:, 0].tolist()
    return Pooled(
        **between, n_intervals=len(finite), within_sd=number(within), lower=lower, upper=upper
    )


def mixture_ends(band: Band, weights: Array, level: float, logged: bool) -> Array:
    """Each tree's estimate and interval define a split normal; these are their mixture's quantiles.

    The band is (trees, quantities), with NaN where a tree has no say.
    """
    logs = logged & (np.nanmin(band.lower, axis=0) > 0)
    with np.errstate(all="ignore"):
        centre, lower, upper = (np.where(logs, np.log(part), part) for part in band)
        shares, z = np.array([[1 - level], [1 + level]]) / 2, normal_quantile(level)
        low, high = np.nanmin(lower, axis=0) + 0 * shares, np.nanmax(upper, axis=0) + 0 * shares
        least, say = low, np.where(np.isnan(centre + lower + upper), 0, weights[:, None])
        for _ in range(30):  # bisection, to a billionth of the range
            middle = (low + high) / 2
            gap = middle[:, None] - centre
            width = np.maximum(np.where(gap < 0, centre - lower, upper - centre) / z, 1e-290)
            short = np.nansum(say * _normal_cdf(gap / width), axis=1) < shares * say.sum(axis=0)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        ends = np.where(low == least, least, high)  # on a boundary, such as a rate of 0
        return np.where(logs, np.exp(ends), ends)


def _normal_cdf(x: Array) -> Array:
    """From a fine table, which spares the command line SciPy's import."""
    return np.interp(x, *_normal_table())


@cache
def _normal_table() -> tuple[Array, Array]:
    points = np.linspace(-8, 8, 16_001)
    return points, np.array([*map(math.erfc, (points / -math.sqrt(2)).tolist())]) / 2


def pooled_curve(curves: Sequence[Curve], weights: Array, level: float) -> Curve:
    """Back to the trees' median age. At each age, the trees that reach it have a say."""
    kept, weights = _fewer(weights)
    curves = [curves[k] for k in kept]
    ages = np.linspace(0, quantile([curve.age[-1] for curve in curves], weights, 0.5), _AGES)
    bands: dict[str, Band | None] = {"speciation": None, "extinction": None}
    for name in set.intersection(*(set(curve.bands) for curve in curves)):
        steady = all(is_flat(c.bands[name]) for c in curves)
        parts = [
            [
                # A constant rate holds beyond its tree's age, and so the pooled one stays flat.
                np.interp(ages, c.age, np.minimum(part, 1e290), right=None if steady else np.nan)
                for part in c.bands[name]
            ]
            for c in curves
        ]
        band = Band(*np.swapaxes(parts, 0, 1))
        unbounded = band.upper > 1e200  # an open end, which was capped so as to interpolate
        widest = np.nanmax(np.where(unbounded, band.estimate, band.upper), axis=0)
        lower, upper = mixture_ends(
            band._replace(upper=np.where(unbounded, widest, band.upper)), weights, level, True
        )
        upper[np.average(unbounded, axis=0, weights=weights) > 1 - level] = np.inf
        medians = [quantile(at_age, weights, 0.5) for at_age in band.estimate.T]
        bands[name] = Band(np.array(medians), lower, upper)
    assert bands["pulled"] is not None
    return Curve(ages, bands["speciation"], bands["extinction"], bands["pulled"])


def _fewer(weights: Array) -> tuple[Array, Array]:
    """The trees at even steps along the sample's weight, and the weights that they then have."""
    if are_equal(weights) or len(weights) <= _MOST_CURVES:
        kept = np.arange(0, len(weights), -(-len(weights) // _MOST_CURVES))
        return kept, weights[kept]
    steps = (np.arange(_MOST_CURVES) + 0.5) / _MOST_CURVES * weights.sum()
    return np.unique(weights.cumsum().searchsorted(steps), return_counts=True)
