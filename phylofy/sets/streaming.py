"""Running an analysis over every tree of a source, a chunk at a time."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.parallel import Progress, Workers
from phylofy.read.chunks import CHUNK_TREES, chunks
from phylofy.read.entries import Entry, placed
from phylofy.read.options import Reading, name_key
from phylofy.read.parsing import parsed_chunk
from phylofy.read.pipeline import times_of
from phylofy.sets.analyses import Analysis
from phylofy.sets.grouping import labelled
from phylofy.sets.results import Subject, TreeResult
from phylofy.trees.seeds import seed_for
from phylofy.trees.times import BranchingTimes, Data, waits_of
from phylofy.values import Seed, copy_with, seed_from

T = TypeVar("T")
# The seed of a set under which each tree takes its data's own, whatever else the set holds.
OWN_SEEDS = 0


def analysed(
    entries: Iterator[Entry],
    reading: Reading,
    analysis: Analysis,
    seed: int | None,
    workers: Workers,
    progress: Progress | None = None,
    chunk: int = CHUNK_TREES,
) -> list[TreeResult]:
    """A result for each tree, in order. One that failed has an ``error`` and ends nothing.

    With no ``seed``, each tree takes its data's own.
    """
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
    return labelled(results)


def given_seed(rng: Seed) -> int | None:
    return None if rng is None else seed_from(rng)


def recorded_seed(seed: int | None, results: Sequence[TreeResult]) -> int:
    """The seed that gives these results again."""
    if seed is not None:
        return seed
    only = results[0].data if len(results) == 1 else None
    return OWN_SEEDS if only is None else seed_for(only)


def _only_firsts_whole(results: Iterable[TreeResult]) -> Iterator[TreeResult]:
    seen = set()
    for result in results:
        yield result.lightened() if result.group in seen else result
        if not result.error:
            seen.add(result.group)


def _analyse_chunk(
    reading: Reading, analysis: Analysis, seed: int | None, entries: list[Entry]
) -> list[TreeResult]:
    results: dict[int, TreeResult] = {}
    loaded: list[tuple[Entry, Subject]] = []
    for entry in parsed_chunk(entries, reading):
        data = _contained(entry, partial(times_of, entry, reading))
        if isinstance(data, PhylofyError):
            results[entry.number] = _failure(entry, data)
        else:
            loaded.append((entry, Subject(data, _tree_seed(seed, entry, data), entry.clade)))
    for (entry, tree), found in zip(loaded, _findings(analysis, loaded), strict=True):
        tips = 0 if entry.alone else _tips_key(tree.data)
        n_tips = tree.data.n_tips if isinstance(tree.data, BranchingTimes) else None
        if isinstance(found, PhylofyError):
            failure = _failure(entry, placed(entry, found))
            results[entry.number] = replace(failure, tips=tips, n_tips=n_tips)
            continue
        results[entry.number] = copy_with(
            found,
            name=entry.name,
            number=entry.number,
            n_tips=n_tips,
            clade=entry.clade,
            given_clade=entry.clade,
            tips=tips,
            weight=entry.weight,
            crown_age=float(tree.data.ages[0]) if isinstance(tree.data, BranchingTimes) else None,
            data=tree.data,
            compared_waits=waits_of(tree.data) if found.comparison else None,
            warnings=tuple(dict.fromkeys([*tree.data.warnings, *found.warnings])),
        )
    return list(_only_firsts_whole(results[entry.number] for entry in entries))


def _findings(
    analysis: Analysis, loaded: Sequence[tuple[Entry, Subject]]
) -> list[TreeResult | PhylofyError]:
    """If the batch fails as a whole, its trees are tried singly, to find the one at fault."""
    if not loaded:
        return []
    found = _contained(loaded[0][0], partial(analysis, [tree for _, tree in loaded]))
    if not isinstance(found, PhylofyError):
        return found
    if len(loaded) == 1:
        return [found]
    return [own for pair in loaded for own in _findings(analysis, [pair])]


def _contained(entry: Entry, work: Callable[[], T]) -> T | PhylofyError:
    """In a set, even a fault that nobody foresaw costs only its own tree."""
    try:
        return work()
    except PhylofyError as error:
        return error
    except Exception as error:
        if entry.alone:
            raise
        return PhylofyError(
            f"its analysis ended in an unforeseen {type(error).__name__} ({error}). "
            "Run this tree alone to see where."
        )


def _tree_seed(seed: int | None, entry: Entry, data: Data) -> int:
    """A named clade's seeds do not depend on which others are in the run."""
    if seed is not None and entry.alone and not entry.clade:
        return seed
    if seed is None or seed == OWN_SEEDS:
        return seed_for(data)
    if entry.clade and seed == seed_for(data):  # as a run on this clade alone recorded it
        return seed
    own = [_digest(name_key(entry.clade)), entry.position] if entry.clade else [entry.number]
    return int(np.random.SeedSequence([seed, *own]).generate_state(1)[0])


def _tips_key(data: Data) -> int:
    """From the tips' names, or for a table from their number; the same in every process."""
    topology = data.topology if isinstance(data, BranchingTimes) else None
    names = "\n".join(topology.labels).replace("_", " ") if topology else str(len(data))
    return _digest("\n".join(sorted(names.split("\n"))))


def _digest(text: str) -> int:
    digest = hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest) or 1


def _failure(entry: Entry, error: PhylofyError) -> TreeResult:
    return TreeResult(
        name=entry.name,
        number=entry.number,
        clade=entry.clade,
        given_clade=entry.clade,
        warnings=entry.notes,
        error=str(error),
        damaged=isinstance(error, DamagedFileError),
    )
