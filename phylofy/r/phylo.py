"""Handing a tree to R as an ape ``phylo``."""

import sys
from contextvars import ContextVar
from typing import Any

from phylofy.errors import PhylofyError
from phylofy.r.host import is_hosted
from phylofy.r.session import call, library_path_kept, session
from phylofy.trees.ape_order import newick_order
from phylofy.trees.tree import Tree

_BUILD = """function(above, below, lengths, labels, root) {
  tree <- list(edge = cbind(as.integer(above), as.integer(below)), edge.length = lengths,
               Nnode = length(above) + 1L - length(labels), tip.label = labels)
  if (all(is.na(lengths))) tree$edge.length <- NULL
  if (!is.na(root)) tree$root.edge <- root
  structure(tree, class = "phylo", order = "cladewise")
}"""


def live_phylo(tree: Tree) -> Any:
    """The ``phylo`` as users of ``rpy2.robjects`` expect it."""
    if is_hosted():
        raise PhylofyError(
            "to_phylo is for Python sessions. In R, write "
            "ape::read.tree(text = phylofy$load_tree(source)$to_newick())."
        )
    with session():
        robjects = _robjects()
        with robjects.conversion.localconverter(robjects.default_converter):
            return robjects.ListVector(raw_phylo(tree))


def _robjects() -> Any:
    """rpy2 gives its conversion rules only to the thread that first imports it."""
    first = "rpy2.robjects" not in sys.modules
    with library_path_kept():
        from rpy2 import robjects

    if first:
        rules = ContextVar("converter", default=robjects.default_converter)
        robjects.conversion.converter_ctx = rules
    return robjects


def raw_phylo(tree: Tree) -> Any:
    number, below = newick_order(tree)
    edges = number[tree.parent[below]], number[below], tree.length[below]
    return call(_BUILD, *edges, tree.labels, float(tree.length[-1]))
