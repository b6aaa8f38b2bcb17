"""Users' R functions, whether they come from rpy2 or, when R is the host, from reticulate."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.r import session
from phylofy.r.host import evaluate, is_hosted, plain, r_errors
from phylofy.values import Array

# In R, an argument with no name goes by its position.
FIRST = ""
_APPLY = """function(f, x, names, ...) {
  result <- do.call(f, c(list(x), setNames(list(...), names)))
  if (!is.numeric(result) && !(is.logical(result) && all(is.na(result))))
    stop("your function returned ", class(result)[1], ", not numbers")
  as.double(result)
}"""
_FORMALS = """function(f)
  if (is.primitive(f)) character() else setdiff(names(formals(f))[-1], "...")"""
_HAS_DEFAULT = "function(f, name) !identical(formals(f)[[name]], quote(expr = ))"


def is_r_function(value: Any) -> bool:
    return _is_from_rpy2(value) or _is_from_reticulate(value) or _is_primitive(value)


def _is_from_rpy2(value: Any) -> bool:
    return any(kind.__name__ == "SexpClosure" for kind in type(value).__mro__)


def _is_from_reticulate(value: Any) -> bool:
    return getattr(value, "__module__", "") == "rpytools.call" or _is_from_py_func(value)


def _is_from_py_func(value: Any) -> bool:
    """``reticulate::py_func`` wraps an R function once more, to show its arguments."""
    return is_hosted() and getattr(value, "__qualname__", "") == "wrap_fn.<locals>.fn"


def _is_primitive(value: Any) -> bool:
    """Recent versions of reticulate hand over a primitive, such as ``log``, in a sealed capsule."""
    return is_hosted() and type(value).__name__ == "PyCapsule"


def python_callable(function: Any) -> Callable[..., Any]:
    """The R function, taking NumPy's numbers and giving them back, and raising R's errors as ours.

    It goes round rpy2's conversion rules, so it is the same in any context and any thread.
    """

    def through_rpy2(values: Any, /, **parameters: Any) -> Any:
        return session.numbers(_APPLY, function, values, tuple(parameters), *parameters.values())

    def through_reticulate(values: Any, /, **parameters: Any) -> Any:
        with r_errors():
            if _is_primitive(function):
                return evaluate("function(f, x) f(x)")(function, plain(values))
            return function(plain(values), **{k: plain(v) for k, v in parameters.items()})

    through = through_rpy2 if _is_from_rpy2(function) else through_reticulate

    def called(values: Any, /, **parameters: Any) -> Any:
        result = np.asarray(through(values, **parameters))
        if result.dtype.kind == "f":
            # R leaves the processor's error flags set, and NumPy would warn of them later.
            result = np.asarray(result + 0.0)
        return result.reshape(()) if result.size == 1 else result

    return called


def can_map(function: Any) -> bool:
    """Whether R handed the function over with a way to call it many times at once."""
    return hasattr(function, "r_mapped")


def mapped(function: Any, each: Mapping[str, Any], shared: Mapping[str, Any], size: int) -> Array:
    """A row of ``size`` values for each call. `FIRST` is the name of the first argument.

    ``each`` has the arguments that differ from call to call, and ``shared`` the others.
    """
    arguments = ({name: plain(own) for name, own in part.items()} for part in (each, shared))
    with r_errors():
        content = function.r_mapped(*arguments, size)
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        return np.frombuffer(content).reshape(-1, size) + 0.0


def r_arguments(function: Any) -> dict[str, bool]:
    """The arguments after the first, and whether each has a default."""
    if _is_from_rpy2(function):
        names = session.strings(_FORMALS, function)
        return {name: bool(session.numbers(_HAS_DEFAULT, function, name)[0]) for name in names}
    if hasattr(function, "r_has_default"):
        return dict(function.r_has_default)
    if _is_from_py_func(function):
        arguments = list(inspect.signature(function).parameters.values())[1:]
        return {a.name: a.default is not a.empty for a in arguments}
    return dict.fromkeys(_names_asked_for(python_callable(function)), False)


def r_variable(function: Any) -> str:
    """The name of the first argument, of a function that was handed over with its formals."""
    return str(getattr(function, "r_variable", ""))


def _names_asked_for(function: Callable[..., Any]) -> tuple[str, ...]:
    """A function fetched as ``r.f`` hides its arguments, but R's error quotes each missing one.

    An argument may be used only for some values, so a wide range is tried, and both ways round.
    """
    names: list[str] = []
    for value in (1.0, -1e9, 1e9, 0.0):
        for first in (1.0, 1e-9, 1e9, *np.logspace(-2, 3, 21).tolist()):
            while name := _missing_name(function, first, dict.fromkeys(names, value)):
                names.append(name)
    return tuple(names)


def _missing_name(function: Callable[..., Any], first: float, given: dict[str, float]) -> str:
    try:
        function(first, **given)
    except PhylofyError as error:
        # R's translations keep the plain quotes, which its other messages seldom use.
        quoted = re.search(r'"([\w.]+)"', str(error))
        if quoted and quoted[1] not in given and not _is_refused(function, given, quoted[1]):
            return quoted[1]
    return ""


def _is_refused(function: Callable[..., Any], given: dict[str, float], name: str) -> bool:
    try:
        function(1.0, **given, **{name: 1.0})
    except PhylofyError as error:
        return f"{name} = 1" in str(error)
    return False
