"""Trees from DendroPy: its objects, NeXML, and its Newick parser as a second reader."""

from typing import Any

import numpy as np

from phylofy.errors import DamagedFileError, shorten
from phylofy.read.entries import TreeText
from phylofy.read.streams import decoded
from phylofy.read.trees.newick import finished_tree
from phylofy.trees.tree import Tree


def from_dendropy(tree: Any) -> Tree:
    nodes = list(tree.postorder_node_iter())
    position = {id(node): k for k, node in enumerate(nodes)}
    parent = [position.get(id(node.parent_node), -1) for node in nodes]
    length = [np.nan if node.edge.length is None else node.edge.length for node in nodes]
    labels = tuple(str((node.taxon or node).label or "") for node in nodes if node.is_leaf())
    return Tree(np.array(parent), np.array(length), labels, name=str(tree.label or ""))


def nexml_trees(text: bytes, file: str) -> list[Tree]:
    import dendropy

    try:
        lists = dendropy.DataSet.get(data=decoded(text), schema="nexml").tree_lists
    except Exception as error:  # the XML parser's errors pass through DendroPy
        raise DamagedFileError(
            f"{file}: it is XML but cannot be read as NeXML ({shorten(str(error), 150)}). "
            "Export the tree as NeXML, Nexus or Newick."
        ) from None
    return [from_dendropy(tree) for trees in lists for tree in trees]


def parse_with_dendropy(source: TreeText, name: str) -> Tree:
    import dendropy

    try:
        parsed = dendropy.Tree.get(
            data=decoded(source.text) + ";",
            schema="newick",
            preserve_underscores=True,
            suppress_leaf_node_taxa=True,
            extract_comment_metadata=False,
        )
    except (dendropy.utility.error.DataParseError, RecursionError, ValueError) as error:
        raise DamagedFileError(
            f"{source.file}, line {source.line}: DendroPy cannot read the tree "
            f"({shorten(str(error), 150)}). Leave out --reader dendropy to use phylofy's reader."
        ) from None
    tree = from_dendropy(parsed)
    return finished_tree(tree.parent, tree.length, list(tree.labels), source, name)
