"""The files in a folder, a zip archive or a tarball. Nothing is unpacked to disk."""

import io
import os
import posixpath
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any
from zipfile import BadZipFile

from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.read.files.kinds import container_kind, open_zip
from phylofy.read.files.links import followed
from phylofy.read.files.paths import open_file
from phylofy.read.streams import decoded, reading, whole_content

# A file that is opened only while it is read, since a folder may hold thousands.
Member = Callable[[], AbstractContextManager[IO[bytes]]]


def on_disk(path: Path) -> Member:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            yield open_file(path, stack)

    return opened


def in_folder(folder: Path) -> dict[str, Member]:
    """By their paths within it. Hidden folders are not entered, and linked ones are."""

    def refuse(error: OSError) -> None:
        raise PhylofyError(f"{error.filename}: {error.strerror}. Check the folder's permissions.")

    def leads_on(path: Path) -> bool:
        """A link is followed once, and never to a folder that it was reached through."""
        if not path.is_symlink():
            return True
        link, target = path.parent.resolve() / path.name, path.resolve()
        is_new = link not in seen
        seen.add(link)
        through = (path.parents[k] for k in range(len(path.relative_to(folder).parts)))
        return is_new and not any(step.resolve().is_relative_to(target) for step in through)

    members, seen = {}, set[Path]()
    for above, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        folders[:] = [n for n in sorted(folders) if n[0] != "." and leads_on(Path(above, n))]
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
    files: dict[str, Member] = {}
    links = {}
    for info in archive.infolist():
        name, member = _tidy(info.filename), partial(_unzipped, archive, info, place)
        if stat.S_ISLNK(info.external_attr >> 16):
            with member() as handle, reading(place):
                links[name] = _beside(name, decoded(handle.read(4096)))
        elif not info.filename.endswith(("/", "\\")):
            files[name] = member
    return _with_links(files, links, place)


def _beside(link: str, target: str) -> str:
    """A symbolic link's target starts from the link's own folder."""
    return posixpath.join(posixpath.dirname(link), target)


def _with_links(files: dict[str, Member], links: dict[str, str], place: str) -> dict[str, Member]:
    def broken(link: str) -> IO[bytes]:
        raise PhylofyError(
            f"{place}:{link}: it is a link to {links[link]}, which is no file in the archive. "
            "Pack the file itself, as tar -h does."
        )

    return files | {
        path: partial(broken, path) if file is None else files[file]
        for path, file in followed(set(files), links).items()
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
    files: dict[str, Member] = {_tidy(m.name): partial(opened, m) for m in members if m.isfile()}
    links = {
        _tidy(m.name): _beside(_tidy(m.name), m.linkname) if m.issym() else m.linkname
        for m in members
        # tar stores a file that it is given twice as a hard link to itself.
        if (m.issym() or m.islnk()) and _tidy(m.name) not in files
    }
    return _with_links(files, links, place)
