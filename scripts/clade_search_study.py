"""Measure the search for clades: its false claims, its power, and its intervals' coverage.

    python scripts/clade_search_study.py levels|powers [--trees N] [--tips N] [--draws N]

A tree that is too unresolved to test counts as no claim. A clade is named if a shift shares 80% of
the tips that are in either.
"""

import argparse
from functools import partial

import lineage_truths
import numpy as np
import truths

from phylofy import Tree, load
from phylofy.fitting.solving import Fitter
from phylofy.hypotheses.clade_shifts import null
from phylofy.hypotheses.clade_shifts.search import search_clades
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.parametric_bootstrap import ParametricBootstrap
from phylofy.models.catalogue import Assumptions
from phylofy.models.sample import make_sample
from phylofy.models.sampling import Sampling
from phylofy.trees.ranked import ranked
from phylofy.trees.tree import from_ordered_ages


def searched(times, fractions=None, seed=0):
    waits = times.waiting_times()
    fitter = Fitter(make_sample(waits, "round", None, times.topology))
    by_tip = dict.fromkeys(times.topology.labels, 1.0) | (fractions or {})
    assumed = Assumptions(Sampling(by_tip=frozenset(by_tip.items())))
    return search_clades(Inquiry(times, waits, fitter, (), assumed, ParametricBootstrap(0, seed)))


def internal(tree):
    return np.unique(tree.parent[:-1])[:-1]


def collapsed(times, nodes, token=0.0):
    """These nodes moved back to their parents, or to within a ``token`` length of them."""
    tree, ages = times.topology, truths.node_ages(times.topology)
    for node in np.sort(nodes)[::-1]:
        ages[node] = max(ages[tree.parent[node]] - token, ages[node])
    lengths = np.append(ages[tree.parent[:-1]] - ages[:-1], np.nan)
    return load(Tree(tree.parent, lengths, tree.labels))


def any_collapsed(times, rng, share, token=0.0):
    nodes = internal(times.topology)
    return collapsed(times, rng.permutation(nodes)[: round(share * len(nodes))], token)


def shortest_collapsed(times, rng, share):
    nodes = internal(times.topology)
    order = times.topology.length[nodes].argsort()
    return collapsed(times, nodes[order[: round(share * len(nodes))]])


def genus_collapsed(times, rng):
    """The clade that is nearest to a fifth of the tips becomes one polytomy."""
    tree = ranked(times.topology)
    below = [set(tree.tips_below(node).tolist()) for node in range(tree.n_tips - 1)]
    genus = min(below[1:], key=lambda tips: abs(len(tips) - tree.n_tips / 5))
    return collapsed(times, [tree.source[k] for k, tips in enumerate(below) if tips < genus])


def on_grid(times, rng, step):
    return truths.rounded(times, step)


def unequally_sampled(times, rng, clades, fractions, by_count=True):
    """The tree cut into its oldest clades, each of which keeps one of the ``fractions``.

    ``by_count`` declares the share that was kept, and keeps a tip of every clade, as a table of
    totals does. Otherwise each species is kept by chance, and the chance is declared.
    """
    tree, ages = ranked(times.topology), times.ages
    parted, declared = np.zeros(tree.n_tips - 1), {}
    for split, sides in enumerate(tree.children):
        parted[min(tree.tips_below(side)[-1] for side in sides)] = ages[split]
    roots = [node for node in tree.children[: clades - 1].ravel() if node >= clades - 1]
    for root in roots:
        tips, fraction = tree.tips_below(root), rng.choice(fractions)
        count = rng.binomial(len(tips), fraction)
        if by_count:
            count = max(count, 1)
            fraction = count / len(tips)
        declared |= dict.fromkeys(rng.permutation(tips)[:count].tolist(), fraction)
    kept = np.sort(list(declared))
    labels = [tree.labels[tip] for tip in kept]
    ages = np.maximum.reduceat(parted[: kept[-1]], kept[:-1])
    thinned = load(from_ordered_ages(ages, labels, "sampled"))
    return thinned, {tree.labels[tip]: fraction for tip, fraction in declared.items()}


def forward(tips, rng, turnover=0.5):
    return lineage_truths.drift(tips, rng, 0, turnover).times


DAMAGE = {
    **{f"ages rounded to {step}": partial(on_grid, step=step) for step in (0.02, 0.1, 0.2, 0.4)},
    "a random 20% of nodes collapsed": partial(any_collapsed, share=0.2),
    "a random 20% collapsed to token branches": partial(any_collapsed, share=0.2, token=1e-6),
    "the shortest 30% collapsed": partial(shortest_collapsed, share=0.3),
    "a genus as one polytomy": genus_collapsed,
    "a genus as one polytomy, ages rounded to 0.1": lambda times, rng: truths.rounded(
        genus_collapsed(times, rng), 0.1
    ),
    "20% collapsed, ages rounded to 0.1": lambda times, rng: truths.rounded(
        any_collapsed(times, rng, 0.2), 0.1
    ),
}
HISTORIES = (
    *("yule", "turnover 0.9, sampled", "two shifts", "slowdown", "mass extinction"),
    *("diversified", "nu 0.7"),
)


def null_cases():
    """Each gives a tree whose lineages share one rate, and the sampling that is declared."""
    cases = {"turnover 0.5, forward": lambda *given: (forward(*given), None)}
    for label in HISTORIES:
        cases[label] = lambda *given, own=truths.TRUTHS[label]: (own.draw(*given), None)
    for label, damage in DAMAGE.items():
        cases[label] = lambda tips, rng, own=damage: (own(forward(tips, rng, 0.2), rng), None)

    def unequal(label, clades, by_count, tips, rng):
        whole = truths.TRUTHS[label].draw(2 * tips, rng)
        return unequally_sampled(whole, rng, clades(tips), (0.1, 0.3, 0.6, 1), by_count)

    for label in ("yule", "turnover 0.9", "slowdown"):
        cases[f"{label}, 6 clades' totals declared"] = partial(unequal, label, lambda _: 6, True)
        cases[f"{label}, many genera's totals declared"] = partial(
            unequal, label, lambda tips: tips // 4, True
        )
    cases["yule, half of many genera down to one tip, declared"] = lambda tips, rng: (
        unequally_sampled(forward(3 * tips // 2, rng, 0), rng, tips // 2, (0.01, 1))
    )
    cases["yule, 6 clades' fractions declared"] = partial(unequal, "yule", lambda _: 6, False)
    cases["yule, 6 clades' totals not declared"] = lambda *given: (
        unequal("yule", lambda _: 6, True, *given)[0],
        None,
    )
    return cases


def claimed(found):
    return found is not None and found.p_value <= 0.05


def levels(tips, count, rng):
    for label, draw in null_cases().items():
        claims = [claimed(searched(*draw(tips, rng), seed)) for seed in range(count)]
        yield label, f"{np.mean(claims):.1%}"


def overlap(shift, tips):
    return len(tips & set(shift.tips)) / len(tips | set(shift.tips))


def one_shift(tips, count, rng, fold, turnover, damage=None):
    """With extinction the pulled rates are not quite in the ratio of the speciation rates."""
    tally = {"differ": [], "named": [], "second shift": [], "covers": []}
    for seed in range(count):
        truth = lineage_truths.fast_clade(tips, rng, fold, turnover)
        found = searched(DAMAGE[damage](truth.times, rng) if damage else truth.times, None, seed)
        shifts = found.shifts if found else ()
        tally["differ"].append(claimed(found))
        tally["named"].append(any(overlap(own, truth.shifted) >= 0.8 for own in shifts))
        tally["second shift"].append(len(shifts) > 1)
        if shifts:
            best = max(shifts, key=lambda own: overlap(own, truth.shifted))
            ratio = fold if overlap(best, truth.shifted) else 1 / fold
            tally["covers"].append(best.lower <= ratio <= best.upper)
    return ", ".join(f"{label} {np.mean(values):.0%}" for label, values in tally.items())


def powers(tips, count, rng):
    for fold, turnover in ((3, 0.2), (2, 0.2), (5, 0.2), (3, 0.5)):
        label = f"one clade {fold}-fold, turnover {turnover}"
        yield label, one_shift(tips, count, rng, fold, turnover)
    for damage in ("ages rounded to 0.1", "a random 20% of nodes collapsed"):
        yield f"one clade 3-fold, {damage}", one_shift(tips, count, rng, 3, 0.2, damage)
    for draw in (lineage_truths.jumps, lineage_truths.drift):
        claims = [claimed(searched(draw(tips, rng).times, None, k)) for k in range(count)]
        yield draw.__name__, f"differ {np.mean(claims):.0%}"


if __name__ == "__main__":
    tables = {"levels": levels, "powers": powers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--trees", type=int, default=500)
    parser.add_argument("--tips", type=int, default=100)
    parser.add_argument("--draws", type=int, help="fewer random topologies, to save time")
    given = parser.parse_args()
    if given.draws:
        null.DRAWS = {np.inf: given.draws}
    print(f"| Truth | Of {given.trees:,} trees of {given.tips:,} tips |\n|---|---|")
    for row in tables[given.table](given.tips, given.trees, np.random.default_rng(given.tips)):
        print("| {} | {} |".format(*row), flush=True)
