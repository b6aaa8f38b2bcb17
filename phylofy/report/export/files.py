"""Writing a file so that it is either complete or untouched."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from phylofy.errors import PhylofyError

_STDIN = 0
_IN_USE = (
    "it cannot be replaced, because it is open in another program (such as Excel) or is "
    "read-only. Close it, or choose another name."
)


def check_destinations(outputs: Sequence[str], inputs: Iterable[str], *, reads_stdin: bool) -> None:
    """Fail before a long run and not after it, and never write over what is read.

    Files are compared, not their names: ``~``, links and letter case give one file many names.
    """
    read = {*map(_identity, inputs), _identity(_STDIN) if reads_stdin else None} - {None}
    written = set()
    for path in outputs:
        _check_writable(path)
        target = _resolved(path)
        if _identity(target) in read:
            raise PhylofyError(
                f"{path}: writing there would destroy the input. Choose another name."
            )
        # Two files that do not exist yet can be compared only by their names.
        place = _identity(target) or str(target).casefold()
        if place in written:
            raise PhylofyError(
                f"{path}: writing there would destroy the other output. Choose another name."
            )
        written.add(place)


def _resolved(path: str) -> Path:
    """Windows' shells, and quotes in any shell, leave ``~`` to us."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def _identity(file: str | Path | int) -> tuple[int, int | str] | None:
    """What tells an ordinary file from every other, or None if there is no such file."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    # Some network drives number every file 0.
    return status.st_dev, status.st_ino or os.path.realpath(str(file)).casefold()


def _check_writable(path: str) -> None:
    target = _resolved(path)
    if os.path.isdir(target):
        raise PhylofyError(f"{path}: it is a folder. Give a file's name.")
    if _is_device(path):
        return
    if not os.path.isdir(target.parent):
        raise PhylofyError(f"{path}: its folder does not exist. Create it, or choose another.")
    if not os.access(target.parent, os.W_OK):
        raise PhylofyError(f"{path}: it cannot be written. Choose another place.")
    if os.path.exists(target):
        with reporting_failure(path), _naming_locks(path):
            target.open("r+b").close()


@contextmanager
def _naming_locks(path: str) -> Iterator[None]:
    """Windows refuses access to a file that Excel has open."""
    try:
        yield
    except PermissionError:
        raise PhylofyError(f"{path}: {_IN_USE}") from None


def _is_device(path: str) -> bool:
    path = os.path.expanduser(path)
    return path.startswith("/dev/std") or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def reporting_failure(place: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space, or write somewhere else." if full else "Write somewhere else."
        raise PhylofyError(f"{place}: {error.strerror}. {remedy}") from None


@contextmanager
def atomic(path: str) -> Iterator[IO[bytes]]:
    """Write beside the target, and rename over it only on success."""
    if _is_device(path):
        with reporting_failure(path), open(os.path.expanduser(path), "ab") as device:
            yield device
        return
    target = _resolved(path)
    partial = target.with_name(f".phylofy-{secrets.token_hex(6)}.tmp")
    with reporting_failure(path):
        try:
            with partial.open("xb") as handle:
                yield handle
                handle.flush()
                os.fsync(handle.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            with _naming_locks(path):
                partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
