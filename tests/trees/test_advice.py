"""What a refusal advises must work, and must lose no living tip."""

import re
from dataclasses import replace

import numpy as np
import pytest

import phylofy
from phylofy import PhylofyError, load
from phylofy.trees.tree import tip_nodes

ROUNDED = "((A:1.00,B:1.00):2.00,((C:0.66,D:0.66):1.33,E:2.00):1.00);"
NEGATIVE = "(((A:1,B:1):2,(C:2,D:2):1):2,((X:1.2,Y:1.1):-0.1,Z:0.5):1);"


def refusal(source, **options):
    with pytest.raises(PhylofyError) as caught:
        load(source, **options)
    return str(caught.value)


def advised_tolerance(message):
    return float(re.search(r"--tolerance ([\d.e-]*\d)", message)[1])


def simulated(seed, digits=None, factor=1):
    tree = phylofy.simulate_tree(params={"lambda": 0.4}, tips=200, rng=seed)
    return tree if digits is None else replace(tree, length=tree.length.round(digits) * factor)


def with_changed_tips(tree, changes):
    length, tips = tree.length.copy(), tip_nodes(tree)
    length[tips[np.argsort(-length[tips])[: len(changes)]]] += changes
    return replace(tree, length=length)


@pytest.mark.parametrize("prune", [False, True])
@pytest.mark.parametrize(
    "tree", [ROUNDED, *(simulated(seed, 2) for seed in range(3)), simulated(3, 2, 1 / 7.3)]
)
def test_rounding_is_not_called_a_fossil(tree, prune):
    message = refusal(tree, prune_extinct=prune)
    assert "rounded" in message
    assert not re.search("fossil|prune", message)
    times = load(tree, prune_extinct=prune, tolerance=advised_tolerance(message))
    assert times.n_tips == phylofy.load_tree(tree).n_tips


def test_pruning_a_rounded_tree_removes_the_fossils_alone():
    tree = with_changed_tips(simulated(1, 2), [-2, -1.5, -0.4])
    assert "3 tips do so" in refusal(tree)
    message = refusal(tree, prune_extinct=True)
    assert "prune" not in message
    assert load(tree, prune_extinct=True, tolerance=advised_tolerance(message)).n_tips == 197


@pytest.mark.parametrize(
    ("tree", "living"),
    [
        (with_changed_tips(simulated(1), -np.linspace(0.02, 0.5, 120)), 80),
        ("((A:50,B:50):50,((C:30,D:30):40,X:68):30);", 4),
        ("(((A:1,B:1):1,(E:1,F:1):1):1,((C:1,D:1):1,X:1.9):1);", 6),
    ],
)
def test_recent_fossils_are_not_called_rounding(tree, living):
    assert "--prune-extinct" in refusal(tree)
    assert load(tree, prune_extinct=True).n_tips == living


@pytest.mark.parametrize("prune", [False, True])
def test_a_few_long_tips_do_not_make_fossils_of_the_rest(prune):
    tree = with_changed_tips(simulated(1), [0.1] * 4)
    message = refusal(tree, prune_extinct=prune)
    assert "4 tips of 200" in message
    assert load(tree, tolerance=advised_tolerance(message)).ages == pytest.approx(
        load(simulated(1)).ages
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((X:1,Y:0.4):2,((Z:0.5,V:0.7):0.6,W:1.5):1);", "only one tip reaches the present"),
        ("((A:1,B:1):2,(X:0.5,Y:0.7):1);", "only two tips reach the present"),
        ("((A:1,B:1):-0.2,(C:0.5,D:0.5):0.3,X:0.1);", "negative branch"),
    ],
)
def test_a_refusal_never_advises_the_flag_that_was_given(text, cause):
    message = refusal(text, prune_extinct=True)
    assert cause in message
    assert "--prune-extinct" not in message


def test_the_tolerance_follows_the_height_that_pruning_leaves():
    text = "(((A:1,B:1):2,(C:2,Y:1.9537):1):97,X:5);"
    assert load(text, prune_extinct=True).ages.tolist() == [3, 1]


def test_a_negative_branch_among_fossils_goes_with_them():
    assert re.search("negative branch.*--prune-extinct", refusal(NEGATIVE))
    assert load(NEGATIVE, prune_extinct=True).ages.tolist() == [3, 2, 1]


def test_the_same_fossils_in_any_order_give_one_warning():
    trees = [f"((A:1,B:1):2,(C:2,({x}:0.3,{y}:0.4):0.3):1);" for x, y in ("XY", "YX")]
    with pytest.warns(phylofy.PhylofyWarning) as caught:
        list(phylofy.load_all("\n".join(trees), prune_extinct=True))
    assert [str(warning.message) for warning in caught] == [
        "pruned 2 tips that ended before the present: X, Y."
    ]
