"""Flags that give values by name."""

import re
from collections.abc import Sequence

from phylofy.errors import PhylofyError


def assignments(flag: str, items: Sequence[str]) -> dict[str, float]:
    values = {}
    for item in (part for text in items for part in text.split(",")):
        name, _, value = (part.strip() for part in item.partition("="))
        if name in values:
            raise PhylofyError(f"{flag} gives {name} twice. Keep one.")
        try:
            values[name] = float(value)
        except ValueError:
            raise PhylofyError(
                f"{flag} cannot read {item!r}. Write NAME=NUMBER, as in nu=0.7."
            ) from None
    return values


def limits(items: Sequence[str]) -> dict[str, tuple[float | None, ...]]:
    found: dict[str, tuple[float | None, ...]] = {}
    for name, ends in map(_bounds, items):
        if found.setdefault(name, ends) != ends:
            raise PhylofyError(f"--bounds gives {name} twice. Keep one.")
    return found


def _bounds(item: str) -> tuple[str, tuple[float | None, ...]]:
    try:
        name, low, high = re.split("[=,:]", item)
        return name.strip(), tuple(float(end) if end.strip() else None for end in (low, high))
    except ValueError:
        raise PhylofyError(
            f"--bounds cannot read {item!r}. Write NAME=LOW,HIGH, as in a=0,10."
        ) from None
