"""What a SOURCE means: a path, text, a dataset's name, or an object already in memory."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from phylofy.data.times import BranchingTimes
from phylofy.data.tree import Tree
from phylofy.data.waits import WaitingTimes
from phylofy.errors import PhylofyError, suggestion
from phylofy.read import formats, packages
from phylofy.read.dendropy_trees import from_dendropy
from phylofy.read.entries import CutOff, Entry
from phylofy.read.options import Reading
from phylofy.read.paths import (
    dataset_content,
    library_of,
    not_found,
    open_file,
    split_dataset,
    split_path,
    spooled,
)
from phylofy.read.tables import read_table

EXAMPLES = {
    "bursty": "a simulated tree of 120 tips: fractional Yule, nu = 0.7, lambda = 0.3",
    "yule": "a simulated tree of 120 tips: Yule, lambda = 0.2",
    "posterior": "100 simulated trees of 60 tips: one bursty tree (nu = 0.8) with jittered dates",
}


@dataclass(frozen=True)
class Source:
    """``entries`` starts from the beginning at each call. ``title`` names an unnamed tree."""

    place: str
    title: str
    entries: Callable[[], Iterable[Entry | CutOff]]


def open_source(source: Any, options: Reading, stack: ExitStack) -> Source:
    """Files stay open until ``stack`` closes."""
    if isinstance(source, os.PathLike):
        return _named(os.fspath(source), options, stack)
    if isinstance(source, str):
        if os.path.exists(source) or not re.search(r"^\s*[(\[]|\(.*;|\n|^#", source):
            return _named(source, options, stack)
        source = source.encode(errors="replace")
    if isinstance(source, bytes):
        return _opened(io.BytesIO(source), "the text", "tree", None, options)
    if hasattr(source, "read") and library_of(source) != "dendropy":
        return _opened(spooled(source, stack), "the stream", "tree", None, options)
    entries = list(_object_entries(source, options, stack))
    return Source("the data", "data", lambda: entries)


def _named(text: str, options: Reading, stack: ExitStack) -> Source:
    if text == "-":
        return _opened(spooled(sys.stdin, stack), "standard input", "stdin", None, options)
    if text.startswith("example:"):
        name = text.removeprefix("example:")
        if name not in EXAMPLES:
            raise PhylofyError(f"there is no example {name!r}. {suggestion(name, EXAMPLES)}")
        handle = open_file(Path(__file__).parents[1] / "examples" / f"{name}.nex", stack)
        return _opened(handle, text, name, None, options)
    located, dataset = split_path(text), split_dataset(text)
    if located and located[0].is_dir():
        datasets = packages.folder_datasets(located[0])
        if datasets or not dataset:  # a folder may merely share an installed package's name
            entries = formats.package_entries(datasets, str(located[0]), located[1], options)
            return Source(text, located[1] or located[0].name, lambda: entries)
    elif located:
        path, selector = located
        title = selector or Path(path.name.removesuffix(".gz")).stem
        return _opened(open_file(path, stack), str(path), title, selector, options)
    if dataset:
        package, name, selector = dataset
        content = dataset_content(package, name)
        entries = formats.r_entries(content, f"{package}:{name}", selector, options)
        return Source(text, name, lambda: entries)
    raise not_found(text, "Give a path, package:dataset, or an example such as example:bursty.")


def _opened(
    handle: IO[bytes], place: str, title: str, selector: str | None, options: Reading
) -> Source:
    return Source(place, title, lambda: formats.file_entries(handle, place, selector, options))


def _object_entries(value: Any, options: Reading, stack: ExitStack) -> Iterator[Entry | CutOff]:
    library = library_of(value)
    if library == "dendropy" and hasattr(value, "seed_node"):
        value = from_dendropy(value)
    if isinstance(value, Tree | BranchingTimes | WaitingTimes):
        yield Entry(value, value.name or "the tree", value.name)
    elif library == "rpy2":
        from phylofy.r.datasets import serialised

        yield from formats.r_entries(serialised(value), "the R object", None, options)
    elif library == "pandas" and value.ndim == 2:
        text = value.to_csv(index=False, sep="\t", header=[f"{name}" for name in value.columns])
        text = text if isinstance(value.columns[0], str) else text.partition("\n")[2]
        yield Entry(read_table(text, "the table", options.input, options.column, "."), "the table")
    elif not isinstance(value, Iterable) or isinstance(value, dict):
        raise PhylofyError(
            f"a {type(value).__name__} cannot be loaded. Give a path, Newick text, a list of "
            "times, a DendroPy tree or an R phylo."
        )
    else:
        yield from _item_entries(
            value if isinstance(value, np.ndarray) else list(value), options, stack
        )


def _item_entries(items: Any, options: Reading, stack: ExitStack) -> Iterator[Entry | CutOff]:
    if isinstance(items, np.ndarray) or not items or isinstance(items[0], int | float | np.number):
        yield Entry(np.array(items, dtype=object if isinstance(items, list) else None), "the list")
        return
    for item in items:
        with ExitStack() as inner:
            source = open_source(item, options, inner)
            for entry in source.entries():
                if isinstance(entry, Entry) and not entry.name and source.title != "tree":
                    entry = replace(entry, name=source.title)
                yield entry
