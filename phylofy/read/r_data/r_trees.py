"""R's classes of tree: ape's phylo, phylobase's phylo4, and tidytree's treedata and tbl_tree."""

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.read.r_data.r_values import RValue
from phylofy.read.tables.table import cell_text
from phylofy.trees.ape_order import ApeOrder, numbered
from phylofy.trees.tree import Tree, in_postorder
from phylofy.values import Array

_NOTHING = RValue("other")


def is_tree(value: RValue) -> bool:
    return _form(value) is not None


def _form(value: RValue) -> str | None:
    names = _parts(value).keys()
    if {"edge", "Nnode"} <= names:
        return "phylo"
    if {"parent", "node"} <= names and "tbl_tree" in value.strings("class"):
        return "tbl_tree"
    return "phylo4" if {"edge", "label", "order"} <= names else None


def _parts(value: RValue) -> dict[str, RValue]:
    parts = value.members
    return parts["phylo"].members if "phylo" in parts and value.strings("class") else parts


def tree_from(value: RValue, shared_labels: RValue | None, name: str) -> Tree:
    """Tips are numbered from 1, and each branch is listed as a parent and a child.

    A multiPhylo may keep the labels of all its trees in one place.
    """
    if (form := _form(value)) is None:
        raise _malformed()
    parts = _parts(value)
    if form != "phylo":
        parts = _from_phylo4(parts) if form == "phylo4" else _from_table(parts)
    edge, given = parts["edge"], parts.get("edge.length", _NOTHING)
    named = parts.get("tip.label", shared_labels or _NOTHING)
    labels = named.items if named.kind == "strings" else list(map(cell_text, named.items))
    count = len(edge.items) // 2 + 1
    sound = edge.kind == "numbers" and len(edge.items) % 2 == 0 and len(labels) < count
    sound = sound and (edge.items == np.minimum(np.maximum(np.rint(edge.items), 1), count)).all()
    if not sound or (given.kind == "numbers" and len(given.items) != count - 1):
        raise _malformed()
    above, below = edge.items.astype(np.intp).reshape(2, -1) - 1
    parent, length = np.full(count, -1), np.full(count, np.nan)
    parent[below] = above
    if given.kind == "numbers":
        length[below] = given.items
    root_edge = parts.get("root.edge", _NOTHING)
    if root_edge.kind == "numbers" and len(root_edge.items) == 1:
        length[parent < 0] = root_edge.items[0]
    tree, position = in_postorder(parent, length, labels + [""] * (count - len(labels)), name)
    number = np.empty_like(position)
    number[position] = np.arange(1, count + 1)
    return numbered(tree, ApeOrder(number, position[below]))


def _from_phylo4(slots: dict[str, RValue]) -> dict[str, RValue]:
    """phylo4 names a length by its two nodes and a label by its node. Node 0 tops the root."""
    if slots["edge"].kind != "numbers" or len(slots["edge"].items) % 2:
        raise _malformed()
    edge = np.nan_to_num(slots["edge"].items).reshape(2, -1)
    lengths, labels = (
        dict(zip(slot.strings("names"), slot.items, strict=False))
        for slot in (slots.get("edge.length", _NOTHING), slots["label"])
    )
    length = np.array([lengths.get(f"{a:.0f}-{b:.0f}", np.nan) for a, b in edge.T.tolist()])
    return _as_phylo(edge, length, edge[0] > 0, labels)


def _from_table(columns: dict[str, RValue]) -> dict[str, RValue]:
    """A tbl_tree has a row for each node. The root is its own parent."""
    parent, node = columns["parent"], columns["node"]
    if {parent.kind, node.kind} != {"numbers"}:
        raise _malformed()
    given = columns.get("branch.length", _NOTHING)
    length = given.items if given.kind == "numbers" else np.full(len(node.items), np.nan)
    texts = map(cell_text, columns.get("label", _NOTHING).items)
    labels = dict(zip((f"{number:.0f}" for number in node.items), texts, strict=False))
    edge = np.array([parent.items, node.items])
    return _as_phylo(edge, length, edge[0] != edge[1], labels)


def _as_phylo(
    edge: Array, length: Array, inner: Array, labels: dict[str, str]
) -> dict[str, RValue]:
    """From a branch above every node, of which all but the root's are ``inner``."""
    tips = np.setdiff1d(edge[1], edge[0])
    return {
        "edge": RValue("numbers", edge[:, inner].ravel()),
        "edge.length": RValue("numbers", length[inner]),
        "root.edge": RValue("numbers", length[~inner]),
        "tip.label": RValue("strings", [labels.get(f"{tip:.0f}", "") for tip in tips.tolist()]),
    }


def _malformed() -> PhylofyError:
    return PhylofyError("the phylo object is malformed. Check it with ape::checkValidPhylo().")
