"""Numba, which only the modules that need it import."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])
# Sums may be reordered, but NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "arcp"}, "error_model": "numpy"}


def compiled(function: F) -> F:
    """Compiled at its first call, and kept on disk wherever Numba can write."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is no such place
        return numba.njit(**_OPTIONS)(function)
