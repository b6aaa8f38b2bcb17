"""An entry's content parsed, and its tree pruned as the options say."""

from dataclasses import replace

from phylofy.errors import PhylofyError, attempt, listing
from phylofy.read.entries import Entry, TreeText
from phylofy.read.options import Reading
from phylofy.read.trees.annotations import contradiction
from phylofy.read.trees.dendropy_trees import parse_with_dendropy
from phylofy.read.trees.newick import parse_newick
from phylofy.trees import node_ages, pruning
from phylofy.trees.times import Data
from phylofy.trees.tree import Tree
from phylofy.values import Array


def content_of(entry: Entry, options: Reading) -> Tree | Data | Array:
    content = entry.content
    if isinstance(content, PhylofyError):
        raise content
    if isinstance(content, TreeText):
        parse = parse_newick if options.reader == "phylofy" else parse_with_dendropy
        return parse(content, entry.name)
    if isinstance(content, Tree) and content.name != entry.name:
        return replace(content, name=entry.name)
    return content


def edited(tree: Tree, options: Reading, entry: Entry) -> tuple[Tree, tuple[str, ...]]:
    """The tree, and the entry's notes with any new ones."""
    notes = entry.notes + contradiction(tree, entry.stated_ages, options.scale)
    if options.drop:
        tree, absent = _dropped(tree, options.drop, all_present=not entry.clade)
        notes += absent
    if options.clade:
        tree = pruning.keep_clade(tree, options.clade)
    if options.prune_extinct:
        tree, pruned = node_ages.prune_extinct(tree, options.tolerance)
        notes += pruned
    return tree, notes


def _dropped(tree: Tree, names: tuple[str, ...], all_present: bool) -> tuple[Tree, tuple[str, ...]]:
    """Among several clades, each has only some of the tips to drop."""
    try:
        return pruning.keep_tips(tree, ~pruning.find_tips(tree, names)), ()
    except PhylofyError:
        if all_present:
            raise
    parts = [part for name in names for part in name.split(",")]
    found = {part: attempt(pruning.find_tips, tree, [part]) for part in parts}
    absent = [part for part, tips in found.items() if isinstance(tips, PhylofyError)]
    present = [part for part in parts if part not in absent]
    tree = pruning.keep_tips(tree, ~pruning.find_tips(tree, present))
    return tree, (f"--drop names tips that are not in this clade: {listing(absent)}.",)
