"""The rate that a verdict starts with, from one tree's fit or from a posterior's."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylofy.display import Fields
from phylofy.fitting.curves import Curve
from phylofy.fitting.result import Fit, curve_of, estimates, has_curve
from phylofy.models.catalogue import TWO_RATE_MODELS
from phylofy.sets.pooling import pooled_fit
from phylofy.values import Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Quantity(Fields):
    """An estimate and its interval, whose ends are None if it has none and may be infinite."""

    estimate: float
    lower: float | None
    upper: float | None


class Pace(NamedTuple):
    """Where the rate changes, ``rate`` is that at the start and there is a ``present_rate`` too."""

    params: Mapping[str, Quantity]
    rate: Quantity | None
    present_rate: Quantity | None


def pace(fits: Sequence[Fit], changes: bool, weights: Array | None = None) -> Pace:
    """For fits of one model to the trees of one clade."""
    first, drawn = fits[0], changes and all(map(has_curve, fits))
    if len(fits) == 1:
        curve = curve_of(first) if drawn else None
        params = {name: _quantity(*own[:3]) for name, own in estimates(first).items()}
    else:
        pooled = pooled_fit(fits, np.ones(len(fits)) if weights is None else weights, drawn)
        curve = pooled.curve
        params = {
            name: _quantity(math.inf if own.median is None else own.median, own.lower, own.upper)
            for name, own in pooled.params.items()
        }
    if first.model in TWO_RATE_MODELS:
        return Pace(params, params["lambda1"], params["lambda2"])
    if curve:
        return Pace(params, _at(curve, -1), _at(curve, 0))
    others = (own for name, own in params.items() if name != "nu")
    return Pace(params, params.get("lambda") or next(others, None), None)


def _at(curve: Curve, position: int) -> Quantity:
    return _quantity(*(float(part[position]) for part in curve.speciation or curve.pulled))


def _quantity(estimate: float, lower: float | None, upper: float | None) -> Quantity:
    if lower is None or upper is None or math.isnan(lower) or math.isnan(upper):
        lower = upper = None
    return Quantity(estimate=estimate, lower=lower, upper=upper)
