"""The embedded R session. R is single-threaded, so every call holds one lock.

Where R is the host, calls go through reticulate instead: rpy2 would crash that session.
"""

import contextlib
import io
import os
import threading
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.r import host
from phylofy.r.doctor import INSTALL_R, package_remedy, r_version, rpy2_remedy
from phylofy.r.interrupts import handlers_kept, interruptible

_LOCK = threading.RLock()
# Our code sees base, stats and utils alone, so a user's own `lm` or `c` is never called.
_PRIVATE = """local({
  private <- new.env(parent = baseenv())
  for (package in c("utils", "stats"))
    list2env(mget(getNamespaceExports(package), asNamespace(package), inherits = TRUE), private)
  private
})"""


class RUnavailableError(PhylofyError):
    """R, rpy2 or an R package is missing or does not work."""


@contextlib.contextmanager
def library_path_kept() -> Iterator[None]:
    """rpy2 exports R's library path, under which a child Python can load the wrong libpython."""
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        if before is not None:
            os.environ["LD_LIBRARY_PATH"] = before


@cache
def _interface() -> Any:
    version = r_version()
    if version is None:
        raise RUnavailableError(f"this needs R, which was not found. {INSTALL_R}")
    try:
        with (
            library_path_kept(),
            handlers_kept(),
            warnings.catch_warnings(),
            contextlib.redirect_stdout(io.StringIO()),
        ):
            warnings.simplefilter("ignore")  # off the main thread, rpy2 warns about signals
            from rpy2 import rinterface

            rinterface.initr()
    except Exception as error:  # a mismatched rpy2 fails in many ways
        raise RUnavailableError(
            f"this needs rpy2, which cannot start R ({error}). {rpy2_remedy(version)}"
        ) from None
    return rinterface


@contextlib.contextmanager
def session() -> Iterator[Any]:
    """``rpy2.rinterface``, with R's console silenced and R's errors turned into ours."""
    with _LOCK:
        if host.is_hosted():
            yield None
            return
        rinterface = _interface()
        from rpy2.rinterface_lib import callbacks, embedded

        # rpy2 3.6 renamed it.
        replaced = getattr(callbacks, "replace_in_module", None) or callbacks.obj_in_module
        with (
            replaced(callbacks, "consolewrite_print", lambda text: None),
            replaced(callbacks, "consolewrite_warnerror", lambda text: None),
        ):
            try:
                yield rinterface
            except embedded.RRuntimeError as error:
                raise host.r_failure(error) from None


def call(function: str, *arguments: Any) -> Any:
    """Call an R function given as source. Users' values go as arguments, never in the source.

    The source can name what is in base, stats and utils; anything else needs ``package::``.
    """
    with session() as r:
        if not r:
            return _compiled(function)(*arguments)
        with interruptible():
            return _compiled(function)(*(_to_r(r, argument) for argument in arguments))


@cache
def _compiled(function: str) -> Any:
    # R would otherwise save its warnings up, and print them when it exits.
    quiet = f"""function(...) tryCatch(
      suppressWarnings(({function})(...)), interrupt = function(e) stop("{host.INTERRUPTED}")
    )"""
    if host.is_hosted():
        return host.hosted_function(quiet, _PRIVATE)
    return _interface().evalr(quiet, envir=_private_environment())


@cache
def _private_environment() -> Any:
    return _interface().evalr(_PRIVATE, envir=_interface().baseenv)


def numbers(function: str, *arguments: Any) -> list[float]:
    return [float(value) for value in _values(function, *arguments)]


def strings(function: str, *arguments: Any) -> list[str]:
    return [str(value) for value in _values(function, *arguments)]


def _values(function: str, *arguments: Any) -> list[Any]:
    with session() as r:
        result = call(function, *arguments)
        return list(result) if r else host.opened(result)


def has_package(name: str) -> bool:
    return bool(numbers("function(name) requireNamespace(name, quietly = TRUE)", name)[0])


def require_package(name: str) -> None:
    if not has_package(name):
        raise RUnavailableError(f"the R package {name} is not installed. {package_remedy(name)}")


def _to_r(r: Any, value: Any) -> Any:
    if isinstance(value, str | tuple):
        return r.StrSexpVector([value] if isinstance(value, str) else list(value))
    if isinstance(value, np.ndarray | float | int):
        return r.FloatSexpVector(np.ravel(value).astype(float).tolist())
    return value
