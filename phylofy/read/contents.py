"""Listing what can be loaded from the examples, a file, a folder or an installed R package."""

import io
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from phylofy.errors import PhylofyError, counted
from phylofy.read import packages, r_objects
from phylofy.read.entries import Entry
from phylofy.read.formats import file_entries
from phylofy.read.kinds import container_kind
from phylofy.read.options import Reading
from phylofy.read.paths import open_file, split_path
from phylofy.read.r_values import parse_r_data
from phylofy.read.sources import EXAMPLES
from phylofy.read.streams import whole_content


def datasets(package: str | None = None) -> dict[str, str]:
    """Sources that `load` takes, each with a description.

    ``package`` is an installed R package, or the path of an R data file, a source tarball or a
    package folder. Without it, the shipped examples are listed.
    """
    if package is None or package == "example":
        return {f"example:{name}": text for name, text in EXAMPLES.items()}
    package = str(package)
    located = split_path(package)
    if located is None:
        from phylofy.r.datasets import dataset_names, serialised_dataset

        names = dataset_names(package)
        files = {name: io.BytesIO(serialised_dataset(package, name)) for name in names}
    elif located[0].is_dir():
        files = _loaded(packages.folder_datasets(located[0]))
    else:
        with ExitStack() as stack:
            handle = open_file(located[0], stack)
            if container_kind(handle, package) != "tar":
                return dict(_described(handle, package, None))
            files = _loaded(packages.tarball_datasets(whole_content(handle, package), package))
    return {
        source: text
        for name, file in files.items()
        for source, text in _described(file, f"{package}:{name}", name)
    }


def _loaded(found: packages.Datasets) -> dict[str, io.BytesIO]:
    return {name: io.BytesIO(read()) for name, read in found.items()}


def _described(handle: IO[bytes], source: str, dataset: str | None) -> Iterator[tuple[str, str]]:
    try:
        if container_kind(handle, source) != "r":
            entries = [
                e for e in file_entries(handle, source, None, Reading()) if isinstance(e, Entry)
            ]
            numbers = len(entries) == 1 and hasattr(entries[0].content, "shape")
            yield source, "a table of numbers" if numbers else counted(len(entries), "tree")
            return
        found = r_objects.candidates(parse_r_data(whole_content(handle, source), source))
    except PhylofyError as error:
        yield source, f"cannot be read: {error}"
        return
    trees = [c for c in found if c.value.kind != "numbers"]
    if not trees and len(found) > 3:
        yield source, f"{len(found)} numeric columns, such as {found[0].name}"
        return
    for candidate in trees or found:
        path = candidate.path[candidate.path[:1] == (dataset,) :]
        yield ":".join((source, *path)), candidate.describe()
