"""Maximum-likelihood fits of many trees at once, with their intervals and warnings."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting import flags
from phylofy.fitting.curves import Curve, curves
from phylofy.fitting.intervals import Region, region, settled_region
from phylofy.fitting.maximum import Solved, maximum
from phylofy.fitting.problem import FitOptions, Problem
from phylofy.fitting.result import Fit, Intervals
from phylofy.fitting.solving import Fitter
from phylofy.fitting.tie_check import tie_notes
from phylofy.fitting.uncertainty import bootstrap, covariances
from phylofy.models.axes import Role
from phylofy.models.capabilities import RateCurves, RateEdges
from phylofy.models.rate_families.rates import Family
from phylofy.models.sample import Sample, make_sample, stacked
from phylofy.models.traits import declared, how_to_read
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array, FrozenDict, frozen


@dataclass(frozen=True, eq=False)
class Maximised:
    """The `Basis` of a likelihood fit: one ``row`` of a ``batch``."""

    waits: WaitingTimes
    family: Family | None
    batch: Solved
    row: int
    _regions: dict[float, Region] = field(default_factory=dict)

    @cached_property
    def solved(self) -> Solved:
        return self.batch.rows(np.array([self.row]))

    def region(self, level: float) -> Region:
        if level not in self._regions:
            self._regions[level] = region(self.solved, level)
        return self._regions[level]

    def intervals(self, level: float) -> Intervals:
        return _intervals(self.solved, self.region(level), 0)

    def curve(self, ages: Array | None, level: float) -> Curve:
        likelihood = self.solved.likelihood
        if not likelihood.sample.is_tree:
            raise PhylofyError("these are waits with no ages, so there are no rates through time.")
        oldest = likelihood.sample.ages[0, 0]
        if ages is not None and ages.max(initial=0) > oldest * (1 + 1e-9):
            raise PhylofyError(
                f"the tree says nothing before its age of {oldest:.6g}. Give younger ages."
            )
        chosen = RateCurves.of(likelihood).curve_ages() if ages is None else ages[None]
        return curves(self.solved, self.region(level), level, chosen)[0]


def ml_fits(
    problems: Sequence[Problem], options: FitOptions, *, with_intervals: bool
) -> list[Fit | PhylofyError]:
    """Trees of one size and kind are fitted together."""
    results: dict[int, Fit | PhylofyError] = {}
    groups = defaultdict(list)
    for k, problem in enumerate(problems):
        try:
            sample = make_sample(problem.waits, options.ties, options.resolution, problem.tree)
            model = problem.model.settled(sample)
        except PhylofyError as error:
            results[k] = error
        else:
            kind = sample.j.tobytes(), sample.censored, sample.rounded, sample.trees is None
            groups[model, kind].append((k, sample))
    for members in groups.values():
        positions, samples = zip(*members, strict=True)
        fits = _fit_group([problems[k] for k in positions], samples, options, with_intervals)
        results.update(zip(positions, fits, strict=True))
    return [results[k] for k in range(len(problems))]


def _fit_group(
    problems: Sequence[Problem],
    samples: Sequence[Sample],
    options: FitOptions,
    with_intervals: bool,
) -> list[Fit | PhylofyError]:
    model, sample = problems[0].model, stacked(samples)
    try:
        # A family that is given as rates is fitted alone: no table holds its special cases.
        solved = Fitter(sample)[model] if problems[0].named else maximum(model.likelihood(sample))
        return fits_from(problems, solved, options, with_intervals)
    except PhylofyError as error:
        if len(problems) == 1:
            return [error]
        pairs = zip(problems, samples, strict=True)  # the fault may be one tree's alone
        return [_fit_group([problem], [own], options, with_intervals)[0] for problem, own in pairs]


def fits_from(
    problems: Sequence[Problem], solved: Solved, options: FitOptions, with_intervals: bool
) -> list[Fit | PhylofyError]:
    """The results of a batch whose maxima are known."""
    found, level = None, options.level
    # A user's model may have several peaks, and profiling is what finds a higher one.
    if with_intervals or isinstance(solved.likelihood, RateEdges):
        solved, found = settled_region(solved, level)
    likelihood, lines = solved.likelihood, None
    wanted = options.curves and problems[0].named and likelihood.sample.is_tree
    if found and wanted and isinstance(likelihood, RateCurves):
        lines = curves(solved, found, level, likelihood.curve_ages())
    about_ties, spread = tie_notes(solved, level), covariances(solved)
    fits: list[Fit | PhylofyError] = []
    for row, problem in enumerate(problems):
        if not math.isfinite(solved.best.value[row]):
            remedy = "Check the fixed values, the start and the unit of time (--scale)."
            fits.append(PhylofyError(f"the likelihood is zero or cannot be evaluated. {remedy}"))
            continue
        regions = {level: found} if found and len(problems) == 1 else {}
        basis = Maximised(problem.waits, problem.family, solved, row, regions)
        known = {level: _intervals(solved, found, row)} if found else {}
        notes = (*about_ties[row], *(known[level].notes if known else ()))
        fit = _fit(
            problem, basis, options, notes, spread[row], known, lines[row] if lines else None
        )
        if options.bootstrap:
            resampled, more = bootstrap(basis.solved, options.bootstrap, level, problem.seed)
            fit = replace(
                fit,
                bootstrap=options.bootstrap,
                seed=problem.seed,
                warnings=(*fit.warnings, *more),
                _bootstrap=FrozenDict(resampled),
            )
        fits.append(fit)
    return fits


def _fit(
    problem: Problem,
    basis: Maximised,
    options: FitOptions,
    notes: tuple[str, ...],
    covariance: Array,
    intervals: dict[float, Intervals],
    curve: Curve | None,
) -> Fit:
    solved, row = basis.batch, basis.row
    likelihood, sample, converged = (
        solved.likelihood,
        solved.likelihood.sample,
        bool(solved.best.converged[row]),
    )
    params = {name: float(values[row]) for name, values in solved.params.items()} | dict(
        options.fixed
    )
    about = flags.doubts(likelihood, converged, solved.blurred[row])
    about += flags.boundaries(likelihood, row, solved.best.point[row])
    # A shift is the only parameter that loses its place in the likelihood when it is fixed.
    roles = dict.fromkeys(params, Role.SHIFT_AGE) | likelihood.roles
    sampling, regular = likelihood.model.sampling, np.isfinite(covariance).all()
    if regular and len(covariance) < len(params):  # a fixed shift has no variance
        covariance = np.pad(covariance, (0, len(params) - len(covariance)))
    return Fit(
        method="ml",
        rates=problem.family.name if problem.family else problem.model.name,
        model=problem.model.name if problem.named else None,
        meaning=problem.model.meaning,
        notes=how_to_read(likelihood) if problem.named else (),
        params=FrozenDict(params),
        k=likelihood.size,
        level=options.level,
        n_waits=int(sample.splits[row]),
        n_ties=sample.complete - int(np.count_nonzero(sample.waits[row, : sample.complete])),
        ties=options.ties,
        warnings=(*problem.waits.warnings, *problem.notes, *about, *notes),
        loglik=float(solved.best.value[row]),
        converged=converged,
        fixed=tuple(options.fixed),
        resolution=float(sample.resolution[row]) or None,
        sampling=sampling.share(sample.tips) if sampling else 1.0,
        scheme=sampling.scheme if sampling else "uniform",
        conditioning=sample.conditioning,
        covariance=frozen(covariance) if regular else None,
        _traits=declared(problem.model, roles),
        _has_curve=sample.is_tree and isinstance(likelihood, RateCurves),
        _basis=basis,
        _intervals=intervals,
        _curve=curve,
    )


def _intervals(solved: Solved, found: Region, row: int) -> Intervals:
    intervals, notes, likelihood = {}, [], solved.likelihood
    # A parameter that drops out at infinity gets there whenever it is not needed, which is no news.
    routine = {axis.name for axis in likelihood.axes if np.isinf(axis.neutral)}
    for name, values in solved.params.items():
        if name not in found.ends or not found.sought[name][row]:
            continue
        (lower, upper), estimate = found.ends[name][row].tolist(), float(values[row])
        if not lower <= upper:
            notes.append(
                f"{name} has no profile interval: the likelihood is irregular, or has a "
                "higher peak elsewhere. Try --bootstrap, --bounds or another --start."
            )
            continue
        intervals[name] = min(lower, estimate), max(upper, estimate)
        if name not in routine and (lower == -np.inf or upper == np.inf):
            notes.append(f"the data leave {name} unbounded, so its estimate may mean little.")
    return Intervals(FrozenDict(intervals), tuple(notes))
