"""Lineages through time, with a band simulated from a fit."""

from typing import Any

import numpy as np

from phylofy.fitting.result import Fit, is_inside_model, traits
from phylofy.fitting.transforms import solved_of
from phylofy.models.capabilities import Drawing
from phylofy.models.sample import batches
from phylofy.read.loading import as_data
from phylofy.report.figures.axis_labels import age_label, model_name
from phylofy.report.figures.canvas import (
    BLUE,
    DEFAULT_UNIT,
    INK,
    plain_log_scale,
    prepared,
    thinned,
)
from phylofy.report.figures.lettering import finished
from phylofy.trees.times import waits_of
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, Seed, seed_from

# Each 2.5% tail of the band then holds ten trees.
_BAND_DRAWS = 400


def plot_ltt(source: Any, ax: Any = None, *, unit: str = DEFAULT_UNIT, rng: Seed = 0) -> Any:
    """Lineages through time. Given a `Fit`, it adds a pointwise 95% band simulated from it.

    The band is for trees with as many tips and the same age. A model with no ages of its own,
    such as a rate family, is also held to the tree's last split.
    """
    fit = source if isinstance(source, Fit) else None
    waits = fit.waits if fit else waits_of(as_data(source))
    is_tree, name, count = is_dated(waits, fit), waits.name, len(waits)
    subject = "Lineages" if is_tree else "Events"
    since = age_label(unit) if is_tree else f"Time since the start ({unit})"
    ax = prepared(ax, f"{subject} through time", since, subject)
    levels = np.arange(count + 1) + (waits.index[0] if is_tree else 0)
    caption = f"{subject} through time" + f" in {name}" * bool(name)
    keys: dict[str, Any] = {}
    times = _event_times(waits.durations, waits.censored or 0, is_tree)
    end = 0.0 if is_tree else times[-1] + (waits.censored or 0)
    ax.step(
        np.append(times, end),
        np.append(levels, levels[-1]),
        where="post",
        color=INK,
        label="observed" if fit else None,
        zorder=3,
    )
    if fit and fit.model and not isinstance(solved_of(fit).likelihood, Drawing):
        caption += ". No band: the model cannot draw trees"
    elif fit and is_inside_model(fit):
        shown = thinned(count + 1)
        low, median, high = np.quantile(
            _simulated_times(fit, is_tree, shown, rng), [0.025, 0.5, 0.975], axis=0
        )
        # A bursty model's longest pauses are far off the axes, and may be infinite.
        limit = 10 * max(times.max(), end)
        band = (levels[shown], np.minimum(low, limit), np.minimum(high, limit))
        area = ax.fill_betweenx(*band, color=BLUE, alpha=0.2, linewidth=0)
        (line,) = ax.plot(np.minimum(median, limit), band[0], "--", color=BLUE, label="simulated")
        keys["simulated"] = area, line
        caption += (
            f", against the median and pointwise 95% range of simulations from the "
            f"{model_name(fit)} fit"
        )
    ax.set_xlim((1.03 * times[0], 0) if is_tree else (0, 1.05 * end))
    if is_tree:
        # Doublings read best, until there are too many to label.
        ax.set_yscale("log", base=10 if count > 300 else 2)
        plain_log_scale(ax.yaxis)
    return finished(ax, f"{caption}.", keys=keys)


def is_dated(waits: WaitingTimes, fit: Fit | None) -> bool:
    """Whether the events are a tree's splits, to be drawn by their ages."""
    if fit is None:
        return waits.noise > 0
    as_tree = waits.noise > 0 or bool(fit.model and fit.conditioning != "waits")
    return as_tree and not traits(fit).deaths


def _event_times(durations: Array, last: Array | float, backward: bool) -> Array:
    """``last`` is the wait from the last event to the present."""
    zero = np.zeros((*durations.shape[:-1], 1))
    if backward:
        steps = np.concatenate([zero + last, durations[..., ::-1]], axis=-1)
        return np.cumsum(steps, axis=-1)[..., ::-1]
    return np.cumsum(np.concatenate([zero, durations], axis=-1), axis=-1)


def _keeps_the_age(likelihood: Drawing, point: Array) -> bool:
    trial = likelihood.draw(point, 2, np.random.default_rng(0), same_age=True)
    return np.allclose(trial.sum(axis=1), likelihood.sample.ages[0, 0], atol=0)


def _simulated_times(fit: Fit, is_tree: bool, shown: Array, rng: Seed) -> Array:
    """Where the model cannot draw trees of this age, the nearest are stretched to it."""
    waits, solved = fit.waits, solved_of(fit)
    likelihood, last, count = Drawing.of(solved.likelihood), waits.censored or 0, _BAND_DRAWS
    point = solved.best.point[0]
    exact = likelihood.sample.is_tree and _keeps_the_age(likelihood, point)
    if is_tree and not exact:
        # The more there are to choose from, the less is stretched. Their waits bound the work.
        count = int(np.clip(5e6 / len(waits), _BAND_DRAWS, 20 * _BAND_DRAWS))
    if likelihood.model.costly:  # its trees are grown one split at a time
        count = int(np.clip(2e5 / len(waits), _BAND_DRAWS / 4, min(count, 4 * _BAND_DRAWS)))
    parts = []
    for batch in batches(likelihood.sample, count, seed_from(rng)):
        draw = likelihood.draw(point, *batch, same_age=True)
        ending = draw[:, -1:] if exact else last
        parts.append(_event_times(draw[:, : len(waits)], ending, is_tree)[:, shown])
    times = np.concatenate(parts)
    if exact or not is_tree:
        return times
    stretch = waits.durations.sum() / np.maximum(times[:, 0] - last, 1e-300)
    nearest = abs(np.log(stretch)).argsort()[:_BAND_DRAWS]
    return last + (times[nearest] - last) * stretch[nearest, None]
