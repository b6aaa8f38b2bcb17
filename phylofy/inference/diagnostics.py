"""Whether a fitted model describes the waits."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from phylofy.display import Record
from phylofy.errors import PhylofyError, emit
from phylofy.inference.diagnosis_result import Diagnosis
from phylofy.inference.fitting import fit as fit_source
from phylofy.inference.likelihood import Likelihood
from phylofy.inference.maximum import refitted_draws
from phylofy.inference.parallel import Progress
from phylofy.inference.problem import MAX_REPLICATES
from phylofy.inference.regression import line_through
from phylofy.inference.replicates import Replicates
from phylofy.inference.result import Fit
from phylofy.inference.transforms import likelihood_of, log_transforms
from phylofy.models.builtin import YULE
from phylofy.models.rates import Separable
from phylofy.values import Array, FrozenDict, Seed, seed_from, whole

DEFAULT_SIMULATIONS = 499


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
    simulate = partial(_simulated_statistics, likelihood, point)
    replicates = Replicates(count, seed, jobs, executor, progress)
    simulated, stalled = replicates.run(simulate, likelihood.sample)
    distance, correlation = np.concatenate([_statistics(likelihood, point[None]), simulated]).T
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
        warnings=(*fit.warnings, *notes, *stalled, *more),
    )


def _statistics(likelihood: Likelihood, points: Array) -> Array:
    """Each row's Anderson-Darling distance and lag-1 correlation."""
    rows = []
    kept = likelihood.sample.keep[:, : likelihood.sample.complete]
    for lower, upper, keep in zip(*log_transforms(likelihood, points), kept, strict=True):
        lower, upper, n = lower[keep], upper[keep], max(int(keep.sum()), 1)
        distance = -n - np.arange(1, 2 * len(lower), 2) @ (np.sort(lower) + np.sort(upper)) / n
        centred = np.exp(lower) - np.exp(lower).sum() / n
        rows.append((distance, centred[1:] @ centred[:-1] / max(centred @ centred, 1e-300)))
    return np.nan_to_num(rows)


def _simulated_statistics(
    likelihood: Likelihood, point: Array, batch: tuple[int, np.random.Generator]
) -> tuple[Array, Array]:
    replicates, refit = refitted_draws(likelihood, point, *batch)
    return _statistics(replicates, refit.point), refit.converged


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
