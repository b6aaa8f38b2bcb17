"""Running an analysis over every tree of a source, a chunk at a time."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from phylofy.data.times import BranchingTimes, Data
from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.parallel import Progress, Workers
from phylofy.read.chunks import CHUNK_TREES, chunks, parsed
from phylofy.read.entries import Entry
from phylofy.read.loading import placed, realise
from phylofy.read.options import Reading
from phylofy.sets.analyses import Analysis
from phylofy.sets.results import Subject, TreeResult


def analysed(
    entries: Iterator[Entry],
    reading: Reading,
    analysis: Analysis,
    seed: int,
    workers: Workers,
    progress: Progress | None = None,
    chunk: int = CHUNK_TREES,
) -> list[TreeResult]:
    """A result for each tree, in order. One that failed has an ``error`` and ends nothing."""
    batches = workers.map(partial(_analyse_chunk, reading, analysis, seed), chunks(entries, chunk))
    results = []
    for result in _only_firsts_whole(result for batch in batches for result in batch):
        results.append(result)
        if progress:
            progress(1)
    if all(result.error for result in results):
        several = f"none of the {len(results):,} trees can be used. The first: "
        kind = DamagedFileError if results[0].damaged else PhylofyError
        raise kind(f"{several if len(results) > 1 else ''}{results[0].error}")
    return results


def _only_firsts_whole(results: Iterable[TreeResult]) -> Iterator[TreeResult]:
    seen = set()
    for result in results:
        yield result.lightened() if result.group in seen else result
        if not result.error:
            seen.add(result.group)


def _analyse_chunk(
    reading: Reading, analysis: Analysis, seed: int, entries: list[Entry]
) -> list[TreeResult]:
    results: dict[int, TreeResult] = {}
    loaded: list[tuple[Entry, Subject]] = []
    for entry in parsed(entries, reading):
        try:
            own_seed = seed if entry.alone else _tree_seed(seed, entry.number)
            loaded.append((entry, Subject(realise(entry, reading), own_seed, entry.clade)))
        except PhylofyError as error:
            results[entry.number] = _failure(entry, error)
    for (entry, tree), found in zip(loaded, analysis([tree for _, tree in loaded]), strict=True):
        tips = 0 if entry.alone else _tips_key(tree.data)
        n_tips = tree.data.n_tips if isinstance(tree.data, BranchingTimes) else None
        if isinstance(found, PhylofyError):
            results[entry.number] = replace(_failure(entry, placed(entry, found)), tips=tips)
            continue
        results[entry.number] = replace(
            found,
            name=entry.name,
            number=entry.number,
            n_tips=n_tips,
            clade=entry.clade,
            tips=tips,
            data=tree.data,
            warnings=tuple(dict.fromkeys([*tree.data.warnings, *found.warnings])),
        )
    return list(_only_firsts_whole(results[entry.number] for entry in entries))


def _tree_seed(seed: int, number: int) -> int:
    return int(np.random.SeedSequence([seed, number]).generate_state(1)[0])


def _tips_key(data: Data) -> int:
    """From the tips' names, or for a table from their number; the same in every process."""
    topology = data.topology if isinstance(data, BranchingTimes) else None
    names = sorted(topology.labels) if topology else [str(len(data))]
    text = "\n".join(names).replace("_", " ").encode(errors="replace")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest()) or 1


def _failure(entry: Entry, error: PhylofyError) -> TreeResult:
    return TreeResult(
        name=entry.name,
        number=entry.number,
        clade=entry.clade,
        warnings=entry.notes,
        error=str(error),
        damaged=isinstance(error, DamagedFileError),
    )
