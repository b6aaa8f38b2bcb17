"""What the search for shifts among lineages finds."""

from dataclasses import dataclass

from phylofy.display import Fields
from phylofy.fitting.rate_summary import Quantity


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Root(Fields):
    """A clade at which a shift may have begun, with its share of the partial likelihood."""

    name: str
    n_tips: int
    crown_age: float
    support: float
    _node: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Shift(Fields):
    """A clade whose lineages split at ``ratio`` times the rate of its surroundings.

    It is a ratio of pulled rates, with a 95% interval. ``speciation`` and ``background`` are the
    mean rates of its tips and of those around it, where tip rates were found. ``likely_roots``
    hold 95% of the support for where it began. ``_node`` is its root in the `RankedTree`.
    """

    name: str
    tips: tuple[str, ...]
    crown_age: float
    stem_age: float
    ratio: float
    lower: float
    upper: float
    p_value: float
    likely_roots: tuple[Root, ...] = ()
    speciation: Quantity | None = None
    background: Quantity | None = None
    _node: int


@dataclass(frozen=True)
class CladeSearch:
    """``p_value`` is against one rate for all lineages. The strongest of ``shifts`` is first."""

    p_value: float
    borderline: bool
    shifts: tuple[Shift, ...] = ()
    warnings: tuple[str, ...] = ()
