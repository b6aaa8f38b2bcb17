"""Figures of one tree and its fit. Each takes matplotlib axes, or makes them, and returns them."""

from typing import Any, NamedTuple

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.result import Fit, is_inside_model, traits
from phylofy.fitting.transforms import log_transforms, solved_of
from phylofy.models.capabilities import WaitLaws
from phylofy.models.rate_families.rates import Separable, regressor
from phylofy.models.sample import make_sample
from phylofy.report.figures.axis_labels import model_name
from phylofy.report.figures.canvas import (
    BLUE,
    DEFAULT_UNIT,
    GREY,
    INK,
    ORANGE,
    dots,
    plain_log_scale,
    prepared,
    thinned,
)
from phylofy.report.figures.lettering import finished
from phylofy.trees.waits import with_censored
from phylofy.values import Array


class WaitsPicture(NamedTuple):
    """Each of the ``waits``, ``ties`` and the fitted ``mean`` is its x and its y."""

    xlabel: str
    ylabel: str
    waits: Array
    ties: Array
    mean: Array | None
    mean_label: str
    caption: str


def waits_picture(fit: Fit, unit: str) -> WaitsPicture:
    values, j = with_censored(fit.waits)
    separable, done = isinstance(fit.family, Separable), len(fit.waits)
    plain = not separable or getattr(fit.family, "q", None) is np.log
    x = regressor(fit.family, j[:done]) if isinstance(fit.family, Separable) else np.log(j[:done])
    tied = make_sample(fit.waits, fit.ties, fit.resolution).waits[0, :done] == 0
    logs, line, name = np.log(values[:done][~tied]), None, traits(fit).burstiness
    lowest = logs.min()
    if (mean := _fitted_mean(fit, x)) is None:
        caption = "Log waits. No fitted line: the model gives no distribution for each wait."
    else:
        caption = (
            f"Log waits, with the mean that the {model_name(fit)} fit ({fit.method}) gives them."
        )
        line, lowest = np.array([x, mean])[:, x.argsort()[thinned(done)]], min(lowest, mean.min())
    return WaitsPicture(
        "q(j) = ln j" if plain else "q(j)",
        f"ln wait ({unit})",
        np.array([x[~tied], logs]),
        np.array([x[tied], np.full(tied.sum(), lowest - 1)]),
        line,
        "fitted mean" + (f", {name} = {fit.params[name]:.3g}" if name else ""),
        caption + " Ties have no log, and line the foot." * bool(tied.any()),
    )


def plot_waits(fit: Fit, ax: Any = None, *, unit: str = DEFAULT_UNIT) -> Any:
    """Log waits against ``q(j)``, with the fitted mean. Ties, which have no log, line the foot."""
    picture = waits_picture(fit, unit)
    ax = prepared(ax, "Waits", picture.xlabel, picture.ylabel)
    ax.plot(*picture.waits, "o", color=BLUE, label="waits", **dots(picture.waits.shape[1]))
    if picture.mean is not None:
        ax.plot(*picture.mean, color=INK, label=picture.mean_label)
    if ties := picture.ties.shape[1]:
        style = dots(0) | {"rasterized": len(fit.waits) > 1000}
        ax.plot(*picture.ties, "v", color=ORANGE, label=f"ties ({ties:,})", **style)
    return finished(ax, picture.caption)


def _fitted_mean(fit: Fit, x: Array) -> Array | None:
    if fit.regression:
        return fit.regression["intercept"] + fit.regression["slope"] * x
    solved = solved_of(fit)
    if not isinstance(solved.likelihood, WaitLaws):
        return None
    nu, log_rates = solved.likelihood.wait_laws(np.zeros(1, int), solved.best.point)
    return -log_rates[0, : len(x)] / nu - np.euler_gamma


class QuantilesPicture(NamedTuple):
    """``band`` has some of the expected values, and the lower and upper ends at them."""

    expected: Array
    observed: Array
    band: Array
    caption: str
    xlabel: str = "Expected transformed wait"
    ylabel: str = "Observed transformed wait"
    band_label: str = "pointwise 95% band"


def quantiles_picture(fit: Fit) -> QuantilesPicture:
    from scipy.special import betaincinv

    if not is_inside_model(fit):
        raise PhylofyError("this estimate is outside the model, so it has no quantiles. Fit by ml.")
    solved = solved_of(fit)
    WaitLaws.of(solved.likelihood)
    keep = solved.likelihood.sample.keep[0, : len(fit.waits)]
    observed = np.sort(-log_transforms(solved)[1][0, keep])
    count = len(observed)
    rank = np.arange(1, count + 1)
    expected, shown = -np.log1p(-(rank - 0.3) / (count + 0.4)), thinned(count)
    band = [-np.log1p(-betaincinv(rank[shown], count + 1 - rank[shown], p)) for p in (0.025, 0.975)]
    return QuantilesPicture(
        expected,
        observed,
        np.array([expected[shown], *band]),
        f"The waits under the {model_name(fit)} fit, transformed to be unit exponential. A good "
        "fit follows the line.",
    )


def plot_quantiles(fit: Fit, ax: Any = None) -> Any:
    """The waits, transformed to be unit exponential under the fit, against their expected order."""
    picture = quantiles_picture(fit)
    ax = prepared(ax, "Quantiles of the fit", picture.xlabel, picture.ylabel)
    ends, style = picture.expected[[0, -1]], dots(len(picture.observed)) | {"alpha": 0.85}
    ax.fill_between(*picture.band, color=GREY, alpha=0.25, linewidth=0, label=picture.band_label)
    ax.plot(ends, ends, color=INK, linewidth=1, label="perfect fit")
    ax.plot(picture.expected, picture.observed, "o", color=BLUE, label="waits", **style)
    ax.set(xscale="log", yscale="log")
    plain_log_scale(ax.xaxis)
    plain_log_scale(ax.yaxis)
    return finished(ax, picture.caption)
