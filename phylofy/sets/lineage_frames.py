"""Rates among lineages for every tree of a set, into a DataFrame."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

from phylofy.display import rendering
from phylofy.errors import emit
from phylofy.hypotheses.lineage_analysis import LineageOptions
from phylofy.models.catalogue import ModelLike
from phylofy.models.side_tables import read_inputs
from phylofy.parallel import Progress, Workers
from phylofy.read.options import ReadingOptions, checked_reading
from phylofy.read.pipeline import noting_tables, selected_entries
from phylofy.sets.analyses import OneByOne, with_lineages
from phylofy.sets.streaming import analysed, given_seed, recorded_seed
from phylofy.sets.summary import Setting, counted_messages, summarise
from phylofy.values import Seed, choice, named_numbers
from phylofy.version import __version__


def lineage_rates_all(
    source: Any,
    *,
    rows: str = "tips",
    burnin: float = 0,
    thin: int = 1,
    model: ModelLike | None = None,
    fixed: Mapping[str, float] | None = None,
    sampling: Any = None,
    species: Any = None,
    groups: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingOptions],
) -> Any:
    """`lineage_rates` for a posterior or for many clades, as a pandas DataFrame.

    It has a row for each of the ``tips`` or ``shifts``, pooled over the trees of their clade, or
    for each of the ``trees``. Whichever it is, ``attrs["summary"]`` has a posterior's pooled tips
    and shifts, and each clade's answer with the false discovery rate controlled. The other options
    are those of `fit_all`.
    """
    choice("rows", rows, ("tips", "shifts", "trees"))
    inputs = read_inputs(
        source,
        checked_reading(burnin=burnin, thin=thin, **reading),
        sampling=sampling,
        species=species,
        groups=groups,
        scheme=scheme,
        stem_age=stem_age,
    )
    options = LineageOptions(
        model, named_numbers("fixed", fixed), inputs.assumptions, ties, resolution
    )
    tables, seed = list(inputs.tables), given_seed(rng)
    entries = noting_tables(selected_entries(source, inputs.reading), tables)
    analysis = OneByOne(partial(with_lineages, options))
    with Workers(jobs, executor) as workers:
        results = analysed(entries, inputs.reading, analysis, seed, workers, progress, 2)
    summary = summarise(results, setting=Setting(inputs.assumptions))
    frame = rendering().lineage_frame(results, summary, rows)
    frame.attrs.update(
        summary=summary.to_dict(), seed=recorded_seed(seed, results), version=__version__
    )
    frame.attrs["tables"] = [table.to_dict() for table in tables]
    emit(counted_messages(summary))
    return frame
