"""A set's warnings: those of its trees, counted, and those about the clades as a whole."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from phylofy.display import Fields
from phylofy.errors import counted, listing
from phylofy.models.catalogue import Assumptions
from phylofy.models.within_tree import divides
from phylofy.read.options import name_key
from phylofy.sets.results import TreeResult

_NUMBERS = re.compile(r"-?\d[\d,]*\.?\d*(?:e[-+]?\d+)?|\b(?:is|are)\b|s\b")
# Which clades overlap differs from one tree of a posterior to the next.
_OVERLAPS = re.compile(r"(?<=overlap on the tree) \[.*\]")
# A warning names up to this many clades, which fill a short paragraph. The JSON has them all.
MOST_NAMED = 40


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CountedWarning(Fields):
    """``message`` is that of the first of ``count`` trees; ``varies`` says that others' differ.

    A count of 0 marks a warning about the set as a whole.
    """

    message: str
    count: int = 0
    first_tree: str = ""
    clades: tuple[str, ...] = ()
    varies: bool = False


def counted_warnings(
    results: Sequence[TreeResult], models: Sequence[str] = ()
) -> tuple[CountedWarning, ...]:
    """Warnings that differ only in their numbers, or in their clade's name, count as one.

    The names of ``models`` may differ only in their numbers too, and are kept apart.
    """
    groups: dict[str, list[tuple[str, TreeResult]]] = defaultdict(list)
    kinds: dict[tuple[str, str], str] = {}
    for result in results:
        for message in result.warnings:
            if (key := (message, result.clade)) not in kinds:
                kinds[key] = _kind(*key) + "".join(name for name in models if name in message)
            groups[kinds[key]].append((message, result))
        if result.error:  # each error names its own place, so those with one remedy count as one
            remedy = result.error.rpartition(". ")[2]
            groups[result.clade + remedy].append((f"left out: {result.error}", result))
    return tuple(
        CountedWarning(
            message=seen[0][0],
            count=len(seen),
            first_tree=seen[0][1].name,
            clades=tuple(dict.fromkeys(result.clade for _, result in seen if result.clade)),
            varies=any(message != seen[0][0] for message, _ in seen),
        )
        for seen in groups.values()
    )


def _kind(message: str, clade: str) -> str:
    if clade:
        message = re.sub(rf"(?<!\w){re.escape(clade)}(?!\w)", "", message)
    return _NUMBERS.sub("", _OVERLAPS.sub("", message))


def in_trees(warning: CountedWarning, total: int) -> str:
    if total == 1 or not warning.count:
        return warning.message
    share = f"{warning.count:,} of {total:,} trees"
    return f"in {share} (first in {warning.first_tree}): {warning.message}"


def in_clades(warning: CountedWarning, trees: dict[str, int]) -> str:
    """``trees`` has the number in each clade."""
    names = warning.clades
    if len(names) == 1:
        return f"{names[0]}: {in_trees(warning, trees[names[0]])}"
    if not names:
        return warning.message
    where = (
        f"all {len(names):,} clades"
        if len(names) == len(trees)
        else f"{len(names):,} of {len(trees):,} clades ({listing(names, MOST_NAMED)})"
    )
    return f"in {where}{f', as in {names[0]}' if warning.varies else ''}: {warning.message}"


def assumption_notes(firsts: Mapping[str, TreeResult], assumptions: Assumptions) -> Iterator[str]:
    """Where the clades do not go with what was said of their species and stems.

    ``firsts`` has the first tree of each clade.
    """
    sampling, several = assumptions.sampling, len(firsts) > 1
    if assumptions.totals is not None:
        rows = {
            clade: assumptions.listed_as(own.given_clade, own.name)
            for clade, own in firsts.items()
            if not divides(assumptions, own.data, own.given_clade)
        }
        yield from _unmatched(rows, list(assumptions.totals))
        yield from _shared_totals(rows)
    elif several and (sampling.species or sampling.tips):
        given = f"total of {sampling.species:,} species" if sampling.species else "count of species"
        yield (
            f"the one {given} was applied to all {len(firsts):,} clades, which is right only if it "
            "is true of each. Give each clade's own total with --species TABLE."
        )
    if several and assumptions.stem_age is not None:
        yield (
            f"the one stem age of {assumptions.stem_age:g} was applied to all {len(firsts):,} "
            "clades. Leave it out, or give each tree its root edge and use --stem."
        )


def _shared_totals(rows: Mapping[str, str | None]) -> Iterator[str]:
    for row, count in Counter(rows.values()).items():
        if row is not None and count > 1:
            yield (
                f"the total for {row!r} was applied to each of {count:,} clades with different "
                f"tips ({listing([clade for clade in rows if rows[clade] == row], MOST_NAMED)}). "
                "Give each its own file and its own row in the table."
            )


def _unmatched(rows: Mapping[str, str | None], listed: Sequence[str]) -> Iterator[str]:
    """The trees that the table lacks have warned of that already."""
    used = set(rows.values())
    unused = {name_key(name): name for name in listed if name not in used}
    if unused and len(rows) > 1:
        yield (
            f"the table of species has {counted(len(unused), 'name')} that no clade has: "
            f"{listing(list(unused.values()), MOST_NAMED)}."
        )
    # Many names share an ending such as -idae, so a guess needs three letters in four.
    guesses = [
        f"{unused[near[0]]!r} for {name}"
        for name, row in rows.items()
        if row is None
        and (near := difflib.get_close_matches(name_key(name), unused, n=1, cutoff=0.75))
    ]
    if guesses:
        yield f"does the table of species mean {', '.join(guesses)}? Make the names the same."


def overlap_notes(overlapping: Sequence[str]) -> Iterator[str]:
    if overlapping:
        yield (
            f"{len(overlapping):,} clades have tips in common "
            f"({listing(overlapping, MOST_NAMED)}), so they are not independent: the same splits "
            "count more than once. Keep clades that do not overlap."
        )
