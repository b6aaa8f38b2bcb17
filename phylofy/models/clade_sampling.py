"""Sampling by clade within one tree: each tip's clade, and the fraction that it is sampled at."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from phylofy.errors import PhylofyError, counted, listing
from phylofy.read.homes import Homes, homes_from
from phylofy.read.options import name_key
from phylofy.read.richness import Richness, Totals
from phylofy.trees.interleaving import interleaved
from phylofy.trees.tree import Tree


class Placed(NamedTuple):
    """Each label's clade, and the labels that have none or several."""

    clades: dict[str, str]
    unlisted: list[str]
    doubled: dict[str, set[str]]
    notes: tuple[str, ...]

    @property
    def names(self) -> dict[str, str] | None:
        """None if the clades are only the genera, which the labels give already."""
        own = (
            f"{name_key(label)} ".startswith(f"{name_key(clade)} ")
            for label, clade in self.clades.items()
        )
        return None if all(own) else self.clades


def placed(labels: Sequence[str], source: str, *homes: Homes) -> Placed:
    """By the first of the ``homes`` that lists a tip, or else that lists its congeners."""
    found, by_genus = {}, []
    for label in sorted(labels):
        key = name_key(label)
        found[label] = next(filter(None, (own.of(key) for own in homes)), set())
        if not found[label]:
            found[label] = next(filter(None, (own.of_congeners(key) for own in homes)), set())
            by_genus += [label] * len(found[label])
    note = f"{source} lacks {counted(len(by_genus), 'tip')}, placed by genus: {listing(by_genus)}."
    return Placed(
        {label: min(clades) for label, clades in found.items() if len(clades) == 1},
        [label for label, clades in found.items() if not clades],
        {label: clades for label, clades in found.items() if len(clades) > 1},
        (note,) if by_genus else (),
    )


@dataclass(frozen=True)
class Groups:
    """A table of the tips' clades that leaves the tree whole."""

    homes: Homes
    source: str
    warnings: tuple[str, ...]

    def names(self, labels: Sequence[str]) -> tuple[dict[str, str], tuple[str, ...]]:
        tips = placed(labels, self.source, self.homes)
        others = [*tips.unlisted, *tips.doubled]
        note = f"{self.source} puts {counted(len(others), 'tip')} in no clade: {listing(others)}."
        return tips.clades, (*self.warnings, *tips.notes, *[note] * bool(others))


@dataclass(frozen=True)
class CladeTable:
    """A table of species, as it applies to the clades within a tree."""

    totals: Totals
    groups: Groups | None = None

    @property
    def source(self) -> str:
        return self.totals.use.source

    @cached_property
    def _amounts(self) -> Mapping[str, float]:
        return self.totals.at_rank or self.totals.amounts

    @cached_property
    def _rows(self) -> Homes:
        """A row may be named after a genus, or after the one tip that stands for its species."""
        return homes_from((name, name) for name in self._amounts)

    def _rows_named(self, group: str) -> set[str]:
        rows = self._rows.listed
        return rows.get(name_key(group)) or rows.get(name_key(group.rstrip(".")), set())

    @cached_property
    def _homes(self) -> tuple[Homes, ...]:
        own = (self.totals.homes,) if self.totals.homes else ()
        if self.groups is None:
            return own or (self._rows,)
        homes = self.groups.homes

        def as_rows(clades: Mapping[str, set[str]]) -> dict[str, set[str]]:
            return {
                key: {row for name in names for row in self._rows_named(name)}
                for key, names in clades.items()
            }

        return (*own, Homes(as_rows(homes.listed), as_rows(homes.of_genus)), self._rows)

    def placed(self, labels: Sequence[str]) -> Placed:
        tips = placed(labels, self.source, *self._homes)
        if not self.totals.homes:  # a genus and its family may both have a row
            for label, clade in tips.clades.items():
                if others := self._rows.of(name_key(label)) - {clade}:
                    tips.doubled[label] = {clade, *others}
        return tips._replace(notes=tips.notes if self.totals.homes else ())

    def fractions(self, tips: Placed) -> dict[str, float]:
        """Each label's: the tips of its clade over the clade's species."""
        self._check(tips)
        counts = Counter(tips.clades.values())
        species = {clade: self._species(clade, count) for clade, count in counts.items()}
        if over := [f"{c} ({n:,} of {species[c]:g})" for c, n in counts.items() if n > species[c]]:
            raise PhylofyError(
                f"the tree has more tips than {self.source} has species in {listing(over)}. "
                "Correct the table, or remove subspecies and repeats with --drop."
            )
        own = self.totals.of_tips
        return {
            label: own.get(name_key(label)) or self._fraction(clade, counts[clade])
            for label, clade in tips.clades.items()
        }

    def _species(self, clade: str, tips: int) -> float:
        amount = self._amounts[clade]
        if self.totals.kind == "fraction":
            return tips / amount
        return amount + tips * (self.totals.kind == "missing")

    def _fraction(self, clade: str, tips: int) -> float:
        stated = self.totals.kind == "fraction"
        return self._amounts[clade] if stated else tips / self._species(clade, tips)

    def _check(self, tips: Placed) -> None:
        if tips.doubled:
            label, clades = next(iter(tips.doubled.items()))
            raise PhylofyError(
                f"the clades of {self.source} overlap: {label} is in {listing(sorted(clades))}. "
                "Put each tip in one clade, and leave nested clades' species out of the outer one."
            )
        if not tips.unlisted:
            return
        remedy = "Add their rows"
        if self.groups is not None:
            rowless = sorted(set(self.groups.names(tips.unlisted)[0].values()))
            remedy = (
                f"Add a row for {listing(rowless)}, as in {self.groups.source}"
                if rowless
                else f"Give each a clade in {self.groups.source}"
            )
        elif not self.totals.homes:
            remedy = "Add rows for their genera, give the tips' clades with --groups TABLE"
        raise PhylofyError(
            f"{self.source} has no clade for {counted(len(tips.unlisted), 'tip')} of the tree: "
            f"{listing(tips.unlisted)}. {remedy}, or remove those tips with --drop."
        )

    def spare(self, tips: Placed) -> list[str]:
        """The clades with no tip in the tree. Of a taxonomy, those in the tree's own taxon."""
        present, inside = set(tips.clades.values()), self.totals.inside
        absent = [clade for clade in self._amounts if clade not in present]
        if not inside:
            return absent
        shared = set.intersection(*(inside[clade] for clade in present))
        return [clade for clade in absent if shared <= inside[clade]]

    def overall(
        self, fractions: Mapping[str, float], absent: list[str], whole: Richness | None
    ) -> tuple[Richness, tuple[str, ...]]:
        """Of the whole tree. ``whole`` is the tree's own row, if it has one."""
        species = sum(1 / fraction for fraction in fractions.values())
        beside = sum(self._species(clade, 0) for clade in absent)
        # Totals that have most of their species elsewhere are of a larger group than the tree.
        counts = bool(self.totals.inside) or 0 < beside < species
        if whole is None and self.totals.kind == "fraction":
            whole = Richness("fraction", self.totals.backbone * len(fractions) / species)
        elif whole is None:
            whole = Richness("total", round(species + beside * counts))
        notes = []
        if absent:
            fate = (
                "They count in the whole tree's sampling, so remove any from outside its clade."
                if counts
                else "They were left out of the whole tree's sampling."
            )
            notes.append(
                f"the tree has no tip of {counted(len(absent), 'clade')} in {self.source}: "
                f"{listing(absent)}. {fate}"
            )
        if self.totals.backbone < 1:
            notes.append(
                f"the backbone's fraction of {self.totals.backbone:g} in {self.source} lowers the "
                "whole tree's fraction, and leaves each clade's own as it is."
            )
        return whole._replace(warnings=()), tuple(notes)

    def mixing(self, tree: Tree, tips: Placed, fractions: Mapping[str, float]) -> tuple[str, ...]:
        """Missing species are taken to lie among their clade's tips, and that needs a place."""
        of_clade = {clade: fractions[label] for label, clade in tips.clades.items()}
        pairs = interleaved(tree, [tips.clades[label] for label in tree.labels])
        if mixed := sorted(f"{a} with {b}" for a, b in pairs if of_clade[a] != of_clade[b]):
            return (
                f"clades of {self.source} overlap on the tree [{listing(mixed)}]. Each tip keeps "
                "its clade's fraction, so the rates there are approximate. Join those clades in "
                "the table, use a higher rank, or remove stray tips with --drop.",
            )
        return ()
