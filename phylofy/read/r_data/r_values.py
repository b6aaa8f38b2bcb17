"""R's serialised objects as plain Python values. No R code is ever evaluated."""

import struct
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import DamagedFileError
from phylofy.read.r_data.r_compact import Stored
from phylofy.read.r_data.r_formats import NA_INTEGER
from phylofy.read.r_data.r_parser import parse

# What errors call an object that came from a running R, and not from a file.
IN_MEMORY = "the R object"
# How a .rda or .RData file starts, and how a .rds file does.
WORKSPACE_MAGIC = tuple(b"RD%c%c" % (kind, version) for kind in b"XAB" for version in b"23")
OBJECT_MAGIC = (b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n", b"A\n3\n", b"A\r\n")
# Far deeper than lists of trees go, and within Python's limit on recursion.
_MAX_NESTING = 30


@dataclass(frozen=True)
class RValue:
    """``kind`` is numbers, strings, list or other. Factors and logicals are strings.

    An S4 object is a list of its slots.
    """

    kind: str
    items: Any = ()
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def strings(self, attribute: str) -> list[str]:
        value = self.attributes.get(attribute)
        return list(value.items) if value and value.kind == "strings" else []

    @cached_property
    def members(self) -> dict[str, "RValue"]:
        """The named elements of a list."""
        names = self.strings("names") if self.kind == "list" else []
        return dict(zip(names, self.items, strict=False))


def parse_r_data(content: bytes, place: str, encoding: str | None = None) -> dict[str, RValue]:
    """The objects in a workspace by name. The one object of a .rds file has an empty name.

    ``encoding`` overrules the one that the file declares for its unmarked text.
    """
    workspace = content.startswith(WORKSPACE_MAGIC)
    try:
        stored = parse(content, content.index(b"\n") + 1 if workspace else 0, encoding)
        return _named(stored.items, 0) if workspace else {"": _value(stored, 0)}
    except Exception as error:  # damage can put anything anywhere
        cause = "it is cut off" if isinstance(error, struct.error | StopIteration) else error
        raise DamagedFileError(
            f"{place}: the R data cannot be read ({cause}). In R, save the tree alone with "
            "saveRDS() or ape::write.tree()."
        ) from None


def _named(pairs: Any, depth: int) -> dict[str, RValue]:
    return {name: _value(item, depth + 1) for name, item in pairs if name is not None}


def _value(stored: Stored, depth: int) -> RValue:
    kind, items, pairs = stored
    if kind in ("other", "symbol", "pairlist") or depth > _MAX_NESTING:
        return RValue("other")
    attributes = _named(pairs, depth)
    if kind == "S4":
        about = {"class": attributes.pop("class", RValue("other"))}
        about["names"] = RValue("strings", list(attributes))
        return RValue("list", list(attributes.values()), about)
    if kind == "character":
        return RValue("strings", items, attributes)
    if kind == "list":
        return RValue("list", [_value(item, depth + 1) for item in items], attributes)
    missing = np.isnan(items) if kind == "double" else items == NA_INTEGER
    numbers = np.where(missing, np.nan, items) + 0.0  # R's NA is a signalling NaN
    if "class" in attributes and "integer64" in attributes["class"].items:
        numbers = _long_integers(items)
    if kind == "logical":
        return _labelled(numbers + 1, ["FALSE", "TRUE"], attributes)
    if kind == "integer" and "levels" in attributes:
        return _labelled(numbers, attributes["levels"].items, attributes)
    return RValue("numbers", numbers, attributes)


def _long_integers(doubles: Any) -> Any:
    """bit64, which ``data.table::fread`` uses, keeps each integer in the bits of a double."""
    integers = np.asarray(doubles, dtype=float).view(np.int64)
    return np.where(integers == np.iinfo(np.int64).min, np.nan, integers)


def _labelled(codes: Any, levels: Any, attributes: dict[str, RValue]) -> RValue:
    names = dict(enumerate(map(str, levels), start=1))
    return RValue("strings", [names.get(code, "NA") for code in codes.tolist()], attributes)
