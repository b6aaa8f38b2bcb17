"""The numbers and text of serialised R data, in binary or in ASCII."""

import re
import struct

import numpy as np

from phylofy.values import Array

NA_INTEGER = -(2**31)
NA_BITS = 1954  # the low word that tells R's NA from any other NaN
_NA_DOUBLE = np.uint64(0x7FF8 << 48 | NA_BITS).view(float)
# A short ASCII string is its flags, its length and its text. A posterior has a million of them.
_START = "\0\4\0\t\0\0\0"
_SHORT_STRINGS = "(?:{}(?:{}))*+".format(
    _START, "|".join(rf"\x{n:02x}[^\0]{{{n}}}" for n in range(64))
)


class Binary:
    """``order`` is > for XDR, which R writes unless told otherwise."""

    def __init__(self, content: bytes, start: int, order: str) -> None:
        self._content, self._at, self._order = content, start, order
        self._integer = struct.Struct(order + "i").unpack_from
        self._run = re.compile(_SHORT_STRINGS.encode()).match

    def integer(self) -> int:
        self._at += 4
        return self._integer(self._content, self._at - 4)[0]

    def numbers(self, dtype: str, count: int) -> Array:
        return np.frombuffer(self.text(count * int(dtype[1])), self._order + dtype)

    def text(self, size: int) -> bytes:
        self._at += size
        return bytes(struct.unpack_from(f"{size}s", self._content, self._at - size)[0])

    def short_strings(self) -> list[str]:
        """As many as come next, read at once."""
        run = self._run(self._content, self._at)[0]  # type: ignore[index]
        self._at += len(run)
        return re.split(f"(?s){_START}.", run.decode("latin-1"))[1:]


class Ascii:
    """A line for each number, string or raw byte."""

    def __init__(self, content: bytes, start: int) -> None:
        self._lines = iter(content[start:].splitlines())

    def integer(self) -> int:
        line = next(self._lines)
        return NA_INTEGER if line == b"NA" else int(line)

    def numbers(self, dtype: str, count: int) -> Array:
        read = {"i4": self.integer, "f8": self._double, "u1": lambda: int(next(self._lines), 16)}
        return np.array([read[dtype]() for _ in range(count)], dtype)

    def _double(self) -> float:
        line = next(self._lines).decode()
        return _NA_DOUBLE if line == "NA" else float.fromhex(line) if "x" in line else float(line)

    def text(self, size: int) -> bytes:
        text = next(self._lines).replace(rb"\?", b"?").decode("unicode_escape").encode("latin-1")
        if len(text) != size:
            raise ValueError("a string has the wrong length")
        return text

    def short_strings(self) -> list[str]:
        return []
