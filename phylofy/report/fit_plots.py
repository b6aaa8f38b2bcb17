"""Figures of one tree and its fit. Each takes matplotlib axes, or makes them, and returns them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from phylofy.data.waits import with_censored
from phylofy.errors import PhylofyError
from phylofy.fitting.maximum import Solved, climb
from phylofy.fitting.result import Fit
from phylofy.fitting.transforms import log_transforms, solved_of
from phylofy.models.families.rates import Separable, regressor
from phylofy.models.sample import make_sample
from phylofy.numerics.profile import normal_quantile
from phylofy.report.canvas import (
    BLUE,
    DEFAULT_UNIT,
    GREY,
    INK,
    ORANGE,
    dots,
    legend,
    prepared,
    thinned,
)
from phylofy.report.lineage_plot import plot_ltt
from phylofy.values import Array


def plot_waits(fit: Fit, ax: Any = None, *, unit: str = DEFAULT_UNIT) -> Any:
    """Log waits against ``q(j)``, with the fitted mean. Ties, which have no log, line the foot."""
    values, j = with_censored(fit.waits)
    separable, done = isinstance(fit.family, Separable), len(fit.waits)
    plain = not separable or getattr(fit.family, "q", None) is np.log
    ax = prepared(
        ax,
        f"Waits and the {fit.method} fit",
        "q(j) = ln j" if plain else "q(j)",
        f"ln wait ({unit})",
    )
    x = regressor(fit.family, j[:done]) if isinstance(fit.family, Separable) else np.log(j[:done])
    ties = make_sample(fit.waits, fit.ties, fit.resolution).waits[0, :done] == 0
    logs = np.log(values[:done][~ties])
    ax.plot(x[~ties], logs, "o", color=BLUE, label="waits", **dots(len(logs)))
    if fit.regression:
        mean = fit.regression["intercept"] + fit.regression["slope"] * x
    else:
        solved = solved_of(fit)
        nu, log_rates = solved.likelihood.wait_laws(np.zeros(1, int), solved.best.point)
        mean = -log_rates[0, :done] / nu - np.euler_gamma
    order = x.argsort()[thinned(done)]
    ax.plot(
        x[order],
        mean[order],
        color=INK,
        label="fitted mean" + (f", nu = {fit.params['nu']:.3g}" if "nu" in fit.params else ""),
    )
    if ties.any():
        foot = np.full(ties.sum(), min(logs.min(), mean.min()) - 1)
        ax.plot(
            x[ties],
            foot,
            "v",
            color=ORANGE,
            label=f"ties ({ties.sum():,})",
            **dots(0) | {"rasterized": done > 1000},
        )
    legend(ax, "upper right")
    return ax


def _has_profile(fit: Fit) -> bool:
    return fit.method == "ml" and "nu" in fit.params and "nu" not in fit.fixed


def _falls(solved: Solved, values: Array) -> Array:
    """How far the profile log-likelihood is below its maximum at each of these values of nu."""
    falls, point, (low, high) = [], solved.best.point, (end.copy() for end in solved.likelihood.box)
    for nu in values:
        low[:, 0] = high[:, 0] = nu
        found = climb(solved.likelihood, np.zeros(1, int), point, low, high, 1e-4)
        point = found.point if found.converged[0] else point
        falls.append(solved.best.value[0] - found.value[0] if found.converged[0] else np.nan)
    return np.array(falls)


def plot_profile(fit: Fit, ax: Any = None) -> Any:
    """The profile log-likelihood of ``nu``, with the cut that gives its interval."""
    if not _has_profile(fit):
        raise PhylofyError("this fit has no profile of nu. Fit by ml, with nu free.")
    ax = prepared(
        ax,
        "Profile likelihood of nu",
        "nu (no unit; 1 is classical)",
        "Log-likelihood below the maximum",
    )
    solved, nu = solved_of(fit), fit.params["nu"]
    lower, upper = fit.interval("nu") or (nu / 2, min(1, 1.5 * nu))
    ends = (
        max(solved.likelihood.box[0][0, 0], nu - 1.8 * (nu - lower)),
        min(1, nu + 1.8 * (upper - nu)),
    )
    left, right = (np.linspace(nu, end, 20) for end in ends)
    falls = [_falls(solved, side) for side in (left, right)]
    cut = normal_quantile(fit.level) ** 2 / 2
    if fit.interval("nu"):
        ax.axvspan(
            lower,
            upper,
            color=BLUE,
            alpha=0.15,
            linewidth=0,
            label=f"{100 * fit.level:g}% interval",
        )
    ax.axhline(-cut, color=GREY, linestyle=":")
    ax.plot(np.append(left[::-1], right), -np.append(falls[0][::-1], falls[1]), color=BLUE)
    ax.plot(nu, 0, "o", color=INK, label=f"estimate {nu:.4g}")
    ax.set_ylim(-3.2 * cut, 0.25 * cut)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=6)
    legend(ax, "lower center")
    return ax


def plot_quantiles(fit: Fit, ax: Any = None) -> Any:
    """The waits, transformed to be unit exponential under the fit, against their expected order."""
    from scipy.special import betaincinv

    if not 0 < fit.params.get("nu", 1) <= 1:
        raise PhylofyError("this estimate is outside the model, so it has no quantiles. Fit by ml.")
    ax = prepared(
        ax,
        "Quantiles of the fit",
        "Expected transformed wait (no unit)",
        "Observed transformed wait (no unit)",
    )
    solved = solved_of(fit)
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
    legend(ax, "upper left")
    return ax


def fit_plots(fit: Fit, unit: str) -> dict[str, Callable[[Any], Any]]:
    """The figures that this fit has, each with a caption."""
    plots = {
        "Lineages through time, against trees simulated from the fit.": partial(
            plot_ltt, fit, unit=unit
        ),
        "Log waits, with the mean that the fit gives them.": partial(plot_waits, fit, unit=unit),
    }
    if _has_profile(fit) and fit.converged:
        plots["The profile likelihood of nu."] = partial(plot_profile, fit)
    if 0 < fit.params.get("nu", 1) <= 1:
        plots["Quantiles of the waits: a good fit follows the line."] = partial(plot_quantiles, fit)
    return dict(plots)
