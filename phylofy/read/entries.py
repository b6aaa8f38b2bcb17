"""What every reader yields: one tree or one list of times, perhaps not yet parsed."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.read.options import Reading
from phylofy.trees.times import Data
from phylofy.trees.tree import Tree
from phylofy.values import Array


@dataclass(frozen=True)
class TreeText:
    """A tree not yet parsed: its text from the first bracket, without the semicolon."""

    text: bytes
    file: str
    line: int
    translate: Mapping[str, str] | None = None
    clock_rate: float = 1.0


@dataclass(frozen=True)
class Entry:
    """``content`` is an error if the source knew already that this one is unusable.

    ``place`` starts error messages. ``number`` counts from 1 within the source, ``position`` does
    so within the clade, and ``alone`` says that the source holds nothing else. ``clade`` names the
    clade where the source keeps clades apart, as a folder or a named list does; a posterior's
    trees share one.

    ``stated_ages`` are the crown ages that the tree's annotations give. ``reading`` replaces the
    source's options for a tree that has had some of them applied. ``weight`` is the tree's
    say in its set, where the file gives one.
    """

    content: TreeText | Tree | Data | Array | PhylofyError
    place: str
    name: str = ""
    notes: tuple[str, ...] = ()
    number: int = 1
    position: int = 1
    alone: bool = True
    clade: str = ""
    stated_ages: tuple[float, ...] = ()
    reading: Reading | None = None
    weight: float | None = None

    def changed(self, **fields: object) -> Self:
        """As `dataclasses.replace`, at a fifth of its cost for each tree of a large set."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **fields)
        return copy

    def noting(self, *notes: str) -> Self:
        return self.changed(notes=(*self.notes, *notes)) if notes else self


class Failure(Entry):
    """The error that ended the reading of one clade. No burn-in or thinning hides it."""


@dataclass(frozen=True)
class CutOff:
    """Stands for a last tree that its program had not finished writing."""

    file: str
    line: int
    clade: str = ""


Item = Entry | CutOff


@dataclass(frozen=True)
class Source:
    """``entries`` starts from the beginning at each call. ``title`` names an unnamed tree.

    ``notes`` are warnings about the source as a whole.
    """

    place: str
    title: str
    entries: Callable[[], Iterable[Item]]
    notes: tuple[str, ...] = ()


def clade_items(
    items: Iterable[Item], clade: str, place: str, taken: set[str] | None = None
) -> Iterator[Item]:
    """The items as one clade, with any error as the last of them.

    Clades within it keep their own names, but for those in ``taken``, to which they are added.
    """
    names, count = {"": clade}, 0
    try:
        for item in items:
            if item.clade not in names:
                free = taken is not None and item.clade not in taken
                names[item.clade] = item.clade if free else f"{clade}/{item.clade}"
                if taken is not None:
                    taken.add(names[item.clade])
            count += 1
            yield replace(item, clade=names[item.clade])
        if not count:
            raise no_tree(place)
    except PhylofyError as error:
        yield Failure(error, place, clade=clade)


def no_tree(place: str) -> PhylofyError:
    return PhylofyError(f"{place}: it holds no tree. Give a file with a TREES block or Newick.")


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each repeat."""
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique


def placed(entry: Entry, error: PhylofyError) -> PhylofyError:
    """The error, starting with the file and the tree that it is about."""
    if isinstance(error, DamagedFileError) or isinstance(entry, Failure):  # it has them already
        return error
    return PhylofyError(f"{entry.place}{'' if entry.alone else f' ({entry.name})'}: {error}")
