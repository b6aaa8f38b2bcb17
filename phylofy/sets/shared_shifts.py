"""Which clades the trees of a posterior find shifted, and what share of the trees finds each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylofy.display import Fields
from phylofy.fitting.curves import Band
from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.numerics.weighted import quantile
from phylofy.sets.pooling import mixture_ends
from phylofy.values import Array

# Trees disagree about a clade's edge, and the search about its root. Two clades count as one if
# this share of the tips in either is in both: a clade of four may then gain two or lose one.
SAME_CLADE = 2 / 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SharedShift(Fields):
    """``share`` of the trees find about this clade shifted this way; ``exact_share``, just it.

    The ages and the ``ratio`` are medians over the former, and the interval pools theirs.
    """

    name: str
    tips: tuple[str, ...]
    share: float
    exact_share: float
    crown_age: float
    stem_age: float
    ratio: float
    lower: float
    upper: float


class _Found(NamedTuple):
    tree: int
    share: float
    tips: frozenset[str]
    shift: Shift


def tip_key(label: str) -> str:
    """As in Newick, an underscore stands for a space."""
    return label.replace("_", " ")


def shared_shifts(by_tree: Sequence[Sequence[Shift]], weights: Array) -> tuple[SharedShift, ...]:
    """The best supported is first. A tree counts once for a clade, and a shift for one clade."""
    keys = {tip: tip_key(tip) for own in by_tree for shift in own for tip in shift.tips}
    shares, left = (weights / weights.sum()).tolist(), []
    sets: dict[frozenset[str], frozenset[str]] = {}  # a thousand trees may find the same clade
    for tree, own in enumerate(by_tree):
        for shift in own:
            tips = frozenset(keys[tip] for tip in shift.tips)
            left.append(_Found(tree, shares[tree], sets.setdefault(tips, tips), shift))
    shared = []
    while left:
        centre = _most_typical(_near(_commonest(left), left))
        members = _near(centre, left)
        taken = set(map(id, members))
        left = [own for own in left if id(own) not in taken]
        shared.append(_pooled(centre, members))
    return tuple(sorted(shared, key=lambda own: -round(own.share, 9)))


def _commonest(found: Sequence[_Found]) -> _Found:
    totals: Counter[tuple[frozenset[str], bool]] = Counter()
    for own in found:
        totals[own.tips, own.shift.ratio > 1] += own.share  # type: ignore[assignment]
    return max(found, key=lambda own: totals[own.tips, own.shift.ratio > 1])


def _near(centre: _Found, found: Sequence[_Found]) -> list[_Found]:
    """Each tree's most similar shift in the same direction, if it is similar enough."""
    overlap = {
        tips: (both := len(tips & centre.tips)) / (len(tips) + len(centre.tips) - both)
        for tips in {own.tips for own in found}
    }
    alike = [
        own
        for own in found
        if overlap[own.tips] >= SAME_CLADE and (own.shift.ratio > 1) == (centre.shift.ratio > 1)
    ]
    return list(
        {own.tree: own for own in sorted(alike, key=lambda own: overlap[own.tips])}.values()
    )


def _most_typical(members: Sequence[_Found]) -> _Found:
    """The one that differs from the others by the fewest tips, on average."""
    place = {tip: k for k, tip in enumerate(sorted(set().union(*(own.tips for own in members))))}
    holds = np.zeros((len(members), len(place)), dtype=bool)
    for row, own in zip(holds, members, strict=True):
        row[[place[tip] for tip in own.tips]] = True
    usual = np.average(holds, axis=0, weights=[own.share for own in members])
    return members[int((holds @ (1 - 2 * usual)).argmin())]


def _pooled(centre: _Found, members: Sequence[_Found]) -> SharedShift:
    shares = np.array([own.share for own in members])
    crown, stem, *ratio = (
        np.array([own.shift[key] for own in members], dtype=float)
        for key in ("crown_age", "stem_age", "ratio", "lower", "upper")
    )
    # An end at 0 or at infinity has no logarithm, and would hide the other trees' ends.
    band = Band(*np.clip(ratio, 1e-6, 1e6)[:, :, None])
    lower, upper = mixture_ends(band, shares, 0.95, True)[:, 0].tolist()
    return SharedShift(
        name=centre.shift.name,
        tips=centre.shift.tips,
        share=round(float(shares.sum()), 12),
        exact_share=round(sum(own.share for own in members if own.tips == centre.tips), 12),
        crown_age=quantile(crown, shares, 0.5),
        stem_age=quantile(stem, shares, 0.5),
        ratio=quantile(ratio[0], shares, 0.5),
        lower=lower if len(members) > 1 else centre.shift.lower,
        upper=upper if len(members) > 1 else centre.shift.upper,
    )
