"""rdata's parser, taught to step over the kinds of R object that it does not know.

A workspace is one stream, so a model or a function that cannot be parsed would hide the tree
saved beside it. None of these kinds can hold a tree, so only their length matters.
"""

import re
import struct
import sys
from typing import Any

import numpy as np
from rdata.parser import _ascii, _binary, _parser, _xdr

from phylofy.read.r_data.r_compact import expanded

_PAIRS, _CALL, _BYTECODE, _WEAK_REFERENCE, _RAW = 2, 6, 21, 23, 24
_ATTRIBUTED, _REPEAT, _FIRST_OF_REPEATS = (239, 240), 243, 244
_NAMESPACE, _GLOBAL_ENVIRONMENT = 249, 253
# Kinds that are laid out as one that rdata knows: a persistent name and a package's environment,
# then the base namespace and an unbound value.
_ALIKE = {247: _NAMESPACE, 248: _NAMESPACE, 250: _GLOBAL_ENVIRONMENT, 252: _GLOBAL_ENVIRONMENT}
_HAS_ATTRIBUTES = 1 << 9
# Each object of a workspace lies one level below the last.
_MAX_DEPTH = 30_000
# In XDR a short ASCII string is these bytes, one for its length, and its text.
_START = "\0\4\0\t\0\0\0"
_SIZED = "|".join(rf"\x{size:02x}[^\0]{{{size}}}" for size in range(64))
_SHORT_STRINGS = re.compile(f"(?:{_START}(?:{_SIZED}))*+".encode())
_INTEGER, _NULL, _REFERENCE = struct.Struct(">i"), 254, 255
_NOTHING = _parser.RObject(_parser.parse_r_object_info(_NULL), None, None)


def parse(body: bytes) -> Any:
    """rdata's ``RData`` for a serialised object in any of R's three formats."""
    mark, _, rest = body.partition(b"\n")
    base = {b"X": _QuickXDR, b"B": _binary.ParserBinary}.get(mark, _ascii.ParserASCII)
    parser = type("Parser", (_Tolerant, base), {})(
        rest, expand_altrep=True, altrep_constructor_dict={}
    )
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _MAX_DEPTH))
    try:
        return parser.parse_all()
    finally:
        sys.setrecursionlimit(limit)


class _QuickXDR(_xdr.ParserXDR):
    """R's usual format. A posterior has a million strings, so runs of them are read at once."""

    def parse_int(self) -> int:
        return int(_INTEGER.unpack(self.file.read(4))[0])

    def _parse_vector_value(self, references: Any, repeats: Any = None) -> list[Any]:
        count, content, items = self.parse_int(), self.file.getvalue(), list[Any]()
        while len(items) < count:
            if run := _SHORT_STRINGS.match(content, self.file.tell())[0]:  # type: ignore[index]
                items += re.split(f"(?s){_START}.", self.file.read(len(run)).decode("latin-1"))[1:]
            else:
                items.append(self.parse_R_object(references))
        return items


class _Tolerant(_parser.Parser):
    _unread: int | None = None

    def parse_int(self) -> int:
        value, self._unread = self._unread, None
        return super().parse_int() if value is None else value

    def _parse_array(self, dtype: Any) -> Any:
        """rdata takes a vector that is cut off for a shorter one."""
        count = self.parse_int()
        if len(values := self._parse_array_values(dtype, count)) != count:
            raise EOFError("it is cut off")
        return values

    def parse_nullable_int_array(self, **_: Any) -> Any:
        """With R's own code for NA, since masking it is slow."""
        return self._parse_array(np.int32)

    parse_nullable_bool_array = parse_nullable_int_array

    def parse_R_object(
        self, references: Any = None, repeats: Any = None, info_int: Any = None
    ) -> Any:
        """The last two arguments serve rdata's own reading of compiled code, which never runs."""
        references = [] if references is None else references
        flags = self.parse_int()
        kind = flags & 255
        if kind == _REFERENCE:
            return references[(flags >> 8 or self.parse_int()) - 1]
        if kind == _NULL:
            return _NOTHING
        if kind not in (_RAW, _BYTECODE, _WEAK_REFERENCE):
            self._unread = _ALIKE.get(kind, flags)
            return super().parse_R_object(references)
        if kind == _RAW:
            self._skip_bytes(self.parse_int())
        elif kind == _BYTECODE:
            self.parse_int()  # how many expressions are repeated
            self._skip_constant(_BYTECODE, references)
        else:
            references.append(_NOTHING)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return _NOTHING

    def _skip_bytes(self, count: int) -> None:
        if isinstance(self, _ascii.ParserASCII):
            for _ in range(count):
                self.parse_string(2)
        else:
            self.parse_string(count)

    def _skip_constant(self, kind: int, references: list[Any]) -> None:
        """Compiled code has its own way to write expressions, with the kind before each part."""
        if kind == _FIRST_OF_REPEATS:
            _, kind = self.parse_int(), self.parse_int()
        if kind == _REPEAT:
            self.parse_int()
            return
        if kind in _ATTRIBUTED:
            self.parse_R_object(references)
        self.parse_R_object(references)  # the instructions, an expression's tag, or a plain value
        parts = 2 if kind in (_PAIRS, _CALL, *_ATTRIBUTED) else 0
        for _ in range(self.parse_int() if kind == _BYTECODE else parts):
            self._skip_constant(self.parse_int(), references)

    def expand_altrep_to_object(self, info: Any, state: Any) -> tuple[Any, Any]:
        kind, values = expanded(_parser.get_altrep_name(info), state)
        return _parser.parse_r_object_info(kind.value), values
