"""Results as R's ``unserialize`` reads them, in version 2 of its XDR format.

reticulate's own conversion has no NA, and whether it can read NumPy's and pandas' objects depends
on all three versions.
"""

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phylofy.display import Record

_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)
_SYMBOL, _PAIR, _TEXT, _LOGICALS, _INTEGERS, _DOUBLES, _STRINGS, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_END = 254
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _IN_UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
_NA_INTEGER, _NA_DOUBLE = -(2**31), 0x7FF00000000007A2
_NUMBERS = (int, float, np.number)


@dataclass(frozen=True)
class Attributed:
    """A value with R's attributes."""

    value: Any
    attributes: Record = field(default_factory=dict)


def classed(value: Record, *classes: str) -> Attributed:
    return Attributed(value, {"class": classes})


def named(values: Any, names: Sequence[str]) -> Attributed:
    return Attributed(values, {"names": names})


def data_frame(columns: Mapping[str, Any]) -> Attributed:
    count = len(next(iter(columns.values()), ()))
    row_names = [None, -count] if count else np.zeros(0, dtype=int)
    return Attributed(columns, {"class": "data.frame", "row.names": row_names})


def rows_frame(columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> Attributed:
    """A row may lack the columns in which it is empty."""
    listed = list(rows)
    return data_frame({name: [row.get(name) for row in listed] for name in columns})


def serialised(value: Any) -> bytearray:
    """A mapping is a named list, and a sequence of one kind of scalar a vector.

    None and NaN are NA. Whole numbers are integers if R's can hold them.
    """
    out = bytearray(_HEADER)
    _write(out, value, {})
    return out


def _write(out: bytearray, value: Any, attributes: Record) -> None:
    if isinstance(value, Attributed):
        return _write(out, value.value, value.attributes | attributes)
    if isinstance(value, Mapping):
        kind, items = _LIST, list(value.values())
        attributes = {"names": list(map(str, value))} | attributes if value else attributes
    elif isinstance(value, np.ndarray):
        attributes = {"dim": value.shape} | attributes if value.ndim > 1 else attributes
        items = value.ravel(order="F")  # type: ignore[assignment]
        kind = _DOUBLES if value.dtype.kind == "f" else _kind_of(items := items.tolist())  # type: ignore[attr-defined]
        kind = _INTEGERS if value.dtype.kind == "i" and not value.size else kind
    else:
        items = list(value) if isinstance(value, list | tuple) else [value]
        kind = _kind_of(items)
    flags = _HAS_ATTRIBUTES * bool(attributes) | _IS_OBJECT * ("class" in attributes)
    out += struct.pack(">2i", kind | flags, len(items))
    _write_items(out, kind, items)
    for name, own in attributes.items():
        out += struct.pack(">2i", _PAIR | _HAS_TAG, _SYMBOL) + _text(name)
        _write(out, own, {})
    out += struct.pack(">i", _END) * bool(attributes)


def _kind_of(items: Sequence[Any]) -> int:
    kinds = set(map(type, items)) - {type(None)}
    if all(issubclass(kind, bool | np.bool_) for kind in kinds):
        return _LOGICALS
    if all(issubclass(kind, str) for kind in kinds):
        return _STRINGS
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        return _INTEGERS if all(abs(item or 0) < -_NA_INTEGER for item in items) else _DOUBLES
    return _DOUBLES if all(issubclass(kind, _NUMBERS) for kind in kinds) else _LIST


def _write_items(out: bytearray, kind: int, items: Any) -> None:
    if kind == _LIST:
        for item in items:
            _write(out, item, {})
    elif kind == _STRINGS:
        out += b"".join(map(_text, items))
    elif kind == _DOUBLES:
        numbers = np.array(items, dtype=float)
        bits = np.where(np.isnan(numbers), np.uint64(_NA_DOUBLE), numbers.view(np.uint64))
        out += bits.astype(">u8").tobytes()
    else:
        out += np.array([_NA_INTEGER if k is None else k for k in items], dtype=">i4").tobytes()


def _text(text: str | None) -> bytes:
    if text is None:
        return struct.pack(">2i", _TEXT, -1)
    # R's strings cannot hold a zero byte.
    content = text.replace("\0", "\\x00").encode(errors="backslashreplace")
    return struct.pack(">2i", _TEXT | _IN_UTF8, len(content)) + content
