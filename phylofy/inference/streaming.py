"""Running an analysis over every tree of a source, a chunk at a time."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np

from phylofy.data.times import BranchingTimes, Data
from phylofy.display import Record
from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.inference.parallel import ordered_map
from phylofy.inference.records import Analysis
from phylofy.read.chunks import CHUNK_TREES, chunks, parsed
from phylofy.read.entries import Entry
from phylofy.read.loading import placed, realise
from phylofy.read.options import Reading


def tree_records(
    entries: Iterator[Entry],
    reading: Reading,
    analysis: Analysis,
    seed: int,
    *,
    chunk: int = CHUNK_TREES,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Iterator[Record]:
    """A record for each tree, in order. One that failed has an ``error`` and ends nothing."""
    work = partial(analyse_entries, reading, analysis, seed)
    for records in ordered_map(work, chunks(entries, chunk), jobs, executor):
        yield from records


def require_a_result(records: list[Record]) -> None:
    if all("error" in record for record in records):
        count = (
            f"none of the {len(records):,} trees can be used. The first: "
            if len(records) > 1
            else ""
        )
        kind = DamagedFileError if records[0]["damaged"] else PhylofyError
        raise kind(count + records[0]["error"])


def analyse_entries(
    reading: Reading, analysis: Analysis, seed: int, entries: list[Entry]
) -> list[Record]:
    records: dict[int, Record] = {}
    loaded: list[tuple[Entry, Data]] = []
    for entry in parsed(entries, reading):
        try:
            loaded.append((entry, realise(entry, reading)))
        except PhylofyError as error:
            records[entry.number] = _failure(entry, error)
    seeds = [seed if entry.alone else _tree_seed(seed, entry.number) for entry, _ in loaded]
    for (entry, data), result in zip(
        loaded, analysis([data for _, data in loaded], seeds), strict=True
    ):
        if isinstance(result, PhylofyError):
            records[entry.number] = _failure(entry, placed(entry, result))
        else:
            tips = data.n_tips if isinstance(data, BranchingTimes) else None
            warnings = list(dict.fromkeys([*data.warnings, *result.get("warnings", ())]))
            records[entry.number] = _heading(entry, tips) | result | {"warnings": warnings}
    return [records[entry.number] for entry in entries]


def _tree_seed(seed: int, number: int) -> int:
    return int(np.random.SeedSequence([seed, number]).generate_state(1)[0])


def _heading(entry: Entry, tips: int | None) -> Record:
    return {
        "name": entry.name,
        "number": entry.number,
        "n_tips": tips,
        "warnings": list(entry.notes),
    }


def _failure(entry: Entry, error: PhylofyError) -> Record:
    return _heading(entry, None) | {
        "error": str(error),
        "damaged": isinstance(error, DamagedFileError),
    }
