from collections import Counter

import numpy as np
import truths

import phylofy
from phylofy.trees.ranked import ranked, yule_topology


def clades(tree):
    below = {tree.n_tips - 1 + k: label for k, label in enumerate(tree.labels)}
    for split in reversed(range(tree.n_tips - 1)):
        below[split] = "".join(sorted(below[c] for c in tree.children[split]))
    return ["".join(sorted(below[split])) for split in range(tree.n_tips - 1)]


def test_splits_are_in_order_of_age_and_a_polytomy_is_a_ladder():
    tree = ranked(phylofy.load_tree("((A:1,B:1):4,((C:2,D:2,E:2):0,F:2):3);"))
    assert clades(tree) == ["ABCDEF", "CDEF", "CDE", "DE", "AB"]
    assert tree.made_up.tolist() == [False, False, False, True, False]


def test_a_parent_comes_before_its_child_across_branches_of_length_zero():
    for seed in range(30):
        tree = ranked(
            truths.rounded(truths.history(100, 1, 0, np.random.default_rng(seed)), 0.1).topology
        )
        assert (tree.parent[1:] < np.arange(1, 199)).all()


def test_a_third_of_yule_trees_with_four_tips_are_balanced():
    rng = np.random.default_rng(1)
    balanced = Counter((yule_topology(4, rng).children[0] < 3).all() for _ in range(3000))
    assert abs(balanced[True] / 3000 - 1 / 3) < 0.04
