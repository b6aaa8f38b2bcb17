"""Model selection: the simplest model that the tests leave standing."""

from typing import NamedTuple

from phylofy.hypotheses.bursts import allowing_for_bursts
from phylofy.hypotheses.delta_aic import best_of
from phylofy.hypotheses.extinction import EXTINCTION
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import allowing_for_lineages
from phylofy.hypotheses.null_models import constant_rates
from phylofy.hypotheses.ranking import ABOUT_AS_GOOD, cost_of, is_sound
from phylofy.hypotheses.rate_change import RATE_CHANGE
from phylofy.hypotheses.rate_classes import describing_models
from phylofy.hypotheses.slowdown import describing
from phylofy.models.contract import Model
from phylofy.models.time_dependent.builtin import EXP_BIRTH


class Choice(NamedTuple):
    """``rival`` is nearly as good as the ``chosen`` model, with another number of shifts."""

    chosen: Model
    rival: Model | None = None


def choose(inquiry: Inquiry) -> Choice:
    if allowing_for_lineages(inquiry):  # with extinction, which widens the intervals as it should
        return Choice(best_of(inquiry.fitter, describing_models(inquiry)))
    bursty, extinction = allowing_for_bursts(inquiry), EXTINCTION.supported(inquiry)
    if not (varying := describing(inquiry, RATE_CHANGE.supported_models(inquiry))):
        return Choice(_constant(inquiry, bursty, extinction))
    if extinction and not bursty and inquiry.fitter.sample.is_tree:
        varying = _with_extinction(inquiry, varying) or varying
    cost = {model: cost_of(inquiry.fitter, model) for model in varying}
    chosen, *others = sorted(varying, key=cost.__getitem__)
    close = (model for model in others if cost[model] < cost[chosen] + ABOUT_AS_GOOD)
    return Choice(chosen, next((m for m in close if m.search_cost != chosen.search_cost), None))


def _constant(inquiry: Inquiry, bursty: bool, extinction: bool) -> Model:
    """A model that is only another with a parameter held has no name, and one that was asked for
    comes first.
    """
    pure, full = constant_rates(inquiry, bursty)
    only_full = full in inquiry.candidates and pure not in inquiry.candidates
    wanted = extinction or pure.fixed or only_full
    return full if wanted and is_sound(inquiry.fitter, full) else pure


def _with_extinction(inquiry: Inquiry, varying: tuple[Model, ...]) -> tuple[Model, ...]:
    """A model without it would give rates that are far too low."""
    versions = (inquiry.as_listed(own) for m in varying if (own := m.with_extinction()))
    able = [m for m in dict.fromkeys(versions) if is_sound(inquiry.fitter, m)]
    able = [model for model in able if inquiry.traits(model).extinction]
    trend = inquiry.as_listed(EXP_BIRTH)
    return tuple(able or [trend] * is_sound(inquiry.fitter, trend))
