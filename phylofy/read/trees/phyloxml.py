"""Trees in PhyloXML."""

import re
from typing import Any

from phylofy.errors import DamagedFileError, PhylofyError, attempt, shorten
from phylofy.read.entries import Entry
from phylofy.trees.tree import Tree, from_parents

_LABELS = (
    "{*}name",
    "{*}taxonomy/{*}scientific_name",
    "{*}taxonomy/{*}code",
    "{*}sequence/{*}name",
)


def is_phyloxml(text: bytes) -> bool:
    return bool(re.search(rb"(?i)<(?:\w+:)?phyloxml", text[: 2**16]))


def phyloxml_entries(text: str, file: str) -> list[Entry]:
    from xml.etree import ElementTree

    try:
        document = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise DamagedFileError(
            f"{file}: the PhyloXML is broken ({error}). Export it again."
        ) from None
    entries = []
    for phylogeny in document.iterfind("{*}phylogeny"):
        name = (phylogeny.findtext("{*}name") or "").strip()
        entries.append(Entry(attempt(_tree, phylogeny, name), file, name))
    return entries


def _tree(phylogeny: Any, name: str) -> Tree:
    clades = phylogeny.findall("{*}clade")
    parent = [-1] * len(clades)
    for position, clade in enumerate(clades):  # the list grows as it is walked
        children = clade.findall("{*}clade")
        clades += children
        parent += [position] * len(children)
    labels = [next(filter(None, map(clade.findtext, _LABELS)), "").strip() for clade in clades]
    return from_parents(parent, [_length(clade) for clade in clades], labels, name)


def _length(clade: Any) -> float:
    text = clade.findtext("{*}branch_length") or clade.get("branch_length") or "nan"
    try:
        return float(text)
    except ValueError:
        raise PhylofyError(
            f"the branch length {shorten(text.strip())!r} is not a number. Export the tree again."
        ) from None
