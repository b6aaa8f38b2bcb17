"""One tree's waits, cut into stretches in each of which the rates are taken to be steady."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phylofy.models.diversity_dependent import hidden
from phylofy.models.diversity_dependent.mean_field import first_guess, survivals
from phylofy.models.diversity_dependent.shapes import Table
from phylofy.models.sample import Sample
from phylofy.values import Array

# Even a poor guide has settled after this many rounds, if it ever will.
_MOST_ROUNDS = 8
# The sampling fraction, the effort and the budget, as `hidden.forward` takes them.
Limits = tuple[float, int, float]


@dataclass(frozen=True)
class Stretches:
    """``ends`` has the age at the start of each, and then 0. Each lies in one ``wait``."""

    ends: Array
    lengths: Array
    wait: Array
    lineages: Array

    def forward(self, table: Table, guide: Array, limits: Limits) -> float:
        data = table.birth, table.death, self.lengths, self.lineages
        return hidden.forward(*data, guide, *limits, False)[0]

    def posterior(self, table: Table, guide: Array, limits: Limits) -> "Posterior":
        data = table.birth, table.death, self.lengths, self.lineages
        value, known = hidden.posterior(*data, guide, *limits)
        return Posterior(self, limits[0], value, known)

    def settled(self, table: Table, limits: Limits) -> "Posterior":
        """A window misses part of the likelihood if its guide is poor. So each pass is guided by
        the rates that the last one found, until that gains nothing.
        """
        guess = first_guess(table.birth, table.death, self.lengths, self.lineages, limits[0])
        found = self.posterior(table, guess, limits)
        for _ in range(_MOST_ROUNDS * bool(np.isfinite(found.value))):
            last, found = found, self.posterior(table, found.mean_rates, limits)
            if not found.value > last.value + 1e-7:
                return found if found.value > last.value - 1e-7 else last
        return found


def stretches_of(sample: Sample, row: int, cuts: Array) -> Stretches:
    """With an end at each of the ages in ``cuts`` too."""
    own = sample.ages[row]
    ends = np.append(own, np.setdiff1d(np.clip(cuts, 0, own[0]), own))
    order = np.argsort(-ends, kind="stable")
    wait = np.cumsum(order < len(own))[:-1] - 1
    return Stretches(ends[order], -np.diff(ends[order]), wait, sample.j[wait].astype(np.int64))


@dataclass(frozen=True)
class Posterior:
    """``value`` and ``known`` are the results of `hidden.posterior`."""

    stretches: Stretches
    share: float
    value: float
    known: Array

    @cached_property
    def mean_rates(self) -> Array:
        """Speciation and extinction in each stretch."""
        return self.known.mean(axis=1).T[:2].copy()

    @cached_property
    def seen(self) -> Array:
        """A lineage's chance of leaving a tip, at each end."""
        birth, death = self.mean_rates
        return survivals(birth, death, self.stretches.lengths, self.share)

    @property
    def wait_rates(self) -> Array:
        """The rate at which the whole tree splits, in each wait."""
        own, seen, (birth, death) = self.stretches, self.seen, self.mean_rates
        # By age, (ln p)' = lambda - mu - lambda p. That loses its digits in a very short stretch.
        long = own.lengths * (birth + death) > 1e-4
        pulled = birth - death + np.diff(np.log(seen)) / np.where(long, own.lengths, 1)
        pulled = np.where(long, pulled, birth * (seen[:-1] + seen[1:]) / 2)
        weights = own.lengths + 1e-100 * own.ends[0]  # a tie has a rate too
        rates = np.bincount(own.wait, weights * pulled * own.lineages) / np.bincount(
            own.wait, weights
        )
        return np.maximum(rates, 1e-300)

    def at(self, ages: Array) -> Array:
        """The columns of ``known`` at ages that are among the ends, and then `seen`."""
        table = np.column_stack([np.concatenate([self.known[:, 0], self.known[-1:, 1]]), self.seen])
        return table[np.maximum(np.searchsorted(-self.stretches.ends, -ages, "right") - 1, 0)].T
