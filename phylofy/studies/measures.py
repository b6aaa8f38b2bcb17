"""How well an estimator did, with the Monte Carlo standard error of each measure.

Nothing is trimmed. One infinite estimate makes the mean, bias and RMSE infinite, and one open
interval the mean width; the medians still speak then. None stands for what is undefined.
"""

import math

import numpy as np

from phylofy.display import Record
from phylofy.values import Array

# As in R's mad, so that it is the standard deviation of normal estimates.
MAD_SCALE = 1.4826


def point_measures(estimates: Array, truth: float | None) -> Record:
    """The MAD is about the median, and the bias and RMSE are about the truth."""
    with np.errstate(all="ignore"):
        (mean, mean_se), (median, median_se) = _mean(estimates), _median(estimates)
        mad, mad_se = _median(np.where(estimates == median, 0, abs(estimates - median)))
        errors = estimates - (truth if truth is not None and math.isfinite(truth) else np.nan)
        (bias, bias_se), (mse, mse_se) = _mean(errors), _mean(errors**2)
        rmse = np.sqrt(mse)
        return _defined(
            mean=mean,
            median=median,
            bias=bias,
            mad=MAD_SCALE * mad,
            rmse=rmse,
            mean_se=mean_se,
            median_se=median_se,
            bias_se=bias_se,
            mad_se=MAD_SCALE * mad_se,
            rmse_se=mse_se / (2 * rmse),
        )


def interval_measures(ends: Array, truth: float | None, drawn: int) -> Record:
    """``ends`` has a row for each interval. ``coverage`` is the share of them that hold the truth.

    In ``coverage_of_all``, the rest of the ``drawn`` replicates count as misses.
    """
    lower, upper = ends.T
    coverage = coverage_se = of_all = None
    if truth is not None:
        hits = int(((lower <= truth) & (truth <= upper)).sum())
        (coverage, coverage_se), (of_all, _) = share(hits, len(ends)), share(hits, drawn)
    covered = {"coverage": coverage, "coverage_se": coverage_se, "coverage_of_all": of_all}
    with np.errstate(all="ignore"):
        widths = np.where(np.isfinite(ends).all(axis=1), upper - lower, np.inf)
        width, width_se = _mean(widths)
        return covered | _defined(
            width=width,
            width_se=width_se,
            median_width=_median(widths)[0],
            lower=_mean(lower)[0],
            upper=_mean(upper)[0],
        )


def share(count: int, total: int) -> tuple[float | None, float | None]:
    if not total:
        return None, None
    p = count / total
    return p, math.sqrt(p * (1 - p) / total)


def _mean(values: Array) -> tuple[float, float]:
    count = len(values)
    error = values.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return values.mean() if count else np.nan, error


def _median(values: Array) -> tuple[float, float]:
    """The order statistics ``sqrt(n)`` places either side of it lie four standard errors apart."""
    if len(values) < 4:
        return np.median(values) if len(values) else np.nan, np.nan
    reach = 1 / np.sqrt(len(values))
    low, high = np.quantile(values, [0.5 - reach, 0.5 + reach], method="nearest")
    return np.median(values), (high - low) / 4


def _defined(**values: float) -> Record:
    return {name: None if np.isnan(value) else float(value) for name, value in values.items()}
