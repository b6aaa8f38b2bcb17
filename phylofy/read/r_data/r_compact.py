"""R's objects as they are stored, with compact vectors (ALTREP) written out in full."""

import math
from typing import Any, NamedTuple

import numpy as np

from phylofy.read.r_data.r_formats import NA_BITS, NA_INTEGER

# A workspace may hold 1:1e9, which takes no room until it is written out.
_MAX_SEQUENCE = 2 * 10**7
_SEQUENCES = {"compact_intseq": "integer", "compact_realseq": "double"}


class Stored(NamedTuple):
    """``kind`` is as R's ``typeof`` has it. ``attributes`` are the items of a pairlist."""

    kind: str
    items: Any = ()
    attributes: Any = ()


NULL = Stored("other")


def expanded(form: str, state: Stored) -> tuple[str, Any]:
    """The vector's kind and items. A form that a package defines is read as NULL."""
    if form in _SEQUENCES and state.items[0] <= _MAX_SEQUENCE:
        length, first, step = state.items
        return _SEQUENCES[form], first + step * np.arange(int(length))
    if form.startswith("wrap_"):
        return state.items[0][1][:2]
    if form == "deferred_string" and len((numbers := state.items[0][1]).items):
        return "character", _texts(numbers, int(state.items[1][1].items[0]))
    return NULL[:2]


def _texts(numbers: Stored, scipen: int) -> list[str]:
    """As ``as.character`` gives them."""
    values = numbers.items
    if numbers.kind == "integer":
        return ["NA" if k == NA_INTEGER else str(k) for k in values.astype(int).tolist()]
    missing = np.isnan(values) & (values.astype(float).view(np.uint64) % 2**32 == NA_BITS)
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
