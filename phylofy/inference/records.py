"""Each command's work on a batch of trees, as the JSON records that everything else renders."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from phylofy.data.times import BranchingTimes, Data, waits_of
from phylofy.display import Record
from phylofy.errors import PhylofyError, attempt
from phylofy.inference.comparison import CompareOptions, compare_data
from phylofy.inference.diagnostics import DEFAULT_SIMULATIONS, diagnose_fit
from phylofy.inference.fitting import fits_by
from phylofy.inference.parallel import Progress
from phylofy.inference.problem import FitOptions, Problem, pose
from phylofy.inference.result import Fit
from phylofy.inference.yule import fit_yule
from phylofy.models.builtin import DEATH_FAMILIES

# From trees and a seed for each, to each tree's keys or the reason why it has none.
Analysis = Callable[[Sequence[Data], Sequence[int]], list[Record | PhylofyError]]
COMPARE_POINTER = (
    "nu below 1 is not yet evidence of bursts: extinction, missing species and slowdowns lower "
    "it too. Run `phylofy compare` to test it."
)


@dataclass(frozen=True)
class OneByOne:
    """An analysis made from a function of one tree and its seed."""

    function: Callable[[Data, int], Record]

    def __call__(self, trees: Sequence[Data], seeds: Sequence[int]) -> list[Record | PhylofyError]:
        return [attempt(self.function, data, seed) for data, seed in zip(trees, seeds, strict=True)]


def keyed(key: str, result: Record) -> Record:
    """One result under its key, with its warnings lifted to the tree."""
    return {key: result, "warnings": result["warnings"]}


def times_record(first_index: int | None, data: Data, seed: int) -> Record:
    """The lists stay arrays until they are written, which keeps a large set small."""
    waits = pose(data, FitOptions(first_index=first_index), seed).waits
    return {
        "branching_times": data.ages if isinstance(data, BranchingTimes) else None,
        "waits": {"durations": waits.durations, "index": waits.index, "censored": waits.censored},
    }


def fit_records(
    options: FitOptions, trees: Sequence[Data], seeds: Sequence[int]
) -> list[Record | PhylofyError]:
    posed = [attempt(pose, data, options, seed) for data, seed in zip(trees, seeds, strict=True)]
    problems = [problem for problem in posed if isinstance(problem, Problem)]
    by_tree = zip(*(fits_by(method, problems, options) for method in options.methods), strict=True)
    return [
        _fit_record(data, problem, next(by_tree), options)
        if isinstance(problem, Problem)
        else problem
        for data, problem in zip(trees, posed, strict=True)
    ]


def _fit_record(
    data: Data, problem: Problem, fits: Sequence[Fit | PhylofyError], options: FitOptions
) -> Record | PhylofyError:
    if all(isinstance(fit, PhylofyError) for fit in fits):
        return PhylofyError(str(fits[0]))
    shared = (*data.warnings, *problem.notes)
    records, failed, warnings = [], [], list(shared)
    for method, fit in zip(options.methods, fits, strict=True):
        if isinstance(fit, PhylofyError):
            failed.append({"method": method, "error": str(fit)})
            warnings.append(f"{method} failed: {fit}")
        else:
            records.append(fit.to_dict())
            warnings += [
                f"{method}: {note}" for note in records[-1]["warnings"] if note not in shared
            ]
    births = options.rates not in DEATH_FAMILIES
    nu = records[0]["params"]["nu"]
    # The classical fit always counts the lineages truly, whatever --first-index says.
    counted_truly = problem.waits if options.first_index is None else waits_of(data)
    return {
        "fits": records,
        "failed_fits": failed,
        "yule": fit_yule(counted_truly).to_dict()
        if births and counted_truly.index.min() > 0
        else None,
        "wait_summary": problem.waits.summary(),
        "notes": (
            [COMPARE_POINTER] if births and 0 < nu["estimate"] < 1 and not nu["fixed"] else []
        ),
        "warnings": warnings,
    }


def comparison_record(
    options: CompareOptions, data: Data, seed: int, jobs: int = 1, progress: Progress | None = None
) -> Record:
    return keyed("comparison", compare_data(data, options, seed, jobs, None, progress).to_dict())


def diagnosis_record(
    options: FitOptions,
    simulations: int,
    data: Data,
    seed: int,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Record:
    options = replace(options, method="ml", bootstrap=0)
    (fit,) = fits_by("ml", [pose(data, options, seed)], options)
    if isinstance(fit, PhylofyError):
        raise fit
    return keyed("diagnosis", diagnose_fit(fit, simulations, seed, jobs, None, progress).to_dict())


def full_record(
    fitting: FitOptions,
    comparing: CompareOptions,
    data: Data,
    seed: int,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Record:
    """The fit, with the comparison and diagnosis where the tree allows them."""
    (record,) = fit_records(fitting, [data], [seed])
    if isinstance(record, PhylofyError):
        raise record
    steps = {
        "comparison": partial(comparison_record, comparing, data, seed, jobs, progress),
        "diagnosis": partial(diagnosis_record, fitting, DEFAULT_SIMULATIONS, data, seed, jobs),
    }
    for key, step in steps.items():
        known = record["warnings"]
        try:
            record[key] = step()[key]
            known += [note for note in record[key]["warnings"] if f"ml: {note}" not in known]
        except PhylofyError as error:
            record[key] = None
            known.append(f"there is no {key}: {error}")
    return record
