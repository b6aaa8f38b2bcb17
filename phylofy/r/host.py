"""Running inside R, through reticulate."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError

# R's objects cross to Python serialised, since reticulate would drop their classes.
_SEALED = """function(...) {{
  given <- lapply(list(...), function(x) if (is.raw(x)) unserialize(x) else x)
  serialize(do.call({function}, given, quote = TRUE), NULL)
}}"""
# The message of the error that our R code gives when R itself sees Ctrl-C.
INTERRUPTED = "phylofy was interrupted"


class Serialised(bytes):
    """An R object as R's ``serialize`` wrote it, and what the user calls it, if that is known."""

    name = ""

    def called(self, name: str) -> "Serialised":
        self.name = name
        return self


def is_hosted() -> bool:
    """reticulate builds this module into the Python that it starts."""
    return "rpycall" in sys.builtin_module_names or "rpycall" in sys.modules


def prepare_host() -> None:
    """Have R hand values to our functions whole: see handover.R. R runs on one thread only."""
    if is_hosted() and threading.current_thread() is threading.main_thread():
        run = evaluate("function(code) invisible(eval(str2expression(code), new.env()))")
        run(callback_code() + Path(__file__).with_name("handover.R").read_text("utf-8") + "NULL")


@cache
def callback_code() -> str:
    """The R package's way to call users' functions, which serves every way into R."""
    return (Path(__file__).parent / "package" / "R" / "callback.R").read_text("utf-8")


def evaluate(code: str) -> Any:
    """Run our own R code in the host's session, out of sight of the user's workspace."""
    with r_errors():
        return _evaluator()[f"base::evalq({code}, base::baseenv())"]


@cache
def _evaluator() -> Any:
    """reticulate offers one as ``r``, a name that users reuse. Its class outlives the name."""
    for kind in object.__subclasses__():
        getter = vars(kind).get("__getitem__")
        if kind.__name__ == "R" and getattr(getter, "__module__", "") == "rpytools.call":
            return kind()
    raise PhylofyError("this reticulate gives Python no way to call R. Use the command line.")


@contextmanager
def r_errors() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        raise r_failure(error) from None


def r_failure(error: Exception) -> PhylofyError | KeyboardInterrupt:
    if INTERRUPTED in str(error):
        return KeyboardInterrupt()
    return PhylofyError(f"R failed: {' '.join(str(error).split())}")


def hosted_function(function: str, environment: str) -> Callable[..., Any]:
    """An R function from its source. Its results can be passed back to R, or to `opened`."""
    sealed = evaluate(f"evalq({_SEALED.format(function=function)}, {environment})")

    def called(*arguments: Any) -> Any:
        with r_errors():
            return sealed(*map(plain, arguments))

    return called


def opened(result: Any) -> list[Any]:
    return list(evaluate("function(x) as.list(unname(c(unserialize(x))))")(result))


def plain(value: Any) -> Any:
    """Numbers as Python's own, because an array would reach R with a ``dim``."""
    is_numeric = isinstance(value, np.ndarray | np.number | float | int)
    return np.asarray(value, dtype=float).tolist() if is_numeric else value


def for_host(frame: Any) -> Any:
    """A DataFrame whose gaps R will see as NA. Outside R it is left as it is.

    reticulate turns a column that holds None into a list, which ``write.csv`` refuses.
    """
    if not is_hosted():
        return frame
    for name in frame.columns[(frame.dtypes == "object") & frame.isna().any()]:
        holds_text = frame[name].map(lambda cell: isinstance(cell, str)).any()
        frame[name] = frame[name].astype("category" if holds_text else float)
    return frame
