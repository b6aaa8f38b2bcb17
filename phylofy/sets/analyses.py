"""Each command's work on a batch of trees. A fit should not wait for the verdicts' imports."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from phylofy.errors import PhylofyError, attempt
from phylofy.fitting.fitting import fit_posed, fits_by
from phylofy.fitting.ml import fits_from
from phylofy.fitting.problem import FitOptions, Problem, pose
from phylofy.fitting.result import Fit, all_warnings, nu_of, traits
from phylofy.fitting.yule import fit_yule
from phylofy.models.catalogue import Assumptions
from phylofy.models.within_tree import for_tree
from phylofy.parallel import Progress, Workers
from phylofy.sets.results import FailedFit, Fitted, Subject, TreeResult
from phylofy.trees.times import BranchingTimes, waits_of

if TYPE_CHECKING:
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.hypotheses.inquiry import Inquiry
    from phylofy.hypotheses.lineage_analysis import LineageOptions

T = TypeVar("T")
# From trees, to each one's findings or the reason why it has none.
Analysis = Callable[[Sequence[Subject]], list[TreeResult | PhylofyError]]
COMPARE_POINTER = (
    "nu below 1 is not yet evidence of bursts: extinction, missing species and slowdowns lower "
    "it too. Run `phylofy compare` to test it."
)


@dataclass(frozen=True)
class OneByOne:
    """An analysis made from a function of one tree."""

    function: Callable[[Subject], TreeResult]

    def __call__(self, trees: Sequence[Subject]) -> list[TreeResult | PhylofyError]:
        return [attempt(self.function, tree) for tree in trees]


def listed(first_index: int | None, tree: Subject) -> TreeResult:
    waits = pose(tree.data, FitOptions(first_index=first_index), tree.seed).waits
    ages = tree.data.ages if isinstance(tree.data, BranchingTimes) else None
    return TreeResult(branching_times=ages, waits=waits)


def fitted(options: FitOptions, trees: Sequence[Subject]) -> list[TreeResult | PhylofyError]:
    posed = [attempt(pose, tree.data, options, tree.seed, tree.clade) for tree in trees]
    problems = [problem for problem in posed if isinstance(problem, Problem)]
    by_tree = zip(*(fits_by(method, problems, options) for method in options.methods), strict=True)
    return [
        attempt(_gathered, tree, problem, next(by_tree), options)
        if isinstance(problem, Problem)
        else problem
        for tree, problem in zip(trees, posed, strict=True)
    ]


def together(results: Mapping[str, TreeResult | PhylofyError]) -> TreeResult:
    """One tree's findings by family. A warning says whose it is, unless they all have it."""
    each = {
        name: own if isinstance(own, TreeResult) else TreeResult(error=str(own))
        for name, own in results.items()
    }
    usable = [own for own in each.values() if not own.error]
    warnings = []
    for name, own in each.items():
        warnings += [f"there is no {name} fit: {own.error}"] if own.error else []
        for note in own.warnings:
            is_shared = len(usable) > 1 and all(note in other.warnings for other in usable)
            warnings.append(note if is_shared else f"{name}: {note}")
    return TreeResult(each=each, warnings=tuple(dict.fromkeys(warnings)))


def _gathered(
    tree: Subject, problem: Problem, results: Sequence[Fit | PhylofyError], options: FitOptions
) -> TreeResult:
    fits = tuple(fit for fit in results if isinstance(fit, Fit))
    if not fits:
        raise PhylofyError(str(results[0]))
    shared = (*tree.data.warnings, *problem.notes)
    failed, warnings = [], list(shared)
    for method, fit in zip(options.methods, results, strict=True):
        if isinstance(fit, PhylofyError):
            failed.append(FailedFit(method=method, error=str(fit)))
            warnings.append(f"{method} failed: {fit}")
        else:
            label = "" if problem.named else f"{method}: "
            warnings += [label + note for note in all_warnings(fit) if note not in shared]
    births = not problem.model.deaths
    # The classical fit always counts the lineages truly, whatever --first-index says.
    truly = problem.waits if options.first_index is None else waits_of(tree.data)
    yule = fit_yule(truly) if births and truly.index.min() > 0 else None
    is_free = traits(fits[0]).burstiness not in fits[0].fixed
    bursty = births and is_free and 0 < nu_of(fits[0]) < 1
    notes = (COMPARE_POINTER,) if bursty else ()
    return TreeResult(
        fitted=Fitted(fits, tuple(failed), yule, problem.waits.summary(), notes),
        warnings=tuple(warnings),
    )


def compared(
    options: CompareOptions,
    tree: Subject,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> TreeResult:
    from phylofy.hypotheses.comparison import compare_data

    comparison = compare_data(tree.data, options, tree.seed, workers, progress, tree.clade)
    return TreeResult(comparison=comparison, warnings=comparison.warnings)


def with_lineages(
    options: LineageOptions,
    tree: Subject,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> TreeResult:
    from phylofy.hypotheses.lineage_analysis import rates_in

    rates = rates_in(tree.data, options, tree.seed, workers, progress, tree.clade)
    return TreeResult(lineages=rates, warnings=rates.warnings)


def diagnosed(
    options: FitOptions,
    simulations: int,
    tree: Subject,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> TreeResult:
    from phylofy.hypotheses.diagnostics import diagnose_fit

    fit = fit_posed(pose(tree.data, options, tree.seed, tree.clade), options)
    diagnosis = diagnose_fit(fit, simulations, tree.seed, workers, progress)
    return TreeResult(diagnosis=diagnosis, warnings=diagnosis.warnings)


def crosschecked(first_index: int | None, assumptions: Assumptions, tree: Subject) -> TreeResult:
    from phylofy.crosschecking.crosscheck import crosscheck_data

    own, unmatched = for_tree(assumptions, tree.data, tree.clade, tree_wide=True, by_lineage=False)
    check = crosscheck_data(tree.data, first_index, own.sampling)
    return TreeResult(crosscheck=check, warnings=(*unmatched, *check.warnings))


@dataclass(frozen=True)
class ReportOptions:
    """``named`` is featured in place of the chosen model, and ``family`` is the paper's fit.

    Where the user gave several families, none is featured, and ``each`` has them by name.
    """

    comparing: CompareOptions
    family: FitOptions
    named: FitOptions | None
    tables: tuple[object, ...] = ()
    each: Mapping[str, FitOptions] = field(default_factory=dict)

    @property
    def features_family(self) -> bool:
        """To give a rate family, or to fix one of its parameters, is to name a model too."""
        return self.named is None and (self.family.rates is not None or bool(self.family.fixed))


def reported(
    options: ReportOptions,
    tree: Subject,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> TreeResult:
    """Everything that the tree allows, with each model fitted to it once."""
    from phylofy.hypotheses.comparison import judged, opened
    from phylofy.hypotheses.diagnostics import DEFAULT_SIMULATIONS, diagnose_fit

    notes: list[str] = []

    def optional(part: str, function: Callable[..., T], *arguments: object) -> T | None:
        if isinstance(result := attempt(function, *arguments), PhylofyError):
            notes.append(f"there is no {part}: {result}")
            return None
        return result

    inquiry = optional(
        "comparison", opened, tree.data, options.comparing, tree.seed, workers, progress, tree.clade
    )
    comparison = optional("comparison", judged, inquiry, options.comparing) if inquiry else None
    family = _on_trial(options.family, tree, inquiry)
    featured = comparison.fit if comparison and not options.features_family else None
    if options.named is not None:
        featured = _first_fit(_on_trial(options.named, tree, inquiry))
    featured = featured or _first_fit(family)
    diagnosis = optional(
        "diagnosis", diagnose_fit, featured, DEFAULT_SIMULATIONS, tree.seed, workers
    )
    known = (*(comparison.warnings if comparison else ()), *family.warnings)
    own = diagnosis.warnings if diagnosis else all_warnings(featured)
    label = f"{featured.model}: " if featured.model else "ml: "
    assert family.fitted is not None
    said = {*known, *(n for f in family.fitted.fits if f.method == "ml" for n in all_warnings(f))}
    more = (label + note for note in own if note not in said)
    sides = together(
        {name: attempt(_on_trial, side, tree, inquiry) for name, side in options.each.items()}
    )
    return replace(
        family,
        each=sides.each,
        featured=featured,
        comparison=comparison,
        diagnosis=diagnosis,
        warnings=(*known, *more, *sides.warnings, *notes),
    )


def _first_fit(result: TreeResult) -> Fit:
    assert result.fitted is not None
    return result.fitted.fits[0]


def _on_trial(options: FitOptions, tree: Subject, inquiry: Inquiry | None) -> TreeResult:
    """As `fitted`, but a maximum that the comparison has found is not sought again."""
    problem = pose(tree.data, options, tree.seed, tree.clade)

    def by(method: str) -> Fit | PhylofyError:
        if method != "ml" or inquiry is None or problem.waits.index[0] != inquiry.waits.index[0]:
            return fits_by(method, [problem], options)[0]
        solved = attempt(inquiry.fitter.__getitem__, problem.model.settled(inquiry.fitter.sample))
        return (
            solved
            if isinstance(solved, PhylofyError)
            else fits_from([problem], solved, options, True)[0]
        )

    return _gathered(tree, problem, [by(method) for method in options.methods], options)
