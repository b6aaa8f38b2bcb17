import pickle

import dendropy
import numpy as np
import pytest
from support import SMALL

import phylofy
from phylofy import PhylofyError, load, load_tree

FIVE = "(((Homo_sapiens:1,'Pan, a chimp':1):2,(C:2,D:2):1):6,Out:9):4;"


def test_waits_count_the_lineages_and_end_censored():
    waits = load([2, 9.5, 0.5, 4.25]).waiting_times()
    assert (waits.durations.tolist(), waits.index.tolist()) == ([5.25, 2.25, 1.5], [2, 3, 4])
    assert waits.censored == 0.5
    assert load(SMALL).waiting_times(first_index=1).index.tolist() == [1, 2]


def test_a_stem_is_a_first_wait_with_one_lineage():
    waits = load(FIVE, stem=True).waiting_times()
    assert (waits.durations.tolist(), waits.index.tolist()) == ([4, 6, 1, 1], [1, 2, 3, 4])
    assert load(FIVE, clade="C,Homo sapiens", stem=True).stem == 6
    assert load(FIVE, drop="Out", stem=True).stem == 10
    assert load("(((A:1,B:1):1,C:2):3):4;", stem=True).stem == 7


@pytest.mark.parametrize(
    ("options", "ages"),
    [
        ({"drop": "Homo sapiens"}, [9, 3, 2]),
        ({"drop": "Pan, a chimp"}, [9, 3, 2]),
        ({"drop": ["Out", "C"]}, [3, 1]),
        ({"drop": "C, D"}, [9, 1]),
        ({"clade": ["Pan,_a_chimp", "D"], "scale": 10}, [30, 20, 10]),
    ],
)
def test_edits(options, ages):
    assert load(FIVE, **options).ages.tolist() == ages


@pytest.mark.parametrize("seed", range(5))
def test_pruning_matches_dendropy(seed):
    tree = phylofy.simulate_tree(params={"lambda": 1}, tips=40, rng=seed)
    names = np.random.default_rng(seed).choice(tree.labels, 25, replace=False).tolist()
    theirs = dendropy.Tree.get(data=tree.to_newick(), schema="newick")
    theirs.prune_taxa_with_labels(names)
    assert load(tree, drop=names).ages == pytest.approx(sorted(theirs.internal_node_ages())[::-1])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("(A:1,B:1);", {}, "too few tips"),
        (SMALL, {"drop": "A,B,C,D"}, "too few tips"),
        ("((A:1,B):2,C:3);", {}, "missing above the tip B"),
        ("((A:1,B:1):2,C:-3);", {}, "negative branch length .* the tip C"),
        ("((A:0,B:0):0,C:0);", {}, "height is 0"),
        ("((A:1,B:1):2,C:2.99);", {}, "--tolerance 0.0037"),
        (SMALL, {"stem": True}, "no root edge"),
        (FIVE, {"drop": "Homo_sapeins"}, "Did you mean 'Homo_sapiens'"),
        ("((A:1,B:2):2,C:0.5);", {"prune_extinct": True}, "not dated"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(PhylofyError, match=message):
        load(text, **options)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_tolerance_is_relative_to_the_height(scale):
    times = load("((A:1.0003,B:1):2,C:3);", scale=scale)
    assert times.ages == pytest.approx([3 * scale, scale])
    with pytest.raises(PhylofyError, match="tolerance"):
        load("((A:1.004,B:1):2,C:3);", scale=scale)


def test_a_ladder_of_100000_tips_needs_no_recursion():
    count = 100_000
    text = "(" * (count - 1) + "t0:1" + "".join(f",t{k}:{k}):1" for k in range(1, count)) + ";"
    tree = pickle.loads(pickle.dumps(load_tree(text, drop="t5")))
    ages = load(tree.to_newick()).ages
    assert ages.tolist() == [k for k in range(count - 1, 0, -1) if k != 5]


def test_labels_and_lengths_survive_writing():
    tree = load_tree("(('it''s (a) [b]':0.1,B_b:0.1):0.30000000000000004,'c;d':0.4):1;")
    for again in (load_tree(tree.to_newick()), load_tree(tree.to_dendropy())):
        assert again.labels == ("it's (a) [b]", "B_b", "c;d")
        assert again.length.tolist() == tree.length.tolist()


def test_values_are_immutable():
    times = load(SMALL)
    with pytest.raises(ValueError, match="read-only"):
        times.ages[0] = 1
    with pytest.raises(AttributeError):
        times.name = "other"
    with pytest.raises(TypeError, match="read-only"):
        phylofy.fit(times).params["nu"] = 0.5


@pytest.mark.parametrize(
    "values", [[1, np.nan, 2], [1, -2, 3], [[1, 2], [3, 4]], ["a", "b"], [1, np.inf]]
)
def test_bad_numbers_are_refused(values):
    for kind in (phylofy.WaitingTimes, phylofy.BranchingTimes):
        with pytest.raises(PhylofyError, match=r"wait|age"):
            kind(values)
