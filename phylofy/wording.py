"""Numbers and lists as they stand in a sentence."""

import math
from collections.abc import Iterable


def rounded(value: float) -> str:
    return "infinity" if math.isinf(value) else f"{float(f'{value:.3g}'):g}"


def with_interval(value: float, ends: tuple[float, float] | None, label: str = "") -> str:
    known = ends is not None and not math.isnan(ends[0] + (0 if math.isinf(ends[1]) else ends[1]))
    return rounded(value) + (
        f" ({label}{rounded(ends[0])} to {rounded(ends[1])})" if ends and known else ""
    )


def per_lineage(unit: str | None, fractional: bool) -> str:
    unit = unit or "unit of time"
    return f"per lineage per ({unit})^nu" if fractional else f"per lineage per {unit}"


def p_text(p_value: float | None, borderline: bool = False) -> str:
    if p_value is None:
        return "by AIC alone"
    return ("p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}") + ", borderline" * borderline


def listed(items: Iterable[str], last: str = "and") -> str:
    words = list(items)
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def ranged(values: Iterable[float], form: str) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(ordered[k], form) for k in (0, -1)))


def progress_words(noun: str, done: int, total: int | None) -> str:
    return noun + (f" {done:,} of {total:,}" if total else f" {done:,}" if done else "")
