"""Cutting each tree into the clades that a table lists."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from phylofy.errors import PhylofyError, attempt, counted, listing
from phylofy.read.editing import edited
from phylofy.read.entries import Entry, placed
from phylofy.read.options import Reading
from phylofy.read.parsing import parsed_content
from phylofy.read.side_tables.clades import Membership, read_membership
from phylofy.read.side_tables.opening import Columns
from phylofy.read.streams import composed
from phylofy.trees.ape_order import numbered_as_before
from phylofy.trees.present import MOST_ROUNDING
from phylofy.trees.times import MIN_TIPS
from phylofy.trees.tree import Tree, depths, first_nodes, tip_nodes


def cut_into_clades(entries: Iterator[Entry], options: Reading) -> Iterator[Entry]:
    """An entry for each clade of the first tree, then of the second: a posterior is never held."""
    members = membership_of(options)
    clades, numbers = members.clades, count(1)
    for entry in entries:
        whole = attempt(_WholeTree, entry, options)
        for position, (clade, tips) in enumerate(clades.items()):
            part = entry.changed(
                name=clade if entry.alone else f"{clade}_{entry.name}",
                clade=f"{entry.clade}/{clade}" if entry.clade and not entry.alone else clade,
                number=next(numbers),
                alone=False,
                stated_ages=(),
            )
            if isinstance(whole, PhylofyError):
                if entry.alone:
                    raise placed(entry, whole)
                yield part.changed(content=whole)
            else:
                notes = whole.notes + (
                    () if position else members.warnings + whole.unlisted(clades)
                )
                yield whole.cut(part.changed(notes=notes), tips)


def membership_of(options: Reading) -> Membership:
    if isinstance(options.clades, Membership):
        return options.clades
    return read_membership(
        Columns(options.clades, decimal=options.decimal, encoding=options.encoding)
    )


def _tip_key(name: str) -> str:
    return composed(name).strip().replace("_", " ")


class _WholeTree:
    """The large tree. It is pruned before it is cut, since only it shows where the present is."""

    def __init__(self, entry: Entry, options: Reading) -> None:
        given = parsed_content(entry, options)
        if not isinstance(given, Tree):
            raise PhylofyError(
                "these are times with no tips. Leave out --clades, or give the tree."
            )
        self.tree, self.notes = edited(given, options, entry)
        self.given = set(map(_tip_key, given.labels))
        self.by_case = {key.casefold(): key for key in sorted(self.given)}
        self.rest = replace(options, drop=(), clade=(), prune_extinct=False, clades=None)
        self.tips, self.first = tip_nodes(self.tree), first_nodes(self.tree)
        with np.errstate(all="ignore"):
            self.depth = depths(self.tree)
        self.height = float(self.depth.max())
        self.positions: dict[str, list[int]] = {}
        for position, label in enumerate(self.tree.labels):
            self.positions.setdefault(_tip_key(label), []).append(position)

    def _tip(self, name: str) -> str:
        """The tree's key for a name in the table, whose case matters only if the tree has it."""
        key = _tip_key(name)
        return key if key in self.given else self.by_case.get(key.casefold(), key)

    def unlisted(self, clades: dict[str, list[str]]) -> tuple[str, ...]:
        listed = {self._tip(tip) for tips in clades.values() for tip in tips}
        others = sorted(label for label in self.tree.labels if _tip_key(label) not in listed)
        note = f"the table puts {counted(len(others), 'tip')} in no clade: {listing(others)}."
        return (note,) if others else ()

    def cut(self, entry: Entry, names: list[str]) -> Entry:
        if absent := [name for name in names if self._tip(name) not in self.given]:
            entry = entry.noting(
                f"the tree lacks {counted(len(absent), 'tip')} of {entry.clade}: {listing(absent)}."
            )
        positions = {k for name in names for k in self.positions.get(self._tip(name), ())}
        try:
            root = self._root(positions, entry.clade)
        except PhylofyError as error:
            return entry.changed(content=error)
        nodes = slice(self.first[root], root + 1)
        parent = np.append(self.tree.parent[nodes][:-1] - nodes.start, -1)
        labels = self.tree.labels[min(positions) : max(positions) + 1]
        tree = Tree(parent, self.tree.length[nodes], labels, name=entry.name)
        tree = numbered_as_before(tree, self.tree, np.arange(nodes.start, nodes.stop))
        if (
            gap := self.height - float(self.depth[nodes].max())
        ) > self.rest.tolerance * self.height:
            entry = entry.noting(
                f"the clade {entry.clade} ends {gap:.3g} before the tree does, and its own end was "
                "taken as the present. Leave it out if it is extinct."
            )
        return entry.changed(content=tree, reading=self._reading(root))

    def _root(self, positions: set[int], clade: str) -> int:
        if len(positions) < MIN_TIPS:
            raise PhylofyError(
                f"the clade {clade} is too small: the tree has {counted(len(positions), 'tip')} of "
                f"it, and a fit needs {MIN_TIPS}. Check the names, or join it to its sister."
            )
        root, leftmost = int(self.tips[max(positions)]), self.tips[min(positions)]
        while self.first[root] > leftmost:
            root = int(self.tree.parent[root])
        inside = range(*np.searchsorted(self.tips, [self.first[root], root + 1]))
        if len(inside) > len(positions):
            others = sorted(self.tree.labels[k] for k in inside if k not in positions)
            raise PhylofyError(
                f"the clade {clade} is not monophyletic: its ancestor also leads to "
                f"{listing(others)}. Mend the table, or remove the strays with --drop."
            )
        return root

    def _reading(self, root: int) -> Reading:
        """Lengths were rounded alike throughout, so the tolerance stays a share of the whole."""
        age, tolerance = self.height - float(self.depth[root]), self.rest.tolerance
        widened = min(tolerance * self.height / age, MOST_ROUNDING) if age > 0 else 0
        return replace(self.rest, tolerance=max(tolerance, widened))
