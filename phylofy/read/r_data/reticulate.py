"""R's lists after a bridge has turned them into Python's containers, and dropped their classes.

reticulate makes dicts and lists of those that Python code fetches, as in ``r.trees``. rpy2 makes
containers of its own, inside a ``pandas2ri`` or ``numpy2ri`` context.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, counted
from phylofy.r.host import is_hosted
from phylofy.read.entries import Source
from phylofy.read.options import Reading
from phylofy.read.r_data.r_formats import NA_INTEGER
from phylofy.read.r_data.r_objects import value_entries
from phylofy.read.r_data.r_trees import is_tree
from phylofy.read.r_data.r_values import IN_MEMORY, RValue
from phylofy.values import named_items


def is_converted(value: Any) -> bool:
    """A phylo, a list of them, a list with one called phy, or any list that rpy2 converted."""
    if type(value).__module__ == "rpy2.rlike.container" or isinstance(value, np.recarray):
        return True
    if isinstance(value, Mapping):
        return _is_phylo(value) or _is_phylo(value.get("phy")) or _are_phylos(list(value.values()))
    return isinstance(value, list) and _are_phylos(value)


def _is_phylo(value: Any) -> bool:
    return isinstance(value, Mapping) and "edge" in value and "Nnode" in value


def _are_phylos(values: list[Any]) -> bool:
    return bool(values) and all(map(_is_phylo, values))


def converted_source(value: Any, options: Reading) -> Source:
    restored, notes = _restored(value, options), []
    if is_hosted() and isinstance(value, Mapping) and _are_phylos(list(value.values())):
        notes.append(
            f"{counted(len(value), 'named tree')} came from R, but reticulate keeps only the last "
            "of trees that share a name. If there were more, call phylofy from R, or fetch "
            "unname(trees)."
        )
    entries = value_entries({"": restored}, IN_MEMORY, None, options)
    return Source(IN_MEMORY, "data", lambda: entries, tuple(notes))


def _restored(value: Any, options: Reading) -> RValue:
    """The value as the reader of R's files would have found it."""
    if isinstance(value, np.recarray):
        columns = _list([(name, value[name]) for name in value.dtype.names or ()], options)
        return _classed(columns, "data.frame")
    if isinstance(value, Mapping) or type(value).__module__ == "rpy2.rlike.container":
        return _list(named_items(value), options)
    if isinstance(value, list) and any(isinstance(item, Mapping | list) for item in value):
        return _list([("", item) for item in value], options)
    return _vector(value)


def _vector(value: Any) -> RValue:
    """A vector of one arrives as a lone value, and a matrix as an array."""
    if hasattr(value, "levels"):
        value = [value.levels[code - 1] for code in value]
    if hasattr(value, "columns"):  # a data frame beside the tree
        return RValue("other")
    array = np.asarray(list(value) if hasattr(value, "rclass") and np.iterable(value) else value)
    items = array.ravel(order="F")
    if array.dtype.kind in "iuf":
        shape = {"dim": RValue("numbers", np.array(array.shape))} if array.ndim > 1 else {}
        return RValue("numbers", np.where(items == NA_INTEGER, np.nan, items), shape)
    texts = all(isinstance(item, str) for item in items)
    return RValue("strings", items.tolist()) if texts else RValue("other")


def _list(pairs: list[tuple[Any, Any]], options: Reading) -> RValue:
    names = [name if isinstance(name, str) else "" for name, _ in pairs]
    items = [_restored(item, options) for _, item in pairs]
    value = RValue("list", items, {"names": RValue("strings", names)})
    if is_tree(value):
        return value if "tip.label" in names else _with_numbered_tips(value, options)
    if items and all(map(is_tree, items)) and len(set(map(_tip_names, items))) == 1:
        return _classed(value, "multiPhylo")
    return value


def _tip_names(tree: RValue) -> frozenset[Any]:
    return frozenset(tree.members.get("tip.label", RValue("other")).items)


def _classed(value: RValue, name: str) -> RValue:
    return replace(value, attributes={**value.attributes, "class": RValue("strings", [name])})


def _with_numbered_tips(tree: RValue, options: Reading) -> RValue:
    """``ape::read.nexus`` keeps a set's tip names in an attribute, which no bridge carries."""
    if options.drop or options.clade or options.clades is not None:
        raise PhylofyError(
            f"{IN_MEMORY}: its tips' names were lost on the way from R, so none can be picked. "
            "Pass ape::.uncompressTipLabel(trees)."
        )
    edge = tree.members["edge"].items
    count = len(set(edge[len(edge) // 2 :]) - set(edge[: len(edge) // 2]))
    labels = RValue("strings", [f"tip {number}" for number in range(1, count + 1)])
    names = RValue("strings", [*tree.strings("names"), "tip.label"])
    return RValue("list", [*tree.items, labels], {"names": names})
