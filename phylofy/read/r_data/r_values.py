"""R's serialised objects as plain Python values. No R code is ever evaluated."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import DamagedFileError
from phylofy.read.streams import decoded

# What errors call an object that came from a running R, and not from a file.
IN_MEMORY = "the R object"
# How a .rda or .RData file starts, and how a .rds file does.
WORKSPACE_MAGIC = tuple(b"RD%c%c" % (kind, version) for kind in b"XAB" for version in b"23")
OBJECT_MAGIC = (b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n", b"A\n3\n", b"A\r\n")
# Far deeper than lists of trees go, and within Python's limit on recursion.
_MAX_NESTING = 30
_MARKED_LATIN1, _MARKED_UTF8 = 4, 8
NA_INTEGER = -(2**31)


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
    from phylofy.read.r_data.r_parser import parse

    workspace = content.startswith(WORKSPACE_MAGIC)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            data = parse(content.partition(b"\n")[2] if workspace else content)
        convert = _Converter(encoding or data.extra.encoding)
        return convert.pairs(data.object, 0) if workspace else {"": convert.value(data.object, 0)}
    except Exception as error:  # rdata has no error type of its own
        raise DamagedFileError(
            f"{place}: the R data cannot be read ({type(error).__name__}: {error}). In R, save "
            "the tree alone with saveRDS() or ape::write.tree()."
        ) from None


@dataclass(frozen=True)
class _Converter:
    encoding: str | None

    def pairs(self, node: Any, depth: int) -> dict[str, RValue]:
        pairs = {}
        while node is not None and node.info.type.name == "LIST":
            if node.tag is not None:
                pairs[self.string(node.tag.value)] = self.value(node.value[0], depth + 1)
            node = node.value[1]
        return pairs

    def value(self, node: Any, depth: int) -> RValue:
        kind = node.info.type.name
        if kind not in ("INT", "REAL", "LGL", "STR", "VEC", "S4") or depth > _MAX_NESTING:
            return RValue("other")
        attributes = self.pairs(node.attributes, depth)
        if kind == "S4":
            about = {"class": attributes.pop("class", RValue("other"))}
            about["names"] = RValue("strings", list(attributes))
            return RValue("list", list(attributes.values()), about)
        if kind == "STR":
            texts = [item if type(item) is str else self.string(item) for item in node.value]
            return RValue("strings", texts, attributes)
        if kind == "VEC":
            return RValue("list", [self.value(item, depth + 1) for item in node.value], attributes)
        missing = np.isnan(node.value) if kind == "REAL" else node.value == NA_INTEGER
        numbers = np.where(missing, np.nan, node.value) + 0.0  # R's NA is a signalling NaN
        if "integer64" in attributes.get("class", RValue("other")).items:
            numbers = _long_integers(node.value)
        if kind == "LGL":
            return _labelled(numbers + 1, ["FALSE", "TRUE"], attributes)
        if kind == "INT" and "levels" in attributes:
            return _labelled(numbers, attributes["levels"].items, attributes)
        return RValue("numbers", numbers, attributes)

    def string(self, node: Any) -> str:
        if node.value is None:
            return "NA"
        if node.info.gp & _MARKED_LATIN1:
            return node.value.decode("cp1252", "replace")  # as R reads it
        try:
            marked = node.info.gp & _MARKED_UTF8 or not self.encoding
            return node.value.decode("utf-8" if marked else self.encoding)
        except (LookupError, UnicodeError):
            return decoded(node.value)


def _long_integers(doubles: Any) -> Any:
    """bit64, which ``data.table::fread`` uses, keeps each integer in the bits of a double."""
    integers = np.asarray(doubles, dtype=float).view(np.int64)
    return np.where(integers == np.iinfo(np.int64).min, np.nan, integers)


def _labelled(codes: Any, levels: Any, attributes: dict[str, RValue]) -> RValue:
    names = dict(enumerate(map(str, levels), start=1))
    return RValue("strings", [names.get(code, "NA") for code in codes.tolist()], attributes)
