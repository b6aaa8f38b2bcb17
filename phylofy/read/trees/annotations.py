"""The dates that programs write beside a tree's nodes, as a check on its branch lengths."""

import re
from datetime import date

import numpy as np

from phylofy.trees.tree import TINY_LENGTH, Tree, depths

_VALUE = rb"""\s*=\s*["']?([-+.\d][-+.\deE]*)"""
_DATE = re.compile(rb"[&,:](?:num_)?date" + _VALUE)
# MrBayes gives ages in time and heights in substitutions, so ages are asked first.
_AGES = [
    re.compile(rb"[&,:]%b(?:_median|_mean)?%b" % (key, _VALUE))
    for key in (b"age", b"(?:CA)?height")
]
# A summary tree's lengths may come from other heights than its annotations do.
_SLACK = 1.25


def stated_ages(text: bytes) -> tuple[float, ...]:
    """The crown ages in the annotation of a Newick tree's root."""
    root = text[text.rfind(b")") :]
    if b"[" not in root:
        return ()
    if (start := _DATE.search(root)) and (years := _numbers(_DATE.findall(text))):
        return tuple(max(years) - year for year in _numbers([start[1]]))
    return next(filter(None, (_numbers(key.findall(root)) for key in _AGES)), ())


def _numbers(texts: list[bytes]) -> tuple[float, ...]:
    """Calendar dates are in years. What is neither is no evidence, and is passed over."""
    values = []
    for text in texts:
        try:
            calendar = re.fullmatch(rb"\d{4}-\d\d-\d\d", text)
            days = date.fromisoformat(text.decode()).toordinal() if calendar else 0
            values.append(1 + days / 365.2425 if calendar else float(text))
        except ValueError:
            continue
    return tuple(values)


def contradiction(tree: Tree, stated: tuple[float, ...], scale: float) -> tuple[str, ...]:
    """A warning if no stated age is near the tree's height, before or after scaling."""
    if not stated or not stated[0] > 0:
        return ()
    with np.errstate(all="ignore"):
        height = float(depths(tree).max())
    near = (1 / _SLACK < age / h < _SLACK for age in stated for h in (height, height * scale))
    if not TINY_LENGTH < min(height, height * scale) < np.inf or any(near):
        return ()
    return (
        f"the date annotations give a crown age of {stated[0]:.4g}, but the branch lengths give "
        f"{height:.4g}, and the lengths were used. If they are substitutions, give the tree in "
        f"units of time, or pass --scale {stated[0] / height:.6g} for a strict clock.",
    )
