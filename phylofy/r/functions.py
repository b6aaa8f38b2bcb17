"""Users' R functions, whether they come from rpy2 or, when R is the host, from reticulate."""

import inspect
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.r import session
from phylofy.r.host import callback_code, evaluate, is_hosted, plain, r_errors
from phylofy.values import Array

# In R, an argument with no name goes by its position.
FIRST = ""
_THROUGH_RPY2 = """function(f, names, count, size, ...) {
  given <- setNames(list(...), names)
  mapped(f)(given[seq_along(given) <= count], given[seq_along(given) > count], size)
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


def mapped(
    function: Any, each: Mapping[str, Array], shared: Mapping[str, Array], size: int
) -> Array:
    """A row of ``size`` values for each call, with R's errors raised as ours.

    ``each`` has the arguments that differ from call to call, and ``shared`` the others. `FIRST`
    names the first. It goes round rpy2's conversion rules, so it is the same in any context.
    """
    if _is_from_rpy2(function):
        names, values = (*each, *shared), (*each.values(), *shared.values())
        code = f"local({{{callback_code()}\n{_THROUGH_RPY2}}})"
        found = np.array(session.numbers(code, function, names, len(each), size, *values))
    elif hasattr(function, "r_mapped"):
        arguments = ({name: plain(own) for name, own in part.items()} for part in (each, shared))
        with r_errors():
            found = np.frombuffer(function.r_mapped(*arguments, size))
    else:
        calls = [dict(zip(each, own, strict=True)) for own in zip(*each.values(), strict=True)]
        found = np.array([_fetched(function, {**own, **shared}, size) for own in calls or [{}]])
    # R's NA is a signalling NaN. R also leaves the processor's error flags set, and NumPy would
    # warn of them later.
    with np.errstate(invalid="ignore"):
        return found.reshape(-1, size) + 0.0


def _fetched(function: Any, arguments: Mapping[str, Any], size: int = 1) -> Array:
    """One call of a function that Python fetched from R by itself, as in ``r.f``."""
    named = {name: plain(value) for name, value in arguments.items()}
    first = named.pop(FIRST)
    with r_errors():
        if _is_primitive(function):
            result = np.ravel(evaluate("function(f, x) f(x)")(function, first))
        else:
            result = np.ravel(function(first, **named))
    if result.dtype.kind not in "iuf" or len(result) not in (1, size):
        raise PhylofyError("your function must return one real number for each input.")
    return np.broadcast_to(result.astype(float), size)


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
    return dict.fromkeys(_names_asked_for(function), False)


def r_variable(function: Any) -> str:
    """The name of the first argument, of a function that was handed over with its formals."""
    return str(getattr(function, "r_variable", ""))


def _names_asked_for(function: Any) -> tuple[str, ...]:
    """A function fetched as ``r.f`` hides its arguments, but R's error quotes each missing one.

    An argument may be used only for some values, so a wide range is tried, and both ways round.
    """
    names: list[str] = []
    for value in (1.0, -1e9, 1e9, 0.0):
        for first in (1.0, 1e-9, 1e9, *np.logspace(-2, 3, 21).tolist()):
            while name := _missing_name(function, first, dict.fromkeys(names, value)):
                names.append(name)
    return tuple(names)


def _missing_name(function: Any, first: float, given: dict[str, float]) -> str:
    try:
        _fetched(function, {FIRST: first, **given})
    except PhylofyError as error:
        # R's translations keep the plain quotes, which its other messages seldom use.
        quoted = re.search(r'"([\w.]+)"', str(error))
        if quoted and quoted[1] not in given and not _is_refused(function, given, quoted[1]):
            return quoted[1]
    return ""


def _is_refused(function: Any, given: dict[str, float], name: str) -> bool:
    try:
        _fetched(function, {FIRST: 1.0, **given, name: 1.0})
    except PhylofyError as error:
        return f"{name} = 1" in str(error)
    return False
