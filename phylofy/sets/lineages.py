"""What the trees of a posterior say together about the rates of their lineages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylofy.display import Fields, Record, number, plain
from phylofy.fitting.curves import Band
from phylofy.hypotheses.contract import agreed, in_trees
from phylofy.hypotheses.tip_rates import TipRates
from phylofy.numerics.weighted import mean, quantile, shares
from phylofy.sets.pooling import mixture_ends
from phylofy.sets.results import TreeResult
from phylofy.sets.shared_shifts import SharedShift, shared_shifts, tip_key
from phylofy.sets.weights import weights_of
from phylofy.values import Array
from phylofy.wording import with_interval

# Tips are pooled this many at a time, which bounds the memory.
_TIPS = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PooledLineages(Fields):
    """Of ``n`` trees, ``n_with_rates`` have more than DR. ``p_value`` is the median.

    ``model`` is the best in most of them. A tip's rates are its medians over the trees, and their
    intervals carry both the spread between trees and the doubt within one.
    """

    n: int
    n_with_rates: int
    supported: bool
    supported_share: float
    p_value: float | None
    verdict: str
    model: str | None
    shifts: tuple[SharedShift, ...]
    _tips: TipRates
    _mean_speciation: float
    _unit: str | None

    def to_dict(self) -> Record:
        return plain({**self, "tips": self._tips.each()})


def pooled_lineages(trees: Sequence[TreeResult]) -> PooledLineages:
    """For the trees of one clade that have a say."""
    found, weights = [tree.lineages for tree in trees if tree.lineages], weights_of(trees)
    modelled = np.array([own.model is not None for own in found])
    models = shares([own.model for own in found if own.model], weights[modelled])
    share = mean([own.supported for own in found], weights)
    p_value = number(quantile(np.array([own.p_value for own in found], dtype=float), weights, 0.5))
    shifts = shared_shifts([own.shifts for own in found], weights)
    return PooledLineages(
        n=len(found),
        n_with_rates=int(modelled.sum()),
        supported=agreed(share),
        supported_share=share,
        p_value=p_value,
        verdict=found[0].verdict if p_value is None else _verdict(share, shifts, weights),
        model=next(iter(models), None),
        shifts=shifts,
        _tips=_pooled_tips([own._tips for own in found], weights),
        _mean_speciation=quantile([own._mean_speciation for own in found], weights, 0.5),
        _unit=found[0]._unit,
    )


def _verdict(share: float, shifts: Sequence[SharedShift], weights: Array) -> str:
    opening = "There is no good evidence that lineages differ in their rates"
    if share >= 0.5:
        doubt = "The trees disagree about whether lineages differ in their rates"
        opening = "Lineages differ in their rates" if agreed(share) else doubt
    text = f"{opening} (supported in {in_trees(share, weights)})."
    if not shifts or shifts[0].share < 0.5:
        return text + " No one clade stands out in half of the trees." * (share >= 0.5)
    first = shifts[0]
    return (
        f"{text} In {in_trees(first.share, weights)}, {first.name} ({len(first.tips):,} tips) "
        f"has split {with_interval(first.ratio, (first.lower, first.upper), '95% interval ')} "
        "times as fast as the lineages around it."
    )


def _pooled_tips(found: Sequence[TipRates], weights: Array) -> TipRates:
    """In the first tree's order. Tips that share a name are matched in the order that they come."""
    if len(found) == 1:
        return found[0]
    orders = [np.argsort([tip_key(tip) for tip in own.labels], kind="stable") for own in found]
    places, parts = orders[0].argsort(), []
    for start in range(0, len(places), _TIPS):
        picks = [order[places[start : start + _TIPS]] for order in orders]
        # (quantities, trees, tips)
        values = np.stack(
            [
                [part[pick] for part in (*own.speciation, *own.net, own.dr)]
                for own, pick in zip(found, picks, strict=True)
            ],
            axis=1,
        )
        bands = (_pooled_band(Band(*values[k : k + 3]), weights) for k in (0, 3))
        parts.append([*(part for band in bands for part in band), _medians(values[6], weights)])
    pooled = np.hstack(parts)
    return TipRates(found[0].labels, Band(*pooled[:3]), Band(*pooled[3:6]), pooled[6])


def _pooled_band(band: Band, weights: Array) -> Band:
    if np.isnan(band.estimate).all():
        return Band(*np.array(band)[:, 0])
    centre, (lower, upper) = (
        _medians(band.estimate, weights),
        mixture_ends(band, weights, 0.95, True),
    )
    return Band(centre, np.minimum(lower, centre), np.maximum(upper, centre))


def _medians(values: Array, weights: Array) -> Array:
    return np.array([quantile(column, weights, 0.5) for column in values.T])
