"""The files in a folder, a zip archive or a tarball. Nothing is unpacked to disk."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any
from zipfile import BadZipFile

from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.read.files.kinds import container_kind, open_zip
from phylofy.read.files.paths import open_file
from phylofy.read.streams import whole_content

# A file that is opened only while it is read, since a folder may hold thousands.
Member = Callable[[], AbstractContextManager[IO[bytes]]]


def on_disk(path: Path) -> Member:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            yield open_file(path, stack)

    return opened


def in_folder(folder: Path) -> dict[str, Member]:
    """By their paths within it. Hidden folders are not entered."""

    def refuse(error: OSError) -> None:
        raise PhylofyError(f"{error.filename}: {error.strerror}. Check the folder's permissions.")

    members = {}
    for above, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for path in (Path(above, name) for name in names):
            if path.is_file() or not path.exists():  # a broken link is reported; a pipe is no file
                members[path.relative_to(folder).as_posix()] = on_disk(path)
    return members


def in_archive(file: Member, place: str, stack: ExitStack) -> dict[str, Member] | None:
    """None if the file is no archive. An archive stays open until ``stack`` closes."""
    with file() as handle:
        kind = container_kind(handle, place)
        if kind != "zip":
            return _in_tarball(whole_content(handle, place), place) if kind == "tar" else None
    archive = open_zip(stack.enter_context(file()), place)
    return {
        _tidy(info.filename): partial(_unzipped, archive, info, place)
        for info in archive.infolist()
        if not info.filename.endswith(("/", "\\"))
    }


def _tidy(name: str) -> str:
    """Some Windows programs part folders by backslashes."""
    return PurePosixPath(name.replace("\\", "/")).as_posix()


def _unzipped(archive: Any, info: Any, place: str) -> IO[bytes]:
    try:
        return archive.open(info)
    except (BadZipFile, OSError, RuntimeError, ValueError):
        raise DamagedFileError(
            f"{place}:{info.filename}: it is damaged, or has a password or a rare compression. "
            "Unpack the archive, and give the folder."
        ) from None


def _in_tarball(content: bytes, place: str) -> dict[str, Member]:
    import tarfile

    def opened(member: tarfile.TarInfo) -> IO[bytes]:
        return io.BytesIO(content[member.offset_data : member.offset_data + member.size])

    try:
        members = tarfile.open(fileobj=io.BytesIO(content)).getmembers()  # noqa: SIM115
    except tarfile.TarError as error:
        raise DamagedFileError(
            f"{place}: the archive is damaged ({error}). Fetch it again."
        ) from None
    return {_tidy(member.name): partial(opened, member) for member in members if member.isfile()}
