"""Fitting and comparing every tree of a set, into a DataFrame."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from phylofy.display import rendering
from phylofy.errors import emit
from phylofy.fitting.problem import FitOptions
from phylofy.hypotheses.candidates import (
    DEFAULT_SIMULATIONS,
    CompareOptions,
    Families,
    Models,
    each_given,
)
from phylofy.models.catalogue import DEFAULT_RATES, ModelLike, can_sample
from phylofy.models.rate_families.rates import Family
from phylofy.models.side_tables import Inputs, covariate_tables, read_inputs
from phylofy.parallel import Progress, Workers
from phylofy.read.chunks import CHUNK_TREES
from phylofy.read.options import ReadingOptions, checked_reading
from phylofy.read.pipeline import noting_tables, selected_entries
from phylofy.sets.analyses import Analysis, OneByOne, compared, fitted
from phylofy.sets.streaming import analysed, given_seed, recorded_seed
from phylofy.sets.summary import Setting, counted_messages, summarise
from phylofy.values import Seed, named_numbers, seed_from
from phylofy.version import __version__


def fit_all(
    source: Any,
    rates: str | Family = DEFAULT_RATES,
    *,
    burnin: float = 0,
    thin: int = 1,
    method: str = "ml",
    fixed: Mapping[str, float] | None = None,
    level: float = 0.95,
    bootstrap: int = 0,
    first_index: int | None = None,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    curves: bool = False,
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
    **reading: Unpack[ReadingOptions],
) -> Any:
    """A pandas DataFrame with a row for each tree, and the summary in ``attrs["summary"]``.

    It takes the options of `fit` and `load_all`, and ``species`` may also be a table or mapping of
    each clade's total. A tree that fails keeps its row, with an ``error``. With ``curves``, a
    posterior's summary has the model's pooled rates through time.

    ``jobs`` is a number of processes (-1 for every core), and ``executor`` is any
    ``concurrent.futures`` executor; results depend on neither. ``progress`` is called with 1
    after each tree.
    """
    inputs = read_inputs(
        source,
        checked_reading(burnin=burnin, thin=thin, **reading),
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
        curves=curves,
    )
    with Workers(jobs, executor) as workers:
        setting = Setting(inputs.assumptions, workers=workers)
        frame, messages = _frame(
            source,
            inputs,
            [model],
            partial(fitted, options),
            setting,
            seed_from(rng),
            progress,
            curves=curves,
        )
    frame.attrs["seed"] = frame.attrs["seed"] if bootstrap else None
    emit(messages)
    return frame


def compare_all(
    source: Any,
    *,
    burnin: float = 0,
    thin: int = 1,
    families: Families = (),
    sampling: Any = 1.0,
    simulations: int = DEFAULT_SIMULATIONS,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    models: Models = None,
    species: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    shift_ages: Sequence[float] | float | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
    groups: Any = None,
    **reading: Unpack[ReadingOptions],
) -> Any:
    """`compare` for each tree, as `fit_all` gives `fit`.

    The simulations for bursts run only for the trees where a fractional model leads by 2 AIC units.
    For clades, the summary has a row for each in ``clades``, the number that support each of the
    ``claims`` with the false discovery rate controlled, and a ``shared_nu``.
    """
    inputs = read_inputs(
        source,
        checked_reading(burnin=burnin, thin=thin, **reading),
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
    options = CompareOptions(
        models=models,
        families=families,
        simulations=simulations,
        ties=ties,
        resolution=resolution,
        assumptions=inputs.assumptions,
        only_if_leading=True,
    )
    analysis = OneByOne(partial(compared, options))
    with Workers(jobs, executor) as workers:
        setting = Setting(inputs.assumptions, options, workers=workers)
        frame, messages = _frame(
            source,
            inputs,
            each_given(models),
            analysis,
            setting,
            given_seed(rng),
            progress,
            chunk=4,
        )
    emit(messages)
    return frame


def _frame(
    source: Any,
    inputs: Inputs,
    models: Sequence[object],
    analysis: Analysis,
    setting: Setting,
    seed: int | None,
    progress: Progress | None,
    *,
    chunk: int = CHUNK_TREES,
    curves: bool = False,
) -> tuple[Any, list[str]]:
    tables = [*inputs.tables, *covariate_tables(*models)]
    entries = noting_tables(selected_entries(source, inputs.reading), tables)
    results = analysed(entries, inputs.reading, analysis, seed, setting.workers, progress, chunk)
    seed = recorded_seed(seed, results)
    summary = summarise(results, curves, setting=replace(setting, seed=seed))
    frame = rendering().frame(results, summary)
    frame.attrs.update(summary=summary.to_dict(), seed=seed, version=__version__)
    frame.attrs["tables"] = [table.to_dict() for table in tables]
    return frame, counted_messages(summary)
