"""What a SOURCE means: a path, text, a dataset's name, or an object already in memory."""

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import IO, Any

import numpy as np

from phylofy.errors import PhylofyError, attempt, suggestion
from phylofy.r.host import Serialised
from phylofy.read.entries import CutOff, Entry, Item, Source, distinct
from phylofy.read.files import paths, triage
from phylofy.read.files.archives import on_disk
from phylofy.read.files.formats import r_entries
from phylofy.read.files.opener import Opener, of_clades
from phylofy.read.options import Reading
from phylofy.read.r_data.r_values import IN_MEMORY
from phylofy.read.trees.dendropy_trees import from_dendropy
from phylofy.trees.times import BranchingTimes
from phylofy.trees.tree import Tree
from phylofy.trees.waits import WaitingTimes

EXAMPLES = {
    "bursty": "a simulated tree of 120 tips: fractional Yule, nu = 0.7, lambda = 0.3",
    "yule": "a simulated tree of 120 tips: Yule, lambda = 0.2",
    "slowdown": "a simulated tree of 150 out of 200 species: exp-birth, lambda = 0.08, "
    "alpha = 0.07, mu = 0.03",
    "posterior": "100 simulated trees of 60 tips: one bursty tree (nu = 0.8) with jittered dates",
}


def open_source(source: Any, options: Reading, stack: ExitStack) -> Source:
    """Streams and archives stay open until ``stack`` closes."""
    opener = Opener(options, stack)
    if isinstance(source, os.PathLike):
        return _named(os.fspath(source), opener)
    if isinstance(source, str):
        if os.path.exists(source) or not re.search(r"^\s*[(\[]|\(.*;|\n|^#", source):
            return _named(source, opener)
        source = source.encode(errors="replace")
    if isinstance(source, Serialised):
        found = r_entries(source, IN_MEMORY, None, options)
        return Source(IN_MEMORY, source.name or "data", lambda: found)
    if isinstance(source, bytes):
        return _stream(io.BytesIO(source), "the text", "tree", opener)
    if hasattr(source, "read") and paths.library_of(source) != "dendropy":
        return _stream(paths.spooled(source, stack), "the stream", "tree", opener)
    from phylofy.read.r_data import reticulate

    if reticulate.is_converted(source):
        return reticulate.converted_source(source, options)
    if isinstance(source, Mapping):
        names = distinct(str(name) or "clade" for name in source)
        members = [attempt(open_source, member, options, stack) for member in source.values()]
        return of_clades("the sources", dict(zip(names, members, strict=True)))
    entries = list(_object_entries(source, options, stack))
    return Source("the data", "data", lambda: entries)


def _named(text: str, opener: Opener) -> Source:
    if text == "-":
        return _stream(paths.spooled(sys.stdin, opener.stack), "standard input", "stdin", opener)
    if text.startswith("example:"):
        name = text.removeprefix("example:")
        if name not in EXAMPLES:
            raise PhylofyError(f"there is no example {name!r}. {suggestion(name, EXAMPLES)}")
        return opener.file(
            on_disk(Path(__file__).parents[1] / "examples" / f"{name}.nex"), text, name
        )
    located, dataset = paths.split_path(text), paths.split_dataset(text)
    if located and located[0].is_dir():
        try:
            return opener.folder(*located)
        except PhylofyError:
            # A folder may merely share an installed package's name.
            if (
                not dataset
                or (located[0] / "DESCRIPTION").exists()
                or not paths.is_installed(dataset[0])
            ):
                raise
    elif located:
        path, selector = located
        if path.is_file():
            return opener.file(on_disk(path), str(path), triage.stem(path.name), selector)
        pipe = paths.open_file(path, opener.stack)
        return opener.file(lambda: nullcontext(pipe), str(path), path.stem, selector)
    if dataset:
        package, name, selector = dataset
        content = paths.dataset_content(package, name)
        entries = r_entries(content, f"{package}:{name}", selector, opener.options)
        return Source(text, name, lambda: entries)
    raise paths.not_found(
        text, "Give a path, package:dataset, or an example such as example:bursty."
    )


def _stream(handle: IO[bytes], place: str, title: str, opener: Opener) -> Source:
    return opener.file(lambda: nullcontext(handle), place, title)


def _object_entries(value: Any, options: Reading, stack: ExitStack) -> Iterator[Item]:
    library = paths.library_of(value)
    weight = None
    if library == "dendropy" and hasattr(value, "seed_node"):
        value, weight = from_dendropy(value), value.weight
    if isinstance(value, Tree | BranchingTimes | WaitingTimes):
        yield Entry(value, value.name or "the tree", value.name, weight=weight)
    elif library == "rpy2":
        from phylofy.r.datasets import serialised

        yield from r_entries(serialised(value), IN_MEMORY, None, options)
    elif library == "pandas" and value.ndim == 2:
        from phylofy.read.files.other_formats import frame_entries

        yield from frame_entries(value, options)
    elif not isinstance(value, Iterable):
        raise PhylofyError(
            f"a {type(value).__name__} cannot be loaded. Give a path, Newick text, a list of "
            "times, a DendroPy tree or an R phylo."
        )
    else:
        yield from _item_entries(
            value if isinstance(value, np.ndarray) else list(value), options, stack
        )


def _item_entries(items: Any, options: Reading, stack: ExitStack) -> Iterator[Item]:
    if isinstance(items, np.ndarray) or not items or isinstance(items[0], int | float | np.number):
        yield Entry(np.array(items, dtype=object if isinstance(items, list) else None), "the list")
        return
    for item in items:
        with ExitStack() as inner:
            source = open_source(item, options, inner)
            title = "" if source.title == "tree" else source.title
            for entry in source.entries():  # a list is one set, whatever its items are
                if isinstance(entry, CutOff):
                    yield CutOff(entry.file, entry.line)
                else:
                    name = entry.name or entry.clade or title
                    yield entry.changed(name=name, clade="").noting(*source.notes)
