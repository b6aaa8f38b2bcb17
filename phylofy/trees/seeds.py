"""The default seed of an analysis, which comes from its data so that its answer is steady."""

import math

import numpy as np

from phylofy.trees.times import Data, waits_of
from phylofy.trees.waits import with_censored
from phylofy.values import Seed, seed_from

# Coarse, so that a copy of the tree with fewer digits falls on the same step.
_STEPS = 1000
# Irrational, so that round ages do not fall on the edge of a step.
_OFFSET = math.sqrt(2) - 1


def seed_for(data: Data, rng: Seed = None) -> int:
    """The seed that ``rng`` gives, or else the data's own.

    That comes from the number of waits after the crown, and from the mean time of their ends as a
    share of their sum. So it ignores names, the unit of time, the order of children and any stem.
    """
    if rng is not None:
        return seed_from(rng)
    durations, index = with_censored(waits_of(data))
    ends = np.cumsum(durations[index > 1])
    mean = float(np.mean(ends / ends[-1])) if len(ends) and 0 < ends[-1] < math.inf else 0.0
    step = math.floor(mean * _STEPS + _OFFSET)
    return int(np.random.SeedSequence([len(ends), step]).generate_state(1)[0]) % 2**31
