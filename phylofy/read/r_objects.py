"""Finding the trees and times inside R objects."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.data.tree import Tree, from_parents
from phylofy.errors import PhylofyError, attempt, counted, listing, suggestion
from phylofy.read.entries import CutOff, Entry
from phylofy.read.r_values import RValue
from phylofy.read.treefiles import newick_entries

_NEWICK = re.compile(r"\s*(?:\[[^\]]*\]\s*)*\([^,]*+,[^)]*+\)")


@dataclass(frozen=True)
class Candidate:
    """Something that can be loaded, and the names that lead to it."""

    path: tuple[str, ...]
    value: RValue

    @property
    def name(self) -> str:
        return "$".join(self.path)

    def describe(self) -> str:
        if self.value.kind == "numbers":
            return counted(len(self.value.items), "number")
        if _is_phylo(self.value) and "tip.label" in self.value.members:
            return f"a tree of {len(self.value.members['tip.label'].items):,} tips"
        return counted(len(list(_trees(self.value))), "tree")


def candidates(objects: dict[str, RValue]) -> list[Candidate]:
    return [c for name, value in objects.items() for c in _search((name,) if name else (), value)]


def _search(path: tuple[str, ...], value: RValue) -> Iterator[Candidate]:
    named = any(value.strings("names")) and "multiPhylo" not in value.strings("class")
    if _is_phylo(value) or (_holds_only_trees(value) and not (named and value.kind == "list")):
        yield Candidate(path, value)
    elif value.kind == "list":
        names = value.strings("names") or [""] * len(value.items)
        for k, (name, item) in enumerate(zip(names, value.items, strict=False), start=1):
            yield from _search((*path, name or str(k)), item)
    elif value.kind == "numbers" and len(value.items) > 1:
        shape = value.attributes.get("dim")
        hidden = bool(path) and path[-1] == ".Random.seed"
        if not hidden and (shape is None or max(shape.items) == len(value.items)):
            yield Candidate(path, value)


def _is_phylo(value: RValue) -> bool:
    return value.kind == "list" and {"edge", "Nnode"} <= value.members.keys()


def _holds_only_trees(value: RValue) -> bool:
    if value.kind == "strings":
        return bool(value.items) and all(_NEWICK.match(text) for text in value.items)
    members = value.items if value.kind == "list" else []
    return bool(members) and all(
        _is_phylo(item) or (item.kind == "strings" and _holds_only_trees(item)) for item in members
    )


def choose(found: Sequence[Candidate], selector: str | None, place: str) -> Candidate:
    """The one candidate that the selector picks. Trees come before columns of numbers."""
    if not found:
        raise PhylofyError(
            f"{place}: it holds no phylo, multiPhylo, Newick string or numeric vector. "
            "Save one of those from R."
        )
    matches = found if selector is None else _matching(found, selector)
    if not matches:
        hint = suggestion(str(selector), [c.name for c in found])
        raise PhylofyError(f"{place}: nothing that can be loaded is called {selector!r}. {hint}")
    matches = [c for c in matches if c.value.kind != "numbers"] or matches
    if len(matches) > 1:
        choices = listing([f"{c.name} ({c.describe()})" for c in matches], 20)
        raise PhylofyError(
            f"{place}: it holds several candidates: {choices}. Name one after a colon, "
            f"as in {place}:{matches[0].path[-1]}"
        )
    return matches[0]


def _matching(found: Sequence[Candidate], selector: str) -> Sequence[Candidate]:
    def key(text: str) -> str:
        return "$" + re.sub(r"[$/:.]", "$", text) + "$"

    exact = [c for c in found if c.name == selector]
    return exact or [c for c in found if key(selector) in key(c.name)]


def candidate_entries(candidate: Candidate, place: str) -> Iterator[Entry | CutOff]:
    value, path = candidate.value, candidate.path
    title = "$".join(path[:1] if path[1:] == ("phy",) else path)
    place = f"{place}, object {candidate.name}" if path else place
    if value.kind == "numbers":
        yield Entry(value.items, place, title)
        return
    trees = list(_trees(value))
    for number, (name, tree) in enumerate(trees, start=1):
        name = name or (title if len(trees) == 1 else "")
        where = place if len(trees) == 1 else f"{place}[{number}]"
        if isinstance(tree, str):
            for entry in newick_entries(iter([tree.encode().rstrip(b"; \n") + b";"]), where):
                yield replace(entry, name=name, place=where) if isinstance(entry, Entry) else entry
        else:
            yield Entry(attempt(_tree, tree.members, value.strings("TipLabel"), name), where, name)


def _trees(value: RValue) -> Iterator[tuple[str, RValue | str]]:
    if _is_phylo(value):
        yield "", value
        return
    names = value.strings("names") or [""] * len(value.items)
    for name, item in zip(names, value.items, strict=False):
        if isinstance(item, str) or _is_phylo(item):
            yield name, item
        else:
            yield from ((name if len(item.items) == 1 else "", text) for text in item.items)


def _tree(parts: dict[str, RValue], shared_labels: list[str], name: str) -> Tree:
    """ape numbers the tips from 1, and lists each branch as a parent and a child."""
    edge, given = parts["edge"], parts.get("edge.length", RValue("other"))
    labels = list(map(str, parts["tip.label"].items)) if "tip.label" in parts else shared_labels
    count = len(edge.items) // 2 + 1
    sound = edge.kind == "numbers" and len(edge.items) % 2 == 0 and len(labels) < count
    sound = sound and bool(np.isin(edge.items, np.arange(1, count + 1)).all())
    if not sound or (given.kind == "numbers" and len(given.items) != count - 1):
        raise PhylofyError("the phylo object is malformed. Check it with ape::checkValidPhylo().")
    above, below = edge.items.astype(int).reshape(2, -1) - 1
    parent, length = np.full(count, -1), np.full(count, np.nan)
    parent[below] = above
    if given.kind == "numbers":
        length[below] = given.items
    root_edge = parts.get("root.edge", RValue("other"))
    if root_edge.kind == "numbers" and len(root_edge.items) == 1:
        length[parent < 0] = root_edge.items[0]
    return from_parents(
        parent.tolist(), length.tolist(), labels + [""] * (count - len(labels)), name
    )
