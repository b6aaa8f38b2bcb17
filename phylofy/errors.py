"""The errors and warnings that phylofy raises, and helpers for wording them."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


class PhylofyError(ValueError):
    """Input that phylofy cannot use. The message gives the place, the cause and the remedy."""


class DamagedFileError(PhylofyError):
    """Text that breaks its format, as opposed to a well-formed tree that cannot be fitted."""


class PhylofyWarning(UserWarning):
    """Something to know before trusting a result."""


def attempt(function: Callable[..., T], *arguments: Any) -> T | PhylofyError:
    """The result, or our error in its place, for work where one failure must not end the rest."""
    try:
        return function(*arguments)
    except PhylofyError as error:
        return error


def emit(messages: Iterable[str]) -> None:
    """Raise each message as a warning at the line that called the public function."""
    for message in messages:
        warnings.warn(message, PhylofyWarning, stacklevel=3)


def listing(names: Sequence[str], limit: int = 6) -> str:
    """Join names with commas, counting those past the limit."""
    shown = ", ".join(shorten(name) for name in names[:limit])
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit} more"


def shorten(text: str, limit: int = 60) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists some if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Choose from: {listing(list(by_folded.values()), 12)}."
