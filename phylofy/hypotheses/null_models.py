"""The constant-rate models, which the tests start from."""

from typing import NamedTuple

from phylofy.hypotheses.inquiry import Inquiry
from phylofy.models.contract import Model
from phylofy.models.rate_families.fractional_birth_death import (
    FRACTIONAL_BIRTH_DEATH,
    SAMPLED_FRACTIONAL_YULE,
)
from phylofy.models.rate_families.model import FRACTIONAL_YULE
from phylofy.models.time_dependent.builtin import BIRTH_DEATH, YULE


class Pair(NamedTuple):
    """One model without extinction and with it."""

    pure_birth: Model
    birth_death: Model


def constant_rates(inquiry: Inquiry, bursty: bool) -> Pair:
    if not bursty:
        return Pair(inquiry.as_listed(YULE), inquiry.as_listed(BIRTH_DEATH))
    pure_birth = SAMPLED_FRACTIONAL_YULE if inquiry.incomplete else FRACTIONAL_YULE
    return Pair(inquiry.as_listed(pure_birth), inquiry.as_listed(FRACTIONAL_BIRTH_DEATH))
