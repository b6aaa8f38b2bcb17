"""Writing a file so that it is either complete or untouched."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from phylofy.errors import PhylofyError


def check_writable(path: str) -> None:
    """Fail before a long run and not after it."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise PhylofyError(f"{path}: it is a folder. Give a file's name.")
    if _is_device(path):
        return
    if not target.parent.is_dir():
        raise PhylofyError(f"{path}: its folder does not exist. Create it, or choose another.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise PhylofyError(f"{path}: it cannot be written. Choose another place.")


def _is_device(path: str) -> bool:
    return path.startswith("/dev/std") or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def reporting_failure(place: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = "Free some space, or write somewhere else."
        raise PhylofyError(f"{place}: {error.strerror}. {remedy}") from None


@contextmanager
def atomic(path: str) -> Iterator[IO[bytes]]:
    """Write beside the target, and rename over it only on success."""
    if _is_device(path):
        with reporting_failure(path), open(path, "ab") as device:
            yield device
        return
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".phylofy-{secrets.token_hex(6)}.tmp")
    with reporting_failure(path):
        try:
            with partial.open("xb") as handle:
                yield handle
                handle.flush()
                os.fsync(handle.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
