"""Listing what can be loaded from the examples, a file, a folder or an installed R package."""

import io
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from phylofy.errors import PhylofyError, counted
from phylofy.read.entries import Entry, TreeText
from phylofy.read.files import archives, opener, packages
from phylofy.read.files.archives import Member
from phylofy.read.files.formats import file_entries
from phylofy.read.files.kinds import container_kind
from phylofy.read.files.paths import split_path
from phylofy.read.files.triage import data_files
from phylofy.read.options import Reading
from phylofy.read.r_data import r_search
from phylofy.read.r_data.r_values import parse_r_data
from phylofy.read.sources import EXAMPLES
from phylofy.read.streams import whole_content
from phylofy.trees.tree import Tree


def datasets(package: str | None = None) -> dict[str, str]:
    """Sources that `load` takes, each with a description.

    ``package`` is an installed R package, or the path of an R data file, a source tarball or a
    package folder. Without it, the shipped examples are listed.
    """
    if package is None or package == "example":
        return {f"example:{name}": text for name, text in EXAMPLES.items()}
    package = str(package)
    with ExitStack() as stack:
        members = _members(package, stack)
        if members is None:
            return dict(_described(archives.on_disk(_path(package)), package, None))
        return {
            source: text
            for name, member in members.items()
            for source, text in _described(member, f"{package}:{name}", name)
        }


def _path(package: str) -> Path:
    located = split_path(package)
    return located[0] if located else Path(package)


def _members(package: str, stack: ExitStack) -> dict[str, Member] | None:
    """None for a file that holds no other files."""
    if split_path(package) is None:
        from phylofy.r.datasets import dataset_names, serialised_dataset

        found = {name: serialised_dataset(package, name) for name in dataset_names(package)}
        return {name: partial(io.BytesIO, content) for name, content in found.items()}
    if packages.is_package_folder(path := _path(package)):
        return packages.folder_datasets(path)
    if path.is_dir():
        return opener.named(data_files(archives.in_folder(path)))
    members = archives.in_archive(archives.on_disk(path), package, stack)
    if members and packages.is_package(members):
        return packages.tarball_datasets(members)
    return members and opener.named(data_files(members))


def _described(member: Member, source: str, dataset: str | None) -> Iterator[tuple[str, str]]:
    try:
        with member() as handle:
            if container_kind(handle, source) != "r":
                items = file_entries(handle, source, None, Reading())
                held = [item.content for item in items if isinstance(item, Entry)]
                numbers = len(held) == 1 and not isinstance(held[0], TreeText | Tree)
                yield source, "a table of numbers" if numbers else counted(len(held), "tree")
                return
            found = r_search.candidates(parse_r_data(whole_content(handle, source), source))
    except PhylofyError as error:
        yield source, f"cannot be read: {error}"
        return
    trees = [c for c in found if c.rank < r_search.Rank.TIMES]
    # A workspace of many vectors would swamp the list.
    if not trees and len(found) > 3:
        yield source, f"{len(found)} numeric objects, such as {found[0].name}"
        return
    for candidate in trees or found:
        path = candidate.path[candidate.path[:1] == (dataset,) :]
        yield ":".join((source, *path)), candidate.describe()
