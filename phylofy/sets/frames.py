"""Fitting and comparing every tree of a set, into a DataFrame."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from phylofy.display import rendering
from phylofy.errors import emit
from phylofy.fitting.problem import fit_options
from phylofy.hypotheses.candidates import DEFAULT_SIMULATIONS, Families, Models, compare_options
from phylofy.models.catalogue import DEFAULT_RATES, ModelLike
from phylofy.models.rate_families.rates import Family
from phylofy.models.side_tables import with_tables_read
from phylofy.parallel import Progress, Workers
from phylofy.read.chunks import CHUNK_TREES
from phylofy.read.loading import noting_tables
from phylofy.read.options import ReadingOptions, checked_reading
from phylofy.read.selection import selected_entries
from phylofy.sets.analyses import Analysis, OneByOne, compared, fitted
from phylofy.sets.streaming import analysed
from phylofy.sets.summary import Setting, counted_messages, summarise
from phylofy.values import Seed, seed_from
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
    sampling: float | str | None = None,
    species: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    shift_ages: Sequence[float] | float | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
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
    given = with_tables_read({**locals(), **reading})
    options = fit_options(given)
    frame, messages = _frame(
        given, partial(fitted, options), CHUNK_TREES, Setting(options.assumptions)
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
    sampling: float | str | None = 1.0,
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
    **reading: Unpack[ReadingOptions],
) -> Any:
    """`compare` for each tree, as `fit_all` gives `fit`.

    The simulations for bursts run only for the trees where a fractional model leads by 2 AIC units.
    For clades, the summary has a row for each in ``clades``, the number that support each of the
    ``claims`` with the false discovery rate controlled, and a ``shared_nu``.
    """
    given = with_tables_read({**locals(), **reading})
    options = compare_options(given, only_if_leading=True)
    setting = Setting(options.assumptions, options)
    frame, messages = _frame(given, OneByOne(partial(compared, options)), 4, setting)
    emit(messages)
    return frame


def _frame(
    given: Mapping[str, Any], analysis: Analysis, chunk: int, setting: Setting
) -> tuple[Any, list[str]]:
    asked = given["reading"] | {key: given.get(key) for key in ("burnin", "thin", "clades")}
    reading, seed = checked_reading(**asked), seed_from(given["rng"])
    tables = [*given["tables"], *getattr(given.get("model"), "tables", ())]
    entries = noting_tables(selected_entries(given["source"], reading), tables)
    with Workers(given["jobs"], given["executor"]) as workers:
        results = analysed(entries, reading, analysis, seed, workers, given["progress"], chunk)
        setting = replace(setting, seed=seed, workers=workers)
        summary = summarise(results, given.get("curves", False), setting=setting)
    frame = rendering().frame(results, summary)
    frame.attrs.update(summary=summary.to_dict(), seed=seed, version=__version__)
    frame.attrs["tables"] = [table.to_dict() for table in tables]
    return frame, counted_messages(summary)
