"""Cahoy and Polito's estimators: a straight line through the log waits.

``ln T_j`` has mean ``-ln(theta_j)/nu - gamma`` and variance ``pi^2 (1/(3 nu^2) - 1/6)``. The
``ls`` method reads ``nu`` from the slope, and ``residual`` from the scatter about the line.
"""

from dataclasses import dataclass

import numpy as np

from phylofy.errors import PhylofyError, counted
from phylofy.fitting.curves import Curve
from phylofy.fitting.problem import FitOptions, Problem
from phylofy.fitting.result import Fit, Interval, Intervals
from phylofy.models.axes import Role
from phylofy.models.rate_families.rates import Case2, Separable, declaration, link, regressor
from phylofy.models.traits import declared
from phylofy.numerics.profile import normal_quantile
from phylofy.trees.ties import tied
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, FrozenDict, frozen

GAMMA = np.euler_gamma


@dataclass(frozen=True)
class Line:
    """The least-squares line of ``y`` on ``x``; ``y`` may have a row for each replicate."""

    x: Array
    y: Array
    # Case 2 passes through (0, -gamma), and Case 1 through the means.
    pinned: bool

    @property
    def centred(self) -> Array:
        return self.x if self.pinned else self.x - self.x.mean()

    @property
    def spread(self) -> float:
        return float(self.centred @ self.centred)

    @property
    def slope(self) -> Array:
        return (self.y + GAMMA) @ self.centred / self.spread

    @property
    def intercept(self) -> Array:
        if self.pinned:
            return np.full(self.y.shape[:-1], -GAMMA)
        return self.y.mean(axis=-1) - self.slope * self.x.mean()

    @property
    def residuals(self) -> Array:
        return self.y - self.intercept[..., None] - self.slope[..., None] * self.x

    @property
    def variance(self) -> Array:
        return (self.residuals**2).sum(axis=-1) / (len(self.x) - 2 + self.pinned)

    @property
    def leverage(self) -> Array:
        return self.centred**2 / self.spread + (not self.pinned) / len(self.x)


def line_through(waits: WaitingTimes, family: Separable, resolution: float | None = None) -> Line:
    """Ties and the censored wait are left out; every other wait keeps its own ``j``."""
    keep = ~tied(waits) & (waits.durations >= (resolution or 0) / 2)
    if np.count_nonzero(keep) < 3:
        raise PhylofyError(
            f"too few waits: a regression needs 3 that are not ties, and there are "
            f"{np.count_nonzero(keep)}. Use a larger tree, or the ml method."
        )
    x = regressor(family, waits.index[keep])
    if np.ptp(x) <= 1e-12 * abs(x).max():
        raise PhylofyError(
            "q(j) is constant, so no line can be fitted. Change q, or use the ml method."
        )
    return Line(x, np.log(waits.durations[keep]), isinstance(family, Case2))


def regression_fit(problem: Problem, method: str, options: FitOptions) -> Fit:
    family = problem.family
    assert isinstance(family, Separable)
    line = line_through(problem.waits, family, options.resolution)
    nu, m = map(float, _estimates(line, method))
    if not abs(nu) < 1e12:
        raise PhylofyError(
            "the line is flat, so its slope gives no nu. Use the ml or residual method."
        )
    params = FrozenDict({"nu": nu, family.parameter: link(family).invert(m)})
    ties = len(problem.waits) - len(line.x)
    notes = []
    if ties:
        notes.append(f"the regression leaves out {counted(ties, 'tie')}, which biases nu upward.")
    covariance = _covariance(line, method, nu, m)
    if covariance is not None:
        with np.errstate(all="ignore"):
            scale = np.array([1, 1]) / [1, link(family).slope(params[family.parameter])]
            covariance = frozen(covariance * np.outer(scale, scale))
        covariance = covariance if np.isfinite(covariance).all() else None
    notes += _outside_the_model(nu, covariance is not None)
    resampled: dict[str, Interval] = {}
    if options.bootstrap and nu > 0:
        resampled, more = _bootstrap(line, method, family, options, problem.seed)
        notes += more
    return Fit(
        method=method,
        rates=family.name,
        params=params,
        k=2,
        level=options.level,
        n_waits=len(line.x),
        n_ties=ties,
        ties="drop",
        warnings=(*problem.waits.warnings, *problem.notes, *notes),
        resolution=options.resolution,
        covariance=covariance,
        regression=described(line),
        bootstrap=options.bootstrap,
        seed=problem.seed if options.bootstrap else None,
        _bootstrap=FrozenDict(resampled),
        _traits=declared(
            problem.model, {"nu": Role.BURSTINESS, family.parameter: declaration(family).role}
        ),
        _basis=_Regressed(problem.waits, family, params, covariance),
    )


def _estimates(line: Line, method: str) -> tuple[Array, Array]:
    """``nu`` and ``m(theta)``."""
    with np.errstate(all="ignore"):
        nu = -1 / line.slope if method == "ls" else (3 * line.variance / np.pi**2 + 0.5) ** -0.5
        return nu, -nu * (line.slope if line.pinned else line.intercept + GAMMA)


def _covariance(line: Line, method: str, nu: float, m: float) -> Array | None:
    """The delta method's covariance of ``nu`` and ``m``, where its variances are positive."""
    n, mean = len(line.x), line.x.mean()
    if method == "ls":
        error = np.pi**2 * (1 / (3 * nu**2) - 1 / 6)
        shared = error * nu**4 / line.spread
        along, own = float((mean + m) / nu), error * nu**2 / n
    else:
        shared = nu**2 * (32 - 20 * nu**2 - nu**4) / (40 * n)
        reach = 1 / line.spread if line.pinned else 1 / n + mean**2 / line.spread
        along, own = m / nu, nu**2 * float(line.variance) * reach
    if nu <= 0 or shared <= 0:
        return None
    return shared * np.outer([1, along], [1, along]) + np.diag([0, own])


def _outside_the_model(nu: float, has_interval: bool) -> list[str]:
    if nu < 0:
        return [
            f"nu = {nu:.4g} is negative, outside the model: the waits lengthen where the family "
            "says that they shorten, so there is no interval. Try ml, or compare."
        ]
    reason = "" if has_interval else " Its variance formula fails there, so there is no interval."
    if nu > 1:
        return [
            f"nu = {nu:.4g} is above 1, outside the model.{reason} The ml method stays inside it."
        ]
    return [] if has_interval else ["m is flat at the estimate, so there is no interval."]


@dataclass(frozen=True, eq=False)
class _Regressed:
    """The `Basis` of a regression."""

    waits: WaitingTimes
    family: Separable
    params: dict[str, float]
    covariance: Array | None

    def intervals(self, level: float) -> Intervals:
        if self.covariance is None:
            return Intervals({})
        margins = (normal_quantile(level) * np.sqrt(self.covariance.diagonal())).tolist()
        pairs = zip(self.params.items(), margins, strict=True)
        return Intervals({name: (value - h, value + h) for (name, value), h in pairs})

    def curve(self, ages: Array | None, level: float) -> Curve:
        raise PhylofyError("a regression has no rates through time. Fit by ml.")


def described(line: Line) -> FrozenDict[float]:
    """In Case 2, the free intercept checks the model: it should be near -gamma."""
    record = {"intercept": line.intercept, "slope": line.slope, "residual_variance": line.variance}
    if line.pinned:
        free = Line(line.x, line.y, pinned=False)
        variance = free.variance * (1 / len(free.x) + free.x.mean() ** 2 / free.spread)
        record |= {"free_intercept": free.intercept, "free_intercept_se": np.sqrt(variance)}
    return FrozenDict({name: float(value) for name, value in record.items()})


def _bootstrap(
    line: Line, method: str, family: Separable, options: FitOptions, seed: int
) -> tuple[dict[str, Interval], list[str]]:
    """Percentile intervals: the regressor stays fixed, and scaled residuals are resampled."""
    rng, count = np.random.default_rng(seed), len(line.x)
    scaled = line.residuals / np.sqrt(np.maximum(1 - line.leverage, 1e-12))
    fitted, block, draws = line.y - line.residuals, max(1, 2**20 // count), []
    for start in range(0, options.bootstrap, block):
        errors = rng.choice(scaled - scaled.mean(), (min(block, options.bootstrap - start), count))
        draws.append(np.array(_estimates(Line(line.x, fitted + errors, line.pinned), method)))
    nu, m = np.concatenate(draws, axis=1)
    tail = (1 - options.level) / 2
    if (share := np.mean(~(nu > 0))) > tail:
        return {}, [
            f"nu is negative in {share:.0%} of the resamples, so there is no bootstrap interval."
        ]
    # A slope past zero means a nu beyond every positive one, not a small one.
    ends = np.quantile([np.where(nu > 0, nu, 1e300), m], [tail, 1 - tail], axis=1).T
    inverse = link(family)
    lower, upper = sorted(inverse.invert(end) for end in np.clip(ends[1], *inverse.range))
    top = float(ends[0, 1]) if ends[0, 1] < 1e200 else np.inf
    return {"nu": (float(ends[0, 0]), top), family.parameter: (lower, upper)}, []
