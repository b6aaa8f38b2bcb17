"""Figures of many models, trees or paths. Each takes matplotlib axes and returns them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, shorten, suggestion
from phylofy.models.families.builtin import DEATH_FAMILIES
from phylofy.models.families.rates import Family
from phylofy.models.simulation import simulate_path
from phylofy.report.canvas import BLUE, DEFAULT_UNIT, GREY, INK, ORANGE, dots, legend, prepared
from phylofy.report.text import printable
from phylofy.values import Seed, generator, whole
from phylofy.verdicts.comparison_result import Comparison


def plot_weights(comparison: Comparison, ax: Any = None) -> Any:
    """The Akaike weight of each model."""
    return weight_bars(comparison.models, "weight", ax)


def weight_bars(models: Sequence[Mapping[str, Any]], key: str, ax: Any) -> Any:
    kind = "Akaike weight" if key == "weight" else "Mean Akaike weight"
    ax = prepared(ax, "Model weights", f"{kind} (share of 1)", "")
    for fractional, colour, hatch in ((False, BLUE, ""), (True, ORANGE, "//")):
        rows = [
            k
            for k, model in enumerate(models)
            if model["name"].startswith("fractional-") == fractional
        ]
        weights = [models[k][key] for k in rows]
        label = "fractional" if fractional else "classical"
        bars = ax.barh(
            rows,
            [w or 0 for w in weights],
            color=colour,
            hatch=hatch,
            edgecolor="white",
            label=label,
        )
        ax.bar_label(
            bars, ["failed" if w is None else f"{w:.2f}" for w in weights], padding=3, fontsize=8
        )
    names = [printable(shorten(model["name"], 30)) for model in models]
    ax.set_yticks(range(len(models)), names, parse_math=False)
    ax.set(xlim=(0, 1.1), ylim=(len(models) - 0.4, -0.6))
    legend(ax, "lower right")
    return ax


def plot_posterior(
    table: Any, ax: Any = None, *, parameter: str = "nu", unit: str = DEFAULT_UNIT
) -> Any:
    """Each tree's estimate and interval, in order of the estimate, from `fit_all`'s table."""
    if parameter not in table:
        raise PhylofyError(
            f"the table has no column {parameter!r}. {suggestion(parameter, list(table))}"
        )
    units = {
        "nu": " (no unit)",
        "K": " (lineages)",
        "x": " (no unit)",
        "yule_lambda": f" (per {unit})",
    }
    units |= dict.fromkeys(("lambda", "mu"), f" (per ({unit})^nu)")
    ax = prepared(
        ax,
        f"{parameter} across the trees",
        "Trees, in order of the estimate",
        parameter + units.get(parameter, ""),
    )
    estimates = np.asarray(table[parameter], dtype=float)
    order = estimates.argsort()[: np.isfinite(estimates).sum()]
    rank = np.arange(1, len(order) + 1)
    if f"{parameter}_lower" in table:
        ends = [
            np.asarray(table[f"{parameter}_{end}"], dtype=float)[order]
            for end in ("lower", "upper")
        ]
        ax.vlines(
            rank,
            *ends,
            color=GREY,
            alpha=0.5,
            linewidth=min(2, 200 / max(len(rank), 1)),
            label="interval within a tree",
            rasterized=len(rank) > 1000,
        )
    ax.plot(
        rank, estimates[order], "o", color=BLUE, label="estimate", **dots(len(rank)) | {"alpha": 1}
    )
    if parameter == "nu":
        ax.axhline(1, color=INK, linestyle=":", linewidth=1, label="classical")
    elif len(order) and 0 < 30 * estimates[order[0]] < estimates[order[-1]]:
        ax.set_yscale("log")
    ax.margins(y=0.18)
    ax.legend(loc="lower center", ncols=3, fontsize=8, frameon=False)
    return ax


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
                alpha=0.8,
                label=label if k == 0 else None,
            )
            ends.append(path.end)
    # One long pause would otherwise squeeze every other path against the axis.
    ax.set_xlim(0, age or min(1.03 * max(ends), 3 * float(np.median(ends))))
    legend(ax, "upper right" if rates in DEATH_FAMILIES else "upper left")
    return ax
