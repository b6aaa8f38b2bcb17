"""What every reader yields: one tree or one list of times, perhaps not yet parsed."""

from dataclasses import dataclass

from phylofy.data.times import Data
from phylofy.data.tree import Tree
from phylofy.errors import PhylofyError
from phylofy.read.newick import TreeText
from phylofy.values import Array


@dataclass(frozen=True)
class Entry:
    """``content`` is an error if the source knew already that this one is unusable.

    ``place`` starts error messages. ``number`` counts from 1 within the source, and ``alone``
    says that the source holds nothing else. ``clade`` names the clade where the source keeps
    clades apart, as a folder or a named list does; a posterior's trees share one.
    """

    content: TreeText | Tree | Data | Array | PhylofyError
    place: str
    name: str = ""
    notes: tuple[str, ...] = ()
    number: int = 1
    alone: bool = True
    clade: str = ""


@dataclass(frozen=True)
class CutOff:
    """Stands for a last tree that its program had not finished writing."""

    file: str
    line: int
