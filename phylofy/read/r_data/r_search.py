"""Finding the trees and times inside R objects, and choosing among them.

Trees come first, then a tree kept inside a result such as that of ``phytools::ltt``, then numeric
vectors and data frames, and then matrices. Among several of one kind, the user names one.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import takewhile

from phylofy.errors import PhylofyError, attempt, counted, listing, suggestion
from phylofy.read.entries import distinct
from phylofy.read.r_data.r_tables import is_r_table, r_columns
from phylofy.read.r_data.r_trees import is_tree, tree_from
from phylofy.read.r_data.r_values import IN_MEMORY, RValue
from phylofy.read.tables.cells import number

_NEWICK = re.compile(r"\s*(?:\[[^\]]*\]\s*)*\([^,]*+,[^)]*+\)")
_SETS = {"multiPhylo", "treedataList"}
# What `distinct` puts after a name that is repeated.
REPEAT = r" \(\d+\)"
_GIVE = "Give a tree, such as ape::read.tree() returns, or a vector of its branching times."


class Rank(IntEnum):
    """The best rank present is read. A copy is a tree that some analysis kept in its result."""

    TREE = 0
    COPY = 1
    TIMES = 2
    NUMBERS = 3


@dataclass(frozen=True)
class Candidate:
    """Something that can be loaded, the names that lead to it, and the list that holds each."""

    path: tuple[str, ...]
    holders: tuple[RValue | None, ...]
    value: RValue
    rank: Rank
    column: str | None = None

    @property
    def name(self) -> str:
        return "$".join(self.path)

    def describe(self) -> str:
        if is_r_table(self.value) and self.rank >= Rank.TIMES:
            return f"a table of {counted(len(r_columns(self.value)), 'column')}"
        if self.rank >= Rank.TIMES:
            return counted(len(self.value.items), "number")
        if not is_tree(self.value):
            return counted(len(list(trees_in(self.value))), "tree")
        tree = attempt(tree_from, self.value, None, "")
        return "a broken tree" if isinstance(tree, Exception) else f"a tree of {tree.n_tips:,} tips"


def candidates(objects: dict[str, RValue]) -> list[Candidate]:
    return [
        found
        for name, value in objects.items()
        for found in (_search((name,), (None,), value) if name else _search((), (), value))
    ]


def _search(
    path: tuple[str, ...], holders: tuple[RValue | None, ...], value: RValue
) -> Iterator[Candidate]:
    classes = set(value.strings("class"))
    in_result = any(holder and holder.strings("class") for holder in holders)
    named = value.kind == "list" and any(value.strings("names")) and not classes & _SETS
    if is_tree(value) or (_holds_only_trees(value) and not named):
        mapped = holders == (None,) and bool(classes & {"simmap", "multiSimmap"})
        yield Candidate(path, holders, value, Rank.COPY if in_result or mapped else Rank.TREE)
    elif value.kind == "list":
        inside = [
            found
            for name, item in zip(member_names(value), value.items, strict=False)
            for found in _search((*path, name), (*holders, value), item)
        ]
        if not is_r_table(value):
            yield from inside
        elif inside:
            yield from (found for found in inside if found.rank < Rank.TIMES)
            yield Candidate(path, holders, value, Rank.NUMBERS if in_result else Rank.TIMES)
    elif len(value.items) > 1 and path[-1:] != (".Random.seed",) and _holds_numbers(value):
        plain = value.kind == "numbers" and not in_result and not is_r_table(value)
        if len(value.attributes.get("dim", RValue("other")).items) < 3:
            yield Candidate(path, holders, value, Rank.TIMES if plain else Rank.NUMBERS)


def member_names(value: RValue) -> list[str]:
    names = value.strings("names") or [""] * len(value.items)
    return distinct(name or str(k) for k, name in enumerate(names, start=1))


def is_failure(member: RValue, among: Sequence[Candidate]) -> bool:
    """What a loop over clades leaves where it failed: an error, a broken tree, NULL or NA.

    Among branching times it may also be the lone age of a clade of two.
    """
    empty = member.kind == "other" or (member.kind == "strings" and member.items == ["NA"])
    lone = among[0].rank == Rank.TIMES and member.kind == "numbers" and len(member.items) < 2
    broken = {"try-error", "error", "phylo"} & set(member.strings("class"))
    return bool(broken) or ((empty or lone) and len(among) > 1)


def _holds_numbers(value: RValue) -> bool:
    return value.kind == "numbers" or any(number(text, ",") is not None for text in value.items)


def _holds_only_trees(value: RValue) -> bool:
    if value.kind == "strings":
        return bool(value.items) and all(_NEWICK.match(text) for text in value.items)
    members = value.items if value.kind == "list" else []
    if _SETS.intersection(value.strings("class")):  # whatever else it holds is a broken tree
        return any(map(is_tree, members))
    return bool(members) and all(
        is_tree(item) or (item.kind == "strings" and _holds_only_trees(item)) for item in members
    )


def trees_in(value: RValue) -> Iterator[tuple[str, RValue | str]]:
    if is_tree(value):
        yield "", value
        return
    names = value.strings("names") or [""] * len(value.items)
    for name, item in zip(names, value.items, strict=False):
        if isinstance(item, str) or item.kind != "strings":
            yield name, item
        else:
            yield from ((name if len(item.items) == 1 else "", text) for text in item.items)


def matching(
    found: Sequence[Candidate], selector: str | None, column: str | None, place: str
) -> list[Candidate]:
    """Those that the names pick, best first. They name objects, members or columns."""
    if not found:
        raise PhylofyError(
            f"{place}: it holds no phylo, multiPhylo, Newick string, table or numeric vector. "
            + (_GIVE if place == IN_MEMORY else "Save one of those from R.")
        )
    wanted = "$".join(filter(None, (selector, column)))
    # A tbl_tree is a tree, unless one of its columns is asked for.
    tables = [replace(c, rank=max(c.rank, Rank.TIMES)) for c in found if is_r_table(c.value)]
    columns = [
        replace(c, path=(*c.path, name), holders=(*c.holders, c.value), column=name)
        for c in tables
        for name, _ in r_columns(c.value)
    ]
    matches = _named(found, wanted) or _named(columns, wanted)
    if column and not matches:
        matches = [replace(c, column=column) for c in _named(tables, selector or "")]
    if not matches:
        hint = suggestion(wanted, [c.name for c in (*found, *columns) if c.name])
        raise PhylofyError(f"{place}: nothing that can be loaded is called {wanted!r}. {hint}")
    return sorted(matches, key=lambda c: c.rank)


def _named(found: Sequence[Candidate], selector: str) -> list[Candidate]:
    def key(text: str) -> str:
        return "$" + re.sub(r"[$/:.]", "$", text) + "$"

    if not selector:
        return list(found)
    exact = [c for c in found if selector in (c.name, re.sub(REPEAT, "", c.name))]
    return exact or [c for c in found if key(selector) in key(c.name)]


def shared_steps(paths: Sequence[tuple[str, ...]]) -> int:
    """How many names all the paths start with."""
    return len(list(takewhile(lambda step: len(set(step)) == 1, zip(*paths, strict=False))))


def shared_list(best: Sequence[Candidate], place: str) -> tuple[RValue, int]:
    """The one plain list whose members are these trees or times, and its depth."""
    depth = shared_steps([c.path[:-1] for c in best])
    holder = best[0].holders[depth]
    if holder is not None and not holder.strings("class"):
        failed = sum(is_failure(member, best) for member in holder.items)
        filled = len(best) + failed == len(holder.items)
        filled = filled and all(len(c.path) == depth + 1 for c in best)
        if best[0].rank < Rank.TIMES or (best[0].rank == Rank.TIMES and filled):
            return holder, depth
    choices = listing([f"{c.name} ({c.describe()})" for c in best], 20)
    if place == IN_MEMORY:
        remedy = f"Give one of them, as in x{''.join(map(_subscript, best[0].path))}"
    else:
        remedy = f"Name one after a colon, as in {place}:{best[0].path[-1]}"
    raise PhylofyError(f"{place}: it holds several candidates: {choices}. {remedy}")


def _subscript(name: str) -> str:
    """How R takes this member from a list. One with no name goes by its position."""
    if name.isdigit():
        return f"[[{name}]]"
    return f"${name}" if re.fullmatch(r"[A-Za-z][\w.]*", name) else f"$`{name}`"
