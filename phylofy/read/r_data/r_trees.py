"""R's classes of tree: ape's phylo, phylobase's phylo4, and treeio's treedata around a phylo."""

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.read.r_data.r_values import RValue
from phylofy.read.tables.table import cell_text
from phylofy.trees.ape_order import ApeOrder, numbered
from phylofy.trees.tree import Tree, in_postorder

_NOTHING = RValue("other")


def is_tree(value: RValue) -> bool:
    parts = _parts(value)
    return {"edge", "Nnode"} <= parts.keys() or {"edge", "label", "order"} <= parts.keys()


def _parts(value: RValue) -> dict[str, RValue]:
    parts = value.members
    return parts["phylo"].members if "phylo" in parts and value.strings("class") else parts


def tree_from(value: RValue, shared_labels: RValue | None, name: str) -> Tree:
    """Tips are numbered from 1, and each branch is listed as a parent and a child.

    A multiPhylo may keep the labels of all its trees in one place.
    """
    if not is_tree(value):
        raise _malformed()
    parts = _parts(value) if "Nnode" in _parts(value) else _as_phylo(_parts(value))
    edge, given = parts["edge"], parts.get("edge.length", _NOTHING)
    named = parts.get("tip.label", shared_labels or _NOTHING)
    labels = named.items if named.kind == "strings" else list(map(cell_text, named.items))
    count = len(edge.items) // 2 + 1
    sound = edge.kind == "numbers" and len(edge.items) % 2 == 0 and len(labels) < count
    sound = sound and (edge.items == edge.items.clip(1, count).round()).all()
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


def _as_phylo(slots: dict[str, RValue]) -> dict[str, RValue]:
    """phylo4 names a length by its two nodes and a label by its node. Node 0 tops the root."""
    if slots["edge"].kind != "numbers" or len(slots["edge"].items) % 2:
        raise _malformed()
    edge = np.nan_to_num(slots["edge"].items).reshape(2, -1)
    lengths, labels = (
        dict(zip(slot.strings("names"), slot.items, strict=False))
        for slot in (slots.get("edge.length", _NOTHING), slots["label"])
    )
    length = np.array([lengths.get(f"{a:.0f}-{b:.0f}", np.nan) for a, b in edge.T.tolist()])
    inner, tips = edge[0] > 0, np.setdiff1d(edge[1], edge[0])
    return {
        "edge": RValue("numbers", edge[:, inner].ravel()),
        "edge.length": RValue("numbers", length[inner]),
        "root.edge": RValue("numbers", length[~inner]),
        "tip.label": RValue("strings", [labels.get(f"{tip:.0f}", "") for tip in tips.tolist()]),
    }


def _malformed() -> PhylofyError:
    return PhylofyError("the phylo object is malformed. Check it with ape::checkValidPhylo().")
