"""A tree from R keeps R's node numbers and the order of its edges. Real R says what they are."""

import pickle

import numpy as np
import pytest
from support import rscript

import phylofy
from phylofy import load, load_all, load_tree
from phylofy.hypotheses.tip_rates import branches_of
from phylofy.r.host import Serialised
from phylofy.trees.ape_order import ape_order, newick_order
from phylofy.trees.tree import depths, tip_nodes

# Beside each object go its edges, and each node's distance from the root.
MAKE = """
library(ape); set.seed(1); setwd(args[1]); tree <- rcoal(12);
keep <- function(name, x, phy = x) {
  writeBin(serialize(x, NULL), paste0(name, '.bin'));
  write.table(phy$edge, paste0(name, '.edge'), row.names = FALSE, col.names = FALSE);
  writeLines(sprintf('%.17g', node.depth.edgelength(phy)), paste0(name, '.depth'));
  writeLines(phy$tip.label, paste0(name, '.tips')) };
shuffled <- function(x) {
  rows <- sample(nrow(x$edge)); x$edge <- x$edge[rows, ]; x$edge.length <- x$edge.length[rows];
  attr(x, 'order') <- NULL; x };
keep('cladewise', tree); keep('postorder', reorder(tree, 'postorder'));
keep('ladderized', ladderize(tree)); keep('rotated', rotate(tree, 13));
keep('shuffled', shuffled(tree));
keep('polytomies', shuffled(read.tree(text = '((A:1,B:1,C:1):2,D:3,(E:2,F:2):1);')));
keep('singles', shuffled(read.tree(text = '(((((A:1,B:1):1):.5):.5,((C:1):1,D:2):1):4);')));
same <- tree; same$tip.label <- rep(c('a', '', 'b'), 4); keep('repeated', shuffled(same));
set <- .compressTipLabel(c(rcoal(12), tree)); keep('compressed', set[2], set[[2]]);
setClass('treedata', representation(phylo = 'ANY')); mixed <- shuffled(tree);
keep('treedata', new('treedata', phylo = mixed), mixed);
setClass('phylo4', representation(edge = 'ANY', edge.length = 'ANY', label = 'ANY', order = 'ANY'));
edge <- rbind(mixed$edge[1:5, ], c(0, 13), mixed$edge[-(1:5), ]);
lengths <- setNames(append(mixed$edge.length, NA, 5), paste0(edge[, 1], '-', edge[, 2]));
keep('phylo4', new('phylo4', edge = edge, edge.length = lengths,
                   label = setNames(mixed$tip.label, 1:12), order = 'unknown'), mixed)
"""
KINDS = "cladewise postorder ladderized rotated shuffled polytomies singles repeated compressed"


@pytest.fixture
def made(r, folder):
    if not any(folder.iterdir()):
        rscript(MAKE, folder)
    return folder


def sent(made, kind):
    return Serialised((made / f"{kind}.bin").read_bytes())


def assert_as_in_r(tree, made, kind, scale=1):
    number, edges = ape_order(tree)
    above, below = np.loadtxt(made / f"{kind}.edge", dtype=int).T
    depth, tips = np.loadtxt(made / f"{kind}.depth"), (made / f"{kind}.tips").read_text()
    assert [tips.split("\n")[k - 1] for k in number[tip_nodes(tree)]] == list(tree.labels)
    assert depths(tree) / scale + depth[number[-1] - 1] == pytest.approx(depth[number - 1])
    for node, theirs in zip(edges, below, strict=True):
        while theirs not in number:
            (theirs,) = below[above == theirs]
        assert number[node] == theirs


@pytest.mark.filterwarnings("ignore::phylofy.PhylofyWarning")
@pytest.mark.parametrize("kind", [*KINDS.split(), "treedata", "phylo4"])
def test_a_tree_keeps_the_order_of_its_r_object(made, kind):
    source = sent(made, kind)
    assert_as_in_r(load_tree(source, scale=2), made, kind, 2)
    times = pickle.loads(pickle.dumps(load(source, scale=3, prune_extinct=True)))
    assert_as_in_r(times.topology, made, kind, 3)
    assert repr(times.topology).startswith("Tree(")


def test_the_order_outlasts_edits_that_remove_no_tip(made):
    source = sent(made, "singles")
    (cut,) = load_all(source, clades=dict.fromkeys("ABCD", "Anura"))
    for times in (cut, load(source, clade="A,D")):
        assert_as_in_r(times.topology, made, "singles")


def test_branch_rates_keep_the_order(made):
    rates = phylofy.lineage_rates(sent(made, "shuffled"), rng=1)
    assert_as_in_r(branches_of(rates).tree, made, "shuffled")


def test_other_trees_are_numbered_as_ape_reads_their_newick(made):
    tree = load(sent(made, "shuffled"), drop="t3").topology
    theirs = rscript("show(ape::read.tree(text = args[1])$edge)", tree.to_newick())
    for number, edges in (ape_order(tree), newick_order(tree)):
        assert [*number[tree.parent[edges]], *number[edges]] == theirs.tolist()
