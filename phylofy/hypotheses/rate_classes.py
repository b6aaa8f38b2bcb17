"""The models of lineage-specific rates that the tests use, and likelihood ratios among them.

A parametric bootstrap of these would take minutes, and would trust classes that no real clade
follows. So their ratios are set against chi-squared, after division by an inflation that was
measured on trees from other processes (scripts/lineages_study.py).
"""

import math

from phylofy.hypotheses.delta_aic import DeltaAic
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.hypotheses.ranking import is_sound
from phylofy.models.contract import Model
from phylofy.models.lineage_specific import model as built_in

# For a trend, and for extinction, which also makes up for classes that do not suit the tree.
INFLATION = {False: 1.3, True: 2.0}


def trend_statistic(inquiry: Inquiry) -> DeltaAic:
    """A tree-wide trend on top of the classes, against none."""
    trending = (built_in.RATE_JUMPS_TREND, built_in.RATE_DRIFT_TREND)
    steady = (built_in.RATE_JUMPS, built_in.RATE_DRIFT)
    return DeltaAic(*(tuple(map(inquiry.as_listed, side)) for side in (trending, steady)))


def chi_squared_p(delta_aic: float, on_boundary: bool) -> float:
    """For one more parameter. Half of the estimates of one ``on_boundary`` stay there."""
    ratio = max(delta_aic + 2, 0) / INFLATION[on_boundary]
    tail = math.erfc(math.sqrt(ratio / 2))
    # Maxima are found to about 1e-3, so a smaller ratio is one of 0.
    return tail / 2 if on_boundary and ratio > 1e-2 else 1.0 if on_boundary else tail


def describing_models(inquiry: Inquiry) -> tuple[Model, ...]:
    """With the trend if that is supported. There are none if they cannot be fitted."""
    statistic = trend_statistic(inquiry)
    if (possible := statistic.possible(inquiry.fitter)) is None:
        return tuple(model for model in statistic.nulls if is_sound(inquiry.fitter, model))
    changed = chi_squared_p(possible.observed(inquiry.fitter), on_boundary=False) <= ALPHA
    return possible.alternatives if changed else possible.nulls


def extinction_statistic(inquiry: Inquiry) -> DeltaAic:
    models = describing_models(inquiry)
    return DeltaAic(models, tuple(map(built_in.pure_birth, models)))
