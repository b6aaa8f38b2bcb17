"""One tree's own assumptions, where the tables of species and groups are of the clades in it."""

from dataclasses import replace

from phylofy.errors import PhylofyError, attempt
from phylofy.models.catalogue import Assumptions
from phylofy.trees.times import BranchingTimes, Data
from phylofy.trees.tree import Tree

Noted = tuple[Assumptions, tuple[str, ...]]


def for_tree(
    given: Assumptions, data: Data, clade: str, *, tree_wide: bool, by_lineage: bool
) -> Noted:
    """As `Assumptions.for_clade`, with each tip's clade and fraction where the tables have them.

    The flags say which rates are wanted. ``tree_wide`` ones need only the whole tree's sampling, so
    a table that gives that but cannot place the tips is no error for them alone.
    """
    own, notes = given.for_clade(clade, data.name)
    own, tree = replace(own, within=None, groups=None), _topology(data)
    if tree is None:
        note = "these are times with no tips, so the table for --groups was not used."
        return own, (*notes, *[note] * bool(given.groups))
    row = given.listed_as(clade, data.name)
    unnamed = given.within is not None and not clade and row not in given.within.totals.amounts
    if divides(given, data, clade) or (unnamed and not tree_wide):
        divided = attempt(_divided, given, tree, row, not clade, by_lineage)
        if not isinstance(divided, PhylofyError):
            own, notes = divided
            notes += own.sampling.pooling(tree.n_tips) if tree_wide else ()
        elif tree_wide and row is not None and not (by_lineage and unnamed):
            notes = (f"{divided} Until then, all clades are taken as sampled alike.",)
        else:
            raise divided
    if given.groups is not None:
        names, more = given.groups.names(tree.labels)
        own, notes = replace(own, tip_clades=names), (*notes, *more)
    return own, notes


def _topology(data: Data | None) -> Tree | None:
    return data.topology if isinstance(data, BranchingTimes) else None


def divides(given: Assumptions, data: Data | None, clade: str) -> bool:
    """Whether the table of species is one of the clades within this tree."""
    tree = _topology(data)
    if given.within is None or data is None or tree is None or (clade and given.groups is None):
        return False
    table, row = given.within.totals, given.listed_as(clade, data.name)
    if row in table.amounts and not table.homes:
        return False
    tips = given.within.placed(tree.labels)
    if row in table.amounts:
        return len(set(tips.clades.values())) > 1
    if table.homes or given.groups:
        return len(tips.unlisted) < tree.n_tips or (row is None and given.groups is not None)
    # A table of whole trees may happen to name a genus of a tree that it lacks.
    return 2 * len(tips.unlisted) <= tree.n_tips


def _divided(
    given: Assumptions, tree: Tree, row: str | None, alone: bool, by_lineage: bool
) -> Noted:
    table = given.within
    assert table is not None
    assert given.totals is not None
    tips = table.placed(tree.labels)
    fractions = table.fractions(tips)
    # Beside a tree with a row of its own, or one of several, the spare rows are of other trees.
    named = given.totals[row] if row and row in table.totals.amounts else None
    whole, notes = table.overall(fractions, table.spare(tips) if alone and not named else [], named)
    sampling = given.sampling.with_richness(whole)
    if sampling.scheme == "uniform" and {sampling.share(tree.n_tips)} != set(fractions.values()):
        sampling = replace(sampling, by_tip=frozenset(fractions.items()))
        notes += table.mixing(tree, tips, fractions) if by_lineage else ()
    own = replace(
        given, sampling=sampling, tip_clades=tips.names, totals=None, within=None, groups=None
    )
    return own, (*table.totals.warnings, *tips.notes, *notes)
