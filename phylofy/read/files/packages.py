"""The datasets in an R package's source tarball or folder."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from phylofy.errors import PhylofyError, listing, suggestion
from phylofy.read.files.archives import Member, on_disk

# Where one dataset has several files, the earliest kind here is read.
_KINDS = (
    ".rda",
    ".rdata",
    ".rds",
    ".tre",
    ".tree",
    ".trees",
    ".nwk",
    ".nex",
    ".txt",
    ".tab",
    ".csv",
)
Datasets = dict[str, Member]


def folder_datasets(folder: Path) -> Datasets:
    folder = folder / "data" if (folder / "data").is_dir() else folder
    if (folder / "Rdata.rdb").exists():
        raise PhylofyError(
            f"{folder}: this is an installed package, whose data only R can open. "
            f"Load it as {folder.parent.name}:DATASET, or give the package's source."
        )
    return by_name({path.name: on_disk(path) for path in folder.iterdir() if path.is_file()})


def tarball_datasets(members: Mapping[str, Member]) -> Datasets:
    paths = {PurePosixPath(path): member for path, member in members.items()}
    in_data = {path: member for path, member in paths.items() if path.parent.name == "data"}
    return by_name({path.name: member for path, member in (in_data or paths).items()})


def is_package(members: Mapping[str, Member]) -> bool:
    return any(re.fullmatch("(?:[^/]+/)?DESCRIPTION", path) for path in members)


def is_package_folder(folder: Path) -> bool:
    return any((folder / mark).exists() for mark in ("DESCRIPTION", "Rdata.rdb", "data/Rdata.rdb"))


def by_name(files: Mapping[str, Member]) -> Datasets:
    ranked = []
    for file in files:
        path = PurePosixPath(re.sub(r"\.(gz|bz2|xz|zst)$", "", file))
        if path.suffix.lower() in _KINDS and not file.startswith("."):
            ranked.append((path.stem, -_KINDS.index(path.suffix.lower()), file))
    return {name: files[file] for name, _, file in sorted(ranked)}


def split_selector(datasets: Datasets, selector: str | None, place: str) -> tuple[str, str | None]:
    """The dataset that a selector names, and what is left to select within it."""
    if not datasets:
        raise PhylofyError(f"{place}: it holds no data files. Give a tree file or an R package.")
    if selector is None:
        if len(datasets) > 1:
            raise PhylofyError(
                f"{place}: it holds several datasets: {listing(list(datasets), 30)}. "
                f"Name one after a colon, as in {place}:{next(iter(datasets))}"
            )
        return next(iter(datasets)), None
    for name in sorted(datasets, key=len, reverse=True):
        if match := re.fullmatch(re.escape(name) + r"(?:[$/:.](.+))?", selector):
            return name, match[1]
    raise PhylofyError(
        f"{place}: no dataset is called {selector!r}. {suggestion(selector, datasets)}"
    )
