"""Fitting one tree, by any method."""

from collections.abc import Mapping, Sequence
from typing import Any

from phylofy.errors import PhylofyError, attempt, emit
from phylofy.fitting.ml import ml_fits
from phylofy.fitting.problem import METHODS, FitOptions, Problem, pose
from phylofy.fitting.regression import regression_fit
from phylofy.fitting.result import Fit
from phylofy.models.catalogue import DEFAULT_RATES, ModelLike, can_sample
from phylofy.models.rate_families.rates import Family
from phylofy.models.side_tables import Inputs, covariate_tables, read_inputs
from phylofy.read.loading import as_data
from phylofy.values import Seed, choice, copy_with, named_numbers, seed_from


def fit(
    source: Any,
    rates: str | Family = DEFAULT_RATES,
    *,
    method: str = "ml",
    fixed: Mapping[str, float] | None = None,
    level: float = 0.95,
    bootstrap: int = 0,
    first_index: int | None = None,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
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
) -> Fit:
    """Fit a model or a fractional rate family to branching times, waits, or whatever `load` takes.

    ``model`` is a built-in model's name or a `BirthDeath`. Without one, ``rates`` is a built-in
    family's name (by default ``yule``), a `Case1`, a `Case2` or a `Rates`, and ``method`` may be
    ``ls`` or ``residual`` in place of ``ml``, which conditions on the crown age.

    ``fixed`` holds parameters at values, as in ``{"nu": 1}``. ``bootstrap`` is a number of
    replicates, seeded by ``rng``. ``first_index`` renumbers ``j``. ``ties`` is ``round`` or
    ``drop``, and ``resolution`` is the step to which the ages were rounded, if it is known.

    ``sampling`` is the share of the clade's species in the tree (0.6, ``"60%"``, ``"343/731"``), or
    ``species`` is the clade's total; ``scheme`` is ``uniform`` or ``diversified``. ``stem_age``
    conditions on the stem. Epochs begin at ``shift_ages``, or at a number of ``shifts`` to be
    found, and the ``shifting`` parameters (by default ``lambda``) differ among them.
    ``mass_extinction`` gives ages, each of which adds a ``survival``.

    ``sampling`` or ``species`` may be a table, as a file, mapping or data frame, that gives each
    clade within the tree its own: BAMM's sampling file, a taxonomy, or the totals of the tips'
    genera or of their ``groups``, which is a table of tips and clades.
    """
    choice("method", method, METHODS)
    inputs = read_inputs(
        source,
        sampling=sampling,
        species=species,
        scheme=scheme,
        stem_age=stem_age,
        shift_ages=shift_ages,
        shifts=shifts,
        shifting=shifting,
        mass_extinction=mass_extinction,
        groups=groups,
        can_sample=can_sample(model),
    )
    options = FitOptions(
        rates=rates,
        method=method,
        level=level,
        bootstrap=bootstrap,
        first_index=first_index,
        ties=ties,
        resolution=resolution,
        model=model,
        fixed=named_numbers("fixed", fixed),
        assumptions=inputs.assumptions,
    )
    return fit_source(source, options, inputs, seed_from(rng) if bootstrap else 0)


def fit_source(source: Any, options: FitOptions, inputs: Inputs, seed: int = 0) -> Fit:
    """Load one tree and fit it, with its name in any error and its warnings raised."""
    data = as_data(source)
    try:
        result = fit_posed(pose(data, options, seed), options)
    except PhylofyError as error:
        raise PhylofyError(f"{data.name}: {error}") from None
    emit(note for note in result.warnings if note not in data.warnings)
    return copy_with(result, tables=inputs.tables + covariate_tables(options.model))


def fit_posed(problem: Problem, options: FitOptions) -> Fit:
    (result,) = fits_by(options.methods[0], [problem], options, with_intervals=False)
    if isinstance(result, PhylofyError):
        raise result
    return result


def fits_by(
    method: str, problems: Sequence[Problem], options: FitOptions, *, with_intervals: bool = True
) -> list[Fit | PhylofyError]:
    """A fit for each problem, or the reason why there is none."""
    if method == "ml":
        return ml_fits(problems, options, with_intervals=with_intervals)
    return [attempt(regression_fit, problem, method, options) for problem in problems]
