"""The tests that `compare` runs, in the order in which it reports them."""

from typing import Any

from phylofy.hypotheses import balance, bursts, extinction, lineages, rate_change
from phylofy.hypotheses.contract import HypothesisTest

TESTS: list[HypothesisTest[Any]] = [
    lineages.LINEAGES,
    rate_change.RATE_CHANGE,
    extinction.EXTINCTION,
    bursts.BURSTS,
    balance.BALANCE,
]
