"""Figures of one tree and its fit. Each takes matplotlib axes, or makes them, and returns them."""

from typing import Any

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


def plot_waits(fit: Fit, ax: Any = None, *, unit: str = DEFAULT_UNIT) -> Any:
    """Log waits against ``q(j)``, with the fitted mean. Ties, which have no log, line the foot."""
    values, j = with_censored(fit.waits)
    separable, done = isinstance(fit.family, Separable), len(fit.waits)
    plain = not separable or getattr(fit.family, "q", None) is np.log
    ax = prepared(
        ax,
        "Waits",
        "q(j) = ln j" if plain else "q(j)",
        f"ln wait ({unit})",
    )
    x = regressor(fit.family, j[:done]) if isinstance(fit.family, Separable) else np.log(j[:done])
    ties = make_sample(fit.waits, fit.ties, fit.resolution).waits[0, :done] == 0
    logs = np.log(values[:done][~ties])
    ax.plot(x[~ties], logs, "o", color=BLUE, label="waits", **dots(len(logs)))
    lowest = logs.min()
    if (mean := _fitted_mean(fit, x)) is None:
        caption = "Log waits. No fitted line: the model gives no distribution for each wait."
    else:
        caption = (
            f"Log waits, with the mean that the {model_name(fit)} fit ({fit.method}) gives them."
        )
        order, name = x.argsort()[thinned(done)], traits(fit).burstiness
        label = "fitted mean" + (f", {name} = {fit.params[name]:.3g}" if name else "")
        ax.plot(x[order], mean[order], color=INK, label=label)
        lowest = min(lowest, mean.min())
    if ties.any():
        foot = np.full(ties.sum(), lowest - 1)
        ax.plot(
            x[ties],
            foot,
            "v",
            color=ORANGE,
            label=f"ties ({ties.sum():,})",
            **dots(0) | {"rasterized": done > 1000},
        )
    return finished(ax, caption, "Ties have no log, and line the foot." * bool(ties.any()))


def _fitted_mean(fit: Fit, x: Array) -> Array | None:
    if fit.regression:
        return fit.regression["intercept"] + fit.regression["slope"] * x
    solved = solved_of(fit)
    if not isinstance(solved.likelihood, WaitLaws):
        return None
    nu, log_rates = solved.likelihood.wait_laws(np.zeros(1, int), solved.best.point)
    return -log_rates[0, : len(x)] / nu - np.euler_gamma


def plot_quantiles(fit: Fit, ax: Any = None) -> Any:
    """The waits, transformed to be unit exponential under the fit, against their expected order."""
    from scipy.special import betaincinv

    if not is_inside_model(fit):
        raise PhylofyError("this estimate is outside the model, so it has no quantiles. Fit by ml.")
    solved = solved_of(fit)
    WaitLaws.of(solved.likelihood)
    ax = prepared(
        ax,
        "Quantiles of the fit",
        "Expected transformed wait",
        "Observed transformed wait",
    )
    keep = solved.likelihood.sample.keep[0, : len(fit.waits)]
    observed = np.sort(-log_transforms(solved)[1][0, keep])
    count = len(observed)
    rank = np.arange(1, count + 1)
    expected, shown = -np.log1p(-(rank - 0.3) / (count + 0.4)), thinned(count)
    band = [-np.log1p(-betaincinv(rank[shown], count + 1 - rank[shown], p)) for p in (0.025, 0.975)]
    ax.fill_between(
        expected[shown], *band, color=GREY, alpha=0.25, linewidth=0, label="pointwise 95% band"
    )
    ax.plot(expected[[0, -1]], expected[[0, -1]], color=INK, linewidth=1, label="perfect fit")
    ax.plot(expected, observed, "o", color=BLUE, label="waits", **dots(count) | {"alpha": 0.85})
    ax.set(xscale="log", yscale="log")
    plain_log_scale(ax.xaxis)
    plain_log_scale(ax.yaxis)
    return finished(
        ax,
        f"The waits under the {model_name(fit)} fit, transformed to be unit exponential. A good "
        "fit follows the line.",
    )
