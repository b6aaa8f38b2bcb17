"""Which clades differ? Cox's partial likelihood, with the tree-wide history as its baseline.

Under every tree-wide model each split falls on any of the lineages with equal chance, so the order
of the splits tests one rate for all with no model of time.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from phylofy.errors import counted
from phylofy.hypotheses.clade_shifts.clades import clades_of
from phylofy.hypotheses.clade_shifts.names import Namer
from phylofy.hypotheses.clade_shifts.null import Null, null_for
from phylofy.hypotheses.clade_shifts.ratio import Contrast, contrasts, interval
from phylofy.hypotheses.clade_shifts.regimes import Regimes
from phylofy.hypotheses.clade_shifts.resolution import Resolution, resolution_of
from phylofy.hypotheses.clade_shifts.result import CladeSearch, Root, Shift
from phylofy.hypotheses.clade_shifts.risk_sets import risk_sets
from phylofy.hypotheses.clade_shifts.stepwise import with_all_shifts, without
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.parametric_bootstrap import ALPHA, is_borderline
from phylofy.trees.ranked import RankedTree
from phylofy.trees.times import BranchingTimes
from phylofy.values import Array

# The splits below the root of a resolved tree of ten tips. With fewer, hardly any clade is tried.
FEWEST_SPLITS = 8
# Each shift costs passes over the whole tree, so their number times the tips is bounded.
MOST_SHIFTS, SHIFTS_BY_TIPS, ALWAYS_ALLOWED = 100, 1_000_000, 5
# A resolved tree has about one branch in 1,000 that is as short as a token, which is no news.
CHANCE_TOKENS = 0.005
# Fractions counted in many small clades are noisy, and one tip of each is there by design. That
# inflates the statistics by about this much, times the share of the splits between such clades.
COUNTING_NOISE = 0.8


def search_clades(inquiry: Inquiry) -> CladeSearch | None:
    """None if the tree is too small, or too unresolved, to tell."""
    sample, data = inquiry.fitter.sample, inquiry.data
    assert sample.trees is not None
    assert isinstance(data, BranchingTimes)
    tree = sample.trees[0]
    if tree.n_tips - 2 < FEWEST_SPLITS:
        return None
    # The crown is first whatever its age, and is no event.
    tied = np.append([False, False], sample.waits[0, 2 - tree.n_tips : -1] == 0)
    resolution = resolution_of(tree, data.ages, tied, data.noise)
    regimes = one_regime(tree, resolution, inquiry.assumptions.sampling.tip_fractions(tree))
    if regimes.events.sum() < FEWEST_SPLITS:
        return None
    observed = np.array([regimes.scores.max(), colless(tree, resolution, regimes)])
    null = null_for(observed, resolution.rounding, inquiry.bootstrap)
    p_value, warnings = null.joint_p_value(observed), tuple(_left_out(tree, resolution))
    borderline = is_borderline(p_value, null.draws.shape[1])
    if p_value > ALPHA:
        return CladeSearch(p_value, borderline, (), warnings)
    most = min(max(SHIFTS_BY_TIPS // tree.n_tips, ALWAYS_ALLOWED), MOST_SHIFTS)
    regimes = with_all_shifts(regimes, null.threshold, most)
    if len(regimes.shifts) == most and regimes.scores.max() > null.threshold:
        warnings += (f"the search for clades stopped at {most} shifts, and there are more.",)
    namer = Namer(tree, regimes.clades, inquiry.assumptions.tip_clades or {})
    found = [_described(regimes, node, null, namer, data.ages) for node in regimes.shifts]
    found.sort(key=lambda pair: -pair[0])
    return CladeSearch(p_value, borderline, tuple(shift for _, shift in found), warnings)


def one_regime(tree: RankedTree, resolution: Resolution, tip_fractions: Array) -> Regimes:
    """A branch has the sampling fraction of all the species that its tips stand for."""
    clades, splits = clades_of(tree), np.zeros(tree.n_tips - 1)
    own = tip_fractions / tip_fractions.max()
    fractions = clades.tips / clades.sums(np.append(splits, 1 / own))
    # A harmonic mean is below the plain one wherever the values differ.
    mixed = ~np.isclose(fractions, clades.sums(np.append(splits, own)) / clades.tips)
    eligible = np.append(~resolution.merged, np.zeros(tree.n_tips, dtype=bool))
    dispersion = 1 + COUNTING_NOISE * float(mixed.sum()) / len(splits)
    return Regimes(
        risk_sets(tree, resolution, fractions), clades, tree.parent, eligible, dispersion
    )


def colless(tree: RankedTree, resolution: Resolution, regimes: Regimes) -> float:
    """Over the two-way splits. Unequal sampling unbalances a tree, so there it is no evidence."""
    if len(regimes.risk.pulled) > 1:
        return 0
    left, right = regimes.clades.tips[tree.children[resolution.two_way]].T
    return float(np.abs(left - right).sum())


def _described(
    regimes: Regimes, node: int, null: Null, namer: Namer, ages: Array
) -> tuple[float, Shift]:
    """With its scan statistic, given all the other shifts."""
    others = without(regimes, node)
    score, roots = float(others.scores[node]), contrasts(others, node)
    lower, upper = interval(roots, score, null.threshold)
    return score, Shift(
        name=namer.name(node),
        tips=tuple(namer.tree.labels[tip] for tip in namer.tips(node)),
        crown_age=float(ages[node]),
        stem_age=float(ages[regimes.parent[node]]),
        ratio=math.exp(roots[0].log_ratio),
        lower=lower,
        upper=upper,
        p_value=null.p_value(score),
        likely_roots=tuple(_likely(roots, namer, ages)),
        _node=node,
    )


def _likely(roots: Sequence[Contrast], namer: Namer, ages: Array) -> Iterator[Root]:
    logs = np.array([root.log_support for root in roots])
    support = np.exp(logs - logs.max())
    support /= support.sum()
    order = np.argsort(-support, kind="stable")
    for place in order[: support[order].cumsum().searchsorted(1 - ALPHA) + 1]:
        node = roots[place].node
        yield Root(
            name=namer.name(node),
            n_tips=len(namer.tips(node)),
            crown_age=float(ages[node]),
            support=float(support[place]),
            _node=node,
        )


def _left_out(tree: RankedTree, resolution: Resolution) -> Iterator[str]:
    undated = int(resolution.undated.sum())
    if undated > CHANCE_TOKENS * tree.n_tips or (tree.made_up & resolution.undated).any():
        polytomies = int((resolution.unresolved & ~resolution.merged).sum())
        yield (
            f"the search for clades left out the branches that leave "
            f"{counted(polytomies, 'unresolved node')} ({undated:,} of the {tree.n_tips - 1:,} "
            "splits have no age of their own), so it may miss a shift there."
        )
