"""Figures of many models, trees or paths. Each takes matplotlib axes and returns them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from phylofy.errors import counted
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.models.rate_families.rates import Family
from phylofy.models.simulation import simulate_path
from phylofy.report.export.declarations import columns_in
from phylofy.report.figures.canvas import (
    BLUE,
    DEFAULT_UNIT,
    GREY,
    INK,
    ORANGE,
    dots,
    plain_log_scale,
    prepared,
)
from phylofy.report.figures.lettering import SMALLEST, finished, name_rows
from phylofy.report.figures.table_columns import Column, column_of, limits_for
from phylofy.sets.comparisons import PooledComparison
from phylofy.values import Seed, generator, whole


def plot_weights(comparison: Comparison, ax: Any = None) -> Any:
    """The Akaike weight of each model. The one that the tests chose is in bold."""
    return weight_bars(weights_picture(comparison), ax)


class Bar(NamedTuple):
    """One model. ``sampled`` is false where a fraction was given that it cannot use."""

    name: str
    weight: float | None
    fractional: bool
    sampled: bool

    @property
    def label(self) -> str:
        return self.name + " *" * (not self.sampled)

    @property
    def text(self) -> str:
        lack = "failed" if self.sampled else "no weight"
        return lack if self.weight is None else f"{self.weight:.2f}"


class WeightsPicture(NamedTuple):
    """``chosen`` is the place among the ``bars`` of the model that the tests chose."""

    label: str
    bars: list[Bar]
    chosen: int | None
    caption: list[str]


def weights_picture(comparison: Comparison | PooledComparison) -> WeightsPicture:
    if isinstance(comparison, Comparison):
        label, complete = "Akaike weight", comparison.sampling == 1
        bars = [
            Bar(m.name, m.weight, m.fractional, complete or m.uses_sampling)
            for m in comparison.models
        ]
    else:
        label = "Mean Akaike weight"
        bars = [
            Bar(m.name, m.mean_weight, m._traits.fractional, m.uses_sampling)
            for m in comparison.models
        ]
    chosen = next((k for k, bar in enumerate(bars) if bar.name == comparison.chosen), None)
    caption = [
        f"{label}s of the models.",
        "The one that the tests chose is in bold." * (chosen is not None),
        "AIC too often favours a shift in time, so the tests may choose otherwise.",
        "A model marked * cannot use the sampling fraction." * any(not b.sampled for b in bars),
    ]
    return WeightsPicture(label, bars, chosen, caption)


def weight_bars(picture: WeightsPicture, ax: Any) -> Any:
    ax, bars = prepared(ax, "Model weights", picture.label, ""), picture.bars
    for bursty, colour, hatch in ((False, BLUE, ""), (True, ORANGE, "//")):
        if own := [k for k, bar in enumerate(bars) if bar.fractional == bursty]:
            label = "fractional" if bursty else "classical"
            widths = [bars[k].weight or 0 for k in own]
            drawn = ax.barh(own, widths, color=colour, hatch=hatch, edgecolor="white", label=label)
            ax.bar_label(drawn, [bars[k].text for k in own], padding=3, fontsize=SMALLEST)
    name_rows(ax, [bar.label for bar in bars])
    if picture.chosen is not None:
        ax.get_yticklabels()[picture.chosen].set_fontweight("bold")
    ax.set(xlim=(0, 1.2), xticks=np.linspace(0, 1, 6), ylim=(len(bars) - 0.4, -0.6))
    ax.spines["bottom"].set_bounds(0, 1)
    return finished(ax, *picture.caption)


def plot_posterior(
    table: Any, ax: Any = None, *, parameter: str = "nu", unit: str = DEFAULT_UNIT
) -> Any:
    """Each tree's estimate and interval, in order of the estimate, from `fit_all`'s table.

    For a model with no ``nu``, the default is its first parameter.
    """
    return draw_posterior(column_of(table, parameter, unit, columns_in(table)), ax)


def draw_posterior(column: Column, ax: Any, model: str = "") -> Any:
    name, label, band, is_nu = column
    ax = prepared(ax, f"{name} across the trees", "Trees, in order of the estimate", label)
    finite = np.isfinite(band.estimate).nonzero()[0]
    order = finite[band.estimate[finite].argsort()]
    rank, (low, high, logged) = np.arange(1, len(order) + 1), limits_for(band)
    ends = np.array([band.lower[order], band.upper[order]])
    if not np.isnan(ends).all():
        ax.vlines(
            rank,
            *np.clip(ends, low, high),
            color=GREY,
            alpha=0.5,
            linewidth=min(2, 200 / max(len(rank), 1)),
            label="interval within a tree",
            rasterized=len(rank) > 1000,
        )
    points = dots(len(rank)) | {"alpha": 1}
    ax.plot(rank, band.estimate[order], "o", color=BLUE, label="estimate", **points)
    if is_nu:
        ax.axhline(1, color=INK, linestyle=":", linewidth=1, label="classical")
        high = max(high, 1 + 0.04 * (1 - low))
    if logged:
        ax.set_yscale("log")
        plain_log_scale(ax.yaxis)
    ax.set_ylim(low, high)
    ax.locator_params(axis="x", integer=True)
    notes = ["Some intervals go on beyond the axis."] * bool(((ends < low) | (ends > high)).any())
    if missing := len(band.estimate) - len(order):
        notes.append(f"Not drawn: {counted(missing, 'tree')} with no finite estimate.")
    fitted = f", in the {model} model" * bool(model)
    return finished(ax, f"Estimates of {name} across the trees{fitted}.", *notes)


def plot_paths(
    rates: str | Family = "yule",
    ax: Any = None,
    *,
    nu: float,
    params: Mapping[str, float],
    events: int | None = None,
    age: float | None = None,
    n0: int | None = None,
    count: int = 5,
    unit: str = "time units",
    rng: Seed = 0,
) -> Any:
    """Sample paths of the classical process beside the fractional one's; see `simulate_path`."""
    ax = prepared(ax, "Sample paths", f"Time ({unit})", "Population")
    random, ends = generator(rng), []
    kinds = [(1.0, BLUE, "--", "classical, nu = 1"), (nu, ORANGE, "-", f"fractional, nu = {nu:g}")]
    for order, colour, style, label in kinds[: 1 + (nu != 1)]:
        for k in range(whole("count", count, 1, 1000)):
            path = simulate_path(
                rates, nu=order, params=params, events=events, age=age, n0=n0, rng=random
            )
            points = np.append(path.times, path.end), np.append(path.sizes, path.sizes[-1])
            ax.step(
                *points,
                style,
                where="post",
                color=colour,
                linewidth=1.1,
                label=label if k == 0 else None,
            )
            ends.append(path.end)
    # One long pause would otherwise squeeze every other path against the axis.
    ax.set_xlim(0, age or min(1.03 * max(ends), 3 * float(np.median(ends))))
    beside = f", beside as many of the fractional one with nu = {nu:g}" * (nu != 1)
    return finished(ax, f"{counted(count, 'sample path')} of the classical process{beside}.")
