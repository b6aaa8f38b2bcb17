"""Which clades differ? Cox's partial likelihood, with the tree-wide history as its baseline."""

import numpy as np

from phylofy.hypotheses.clade_shifts.result import CladeSearch, Shift
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.trees.ranked import RankedTree, yule_topology
from phylofy.values import Array


def _scores(tree: RankedTree) -> tuple[Array, Array]:
    n = tree.n_tips
    height = np.append(np.cumsum(1 / np.arange(n - 1, 1, -1))[::-1], 0)
    total, count = height.copy(), np.ones(n - 1)
    for split in range(n - 2, 0, -1):
        total[tree.parent[split]] += total[split]
        count[tree.parent[split]] += count[split]
    c, x, m = count[1:], (total + height[tree.parent[: n - 1]])[1:], n - 2
    with np.errstate(all="ignore"):
        score = 2 * (c * np.log(c / x) + (m - c) * np.log((m - c) / (m - x)))
        return np.nan_to_num(score) * (c >= 3), c / x / ((m - c) / (m - x))


def search_clades(inquiry: Inquiry) -> CladeSearch | None:
    """None if the tree is too small, or too unresolved, to tell."""
    sample = inquiry.fitter.sample
    assert sample.trees is not None
    tree, rng = sample.trees[0], np.random.default_rng(inquiry.bootstrap.seed)
    if tree.n_tips < 10:
        return None
    score, ratio = _scores(tree)
    matched = sum(
        _scores(yule_topology(tree.n_tips, rng))[0].max() >= score.max() for _ in range(99)
    )
    p_value, node = (1 + int(matched)) / 100, int(score.argmax()) + 1
    if p_value > 0.05:
        return CladeSearch(p_value)
    tips = tuple(np.array(tree.labels)[tree.tips_below(node)].tolist())
    ages, fold = sample.ages[0, -tree.n_tips : -1], float(ratio[node - 1])
    reach = float(np.exp(1.96 * abs(np.log(fold)) / np.sqrt(score.max())))
    shift = Shift(
        name=f"the clade of {tips[0]} and {tips[-1]}",
        tips=tips,
        crown_age=float(ages[node]),
        stem_age=float(ages[tree.parent[node]]),
        ratio=fold,
        lower=fold / reach,
        upper=fold * reach,
        p_value=p_value,
        _node=node,
    )
    return CladeSearch(p_value, (shift,))
