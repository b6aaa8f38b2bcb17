"""R's serialised objects as plain Python values. No R code is ever evaluated."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phylofy.errors import DamagedFileError
from phylofy.read.streams import decoded

# How a .rda or .RData file starts, and how a .rds file does.
WORKSPACE_MAGIC = tuple(b"RD%c%c" % (kind, version) for kind in b"XAB" for version in b"23")
OBJECT_MAGIC = (b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n", b"A\n3\n", b"A\r\n")
_MAX_NESTING = 30


@dataclass(frozen=True)
class RValue:
    """``kind`` is numbers, strings, list or other."""

    kind: str
    items: Any = ()
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def strings(self, attribute: str) -> list[str]:
        value = self.attributes.get(attribute)
        return list(value.items) if value and value.kind == "strings" else []

    @property
    def members(self) -> dict[str, "RValue"]:
        """The named elements of a list."""
        return dict(zip(self.strings("names"), self.items, strict=False))


def parse_r_data(content: bytes, place: str) -> dict[str, RValue]:
    """The objects in a workspace by name. The one object of a .rds file has an empty name."""
    workspace = content.startswith(WORKSPACE_MAGIC)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            top = _parsed(content[5:] if workspace else content)
        return _pairs(top, 0) if workspace else {"": _value(top, 0)}
    except Exception as error:  # rdata has no error type of its own
        raise DamagedFileError(
            f"{place}: the R data cannot be read ({type(error).__name__}: {error}). In R, save "
            "the tree alone with saveRDS() or ape::write.tree()."
        ) from None


def _parsed(body: bytes) -> Any:
    from rdata.parser import parse_data

    try:
        return parse_data(body, extension=".rds").object
    except NotImplementedError:
        if not body.startswith(b"X\n"):
            raise
    return _parsed_past_raw_vectors(body[2:])


def _parsed_past_raw_vectors(body: bytes) -> Any:
    """rdata stops at a raw vector, and a workspace with a tree often holds ape's raw DNA too."""
    from rdata.parser import DEFAULT_ALTREP_MAP, _parser, _xdr

    class Parser(_xdr.ParserXDR):
        def parse_R_object(self, references: Any = None, *rest: Any, **more: Any) -> Any:
            start, in_bytecode = self.file.tell(), more.get("info_int") is not None
            if in_bytecode or body[start + 3] != _parser.RObjectType.RAW.value:
                return super().parse_R_object(references, *rest, **more)
            info = _parser.parse_r_object_info(self.parse_int())
            self.parse_string(self.parse_int())
            if info.attributes:
                self.parse_R_object(references, *rest)
            return _parser.RObject(info=info, value=None, attributes=None)

    parser = Parser(body, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
    return parser.parse_all().object


def _pairs(node: Any, depth: int) -> dict[str, RValue]:
    pairs = {}
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag and (node.tag.referenced_object or node.tag)
        if symbol is not None:
            pairs[_string(symbol.value)] = _value(node.value[0], depth + 1)
        node = node.value[1]
    return pairs


def _value(node: Any, depth: int) -> RValue:
    kind = node.info.type.name
    if kind not in ("INT", "REAL", "STR", "VEC") or depth > _MAX_NESTING:
        return RValue("other")
    attributes = _pairs(node.attributes, depth)
    if kind == "STR":
        return RValue("strings", [_string(item) for item in node.value], attributes)
    if kind == "VEC":
        return RValue("list", [_value(item, depth + 1) for item in node.value], attributes)
    if "levels" in attributes:
        levels = ["NA", *attributes["levels"].items]
        return RValue("strings", [levels[code] for code in np.ma.filled(node.value, 0)], attributes)
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        return RValue("numbers", np.ma.filled(node.value.astype(float), np.nan) + 0.0, attributes)


def _string(node: Any) -> str:
    return "NA" if node.value is None else decoded(node.value)
