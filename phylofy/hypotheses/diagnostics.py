"""Whether a fitted model describes the waits."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, emit
from phylofy.fitting import fitting
from phylofy.fitting.maximum import Solved
from phylofy.fitting.problem import MAX_REPLICATES, FitOptions
from phylofy.fitting.regression import line_through
from phylofy.fitting.result import Fit
from phylofy.fitting.solving import drawn, refitted
from phylofy.fitting.transforms import log_transforms, solved_of
from phylofy.hypotheses.diagnosis_result import Check, Diagnosis, NormalityTest
from phylofy.hypotheses.parametric_bootstrap import Batch, ParametricBootstrap
from phylofy.models.catalogue import Assumptions, ModelLike
from phylofy.models.rate_families.builtin import YULE
from phylofy.models.rate_families.rates import Separable
from phylofy.models.side_tables import read_inputs
from phylofy.parallel import Progress, Workers
from phylofy.trees.seeds import seed_for
from phylofy.values import Array, Seed, whole

DEFAULT_SIMULATIONS = 499


def diagnose(
    fit: Any,
    *,
    simulations: int = DEFAULT_SIMULATIONS,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    model: ModelLike | None = None,
    sampling: Any = None,
    species: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    shift_ages: Sequence[float] | float | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
    groups: Any = None,
) -> Diagnosis:
    """Check a `Fit`, or fit whatever `load` takes, with `fit`'s options, and check that.

    Under the model, each wait's distribution function is an independent uniform draw. The
    Anderson-Darling statistic measures their distance from uniform, their lag-1 correlation their
    dependence, and their correlation with their order any trend that the model has missed. All
    are calibrated by simulating from the fit and refitting.
    """
    inputs = read_inputs(
        fit,
        sampling=sampling,
        species=species,
        scheme=scheme,
        stem_age=stem_age,
        shift_ages=shift_ages,
        shifts=shifts,
        shifting=shifting,
        mass_extinction=mass_extinction,
        groups=groups,
    )
    if isinstance(fit, Fit) and (model is not None or inputs.assumptions != Assumptions()):
        raise PhylofyError("this is a fit already. Give the model and its options to fit instead.")
    options = FitOptions(model=model, assumptions=inputs.assumptions)
    fitted = fit if isinstance(fit, Fit) else fitting.fit_source(fit, options, inputs)
    with Workers(jobs, executor) as workers:
        result = diagnose_fit(fitted, simulations, seed_for(fitted.waits, rng), workers, progress)
    emit(note for note in result.warnings if note not in fitted.warnings)
    return result


def diagnose_fit(
    fit: Fit,
    simulations: int,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    count, notes = whole("simulations", simulations, 19, MAX_REPLICATES), []
    if fit.method != "ml":
        notes.append(f"the model was refitted by ml, as {fit.method} estimates can lie outside it.")
        fit = fitting.fit(fit.waits, fit.family or YULE, resolution=fit.resolution)
    if not fit.converged or fit.n_waits < 3:
        cause = "has fewer than 3 waits" if fit.converged else "did not converge"
        raise PhylofyError(f"the fit {cause}, so it cannot be checked. Run fit to see more.")
    solved, replicates = (
        solved_of(fit),
        ParametricBootstrap(count, seed, workers or Workers(), progress),
    )
    simulated, stalled = replicates.run(partial(_simulated, solved), solved.likelihood.sample)
    distance, lagged, drift = np.concatenate([_statistics(solved), simulated]).T
    # Every replicate gets p-values as the data do, which calibrates the smallest of the three.
    p_values = [
        _share_at_least(distance),
        *(_share_at_least(abs(x - np.median(x))) for x in (lagged, drift)),
    ]
    shape, order, trend = (
        Check(statistic=float(values[0]), p_value=float(p[0]))
        for values, p in zip((distance, lagged, drift), p_values, strict=True)
    )
    normality, more = _normality(fit)
    return Diagnosis(
        fit=fit,
        p_value=_overall(np.array(p_values).T),
        goodness_of_fit=shape,
        dependence=order,
        trend=trend,
        normality=normality,
        simulations=count,
        seed=seed,
        warnings=(*fit.warnings, *notes, *stalled, *more),
    )


def _statistics(solved: Solved) -> Array:
    """Each row's Anderson-Darling distance, lag-1 correlation, and correlation with the order."""
    rows, sample = [], solved.likelihood.sample
    with np.errstate(all="ignore"):
        transforms = log_transforms(solved)
        for lower, upper, keep in zip(*transforms, sample.keep[:, : sample.complete], strict=True):
            lower, upper, n = lower[keep], upper[keep], max(int(keep.sum()), 1)
            distance = -n - np.arange(1, 2 * len(lower), 2) @ (np.sort(lower) + np.sort(upper)) / n
            centred, order = (
                np.exp(lower) - np.exp(lower).sum() / n,
                np.arange(len(lower)) - (n - 1) / 2,
            )
            spread = max(centred @ centred, 1e-300)
            drift = centred @ order / np.sqrt(spread * (order @ order))
            rows.append((distance, centred[1:] @ centred[:-1] / spread, drift))
    return np.nan_to_num(rows)


def _simulated(solved: Solved, batch: Batch) -> tuple[Array, Array]:
    likelihood, same_age = solved.likelihood, solved.likelihood.model.dated
    if likelihood.model.costly:  # a refit could only bring them nearer, so p errs on the high side
        sample = drawn(solved, *batch, same_age)
        refit = Solved(likelihood.on(sample), solved.best.rows(np.zeros(len(sample), int)))
    else:
        refit = refitted(solved, *batch, same_age)
    return _statistics(refit), refit.best.converged


def _overall(p_values: Array) -> float:
    """The share of rows whose smallest p is as small as the first's; the next settles a tie."""
    ranked = list(map(tuple, np.sort(p_values).tolist()))
    return sum(row <= ranked[0] for row in ranked) / len(ranked)


def _share_at_least(values: Array) -> Array:
    return (len(values) - np.searchsorted(np.sort(values), values)) / len(values)


def _normality(fit: Fit) -> tuple[tuple[NormalityTest, ...], list[str]]:
    """They belong to the paper's regression. A family with none uses the Yule family's."""
    if fit.family is None:
        return (), []
    from phylofy.hypotheses.normality import normality_tests

    try:
        family = fit.family if isinstance(fit.family, Separable) else YULE
        return normality_tests(line_through(fit.waits, family, fit.resolution).residuals), []
    except PhylofyError as error:
        return (), [f"there are no normality tests: {error}"]
