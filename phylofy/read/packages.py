"""The datasets in an R package's source tarball or folder."""

import io
import re
import tarfile
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from phylofy.errors import DamagedFileError, PhylofyError, listing, suggestion
from phylofy.read.streams import check_size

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
Datasets = dict[str, Callable[[], bytes]]


def folder_datasets(folder: Path) -> Datasets:
    folder = folder / "data" if (folder / "data").is_dir() else folder
    if (folder / "Rdata.rdb").exists():
        raise PhylofyError(
            f"{folder}: this is an installed package, whose data only R can open. "
            f"Load it as {folder.parent.name}:DATASET, or give the package's source."
        )
    return _by_name({path.name: path.read_bytes for path in folder.iterdir() if path.is_file()})


def tarball_datasets(content: bytes, place: str) -> Datasets:
    """Members are read in memory; nothing is unpacked to disk."""
    try:
        archive = tarfile.open(fileobj=io.BytesIO(content))  # noqa: SIM115
        members = {PurePosixPath(m.name): m for m in archive.getmembers() if m.isfile()}
    except tarfile.TarError as error:
        raise DamagedFileError(
            f"{place}: the archive is damaged ({error}). Fetch it again."
        ) from None

    def read(member: tarfile.TarInfo) -> bytes:
        check_size(member.size, place)
        return content[member.offset_data : member.offset_data + member.size]

    in_data = {path: m for path, m in members.items() if path.parent.name == "data"}
    return _by_name({path.name: partial(read, m) for path, m in (in_data or members).items()})


def _by_name(files: Datasets) -> Datasets:
    ranked = []
    for file in files:
        path = PurePosixPath(re.sub(r"\.(gz|bz2|xz)$", "", file))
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
