"""The rates that a verdict starts with, which allow for the doubt about the model.

A small tree hides extinction and change, so the model that the tests choose gives too narrow an
interval. The estimates here come from that model, or from birth-death if the rate is steady. Their
intervals take in those of the same with extinction, and of its rivals: a steady trend, a logistic
slowdown and one shift.
"""

from dataclasses import replace

import numpy as np

from phylofy.fitting.intervals import region
from phylofy.fitting.ml import Maximised
from phylofy.fitting.present_rates import Present, present_rates
from phylofy.fitting.rate_summary import Quantity, quantity
from phylofy.fitting.result import Fit, basis_of
from phylofy.hypotheses.extinction import EXTINCTION
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import LINEAGES
from phylofy.hypotheses.null_models import constant_rates
from phylofy.hypotheses.ranking import cost_of, is_sound
from phylofy.hypotheses.verdict import Headline
from phylofy.models.capabilities import RateCurves
from phylofy.models.contract import Model
from phylofy.models.diversity_dependent.builtin import LOGISTIC
from phylofy.models.time_dependent.builtin import EXP_BIRTH, TWO_RATE, TWO_RATE_EXTINCTION
from phylofy.values import Array

LEVEL = 0.95
# A model this far behind in AIC has under a fiftieth of the other's weight.
_HOPELESS = 8.0


def headline(inquiry: Inquiry, chosen: Model, fit: Fit) -> Headline | None:
    """None for waits with no ages, which have no present."""
    if not inquiry.fitter.sample.is_tree or not (models := _models(inquiry, chosen)):
        return None
    # Extinction that the tests did not find can run wild beside a change, so it only widens.
    order = sorted(models, key=lambda model: not (model == chosen and chosen.varies))
    each = [_present(inquiry, model, fit if model == chosen else None) for model in order]
    among, tips = LINEAGES.answer(inquiry), None
    if chosen.lineage_specific and among and (rates := among._rates):
        # Averaged over the classes' parameters, the means are steadier than the best fit's own.
        each.insert(0, each[0]._replace(speciation=rates.mean_rate, net=rates.mean_net))
        tips = tuple(np.quantile(rates.tip_speciation.estimate, [0.05, 0.95]).tolist())
    rate, net, fall = (_hull(np.array(parts)) for parts in zip(*each, strict=True))
    # Turnover may only stand in for a slowdown that levels off, or for classes that do not suit.
    unproven = chosen.lineage_specific and not EXTINCTION.supported(inquiry)
    if unproven or (models[0].by_diversity and not chosen.fractional):
        net = replace(net, upper=rate.upper)
    elif not (chosen.fractional or chosen.lineage_specific):
        net = _allowing_for_a_rise(inquiry, models[0], net, rate)
    return Headline(
        rate,
        net,
        fall,
        bursty=models[0].fractional,
        extinction=any(inquiry.traits(model).extinction for model in models),
        complete=inquiry.incomplete and models[0].sampling is None,
        tips=tips,
    )


def _models(inquiry: Inquiry, chosen: Model) -> list[Model]:
    """The chosen model with extinction, and those that are not too far behind it."""
    constant = constant_rates(inquiry, chosen.fractional).birth_death
    fuller = chosen.with_extinction() if chosen.varies or chosen.lineage_specific else constant
    rivals = {constant if chosen.fractional else EXP_BIRTH: _HOPELESS}
    if not (chosen.fractional or chosen.lineage_specific):
        # These allow almost any rate today, and something like them fits any steady tree.
        rivals |= {TWO_RATE_EXTINCTION: _HOPELESS} if chosen.varies else {}
        if inquiry.as_listed(LOGISTIC) in inquiry.candidates:
            rivals[LOGISTIC] = _HOPELESS * chosen.varies
    own = (inquiry.as_listed(fuller) if fuller else chosen, chosen)
    allowed = dict.fromkeys(own, _HOPELESS)
    for model, behind in rivals.items():
        allowed.setdefault(inquiry.as_listed(model), behind)
    costs = {m: cost_of(inquiry.fitter, m) for m in allowed if _gives_rates(inquiry, m)}
    first = next(iter(costs.values()), 0)
    return [m for m, cost in costs.items() if cost <= first + allowed[m]]


def _allowing_for_a_rise(inquiry: Inquiry, model: Model, net: Quantity, rate: Quantity) -> Quantity:
    """A sudden rise passes for extinction, and the net rate is then all of speciation."""
    fitter, shift = inquiry.fitter, inquiry.as_listed(TWO_RATE)
    if not is_sound(fitter, shift) or cost_of(fitter, shift) >= cost_of(fitter, model) + _HOPELESS:
        return net
    own = _present(inquiry, shift, None)
    if own.fall[0] >= 1 or net.upper is None or rate.upper is None:
        return net
    return replace(net, upper=max(net.upper, min(float(own.net[2]), rate.upper)))


def _gives_rates(inquiry: Inquiry, model: Model) -> bool:
    if model.pulled_only or model.deaths or not is_sound(inquiry.fitter, model):
        return False
    return isinstance(inquiry.fitter[model].likelihood, RateCurves)


def _present(inquiry: Inquiry, model: Model, fit: Fit | None) -> Present:
    """The chosen model's ``fit`` has found its region already."""
    if fit and isinstance(basis := basis_of(fit), Maximised):
        return present_rates(basis.solved, basis.region(LEVEL), LEVEL)
    solved = inquiry.fitter[model]
    return present_rates(solved, region(solved, LEVEL), LEVEL)


def _hull(rows: Array) -> Quantity:
    """The first estimate, and the ends of all the intervals."""
    return quantity(
        float(rows[0, 0]), float(np.fmin.reduce(rows, None)), float(np.fmax.reduce(rows, None))
    )
