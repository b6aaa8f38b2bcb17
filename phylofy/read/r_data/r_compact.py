"""R's compact vectors (ALTREP), written out in full.

rdata's own expansion cuts a descending sequence short, and misspells numbers held as text.
"""

import math
from typing import Any

import numpy as np
from rdata.parser import CharFlags, RObject, RObjectType, _parser

# A workspace may hold 1:1e9, which takes no room until it is written out.
_MAX_SEQUENCE = 2 * 10**7
_SEQUENCES = {b"compact_intseq": RObjectType.INT, b"compact_realseq": RObjectType.REAL}
_NA_BITS = 1954  # the low word that tells R's NA from any other NaN


def expanded(name: bytes, state: RObject) -> tuple[RObjectType, Any]:
    """The vector's type and values. A form that a package defines is read as NULL."""
    if name in _SEQUENCES and state.value[0] <= _MAX_SEQUENCE:
        length, first, step = state.value
        return _SEQUENCES[name], first + step * np.arange(int(length))
    if name.startswith(b"wrap_"):
        return state.value[0].info.type, state.value[0].value
    if name == b"deferred_string" and state.value[0].value is not None:
        numbers, scipen = state.value
        return RObjectType.STR, list(map(_string, _texts(numbers, int(scipen.value[0]))))
    return RObjectType.NIL, None


def _texts(numbers: RObject, scipen: int) -> list[str | None]:
    """As ``as.character`` gives them, with None for NA."""
    values = np.ma.getdata(numbers.value)
    if numbers.info.type == RObjectType.INT:
        missing = np.ma.getmaskarray(numbers.value)
        texts = [f"{value:.0f}" for value in values.tolist()]
    else:
        missing = np.isnan(values) & (values.astype(float).view(np.uint64) % 2**32 == _NA_BITS)
        texts = [_double_text(value, scipen) for value in values.tolist()]
    return [None if absent else text for text, absent in zip(texts, missing, strict=True)]


def _double_text(value: float, scipen: int) -> str:
    """Up to 15 digits, in fixed notation unless that is longer by more than ``scipen``."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    rounded = float(f"{value:.15g}") + 0.0
    fixed = np.format_float_positional(rounded, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-")
    return scientific if len(fixed) > len(scientific) + scipen else fixed


def _string(text: str | None) -> RObject:
    info = _parser.parse_r_object_info(RObjectType.CHAR.value | CharFlags.ASCII << 12)
    return RObject(info, None if text is None else text.encode(), None)
