"""R's compact vectors (ALTREP), written out in full.

rdata's own expansion cuts a descending sequence short, and misspells numbers held as text.
"""

import math
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType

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
        return RObjectType.STR, _texts(numbers, int(scipen.value[0]))
    return RObjectType.NIL, None


def _texts(numbers: RObject, scipen: int) -> list[str]:
    """As ``as.character`` gives them."""
    values = numbers.value
    if numbers.info.type == RObjectType.INT:
        return ["NA" if k == -(2**31) else str(k) for k in values.astype(int).tolist()]
    missing = np.isnan(values) & (values.astype(float).view(np.uint64) % 2**32 == _NA_BITS)
    pairs = zip(values.tolist(), missing, strict=True)
    return ["NA" if absent else _double_text(value, scipen) for value, absent in pairs]


def _double_text(value: float, scipen: int) -> str:
    """Up to 15 digits, in fixed notation unless that is longer by more than ``scipen``."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    rounded = float(f"{value:.15g}") + 0.0
    fixed = np.format_float_positional(rounded, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-")
    return scientific if len(fixed) > len(scientific) + scipen else fixed
