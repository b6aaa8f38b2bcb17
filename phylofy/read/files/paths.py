"""From what the user typed to an open file, or to the dataset of an installed R package."""

import io
import os
import re
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from phylofy.errors import PhylofyError, attempt, shorten, suggestion

_DATASET = re.compile(r"([A-Za-z][A-Za-z0-9.]+)::?([^\s:$/]+)(?:[$/:](.+))?")
_FILE_SUFFIX = re.compile(
    r"\.(rda|rdata|rds|gz|tgz|zip|tre|trees|nwk|nex|csv|tsv|txt|xlsx?|ods)$", re.IGNORECASE
)


def split_path(text: str) -> tuple[Path, str | None] | None:
    """The longest start of ``text`` that is a path, and the selector after its colon."""
    cuts = [len(text), *(match.start() for match in re.finditer(":", text))]
    for cut in sorted(cuts, reverse=True):
        path = os.path.expanduser(text[:cut])
        if cut and os.path.exists(path):
            return Path(path), text[cut + 1 :] or None
    return None


def split_dataset(text: str) -> tuple[str, str, str | None] | None:
    """The package, dataset and selector of ``package:dataset:selector``."""
    match = _DATASET.fullmatch(text)
    return (match[1], match[2], match[3]) if match and not _FILE_SUFFIX.search(match[1]) else None


def dataset_content(package: str, name: str) -> bytes:
    from phylofy.r.datasets import serialised_dataset

    try:
        return serialised_dataset(package, name)
    except PhylofyError as error:
        raise PhylofyError(
            f"{package}:{name}: {error} An .rda file or a package's tarball loads without R."
        ) from None


def is_installed(package: str) -> bool:
    from phylofy.r.session import has_package

    return attempt(has_package, package) is True


def open_file(path: Path, stack: ExitStack) -> IO[bytes]:
    try:
        handle = stack.enter_context(path.open("rb"))
    except OSError as error:
        remedy = "Name a file in it." if path.is_dir() else "Check the file's permissions."
        if path.is_symlink() and not os.path.exists(path):
            remedy = f"It is a link to {os.readlink(path)}: mend or remove it."
        raise PhylofyError(f"{path}: {error.strerror}. {remedy}") from None
    return handle if handle.seekable() else spooled(handle, stack)


def spooled(stream: Any, stack: ExitStack) -> IO[bytes]:
    """A copy that can be read twice, as finding the format and a burn-in share require."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(2**24))  # noqa: SIM115
    stream = getattr(stream, "buffer", stream)
    if isinstance(stream.read(0), str):
        stream = io.BytesIO(stream.read().encode(errors="replace"))
    shutil.copyfileobj(stream, copy)
    return copy


def not_found(text: str, remedy: str) -> PhylofyError:
    path = Path(text.rpartition(":")[0] if _FILE_SUFFIX.search(text.rpartition(":")[0]) else text)
    siblings = os.listdir(path.parent) if os.path.isdir(path.parent) else []
    hint = suggestion(path.name, siblings)
    hint = hint if hint.startswith("Did") else remedy
    return PhylofyError(f"{shorten(str(path), 200)}: there is no such file. {hint}")


def library_of(value: Any) -> str:
    """Which library an object is from, found without importing any."""
    roots = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    return next((name for name in ("dendropy", "rpy2", "pandas") if name in roots), "")
