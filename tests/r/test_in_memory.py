"""Objects as a running R hands them over: the bytes of ``serialize``."""

import pytest
from support import SMALL, rscript

from phylofy import PhylofyError, load, load_all, load_tree
from phylofy.r.host import Serialised
from phylofy.read.options import Reading
from phylofy.read.pipeline import selected_entries
from phylofy.read.r_data.r_values import parse_r_data

MAKE = r"""
library(ape); setwd(args[1]); a <- read.tree(text = args[2]);
b <- read.tree(text = "((E:2,F:2):4,(G:4,H:4):2);"); times <- branching.times;
setClass("treedata", representation(phylo = "ANY")); annotated <- new("treedata", phylo = a);
rows <- data.frame(parent = c(6L, 6L, 7L, 7L, 5L, 5L, 5L), node = 1:7,
    branch.length = c(1, 1, 2, 2, NA, 2, 1), label = c("A", "B", "C", "D", NA, NA, NA),
    height = c(0, 0, 0, 0, 30, 10, 20));
class(rows) <- c("tbl_tree", "tbl_df", "tbl", "data.frame");
odd <- c("", NA, "M\u00fcller", iconv("\u00e9", "UTF-8", "latin1"), "a\tb\n?\\'");
objects <- list(
  tbl_tree = if (suppressMessages(require(tidytree))) as_tibble(a) else rows, rows = rows,
  treedataList = structure(list(u = annotated, v = annotated), class = "treedataList"),
  geigers = list(x = list(phy = a, dat = 1:4), x = list(phy = b, dat = 1:4)),
  repeated = list(x = a, x = NULL, b, y = c(b, b)),
  runs = list(STATE_0 = a, STATE_0 = a),
  vectors = list(x = times(a), y = NULL, z = times(b), pair = 5),
  mixed = list(x = a, y = times(b)), geiger = list(phy = a, dat = 1:4),
  gap = c(3L, NA, 1L), table = as.table(c(p = 1, q = 3, r = 2)), nothing = sum,
  result = structure(list(`first one` = a, second = b), class = "result"),
  ages = c(3.5, 2.5, 1.5), words = list(c(odd, strrep("x", 0:300), odd), "next"));
for (name in names(objects)) writeBin(serialize(objects[[name]], NULL), name);
writeBin(serialize(objects$words, NULL, ascii = TRUE), "ascii");
writeBin(serialize(objects$words, NULL, xdr = FALSE), "native")
"""


@pytest.fixture
def sent(r, folder):
    if not any(folder.iterdir()):
        (script := folder / "make.R").write_text(MAKE)
        rscript("source(args[3])", folder, SMALL, script)
    return lambda name: Serialised((folder / name).read_bytes())


def test_a_tbl_tree_is_a_tree_unless_a_column_is_named(sent):
    for name in ("tbl_tree", "rows"):
        tree = load_tree(sent(name))
        assert tree.to_newick() == load_tree(SMALL).to_newick()
    with pytest.warns(match="taken as tips"):
        assert load(sent("rows"), column="height", by="none").ages.tolist() == [30, 20, 10]


@pytest.mark.parametrize(
    ("name", "clades", "failed"),
    [
        ("treedataList", ["", ""], []),
        ("runs", ["", ""], []),
        ("geigers", ["x", "x (2)"], []),
        ("repeated", ["x", "3", "y", "y"], ["x (2)"]),
        ("vectors", ["x", "z"], ["y", "pair"]),
    ],
)
def test_every_member_of_a_list_is_accounted_for(sent, name, clades, failed):
    entries = list(selected_entries(sent(name), Reading()))
    assert [entry.clade for entry in entries] == clades + failed
    assert [entry.clade for entry in entries if isinstance(entry.content, Exception)] == failed


def test_only_traits_are_passed_over_in_silence(sent):
    with pytest.warns(match="passed over: y"):
        assert len(list(load_all(sent("mixed")))) == 1
    assert load(sent("geiger")).warnings == ()


def test_a_table_of_one_dimension_holds_ages(sent):
    assert load(sent("table")).ages.tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gap", "age 2 is missing"),
        ("nothing", "Give a tree, such as ape::read.tree"),
        ("result", r"Give one of them, as in x\$`first one`"),
    ],
)
def test_errors_speak_of_no_file(sent, name, message):
    with pytest.raises(PhylofyError, match=message):
        load(sent(name))


@pytest.mark.parametrize("form", ["words", "ascii", "native"])
def test_strings_of_every_length_and_encoding(sent, form):
    odd = ["", "NA", "Müller", "é", "a\tb\n?\\'"]
    first, second = parse_r_data(sent(form), form)[""].items
    assert (first.items, second.items) == ([*odd, *("x" * k for k in range(301)), *odd], ["next"])


@pytest.mark.parametrize("name", ["ages", "mixed"])
def test_an_object_that_is_cut_off_anywhere_is_refused(sent, name):
    whole = sent(name)
    for end in range(len(whole)):
        with pytest.raises(PhylofyError, match="cannot be read"):
            parse_r_data(whole[:end], name)
