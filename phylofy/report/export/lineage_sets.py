"""Rates among lineages in any source, one tree or many, as a table and as annotated trees."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from phylofy.display import Record
from phylofy.hypotheses.lineages import LINEAGES
from phylofy.hypotheses.tip_rates import LineageRates, branches_of
from phylofy.report.export import nexus
from phylofy.report.export.lineage_rows import (
    SHIFT_COLUMNS,
    TIP_COLUMNS,
    shift_rows,
    tip_row,
    tip_rows,
)
from phylofy.report.export.rows import columns_of, tree_rows
from phylofy.sets.lineages import PooledLineages
from phylofy.sets.results import TreeResult
from phylofy.sets.shared_shifts import tip_key
from phylofy.sets.summary import Summary
from phylofy.trees.tree import Tree, tip_nodes

_SHARED_COLUMNS = (*(key for key in SHIFT_COLUMNS if key != "p_value"), "share", "exact_share")
_FDR_COLUMNS = (f"{LINEAGES.claim_key}_q_value", f"{LINEAGES.claim_key}_after_fdr")


class Table(NamedTuple):
    """A row lacks the columns in which it is empty."""

    columns: Sequence[str]
    rows: Iterable[Record]


def lineage_table(results: Sequence[TreeResult], summary: Summary, kind: str) -> Table:
    """With a row for each of the ``tips``, ``shifts`` or ``trees``."""
    if kind == "trees":
        rows = tree_rows(results, summary.clades)
        return Table(columns_of(rows), rows)
    tips = kind == "tips"
    if len(results) == 1 and (rates := results[0].lineages):
        own = tip_rows(rates) if tips else shift_rows(rates.shifts)
        return Table(TIP_COLUMNS if tips else SHIFT_COLUMNS, own)
    columns = (*TIP_COLUMNS, "shift_share") if tips else _SHARED_COLUMNS
    if summary.lineages:
        return Table(columns, _pooled_rows(summary.lineages, tips))
    return Table(("clade", *columns, *_FDR_COLUMNS, "error"), _clade_rows(summary, tips))


def _clade_rows(summary: Summary, tips: bool) -> Iterator[Record]:
    """A clade that failed, or has no shift to list, keeps one row."""
    for clade in summary.clades or ():
        shared: Record = {"clade": clade.name, "error": clade.error}
        if answer := clade.claims.get(LINEAGES.claim_key):
            shared |= dict(zip(_FDR_COLUMNS, (answer.q_value, answer.supported), strict=True))
        rows = list(_pooled_rows(clade._lineages, tips)) if clade._lineages else []
        yield from (row | shared for row in rows or [{}])


def _pooled_rows(pooled: PooledLineages, tips: bool) -> Iterator[Record]:
    """A tip's shift is the smallest that half of the trees find, or else the best supported."""
    if not tips:
        yield from shift_rows(pooled.shifts)
        return
    ranked = sorted(
        enumerate(pooled.shifts, 1), key=lambda own: (min(own[1].share, 0.5), -len(own[1].tips))
    )
    numbers = {tip_key(tip): number for number, shift in ranked for tip in shift.tips}
    for tip in pooled._tips.each():
        number = numbers.get(tip_key(tip.tip), 0)
        share = pooled.shifts[number - 1].share if number else None
        yield tip_row(tip, number, pooled.shifts) | {"shift_share": share}


def annotated_trees(
    results: Sequence[TreeResult], summary: Summary
) -> dict[str, tuple[Tree, list[nexus.Notes]]]:
    """Each clade's first usable tree. The tips of a posterior's also carry their pooled rates."""
    trees = {}
    for result in results:
        if result.data is not None and result.lineages:
            own = (summary.posteriors or {}).get(result.clade, summary)
            trees[result.clade or result.name] = _annotated(result.lineages, own.lineages)
    return trees


def _annotated(
    rates: LineageRates, pooled: PooledLineages | None
) -> tuple[Tree, list[nexus.Notes]]:
    tree, notes = branches_of(rates).tree, nexus.annotations(rates)
    if pooled:
        # The pooled tips are in another tree's order if this one has a weight of 0.
        by_name = {tip_key(row["tip"]): row for row in _pooled_rows(pooled, tips=True)}
        for node, label in zip(tip_nodes(tree).tolist(), tree.labels, strict=True):
            row = by_name[tip_key(label)]
            speciation = [row[key] for key in ("speciation", "lower", "upper")]
            notes[node] |= nexus.estimated("pooled_speciation", speciation) if speciation[0] else {}
            notes[node]["shift_share"] = row["shift_share"] or 0
    return tree, notes
