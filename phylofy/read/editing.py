"""A parsed tree with tips dropped, a clade kept and fossils pruned, as the options say."""

from phylofy.errors import PhylofyError, attempt, listing
from phylofy.read.entries import Entry
from phylofy.read.options import Reading
from phylofy.read.trees.annotations import contradiction
from phylofy.trees import pruning
from phylofy.trees.tree import Tree
from phylofy.trees.ultrametric import prune_extinct


def edited(tree: Tree, options: Reading, entry: Entry) -> tuple[Tree, tuple[str, ...]]:
    """The tree, and the entry's notes with any new ones."""
    notes = entry.notes + contradiction(tree, entry.stated_ages, options.scale)
    if options.drop:
        tree, absent = _dropped(tree, options.drop, all_present=not entry.clade)
        notes += absent
    if options.clade:
        tree = pruning.keep_clade(tree, options.clade)
    if options.prune_extinct:
        tree, pruned = prune_extinct(tree, options.tolerance)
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
