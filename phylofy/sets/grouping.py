"""Which trees of a set are of one clade, and which clades have tips in common."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from phylofy.read.entries import distinct
from phylofy.sets.results import TreeResult
from phylofy.trees.times import BranchingTimes

Clades = Mapping[str, Sequence[TreeResult]]
# Simulators number their tips, and such names stand for no species.
_PLACEHOLDER = re.compile(r"(?:t|s|sp|tip|taxon)? ?\d*", re.IGNORECASE)
# Fewer names in common are an outgroup, or an epithet that two genera both use.
_OVERLAP = 3


def holds_clades(results: Sequence[TreeResult]) -> bool:
    usable = {result.group for result in results if not result.error}
    return len(usable) > 1 or len({result.clade for result in results}) > 1


def labelled(results: list[TreeResult]) -> list[TreeResult]:
    """In a set of clades, give every tree its clade's name. Trees whose tips differ never share it.

    A clade that the source did not name is called after its first tree.
    """
    if not holds_clades(results):
        return results
    usable = dict.fromkeys(result.group for result in results if not result.error)
    kinds, tips_of = Counter(clade for clade, _ in usable), dict(list(usable))

    def key(result: TreeResult) -> tuple[str, int]:
        if result.clade and kinds[result.clade] <= 1:
            return result.clade, tips_of.get(result.clade, 0)
        return result.clade, result.tips or -result.number

    names: dict[tuple[str, int], str] = {}
    for result in results:
        own = f"{result.clade}/{result.name}" if kinds[result.clade] > 1 else result.clade
        names.setdefault(key(result), own if result.clade else result.name)
    names = dict(zip(names, distinct(names.values()), strict=True))
    return [replace(result, clade=names[key(result)]) for result in results]


def by_clade(results: Sequence[TreeResult]) -> Clades:
    """Each clade's trees, failed ones too, in the order in which the clades first come."""
    clades = defaultdict(list)
    for result in results:
        clades[result.clade].append(result)
    return dict(clades)


def overlapping(clades: Clades) -> tuple[str, ...]:
    """The clades that have tips in common with another."""
    homes = defaultdict(set)
    for name, trees in clades.items():
        data = next((tree.data for tree in trees if tree.data is not None), None)
        if isinstance(data, BranchingTimes) and data.topology:
            for label in data.topology.labels:
                homes[label.replace("_", " ")].add(name)
    pairs = Counter(
        pair
        for tip, own in homes.items()
        if len(own) > 1 and not _PLACEHOLDER.fullmatch(tip)
        for pair in combinations(sorted(own), 2)
    )
    concerned = {name for pair, count in pairs.items() if count >= _OVERLAP for name in pair}
    return tuple(name for name in clades if name in concerned)
