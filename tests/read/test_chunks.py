"""A set is parsed a chunk at a time, which must change nothing."""

import numpy as np
import pytest
from support import SMALL

from phylofy import PhylofyError, fit_all, load, load_all
from phylofy.read.entries import TreeText
from phylofy.read.trees.newick import parse_newick, parse_together

TREES = [
    "(('a, b':1.5,[c]B:[&x=1]1.5)90:.5,\n(C:1,(D:0.5):0.5,E:1):1):0.1",
    "((A:1,B:1):2,C:3)",
    "(A,B,('it''s',Señora)x)",
    "(:1,:1)",
]


def texts(*trees):
    return [(TreeText(tree.encode(), "file", 1), f"tree {k}") for k, tree in enumerate(trees)]


def test_trees_parse_together_as_they_do_alone():
    sources = texts(*TREES, *TREES[::-1])
    for together, source in zip(parse_together(sources), sources, strict=True):
        alone = parse_newick(*source)
        assert (together.name, together.labels) == (alone.name, alone.labels)
        np.testing.assert_array_equal(together.parent, alone.parent)
        np.testing.assert_array_equal(together.length, alone.length)


@pytest.mark.parametrize(
    "pair", [("((A,B)", "(C,D))"), ("(A,B),(C", "(E,F))"), ("(A,[B)", "(C],D)"), ("(A,B)", "C")]
)
def test_one_trees_fault_does_not_mend_anothers(pair):
    assert parse_together(texts(*pair)) is None


def test_a_damaged_tree_has_its_line_and_spoils_no_other():
    text = "\n".join([SMALL] * 50 + [SMALL.replace("C:2", "C:2:2")] + [SMALL] * 9)
    errors = fit_all(text)["error"].dropna()
    assert errors.index.tolist() == [50]
    assert "line 51" in errors[50]
    trees = load_all(text)
    assert all(np.array_equal(next(trees).ages, load(SMALL).ages) for _ in range(50))
    with pytest.raises(PhylofyError, match="line 51"):
        next(trees)
