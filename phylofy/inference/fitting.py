"""Fitting one tree, by any method."""

from collections.abc import Mapping, Sequence
from typing import Any

from phylofy.errors import PhylofyError, attempt, emit
from phylofy.inference.ml import ml_fits
from phylofy.inference.problem import METHODS, FitOptions, Problem, pose
from phylofy.inference.regression import regression_fit
from phylofy.inference.result import Fit
from phylofy.models.rates import Family
from phylofy.read.loading import as_data
from phylofy.values import Seed, choice, seed_from


def fit(
    source: Any,
    rates: str | Family = "yule",
    *,
    method: str = "ml",
    fixed: Mapping[str, float] | None = None,
    level: float = 0.95,
    bootstrap: int = 0,
    first_index: int | None = None,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
) -> Fit:
    """Fit a fractional process to branching times, waits, or whatever `load` takes.

    ``rates`` is a built-in family's name, a `Case1`, a `Case2` or a `Rates`. ``method`` is ``ml``
    (maximum likelihood, conditioned on the crown age and using the censored last wait), ``ls`` or
    ``residual``. ``fixed`` holds parameters at values, as in ``{"nu": 1}``. ``bootstrap`` is a
    number of replicates, seeded by ``rng``. ``first_index`` renumbers ``j``. ``ties`` is ``round``
    or ``drop``, and ``resolution`` is the step to which the ages were rounded, if it is known.
    """
    choice("method", method, METHODS)
    options = FitOptions(
        rates, method, fixed or {}, level, bootstrap, first_index, ties, resolution
    )
    data = as_data(source)
    problem = pose(data, options, seed_from(rng) if bootstrap else 0)
    (result,) = fits_by(method, [problem], options, with_intervals=False)
    if isinstance(result, PhylofyError):
        raise PhylofyError(f"{data.name}: {result}")
    emit(note for note in result.warnings if note not in data.warnings)
    return result


def fits_by(
    method: str, problems: Sequence[Problem], options: FitOptions, *, with_intervals: bool = True
) -> list[Fit | PhylofyError]:
    """A fit for each problem, or the reason why there is none."""
    if method == "ml":
        return ml_fits(problems, options, with_intervals=with_intervals)
    return [attempt(regression_fit, problem, method, options) for problem in problems]
