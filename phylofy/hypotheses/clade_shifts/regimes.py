"""A tree cut into regimes at its shifts, each with its own rate, and the scan for one more."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phylofy.hypotheses.clade_shifts.clades import Clades
from phylofy.hypotheses.clade_shifts.risk_sets import RiskSets
from phylofy.values import Array

# A clade, and what is left around it, each need this many splits to have a rate of their own.
MIN_SPLITS = 3
# The rates have settled when a round moves none of their logs by more than this.
SETTLED = 2e-3
MOST_ROUNDS = 100


def scan_statistic(
    splits: Array, exposure: Array, all_splits: Array | float, all_exposure: Array | float
) -> Array:
    """Twice the gain in log likelihood from giving a clade its own rate, on a fixed clock.

    With ``C`` of the ``N`` splits and ``X`` of the exposure ``T``, that is
    ``2 [C ln(C/X) + (N-C) ln((N-C)/(T-X)) - N ln(N/T)]``.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        rest, expected = all_splits - splits, exposure * (all_splits / all_exposure)
        gain = splits * np.log(splits / expected) + rest * np.log(rest / (all_splits - expected))
    return np.where((np.minimum(splits, rest) >= MIN_SPLITS) & np.isfinite(gain), 2 * gain, 0)


@dataclass(frozen=True, eq=False)
class Regimes:
    """A shift holds from the start of its node's stem. ``guess`` has rates to start a fit from.

    ``eligible`` marks the nodes that may have one. Scan statistics are divided by ``dispersion``.
    """

    risk: RiskSets
    clades: Clades
    parent: Array
    eligible: Array
    dispersion: float = 1
    shifts: tuple[int, ...] = ()
    guess: Array | float = 1

    def with_shifts(self, shifts: tuple[int, ...]) -> "Regimes":
        return replace(self, shifts=shifts, guess=self._fit[0])

    @cached_property
    def regime(self) -> Array:
        """For each branch, 0 in the root's regime, or else one more than its shift's place."""
        regime = np.zeros(len(self.parent), dtype=np.intp)
        # The outer ones go first, so that nested ones overwrite them.
        for place in self.clades.first[list(self.shifts)].argsort():
            regime[self.clades.nodes(self.shifts[place])] = place + 1
        return regime

    @cached_property
    def events(self) -> Array:
        """1 for each branch that ends in a split that counts."""
        return np.append(self.risk.events, np.zeros(len(self.parent) - len(self.risk.events)))

    @cached_property
    def _fit(self) -> tuple[Array, Array]:
        """Each branch's rate and exposure. The clock and the rates are fitted in turn."""
        splits, rates = np.bincount(self.regime, self.events), self.guess
        for _ in range(MOST_ROUNDS):
            exposure = self.risk.exposure(rates)
            own = splits.clip(0.5) / np.bincount(self.regime, exposure).clip(1e-9)
            before, rates = rates, own[self.regime]
            if np.ptp(np.log(rates / before)) < SETTLED:
                break
        return np.asarray(rates), exposure

    @cached_property
    def scores(self) -> Array:
        """Each clade's statistic against the rest of its regime, less any shifts within it."""
        own, totals = zip(*map(self._within_regimes, (self.events, self._fit[1])), strict=True)
        return scan_statistic(*own, *totals) * self.eligible / self.dispersion

    def _within_regimes(self, values: Array) -> tuple[Array, Array]:
        """For each node, the sum over its clade and over its whole regime."""
        totals, values = np.bincount(self.regime, values), values.copy()
        np.subtract.at(values, self.parent[list(self.shifts)], totals[1:])
        return self.clades.sums(values), totals[self.regime]
