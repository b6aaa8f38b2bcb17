"""Bytes from any source as text with ``\\n`` line ends, however it was packed and encoded."""

import bz2
import codecs
import gzip
import lzma
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any
from zipfile import BadZipFile

from phylofy.errors import DamagedFileError, PhylofyError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# The most that is held at once: one line, one tree, or a whole table or R file.
MAX_BYTES = 2**30
_CHUNK = 2**20
_PACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": zstd.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def reading(place: str) -> Iterator[None]:
    """Turn a failure to read or unpack into our own error."""
    try:
        yield
    except (EOFError, OSError, lzma.LZMAError, zlib.error, zstd.ZstdError, BadZipFile) as error:
        raise DamagedFileError(
            f"{place}: it cannot be read to the end ({error}). Copy or compress it again."
        ) from None


def unpacked(handle: IO[bytes]) -> IO[bytes]:
    """The content from its start, with up to two layers of compression taken off."""
    handle.seek(0)
    for _ in range(2):
        head = handle.read(8)
        handle.seek(0)
        for magic, opener in _PACKERS.items():
            if head.startswith(magic):
                handle = opener(handle)
    return handle


def whole_content(handle: IO[bytes], place: str) -> bytes:
    with reading(place):
        source = unpacked(handle)
        return joined(iter(lambda: source.read(_CHUNK), b""), place)


def joined(chunks: Iterator[bytes], place: str) -> bytes:
    parts, size = [], 0
    for chunk in chunks:
        parts.append(chunk)
        size += len(chunk)
        check_size(size, place)
    return b"".join(parts)


def check_size(size: int, place: str) -> None:
    if size > MAX_BYTES:
        raise PhylofyError(
            f"{place}: one tree, line or table runs past the limit of 1 GiB. "
            "Check that this is the right file, and that each tree ends with a semicolon."
        )


def text_chunks(handle: IO[bytes], place: str, encoding: str | None) -> Iterator[bytes]:
    """Runs of whole lines. They are UTF-8, or a one-byte code page that `decoded` settles."""
    parts: list[bytes] = []
    held = 0
    for chunk in _transcoded(handle, place, encoding):
        # A final \r may be the first half of \r\n.
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        if end:
            parts.append(chunk[:end])
            held = 0
            yield _tidied(drained(parts))
        parts.append(chunk[end:])
        held += len(chunk) - end
        check_size(held, place)
    if last := _tidied(drained(parts)).rstrip(b"\x1a"):
        yield last


def drained(parts: list[bytes]) -> bytes:
    """The parts joined, and the list emptied so that a large tree is not held twice."""
    whole = b"".join(parts)
    parts.clear()
    return whole


def _tidied(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text if text.isascii() else text.replace(codecs.BOM_UTF8, b"").replace(b"\xc2\xa0", b" ")


def _transcoded(handle: IO[bytes], place: str, encoding: str | None) -> Iterator[bytes]:
    with reading(place):
        source = unpacked(handle)
        chunk = source.read(_CHUNK)
        encoding = encoding or _wide_encoding(chunk)
        decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        while chunk:
            try:
                yield decoder.decode(chunk).encode() if decoder else chunk
            except UnicodeError:
                raise DamagedFileError(
                    f"{place}: the text is not valid {encoding}. Save it as UTF-8, or name its "
                    "encoding with --encoding."
                ) from None
            chunk = source.read(_CHUNK)


def _wide_encoding(head: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[0:200:2], head[1:200:2]
    # In UTF-16, every other byte of ASCII is zero. The rest allows for names in other scripts.
    if odd.count(0) > 0.8 * len(odd) and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > 0.8 * len(even) and 0 not in odd else None


def composed(text: str) -> str:
    """An accented letter as one character, where macOS may write two."""
    return unicodedata.normalize("NFC", text)


def decoded(text: bytes) -> str:
    """UTF-8 if it is valid, and otherwise the Western European code page."""
    try:
        return text.decode()
    except UnicodeError:
        try:
            return text.decode("cp1252")
        except UnicodeError:
            return text.decode("latin-1")
