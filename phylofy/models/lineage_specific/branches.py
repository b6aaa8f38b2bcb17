"""A sample's trees laid out for the pruning algorithm, on a clock that may speed up or slow."""

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.lineage_specific.pruning import Branches
from phylofy.models.rounding import log_tie_window, log_window
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.values import Array


def branches_of(sample: Sample, row: int, sampling: Sampling) -> Branches:
    """A branch above clades that are sampled differently has the highest of their fractions."""
    assert sample.trees is not None
    if (sample.waits[row] * ~sample.keep[row]).any():
        raise PhylofyError("rates among lineages need every wait of the tree. Leave none out.")
    tree, splits = sample.trees[row], sample.tips - 1
    fractions, of_tips = np.unique(sampling.tip_fractions(tree), return_inverse=True)
    group = np.append(np.zeros(splits, dtype=np.intp), of_tips)
    if len(fractions) > 1:
        for split in reversed(range(splits)):
            group[split] = group[tree.children[split]].max()
    ages = np.append(sample.ages[row, -splits - 1 : -1], np.zeros(sample.tips))
    counted = np.append(True, sample.events[row, :-1])[-splits:]
    return Branches(tree.children, ages, float(sample.ages[row, 0]), counted, group, fractions)


def on_clock(ages: Array | float, trend: float) -> Array:
    """The integral of ``exp(trend t)``. To multiply every rate by that is only to change clocks."""
    return np.expm1(trend * ages) / trend if trend else np.asarray(ages, dtype=float)


def constant_terms(sample: Sample) -> Array:
    """``ln (n-1)!``, and what rounded ages add to a Yule fit, so that AICs can be compared."""
    total = sample.events @ np.log(sample.j)
    if sample.rounded:
        y = (sample.yule_rate * sample.resolution)[:, None] * sample.j
        windows = np.where(sample.waits > 0, log_window(y), log_tie_window(y))
        total = total + (windows * sample.events).sum(axis=1)
    return total


def across_lineages(tree: Branches, ends: Array, ages: Array) -> Array:
    """The mean over the lineages alive at each age, of values that are linear along branches.

    ``ends`` is (2, nodes, values), with the young end first. It gives (ages, values).
    """
    splits, top = len(tree.children), older_ends(tree)
    # A branch too short to show a slope takes none.
    length = np.where(top - tree.age > 1e-9 * tree.origin, top - tree.age, np.inf)
    slope = (ends[1] - ends[0]) / length[:, None]
    lines = np.stack([ends[0] - slope * tree.age[:, None], slope])
    gained = lines[:, tree.children].sum(axis=2) - lines[:, :splits]
    sums = np.concatenate([lines[:, :1], gained], axis=1).cumsum(axis=1)
    passed = (-tree.age[:splits]).searchsorted(-ages, side="right")
    return (sums[0, passed] + sums[1, passed] * ages[:, None]) / (passed + 1)[:, None]


def older_ends(tree: Branches) -> Array:
    """The age at which each node's branch starts."""
    top = np.full(len(tree.age), tree.origin)
    top[tree.children] = tree.age[: len(tree.children), None]
    return top
