"""Which waits are ties, and what the ties say about how the ages were rounded."""

import numpy as np

from phylofy.errors import counted
from phylofy.trees.digits import MARGIN
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array

# Sorted waits that jump by this factor are taken to be of two kinds. Among exponential waits such a
# jump above the shortest k has a chance near 30^-k.
GAP = 30
# Jitter this many times shorter than the median wait catches too few real waits to matter.
NEGLIGIBLE = 100
# The fewest near-ties that are told from real waits without an empty gap above them.
_CLUSTER = 10


def tied(waits: WaitingTimes) -> Array:
    """Mark the waits that are zero but for the noise in the tree."""
    return waits.durations <= tie_threshold(waits.durations, waits.noise)


def tie_threshold(durations: Array, noise: float) -> float:
    """The noise, or a little more if a cluster of waits straddles it below a clear gap."""
    # A wait is the difference of two ages, each of which may be off by twice the noise.
    near = durations <= 4 * noise
    if np.count_nonzero(near) in (0, len(near)):
        return noise
    top = float(durations[near].max())
    return max(top, noise) if durations[~near].min() >= GAP * top else noise


def tie_limit(durations: Array, jitter: float) -> float:
    """The longest wait that is a tie, in a tree whose splits may each be off by ``jitter``.

    Jitter turns a tie into a short wait, but not every short wait was a tie. The waits within it
    are ties if it is negligible beside the others, or if they stand apart from them. Even then,
    splits that were simultaneous cannot be strung out over much more than the jitter.
    """
    ordered = np.sort(durations)
    within = int(np.searchsorted(ordered, jitter, side="right"))
    negligible = ordered[min((within + len(ordered)) // 2, len(ordered) - 1)] >= NEGLIGIBLE * jitter
    for limit in (jitter if negligible else 0.0, _top_of_cluster(ordered, within)):
        short = durations <= limit
        if limit and np.bincount(np.cumsum(~short), durations * short).max() <= 2 * jitter:
            return limit
    return 0.0


def _top_of_cluster(ordered: Array, candidates: int) -> float:
    """The longest of the first waits that has a nearly empty stretch above it, or 0.

    Up to four times its length lie at most a tenth as many waits as below, and as beyond.
    """
    below = np.arange(1, candidates + 1)
    beyond = len(ordered) - np.searchsorted(ordered, 4 * ordered[:candidates], side="right")
    apart = 10 * (len(ordered) - below - beyond) <= np.minimum(below, beyond - 1)
    return MARGIN * float(ordered[:candidates][apart].max(initial=0))


def natural_resolution(waits: WaitingTimes) -> float:
    """The smallest wait that is no tie, where ties exist; otherwise 0."""
    ties = tied(waits)
    return float(waits.durations[~ties].min()) if 0 < np.count_nonzero(ties) < len(ties) else 0.0


def on_grid(waits: WaitingTimes, resolution: float) -> bool:
    """Whether the shorter waits are multiples of the resolution, as rounding leaves them."""
    # Only short waits tell, since an error in the step adds up along a long one. Unrounded waits
    # come within 0.05 of a multiple one time in ten, and nine in ten allows for a few odd ages.
    steps = np.sort(waits.durations[~tied(waits)])[:20] / resolution
    return bool(np.mean(abs(steps - steps.round()) < 0.05) >= 0.9)


def near_ties(waits: WaitingTimes) -> Array:
    """Mark a few waits far shorter than the rest: what resolving a polytomy at random leaves."""
    ties = tied(waits)
    ordered = np.sort(waits.durations[~ties])
    if waits.noise > 0 and len(ordered) >= 6:  # fewer have no rest to stand apart from
        lower = ordered[: len(ordered) // 2 + 1]
        jumps = np.log(lower[1:] / lower[:-1])
        # k exponential waits fall below a gap g with probability near g^-k, here under e^-10.
        tops = [k for k in (jumps >= np.log(GAP)).nonzero()[0] if jumps[k] * (k + 1) >= 10]
        if len(lower) > _CLUSTER and GAP * lower[_CLUSTER - 1] <= lower[-1]:  # rare, and slow
            tops += _tops_of_clusters(ordered, lower[GAP * lower <= lower[-1]])
        if tops:
            return ~ties & (waits.durations <= ordered[max(tops)])
    return np.zeros(len(ties), dtype=bool)


def _tops_of_clusters(ordered: Array, shortest: Array) -> list[int]:
    """In a large tree a few real waits stray into the gap above the near-ties.

    Even at nu = 0.5, under a third of the waits below ten times a length are below that length.
    Three quarters are a cluster.
    """
    below = np.arange(1, len(shortest) + 1)
    crowded = 4 * below >= 3 * np.searchsorted(ordered, 10 * shortest, side="right")
    return (crowded & (below >= _CLUSTER)).nonzero()[0].tolist()


def tie_warnings(durations: Array, noise: float) -> tuple[str, ...]:
    count = np.count_nonzero(durations <= tie_threshold(durations, noise))
    if not count:
        return ()
    return (
        f"tied branching times: {int(count):,} of {counted(len(durations), 'wait')} "
        f"{'is' if count == 1 else 'are'} zero or within the tree's rounding noise "
        "(polytomies, or rounded ages).",
    )
