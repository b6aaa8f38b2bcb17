"""The options for reading a source, checked once."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict, Unpack

from phylofy.errors import PhylofyError, suggestion
from phylofy.values import as_name, choice, finite, positive, whole

# Lengths printed to four digits or more leave the tips within this share of the tree's height.
DEFAULT_TOLERANCE = 1e-3


class ReadingOptions(TypedDict, total=False):
    """The keyword options of `phylofy.load`, for the functions that pass them on."""

    drop: str | Sequence[str]
    clade: str | Sequence[str]
    prune_extinct: bool
    stem: bool
    scale: float
    tolerance: float
    tree: int | str | None
    input: str
    column: int | str | None
    n0: int | None
    decimal: str | None
    encoding: str | None
    reader: str
    by: int | str | None
    clades: Any


# The names that `checked_reading` takes.
READING = (*ReadingOptions.__annotations__, "burnin", "thin")


@dataclass(frozen=True)
class Reading:
    """``table`` is no option: an entry from a table keeps its `TableUse` there."""

    drop: tuple[str, ...] = ()
    clade: tuple[str, ...] = ()
    prune_extinct: bool = False
    stem: bool = False
    scale: float = 1.0
    tolerance: float = DEFAULT_TOLERANCE
    tree: int | str | None = None
    input: str = "ages"
    column: str | None = None
    n0: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    reader: str = "phylofy"
    burnin: float = 0
    thin: int = 1
    by: str | None = None
    clades: Any = None
    table: Any = None


def checked_reading(
    *, burnin: float = 0, thin: int = 1, **given: Unpack[ReadingOptions]
) -> Reading:
    for name in given.keys() - set(READING):
        raise TypeError(f"unknown option {name!r}. {suggestion(name, READING)}")
    raw = Reading(burnin=burnin, **given)  # type: ignore[arg-type]  # put in order just below
    options = replace(
        raw,
        drop=_names(raw.drop),
        clade=_names(raw.clade),
        column=None if raw.column is None else as_name(raw.column),
        by=None if raw.by is None else as_name(raw.by),
        tree=int(raw.tree) if isinstance(raw.tree, float) and raw.tree.is_integer() else raw.tree,
        thin=whole("thin", thin, 1),
    )
    positive("scale", options.scale)
    choice("input", options.input, ("ages", "waits", "events"))
    choice("reader", options.reader, ("phylofy", "dendropy"))
    choice("decimal", options.decimal or ".", (".", ","))
    if not 0 <= finite("tolerance", options.tolerance) < 1:
        raise PhylofyError("tolerance is a share of the tree's height. Give one from 0 to below 1.")
    if finite("burnin", options.burnin) < 0 or (options.burnin >= 1 and options.burnin % 1):
        raise PhylofyError(f"burnin is {options.burnin}. Give a share below 1 or a count of trees.")
    if options.n0 is not None and options.input == "ages":
        raise PhylofyError("n0 is for a death process. Add --input waits or --input events.")
    _check_encoding(options.encoding)
    return options


def name_key(name: str) -> str:
    """Names match whatever their case and Unicode form, and an underscore matches a space."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("_", " ").casefold().split())


def _names(names: Any) -> tuple[str, ...]:
    names = [names] if isinstance(names, str | int | float) else () if names is None else names
    return tuple(map(as_name, names))


def _check_encoding(encoding: str | None) -> None:
    try:
        "text".encode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        raise PhylofyError(f"{encoding!r} is no encoding. Give one such as cp1251.") from None
