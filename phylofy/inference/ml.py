"""Maximum-likelihood fits of many trees at once, with their intervals and warnings."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.inference import flags
from phylofy.inference.laser_logistic import laser_optimum
from phylofy.inference.likelihood import make_likelihood
from phylofy.inference.maximum import better_of, maximum
from phylofy.inference.problem import FitOptions, Problem
from phylofy.inference.profile import profile
from phylofy.inference.result import Fit, with_known_intervals
from phylofy.inference.sample import Sample, make_sample, stacked
from phylofy.inference.tie_check import tie_notes
from phylofy.inference.uncertainty import (
    Solved,
    bootstrapped,
    later_intervals,
    natural_covariance,
    natural_intervals,
    one_row,
    solve,
    working_covariance,
)
from phylofy.models.builtin import is_logistic
from phylofy.values import Array, FrozenDict


def ml_fits(
    problems: Sequence[Problem], options: FitOptions, *, with_intervals: bool
) -> list[Fit | PhylofyError]:
    """Trees of one size and kind are fitted together."""
    results: dict[int, Fit | PhylofyError] = {}
    groups = defaultdict(list)
    for k, problem in enumerate(problems):
        try:
            sample = make_sample(problem.waits, options.ties, options.resolution)
        except PhylofyError as error:
            results[k] = error
        else:
            key = problem.family, sample.j.tobytes(), sample.censored, sample.rounded
            groups[key].append((k, sample))
    for members in groups.values():
        positions, samples = zip(*members, strict=True)
        try:
            fits = _fit_group(
                [problems[k] for k in positions], stacked(samples), options, with_intervals
            )
        except PhylofyError as error:
            fits = [error] * len(positions)
        results.update(zip(positions, fits, strict=True))
    return [results[k] for k in range(len(problems))]


def _fit_group(
    problems: list[Problem], sample: Sample, options: FitOptions, with_intervals: bool
) -> list[Fit | PhylofyError]:
    likelihood = make_likelihood(sample, problems[0].family, options.fixed)
    solved, ends = solve(likelihood, maximum(likelihood)), None
    # A user's family may have several peaks, and profiling is what finds a higher one.
    if with_intervals or likelihood.predictor.numerical:
        solved, ends = _profiled(solved, options.level)
    about_ties, spread = tie_notes(solved, options.level), working_covariance(solved)
    fits: list[Fit | PhylofyError] = []
    for row, problem in enumerate(problems):
        if not np.isfinite(solved.best.value[row]):
            remedy = "Check the fixed values, the start and the unit of time (--scale)."
            fits.append(PhylofyError(f"the likelihood is zero or cannot be evaluated. {remedy}"))
            continue
        fit = _fit(problem, solved, row, options, about_ties[row], spread[row])
        if ends is not None:
            fit = with_known_intervals(fit, natural_intervals(solved, row, ends[row], fit.params))
        if options.bootstrap:
            fit = bootstrapped(fit, solved, row, options, problem.seed)
        fits.append(fit)
    return fits


def _profiled(solved: Solved, level: float) -> tuple[Solved, Array | None]:
    """The ends of the intervals, after climbing any higher peak that the search for them meets."""
    likelihood = solved.likelihood
    for _ in range(4):
        found = profile(likelihood, solved.best, solved.wanted, level)
        if np.isnan(found.higher).all():
            return solved, found.ends
        start = np.where(np.isnan(found.higher), solved.best.point, found.higher)
        solved = solve(likelihood, better_of(solved.best, maximum(likelihood, start)))
    return solved, None


def _fit(
    problem: Problem, solved: Solved, row: int, options: FitOptions, notes: list[str], spread: Array
) -> Fit:
    likelihood, sample = solved.likelihood, solved.likelihood.sample
    point, loglik = solved.best.point[row], float(solved.best.value[row])
    converged = bool(solved.best.converged[row])
    params = likelihood.natural(point) | dict(options.fixed)
    notes = flags.optimum_notes(likelihood, point, converged, solved.blurred[row]) + notes
    if is_logistic(problem.family) and (
        laser := laser_optimum(one_row(solved, row), point, loglik)
    ):
        params, loglik = laser.params, laser.loglik
        notes = [note for note in notes if not note.startswith("K ")] + [laser.note]
    return Fit(
        method="ml",
        family=problem.family,
        waits=problem.waits,
        params=FrozenDict(params),
        level=options.level,
        n_waits=int(np.count_nonzero(sample.keep[row, : sample.complete])),
        n_ties=sample.complete - int(np.count_nonzero(sample.waits[row, : sample.complete])),
        ties=options.ties,
        warnings=(*problem.waits.warnings, *problem.notes, *notes),
        loglik=loglik,
        converged=converged,
        fixed=tuple(options.fixed),
        resolution=float(sample.resolution[row]) or None,
        covariance=natural_covariance(likelihood.axes, point, spread),
        _find_intervals=partial(later_intervals, solved, row, params),
    )
