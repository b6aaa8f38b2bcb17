"""Fitting and comparing every tree of a set, into a DataFrame."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

from phylofy.errors import emit
from phylofy.inference.comparison import DEFAULT_SIMULATIONS, CompareOptions, Families
from phylofy.inference.parallel import Progress
from phylofy.inference.problem import FitOptions
from phylofy.inference.records import Analysis, OneByOne, comparison_record, fit_records
from phylofy.inference.streaming import require_a_result, tree_records
from phylofy.inference.summary import counted_messages, summarise
from phylofy.models.rates import Family
from phylofy.read.chunks import CHUNK_TREES
from phylofy.read.options import Reading, ReadingOptions, checked_reading
from phylofy.read.selection import selected_entries
from phylofy.values import Seed, seed_from
from phylofy.version import __version__


def fit_all(
    source: Any,
    rates: str | Family = "yule",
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
    **reading: Unpack[ReadingOptions],
) -> Any:
    """A pandas DataFrame with a row for each tree, and the summary in ``attrs["summary"]``.

    It takes the options of `fit` and `load_all`. A tree that fails keeps its row, with an
    ``error``. ``jobs`` is a number of processes (-1 for every core), and ``executor`` is any
    ``concurrent.futures`` executor; results depend on neither. ``progress`` is called with 1
    after each tree.
    """
    options = FitOptions(
        rates, method, fixed or {}, level, bootstrap, first_index, ties, resolution
    )
    how, seed = checked_reading(burnin=burnin, thin=thin, **reading), seed_from(rng)
    frame = _frame(source, how, partial(fit_records, options), seed, jobs, executor, progress)
    frame.attrs["seed"] = seed if bootstrap else None
    emit(counted_messages(frame.attrs["summary"]))
    return frame


def compare_all(
    source: Any,
    *,
    burnin: float = 0,
    thin: int = 1,
    families: Families = (),
    sampling: float = 1.0,
    simulations: int = DEFAULT_SIMULATIONS,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingOptions],
) -> Any:
    """`compare` for each tree, as `fit_all` gives `fit`.

    Simulations run only for the trees where a fractional model leads by 2 AIC units.
    """
    options = CompareOptions(
        families, sampling, simulations, ties, resolution, only_if_leading=True
    )
    how, seed = checked_reading(burnin=burnin, thin=thin, **reading), seed_from(rng)
    analysis = OneByOne(partial(comparison_record, options))
    frame = _frame(source, how, analysis, seed, jobs, executor, progress, chunk=4)
    emit(counted_messages(frame.attrs["summary"]))
    return frame


def _frame(
    source: Any,
    how: Reading,
    analysis: Analysis,
    seed: int,
    jobs: int,
    executor: Executor | None,
    progress: Progress | None,
    chunk: int = CHUNK_TREES,
) -> Any:
    import pandas

    from phylofy.report.rows import columns_of, tree_row

    entries, records = selected_entries(source, how), []
    for record in tree_records(
        entries, how, analysis, seed, chunk=chunk, jobs=jobs, executor=executor
    ):
        records.append(record)
        if progress:
            progress(1)
    require_a_result(records)
    rows = [tree_row(record) for record in records]
    frame = pandas.DataFrame(rows, columns=columns_of(rows))
    frame.attrs.update(summary=summarise(records), seed=seed, version=__version__)
    return frame
