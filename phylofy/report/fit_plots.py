"""Figures of one tree and its fit. Each takes matplotlib axes, or makes them, and returns them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from phylofy.data.times import waits_of
from phylofy.data.waits import WaitingTimes, with_censored
from phylofy.errors import PhylofyError, shorten
from phylofy.inference.maximum import maximum
from phylofy.inference.profile import normal_quantile, profile_curve
from phylofy.inference.result import Fit
from phylofy.inference.sample import batches, draw_waits, make_sample
from phylofy.inference.transforms import likelihood_of, log_transforms
from phylofy.models.builtin import DEATH_FAMILIES
from phylofy.models.rates import Separable, log_rates, regressor
from phylofy.read.loading import as_data
from phylofy.report.canvas import (
    BLUE,
    DEFAULT_UNIT,
    GREY,
    INK,
    ORANGE,
    dots,
    legend,
    plain_log_scale,
    prepared,
)
from phylofy.values import Array, Seed, seed_from

_BAND_DRAWS = 400
_CURVE_POINTS = 300


def plot_ltt(source: Any, ax: Any = None, *, unit: str = DEFAULT_UNIT, rng: Seed = 0) -> Any:
    """Lineages through time. Given a `Fit`, it adds a pointwise 95% band simulated from it.

    The band is for trees with as many tips, and the same first and last splits.
    """
    fit = source if isinstance(source, Fit) else None
    waits = fit.waits if fit else waits_of(as_data(source))
    is_tree = waits.noise > 0 and not (fit and fit.rates in DEATH_FAMILIES)
    name, count = shorten(waits.name, 28), len(waits)
    if is_tree:
        ax = prepared(
            ax, f"Lineages through time: {name}", f"Time before present ({unit})", "Lineages"
        )
        levels = np.arange(count + 1) + waits.index[0]
    else:
        ax = prepared(
            ax, f"Events through time: {name}", f"Time since the start ({unit})", "Events"
        )
        levels = np.arange(count + 1)
    times = _event_times(waits.durations, waits, is_tree)
    end = 0.0 if is_tree else times[-1] + (waits.censored or 0)
    ax.step(
        np.append(times, end),
        np.append(levels, levels[-1]),
        where="post",
        color=INK,
        label="observed",
        zorder=3,
    )
    if fit and 0 < fit.params["nu"] <= 1:
        shown = _thinned(count + 1)
        low, median, high = np.quantile(
            _simulated_times(fit, is_tree, shown, rng), [0.025, 0.5, 0.975], axis=0
        )
        limit = 10 * max(times.max(), end)
        band = (levels[shown], np.minimum(low, limit), np.minimum(high, limit))
        ax.fill_betweenx(*band, color=BLUE, alpha=0.2, linewidth=0, label="95% of simulations")
        ax.plot(
            np.minimum(median, limit),
            levels[shown],
            "--",
            color=BLUE,
            label="median of the fitted model",
        )
        legend(ax, "upper left" if is_tree else "lower right")
    ax.set_xlim((1.03 * times[0], 0) if is_tree else (0, 1.05 * end))
    if is_tree:
        ax.set_yscale("log", base=10 if count > 300 else 2)
        plain_log_scale(ax.yaxis)
    return ax


def _event_times(durations: Array, waits: WaitingTimes, backward: bool) -> Array:
    zero = np.zeros((*durations.shape[:-1], 1))
    if backward:
        steps = np.concatenate([zero + (waits.censored or 0), durations[..., ::-1]], axis=-1)
        return np.cumsum(steps, axis=-1)[..., ::-1]
    return np.cumsum(np.concatenate([zero, durations], axis=-1), axis=-1)


def _simulated_times(fit: Fit, is_tree: bool, shown: Array, rng: Seed) -> Array:
    """For a tree, the simulations nearest it in age are kept, and stretched to match it."""
    waits, sample = fit.waits, make_sample(fit.waits, "round", None)
    rates = log_rates(fit.family, waits.index, fit.params)
    count = (
        int(np.clip(5e6 / len(waits), _BAND_DRAWS, 20 * _BAND_DRAWS)) if is_tree else _BAND_DRAWS
    )
    draws = (
        draw_waits(fit.params["nu"], rates, *b) for b in batches(sample, count, seed_from(rng))
    )
    times = np.concatenate([_event_times(draw, waits, is_tree)[:, shown] for draw in draws])
    if not is_tree:
        return times
    last = waits.censored or 0
    stretch = waits.durations.sum() / np.maximum(times[:, 0] - last, 1e-300)
    nearest = abs(np.log(stretch)).argsort()[:_BAND_DRAWS]
    return last + (times[nearest] - last) * stretch[nearest, None]


def _thinned(count: int) -> Array:
    """Positions that are dense at both ends, where these curves bend."""
    steps = np.geomspace(1, count, _CURVE_POINTS).round().astype(int)
    return np.unique(np.append(steps - 1, count - steps))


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
        mean = -log_rates(fit.family, j[:done], fit.params) / fit.params["nu"] - np.euler_gamma
    order = x.argsort()[_thinned(done)]
    ax.plot(x[order], mean[order], color=INK, label=f"fitted mean, nu = {fit.params['nu']:.3g}")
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


def plot_profile(fit: Fit, ax: Any = None) -> Any:
    """The profile log-likelihood of ``nu``, with the cut that gives its interval."""
    if fit.method != "ml" or "nu" in fit.fixed:
        raise PhylofyError("this fit has no profile of nu. Fit by ml, with nu free.")
    ax = prepared(
        ax,
        "Profile likelihood of nu",
        "nu (no unit; 1 is classical)",
        "Log-likelihood below the maximum",
    )
    likelihood, point = likelihood_of(fit)
    nu, top = fit.params["nu"], maximum(likelihood, point[None]).value[0]
    lower, upper = fit.interval("nu") or (nu / 2, min(1, 1.5 * nu))
    ends = max(likelihood.low[0], nu - 1.8 * (nu - lower)), min(1, nu + 1.8 * (upper - nu))
    left, right = (np.linspace(nu, end, 20) for end in ends)
    falls = [top - profile_curve(likelihood, point, side) for side in (left, right)]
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

    if not 0 < fit.params["nu"] <= 1:
        raise PhylofyError("this estimate is outside the model, so it has no quantiles. Fit by ml.")
    ax = prepared(
        ax,
        "Quantiles of the fit",
        "Expected transformed wait (no unit)",
        "Observed transformed wait (no unit)",
    )
    likelihood, point = likelihood_of(fit)
    keep = likelihood.sample.keep[0, : len(fit.waits)]
    observed = np.sort(-log_transforms(likelihood, point[None])[1][0, keep])
    count = len(observed)
    rank = np.arange(1, count + 1)
    expected, shown = -np.log1p(-(rank - 0.3) / (count + 0.4)), _thinned(count)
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
    if fit.method == "ml" and "nu" not in fit.fixed and fit.converged:
        plots["The profile likelihood of nu."] = partial(plot_profile, fit)
    if 0 < fit.params["nu"] <= 1:
        plots["Quantiles of the waits: a good fit follows the line."] = partial(plot_quantiles, fit)
    return dict(plots)
