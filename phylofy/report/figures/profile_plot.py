"""The profile likelihood of one parameter of any model."""

from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.fitting.maximum import Solved, climb
from phylofy.fitting.result import Fit, traits
from phylofy.fitting.shift_profile import shift_profile
from phylofy.fitting.solving import Fitter
from phylofy.fitting.transforms import solved_of
from phylofy.models.axes import Axis, log_axis
from phylofy.models.capabilities import Reparameterisable
from phylofy.models.contract import Likelihood
from phylofy.numerics.profile import normal_quantile
from phylofy.report.export.declarations import parameters_in
from phylofy.report.figures.axis_labels import model_name, parameter_label
from phylofy.report.figures.canvas import (
    BLUE,
    DEFAULT_UNIT,
    GREY,
    INK,
    plain_log_scale,
    prepared,
    wants_log_scale,
)
from phylofy.report.figures.lettering import finished
from phylofy.values import Array

# The profile is followed this many times as far from the estimate as its interval goes. A parabola
# has then fallen 3.2 times as far as the cut, which is the foot of the axes.
_BEYOND = 1.8
# About that foot, in units of log-likelihood at the usual level. Nothing lower shows.
_DEEPEST = 8


def free_parameters(fit: Fit) -> list[str]:
    """Those that have a profile, ``nu`` first."""
    names = [name for name in fit.params if name not in fit.fixed and fit.method == "ml"]
    return sorted(names, key=lambda name: name != traits(fit).burstiness) if fit.k else []


def plot_profile(
    fit: Fit, ax: Any = None, *, parameter: str | None = None, unit: str = DEFAULT_UNIT
) -> Any:
    """A parameter's profile log-likelihood and interval: by default ``nu``, or the first free."""
    if not (names := free_parameters(fit)):
        raise PhylofyError("this fit has no profile. Fit by ml, with a parameter free.")
    name = names[0] if parameter is None else parameter
    if name not in names:
        raise PhylofyError(f"this fit has no free parameter {name!r}. {suggestion(name, names)}")
    declared = parameters_in(traits(fit))[name]
    label = parameter_label(name, unit, declared)
    ax = prepared(
        ax,
        f"Profile likelihood of {name}",
        f"{name} (no unit; 1 is classical)" if declared.is_nu else label,
        "Relative log-likelihood",
    )
    solved, estimate, ends = solved_of(fit), fit.params[name], fit.interval(name)
    cut, is_shift = normal_quantile(fit.level) ** 2 / 2, name in solved.likelihood.shifts
    values, heights = (
        shift_profile(solved, name, _DEEPEST) if is_shift else _of_rate(solved, name, ends)
    )
    shown = np.isfinite(values)
    values, falls = values[shown], heights[shown] - solved.best.value[0]
    caption = [
        f"The profile likelihood of {name} in the {model_name(fit)} model, less its maximum."
    ]
    if ends and len(values):
        label = f"{100 * fit.level:g}% interval" + (" (open)" if np.isinf(ends).any() else "")
        span = np.clip(ends, values.min(), values.max())
        ax.axvspan(*span, color=BLUE, alpha=0.15, linewidth=0, label=label)
        if not is_shift and (falls[(values > ends[0]) & (values < ends[1])] < -cut - 1).any():
            caption.append("The interval also takes in fits that are not on this line.")
    if not is_shift:  # the interval of a change point has a deeper cut
        ax.axhline(-cut, color=GREY, linestyle=":")
        caption.append(f"The dotted line is the cut for a {100 * fit.level:g}% interval.")
    ax.plot(values, falls, ".-" if is_shift else "-", color=BLUE, markersize=4)
    ax.plot(estimate, 0, "o", color=INK, label=f"estimate {estimate:.4g}")
    ax.set_ylim(-(4.5 if is_shift else 3.2) * cut, 0.25 * cut)
    if is_shift:
        oldest = solved.likelihood.sample.ages[0, 0]
        lower, upper = ends or (0, oldest)
        ax.set_xlim(min(oldest, 3 * upper - 2 * lower + oldest / 50), 0)
    elif not declared.is_nu and wants_log_scale(values):
        ax.set_xscale("log")
        plain_log_scale(ax.xaxis)
    else:
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=5)
    return finished(ax, *caption)


def _of_rate(solved: Solved, name: str, ends: tuple[float, float] | None) -> tuple[Array, Array]:
    own, estimate = solved.likelihood, solved.params[name][0]
    other = own.reparameterised() if isinstance(own, Reparameterisable) else None
    charts = (c for c in (own, other) if c and name in [a.name for a in c.axes])
    if (chart := next(charts, None)) is None:  # it follows from a fixed one and a free one
        axis, walls, typical = log_axis(name, own.roles[name]), (-np.inf, np.inf), 1.0
    else:
        k = [a.name for a in chart.axes].index(name)
        axis, typical = chart.axes[k], chart.typical[0, k]
        walls = chart.box[0][0, k], chart.box[1][0, k]
    with np.errstate(all="ignore"):
        centre = float(np.clip(axis.to_working(estimate), *walls))
        reach = np.clip(_reach(axis, centre, ends, typical), *walls)
        if own.model.costly and axis.logged and not (ends and np.isfinite(ends[1])):
            reach[1] = min(reach[1], centre + np.log(3))  # its cost grows with the rates
        sides = [np.linspace(centre, end, _steps(own)) for end in reach]
        if chart is None or own.shifts:
            heights = [[_refitted(own, name, axis.to_natural(x)) for x in side] for side in sides]
        else:
            start = _peaks(solved) if chart is own else chart.point_at(solved.params)
            heights = [_followed(chart, k, start, side) for side in sides]
        values = axis.to_natural(np.append(sides[0][::-1], sides[1]))
    return values, np.append(heights[0][::-1], heights[1])


def _steps(likelihood: Likelihood) -> int:
    """The points on each side. A large tree's profile is nearly a parabola, and needs few."""
    if likelihood.model.costly:
        return int(np.clip(3000 / likelihood.sample.tips, 5, 12))
    return 9 if likelihood.shifts else 20


def _reach(axis: Axis, centre: float, ends: tuple[float, float] | None, typical: float) -> Array:
    """Coordinates on each side, which are not far off even where the interval is open."""
    gaps = np.sort(axis.to_working(np.array(ends or (np.nan, np.nan)))) - centre
    # An end that is e^50 times off stands for 0 or infinity.
    closed = abs(gaps) < (50 if axis.logged else np.inf)
    stand_in = 2 * max(typical, abs(gaps[closed]).max(initial=0))
    return centre + _BEYOND * np.where(closed, gaps, [-stand_in, stand_in])


def _peaks(solved: Solved) -> Array:
    """The highest few. Far from the estimate, the profile may run over another of them."""
    high = (p for p in solved.peaks if p.value[0] > solved.best.value[0] - _DEEPEST)
    distinct = {round(p.value[0], 2): p.point for p in (*high, solved.best)}
    most = 1 if solved.likelihood.model.costly else 4
    return np.concatenate([distinct[height] for height in sorted(distinct)[-most:]])


def _followed(chart: Likelihood, k: int, points: Array, coordinates: Array) -> list[float]:
    """The maximum with axis ``k`` held at each coordinate, sought from those found before."""
    rows = np.zeros(len(points), int)
    heights, (low, high) = [], (end[rows] for end in chart.box)
    for coordinate in coordinates:
        low[:, k] = high[:, k] = coordinate
        found = climb(chart, rows, np.clip(points, low, high), low, high, 1e-4)
        points = np.where(found.converged[:, None], found.point, points)
        # A coarse likelihood is climbed on rough values, but its maximum is an exact one.
        values = chart.values(rows, points) if chart.coarse else found.value
        heights.append(values[found.converged].max() if found.converged.any() else np.nan)
    return heights


def _refitted(likelihood: Likelihood, name: str, value: float) -> float:
    """With any shifts searched for again."""
    try:
        return Fitter(likelihood.sample)[likelihood.model.fixing({name: value})].best.value[0]
    except PhylofyError:  # the value is outside the model, which leaves a gap in the line
        return np.nan
