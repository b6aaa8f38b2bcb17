"""The entries in R data: one tree, a set of trees, a table, or a list of clades."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from phylofy.errors import PhylofyError, attempt, listing
from phylofy.read.entries import Entry, Failure, Item, clade_items, distinct
from phylofy.read.options import Reading
from phylofy.read.r_data import r_search
from phylofy.read.r_data.r_search import Candidate, Rank
from phylofy.read.r_data.r_tables import is_r_table, r_table
from phylofy.read.r_data.r_trees import tree_from
from phylofy.read.r_data.r_values import IN_MEMORY, RValue, parse_r_data
from phylofy.read.tables.time_lists import table_entries
from phylofy.read.trees.treefiles import newick_entries

# lapply() turns a posterior into a plain list, with the names that BEAST or MrBayes gave.
_SAMPLE = re.compile(rf"(?:STATE_|gen\.|rep\.)\d+(?:{r_search.REPEAT})?")


def object_entries(
    content: bytes, place: str, selector: str | None, options: Reading
) -> list[Item]:
    return value_entries(parse_r_data(content, place, options.encoding), place, selector, options)


def value_entries(
    objects: dict[str, RValue], place: str, selector: str | None, options: Reading
) -> list[Item]:
    found = r_search.candidates(objects)
    matches = r_search.matching(found, selector, options.column, place)
    best = [c for c in matches if c.rank == matches[0].rank]
    left = [c.name for c in matches if c.rank == Rank.COPY and not _is_copy(c, best)]
    holder, depth = None, 0
    if len(best) > 1:
        holder, depth = r_search.shared_list(best, place)
    elif selector is None and best[0].path and best[0].rank == Rank.TREE:
        holder, depth = best[0].holders[-1], len(best[0].path) - 1
    # A name picks its own members, and the rest of their list is then of no concern.
    whole = selector is None or best[0].path[:depth][-1:] == (selector,)
    # Datasets keep traits beside their trees, as geiger's lists do beside a phy. In any other list
    # that is handed over, each member may be meant as a clade.
    strict = place == IN_MEMORY and best[0].path[depth:] != ("phy",)
    heeded = max(best[0].rank, Rank.COPY) if strict else Rank.NUMBERS
    used = {c.path[depth] for c in matches if len(c.path) > depth and c.rank <= heeded}
    members = (
        zip(r_search.member_names(holder), holder.items, strict=False) if holder and whole else ()
    )
    unused = {name: value for name, value in members if name not in used}
    failed = [name for name, value in unused.items() if r_search.is_failure(value, best)]
    if holder is None or len(best) + len(failed) == 1:
        items = list(_entries(best[0], place, options))
        left += unused if strict else []
    else:
        items = [*_list_items(best, holder, depth, place, options), *_failures(failed, place)]
        left += [name for name in unused if name not in failed]
    note = f"these parts of {place} were passed over: {listing(left)}."
    return [item.noting(note) if left and isinstance(item, Entry) else item for item in items]


def _failures(names: Sequence[str], place: str) -> Iterator[Failure]:
    for name in names:
        error = PhylofyError(
            f"{place}: the member {name} holds no tree or times. Mend or remove it in R."
        )
        yield Failure(error, place, clade=name)


def _is_copy(copy: Candidate, chosen: Sequence[Candidate]) -> bool:
    """Whether reading it would give nothing new, to judge by its branch lengths."""

    def lengths(value: RValue) -> set[tuple[float, ...]]:
        trees = (tree for _, tree in r_search.trees_in(value) if isinstance(tree, RValue))
        parts = (tree.members.get("edge.length", RValue("other")) for tree in trees)
        return {tuple(sorted(part.items)) if part.kind == "numbers" else () for part in parts}

    return any(c is copy or lengths(copy.value) <= lengths(c.value) for c in chosen)


def _list_items(
    members: Sequence[Candidate], holder: RValue, depth: int, place: str, options: Reading
) -> Iterator[Item]:
    """A member's name is its path, without the start and the end that all share."""
    end = r_search.shared_steps([c.path[:depth:-1] for c in members])
    names = ["/".join(c.path[depth : len(c.path) - end]) for c in members]
    several = any(
        c.rank < Rank.TIMES and len(list(r_search.trees_in(c.value))) > 1 for c in members
    )
    unnamed = not any(holder.strings("names"))
    if unnamed and several:
        names = [f"clade_{name}" for name in names]
    one_set = not several and (unnamed or all(map(_SAMPLE.fullmatch, names)))
    for name, member in zip(distinct(names), members, strict=True):
        items = _entries(member, place, options)
        if one_set:
            name = "" if unnamed else name
            yield from (replace(i, name=name) if isinstance(i, Entry) else i for i in items)
        else:
            yield from clade_items(items, name, place)


def _entries(candidate: Candidate, place: str, options: Reading) -> Iterator[Item]:
    value, path = candidate.value, candidate.path
    title = "$".join(path[:1] if path[1:] == ("phy",) else path)
    place = f"{place}, object {candidate.name}" if path else place
    if candidate.rank < Rank.TIMES:
        yield from _tree_entries(_named_by_rows(candidate), place, title)
    elif value.kind == "numbers" and not is_r_table(value):
        yield Entry(value.items, place, title)
    else:
        table = r_table(value, place, options.decimal)
        for entry in table_entries(table, replace(options, column=candidate.column)):
            yield replace(entry, name=entry.name or title)


def _named_by_rows(trees: Candidate) -> RValue:
    """A data frame's column of trees takes its names from the first other column of text."""
    frame = trees.holders[-1] if trees.holders else None
    for column in frame.items if frame and is_r_table(frame) else ():
        if column.kind == "strings" and column is not trees.value:
            return replace(trees.value, attributes={"names": column} | trees.value.attributes)
    return trees.value


def _tree_entries(value: RValue, place: str, title: str) -> Iterator[Item]:
    trees = list(r_search.trees_in(value))
    for number, (name, tree) in enumerate(trees, start=1):
        name = name or (title if len(trees) == 1 else "")
        where = place if len(trees) == 1 else f"{place}[{number}]"
        if isinstance(tree, str):
            for entry in newick_entries(iter([tree.encode().rstrip(b"; \n") + b";"]), where):
                yield replace(entry, name=name, place=where) if isinstance(entry, Entry) else entry
        else:
            yield Entry(
                attempt(tree_from, tree, value.attributes.get("TipLabel"), name), where, name
            )
