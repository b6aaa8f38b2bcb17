"""Whether a fitted model describes the waits."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from phylofy.display import Record, Result, number
from phylofy.errors import PhylofyError, emit
from phylofy.inference.fitting import fit as fit_source
from phylofy.inference.likelihood import Likelihood
from phylofy.inference.maximum import inside_start, maximum
from phylofy.inference.parallel import Progress, ordered_map
from phylofy.inference.problem import MAX_REPLICATES
from phylofy.inference.regression import line_through
from phylofy.inference.result import Fit
from phylofy.inference.sample import batches, draw_waits, observed_like
from phylofy.inference.transforms import likelihood_of, log_transforms
from phylofy.inference.verdict import ALPHA
from phylofy.models.builtin import YULE
from phylofy.models.rates import Separable
from phylofy.values import Array, FrozenDict, Seed, seed_from, whole
from phylofy.version import __version__

DEFAULT_SIMULATIONS = 499
NORMALITY_CAVEAT = (
    "These are no test of the model: its log waits are skewed, so they reject it when it is true."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Result):
    """``goodness_of_fit`` and ``dependence`` each hold a ``statistic`` and a ``p_value``.

    ``p_value`` covers both checks together. ``normality`` is no test of the model.
    """

    _kind = "diagnosis"

    fit: Fit
    p_value: float
    goodness_of_fit: Mapping[str, float]
    dependence: Mapping[str, float]
    normality: tuple[Mapping[str, Any], ...]
    simulations: int
    seed: int
    warnings: tuple[str, ...]

    @property
    def rejected(self) -> bool:
        """Whether the model is rejected at the 5% level."""
        return self.p_value <= ALPHA

    @property
    def verdict(self) -> str:
        model = (
            f"{'classical' if self.fit.params['nu'] == 1 else 'fractional'} {self.fit.rates} model"
        )
        if not self.rejected:
            return f"The waits are consistent with the fitted {model} (p = {self.p_value:.2g})."
        shape = self.goodness_of_fit["p_value"] <= self.dependence["p_value"]
        cause = (
            "their spread is not the model's" if shape else "successive waits are not independent"
        )
        return f"The fitted {model} does not describe the waits (p = {self.p_value:.2g}): {cause}."

    def plot(self, ax: Any = None) -> Any:
        """The quantile plot of the fit."""
        from phylofy.report.fit_plots import plot_quantiles

        return plot_quantiles(self.fit, ax)

    def to_dict(self) -> Record:
        return {
            "rates": self.fit.rates,
            "params": {name: number(value) for name, value in self.fit.params.items()},
            "p_value": self.p_value,
            "rejected": self.rejected,
            "verdict": self.verdict,
            "goodness_of_fit": dict(self.goodness_of_fit),
            "dependence": dict(self.dependence),
            "normality": [dict(row) for row in self.normality],
            "normality_note": NORMALITY_CAVEAT,
            "simulations": self.simulations,
            "seed": self.seed,
            "version": __version__,
            "warnings": list(self.warnings),
        }


def diagnose(
    fit: Any,
    *,
    simulations: int = DEFAULT_SIMULATIONS,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    """Check a `Fit`, or the default fit of whatever `load` takes.

    Under the model, each wait's distribution function is an independent uniform draw. The
    Anderson-Darling statistic measures their distance from uniform, and their lag-1 correlation
    their dependence. Both are calibrated by simulating from the fit and refitting.
    """
    fitted = fit if isinstance(fit, Fit) else fit_source(fit)
    result = diagnose_fit(fitted, simulations, seed_from(rng), jobs, executor, progress)
    emit(note for note in result.warnings if note not in fitted.warnings)
    return result


def diagnose_fit(
    fit: Fit,
    simulations: int,
    seed: int,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    count, notes = whole("simulations", simulations, 19, MAX_REPLICATES), []
    if fit.method != "ml":
        notes.append(f"the model was refitted by ml, as {fit.method} estimates can lie outside it.")
        fit = fit_source(fit.waits, fit.family, resolution=fit.resolution)
    if not fit.converged or fit.n_waits < 3:
        cause = "has fewer than 3 waits" if fit.converged else "did not converge"
        raise PhylofyError(f"the fit {cause}, so it cannot be checked. Run fit to see more.")
    likelihood, point = likelihood_of(fit)
    parts, stalled = [_statistics(likelihood, point[None])], 0
    simulate = partial(_simulated_statistics, likelihood, point)
    for part, failures in ordered_map(
        simulate, batches(likelihood.sample, count, seed), jobs, executor
    ):
        parts.append(part)
        stalled += failures
        if progress:
            progress(part.shape[1])
    if stalled:
        notes.append(f"{stalled} of {count} refits did not converge; their best values were used.")
    distance, correlation = np.concatenate(parts, axis=1)
    # Every replicate gets p-values as the data do, which calibrates the smaller of the two.
    shape_p = _share_at_least(distance)
    order_p = _share_at_least(abs(correlation - np.median(correlation)))
    normality, more = _normality(fit)
    return Diagnosis(
        fit=fit,
        p_value=float(_share_at_least(-np.minimum(shape_p, order_p))[0]),
        goodness_of_fit=FrozenDict(statistic=float(distance[0]), p_value=float(shape_p[0])),
        dependence=FrozenDict(statistic=float(correlation[0]), p_value=float(order_p[0])),
        normality=tuple(FrozenDict(row) for row in normality),
        simulations=count,
        seed=seed,
        warnings=(*fit.warnings, *notes, *more),
    )


def _statistics(likelihood: Likelihood, points: Array) -> Array:
    rows = []
    kept = likelihood.sample.keep[:, : likelihood.sample.complete]
    for lower, upper, keep in zip(*log_transforms(likelihood, points), kept, strict=True):
        lower, upper, n = lower[keep], upper[keep], max(int(keep.sum()), 1)
        distance = -n - np.arange(1, 2 * len(lower), 2) @ (np.sort(lower) + np.sort(upper)) / n
        centred = np.exp(lower) - np.exp(lower).sum() / n
        rows.append((distance, centred[1:] @ centred[:-1] / max(centred @ centred, 1e-300)))
    return np.nan_to_num(rows).T


def _simulated_statistics(
    likelihood: Likelihood, point: Array, batch: tuple[int, np.random.Generator]
) -> tuple[Array, int]:
    waits = draw_waits(point[0], likelihood.log_rates(point[None])[0], *batch)
    replicates = likelihood.on(observed_like(likelihood.sample, waits))
    refit = maximum(replicates, inside_start(point, len(waits)))
    return _statistics(replicates, refit.point), int(np.count_nonzero(~refit.converged))


def _share_at_least(values: Array) -> Array:
    return (len(values) - np.searchsorted(np.sort(values), values)) / len(values)


def _normality(fit: Fit) -> tuple[list[Record], list[str]]:
    """A family with no regression of its own uses the Yule family's, on ``ln j``."""
    from phylofy.inference.normality import normality_tests

    try:
        family = fit.family if isinstance(fit.family, Separable) else YULE
        return normality_tests(line_through(fit.waits, family, fit.resolution).residuals), []
    except PhylofyError as error:
        return [], [f"there are no normality tests: {error}"]
