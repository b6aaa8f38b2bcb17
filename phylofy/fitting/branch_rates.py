"""The speciation and net rates of every tip and branch, averaged over models and parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylofy.fitting.curves import Band
from phylofy.fitting.importance import weighted_points
from phylofy.fitting.maximum import Solved
from phylofy.models.capabilities import ClassChances, LineageClasses
from phylofy.numerics.profile import normal_quantile
from phylofy.values import Array

# The points at which the classes' chances are found. Their spread is small beside the classes'.
_POINTS = 64
# A model this far behind in AIC has under a thousandth of the weight.
_HOPELESS = 14.0
# Nodes are taken this many at a time, which bounds the memory.
_NODES = 2000


@dataclass(frozen=True, eq=False)
class BranchRates:
    """Estimates and 95% intervals, by the nodes of a `RankedTree`.

    Those of tips are for the present, and those of branches are over both of their ends.
    An estimate is the posterior's geometric mean, or its mean where a rate may be 0 or less.
    ``tip_means`` are plain means of speciation, for averages over clades, and ``mean_rate`` and
    ``mean_net`` are over all tips, each with two ends. ``weights`` has each model's share.
    """

    tip_speciation: Band
    tip_net: Band
    branch_speciation: Band
    branch_net: Band
    weights: tuple[float, ...]
    tip_means: Array
    mean_rate: Array
    mean_net: Array


def branch_rates(fits: Sequence[Solved]) -> BranchRates:
    """For fits of several models to one tree, which count by their marginal likelihoods."""
    lowest = min(fit.aic[0] for fit in fits)
    samples = {
        k: weighted_points(fit, LineageClasses.of(fit.likelihood).log_prior)
        for k, fit in enumerate(fits)
        if fit.aic[0] < lowest + _HOPELESS
    }
    owner = np.concatenate([np.full(len(own.points), k) for k, own in samples.items()])
    points = [point for own in samples.values() for point in own.points]
    logs = np.concatenate([own.log_weights for own in samples.values()])
    weights = np.exp(logs - np.logaddexp.reduce(logs))
    picks = weights.cumsum().searchsorted((np.arange(_POINTS) + 0.5) / _POINTS)
    picks, repeats = np.unique(picks, return_counts=True)
    found = []
    for pick in picks:
        own = LineageClasses.of(fits[owner[pick]].likelihood).class_chances(0, points[pick])
        found.append(own._replace(chances=own.chances.astype(np.float32)))
    nodes, shares = np.arange(found[0].chances.shape[1]), repeats / _POINTS
    tips = nodes[len(nodes) // 2 :]
    means = np.array([own.chances[0, tips] @ own.birth for own in found])
    nets = np.array([own.chances[0, tips].mean(axis=0) @ (own.birth - own.death) for own in found])

    def reach(values: Array) -> Array:
        deviation = np.sqrt(shares @ (values - shares @ values) ** 2)
        return normal_quantile(0.95) * deviation * np.array([0, -1, 1])

    return BranchRates(
        *_bands(found, shares, tips, ends=1),
        *_bands(found, shares, nodes, ends=2),
        weights=tuple(np.bincount(owner, weights, len(fits)).tolist()),
        tip_means=shares @ means,
        mean_rate=shares @ means.mean(axis=1) * np.exp(reach(np.log(means.mean(axis=1)))),
        mean_net=shares @ nets + reach(nets),
    )


def _bands(found: list[ClassChances], shares: Array, nodes: Array, ends: int) -> tuple[Band, Band]:
    parts = [
        _of_nodes(found, shares, nodes[k : k + _NODES], ends) for k in range(0, len(nodes), _NODES)
    ]
    speciation, net = np.concatenate(parts, axis=2)
    return Band(*speciation), Band(*net)


def _of_nodes(found: list[ClassChances], shares: Array, nodes: Array, ends: int) -> Array:
    """(speciation or net, mean or either end, nodes). A trend is taken at the branch's mean."""
    chances = np.hstack(
        [s * own.chances[:ends, nodes].mean(axis=0) for s, own in zip(shares, found, strict=True)]
    )
    factors = [own.factors[:ends, nodes].mean(axis=0)[:, None] for own in found]
    result, rows = [], np.arange(len(nodes))
    for rates in ([own.birth for own in found], [own.birth - own.death for own in found]):
        values = np.hstack([f * own for f, own in zip(factors, rates, strict=True)])
        order = values.argsort(axis=1)
        below = np.take_along_axis(chances, order, axis=1).cumsum(axis=1)
        lower, upper = (values[rows, order[rows, (below < q).sum(axis=1)]] for q in (0.025, 0.975))
        logged = values.min() > 0
        mean = ((np.log(values) if logged else values) * chances).sum(axis=1) / below[:, -1]
        mean = np.exp(mean) if logged else mean
        result.append([mean, np.minimum(lower, mean), np.maximum(upper, mean)])
    return np.array(result)
