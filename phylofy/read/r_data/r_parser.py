"""The structure of serialised R data: see "Serialization Formats" in the manual R Internals.

A workspace is one stream, so a model or a function that could not be stepped over would hide the
tree saved beside it. Every kind of object is therefore read, though only vectors are kept.
"""

import sys
from typing import Any

from phylofy.read.r_data.r_compact import NULL, Stored, expanded
from phylofy.read.r_data.r_formats import Ascii, Binary
from phylofy.read.streams import decoded

# R's codes for the kinds of object. The low byte of an object's flags is its code.
_NUMBERS = {10: ("logical", "i4"), 13: ("integer", "i4"), 14: ("double", "f8")}
_SYMBOL, _ENVIRONMENT, _STRING, _COMPLEX, _STRINGS, _LIST, _EXPRESSIONS = 1, 4, 9, 15, 16, 19, 20
_BYTECODE, _POINTER, _WEAK_REFERENCE, _RAW, _S4, _ALTREP, _REFERENCE = 21, 22, 23, 24, 25, 238, 255
_LINKED = (2, 3, 5, 6, 17)  # pairlist, closure, promise, call and dots
_PRIMITIVES, _NAMED_ENVIRONMENTS = (7, 8), (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)  # NULL, the global environment and the like
_CALLS, _ATTRIBUTED_CALLS, _REPEAT, _FIRST_OF_REPEATS = (2, 6), (239, 240), 243, 244
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1, _UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
# Environments and lists may nest far deeper than Python's calls usually can.
_MAX_DEPTH = 30_000


def parse(content: bytes, start: int, encoding: str | None) -> Stored:
    """The object whose mark of format is at ``start``."""
    order = {b"X": ">", b"B": "<"}.get(content[start : start + 1])
    start = content.index(b"\n", start) + 1
    source = Binary(content, start, order) if order else Ascii(content, start)
    version, _, _ = source.numbers("i4", 3)
    if version not in (2, 3):
        raise ValueError(f"its format has version {version}")
    declared = source.text(source.integer()).decode() if version == 3 else None
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _MAX_DEPTH))
    try:
        return _Parser(source, encoding or declared).item()
    finally:
        sys.setrecursionlimit(limit)


class _Parser:
    def __init__(self, source: Binary | Ascii, encoding: str | None) -> None:
        self.source, self.integer, self.encoding = source, source.integer, encoding
        # Symbols and environments are written once, and after that by their number from 1.
        self.seen = [NULL]

    def item(self, flags: int | None = None) -> Stored:
        flags = self.integer() if flags is None else flags
        code = flags & 255
        if code == _REFERENCE:
            return self.seen[flags >> 8 or self.integer()]
        if code in _CONSTANTS:
            return NULL
        if code in _LINKED:
            return self.pairlist(flags)
        if code == _ALTREP:
            form, state, attributes = self.item(), self.item(), self.item()
            return Stored(*expanded(form.items[0][1].items, state), attributes.items)
        kind, items = self.contents(code)
        return Stored(kind, items, self.item().items if flags & _HAS_ATTRIBUTES else ())

    def pairlist(self, flags: int) -> Stored:
        """Pairs of a name and a value. What ends the chain, usually NULL, is a last value."""
        pairs = []
        while flags & 255 in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            pairs.append((self.item().items if flags & _HAS_TAG else None, self.item()))
            flags = self.integer()
        return Stored("pairlist", [*pairs, (None, self.item(flags))])

    def contents(self, code: int) -> tuple[str, Any]:
        if code in _NUMBERS:
            kind, dtype = _NUMBERS[code]
            return kind, self.source.numbers(dtype, self.length())
        if code == _STRINGS:
            return "character", self.strings(self.length())
        if code in (_LIST, _EXPRESSIONS):
            return "list" if code == _LIST else "other", [self.item() for _ in range(self.length())]
        if code == _SYMBOL:
            self.seen.append(Stored("symbol", self.string()))
            return self.seen[-1][:2]
        if code == _S4:
            return "S4", ()
        self.skip(code)
        return "other", ()

    def length(self) -> int:
        if (length := self.integer()) == -1:  # a long vector's takes two more words
            length = self.integer() << 32 | self.integer() % 2**32
        if length < 0:
            raise ValueError("a vector has a negative length")
        return length

    def strings(self, count: int) -> list[str]:
        texts = self.source.short_strings()
        while len(texts) < count:
            texts += [self.string(), *self.source.short_strings()]
        if len(texts) > count:
            raise ValueError("a vector has the wrong length")
        return texts

    def string(self) -> str:
        flags, size = self.integer(), self.integer()
        if flags & 255 != _STRING or size < -1:
            raise ValueError("a string is damaged")
        text = b"NA" if size == -1 else self.source.text(size)
        if flags & _LATIN1:
            return text.decode("cp1252", "replace")  # as R reads it
        try:
            return text.decode("utf-8" if flags & _UTF8 or not self.encoding else self.encoding)
        except (LookupError, UnicodeError):
            return decoded(text)

    def skip(self, code: int) -> None:
        if code in (_ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_NAMED_ENVIRONMENTS):
            self.seen.append(NULL)
            if code not in (_POINTER, _WEAK_REFERENCE):
                self.integer()  # whether it is locked
            if code in _NAMED_ENVIRONMENTS:
                self.strings(self.length())
            for _ in range({_ENVIRONMENT: 4, _POINTER: 2}.get(code, 0)):
                self.item()
        elif code in (*_PRIMITIVES, _STRING):
            if (size := self.integer()) >= 0:
                self.source.text(size)
        elif code == _COMPLEX:
            self.source.numbers("f8", 2 * self.length())
        elif code == _RAW:
            self.source.numbers("u1", self.length())
        elif code == _BYTECODE:
            self.integer()  # how many expressions are repeated
            self.skip_compiled(_BYTECODE)
        else:
            raise ValueError(f"no kind of object has the code {code}")

    def skip_compiled(self, code: int) -> None:
        """Compiled code has its own way to write expressions, with the code before each part."""
        if code == _FIRST_OF_REPEATS:
            _, code = self.integer(), self.integer()
        if code == _REPEAT:
            self.integer()
            return
        if code in _ATTRIBUTED_CALLS:
            self.item()
        self.item()  # the instructions, an expression's tag, or a plain value
        parts = 2 if code in (*_CALLS, *_ATTRIBUTED_CALLS) else 0
        for _ in range(self.integer() if code == _BYTECODE else parts):
            self.skip_compiled(self.integer())
