"""Rates among lineages, lined up with the tree as R has it."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from phylofy.display import Record
from phylofy.from_r.frames import in_r
from phylofy.from_r.serialising import Attributed, classed, data_frame, named, rows_frame
from phylofy.hypotheses.tip_rates import LineageRates, branches_of
from phylofy.report.export import lineage_rows
from phylofy.report.export.lineage_sets import lineage_table
from phylofy.sets.results import TreeResult
from phylofy.sets.shared_shifts import tip_key
from phylofy.sets.summary import Summary
from phylofy.trees.ape_order import ApeOrder, ape_order
from phylofy.trees.tree import Tree, tip_nodes


def of_tree(rates: LineageRates) -> Record:
    """Tips are in the order of ``tip.label``, and branches in that of ``edge``."""
    tree, answer = branches_of(rates)
    order = ape_order(tree)
    own = list(lineage_rows.tip_rows(rates))
    tips = [own[k] for k in _tip_order(tree, order)]
    branches = lineage_rows.branch_columns(rates, order.number, order.edges)
    shifts = (
        row | {"node": order.number[lineage_rows.node_of(shift, answer)]}
        for row, shift in zip(lineage_rows.shift_rows(rates.shifts), rates.shifts, strict=True)
    )
    return {
        **_of_tips(lineage_rows.TIP_COLUMNS, tips),
        "shifts": rows_frame((*lineage_rows.SHIFT_COLUMNS, "node"), shifts),
        "branches": data_frame(branches),
        "branch_rates": branches["speciation"],
        **({"tree": phylo(tree, order)} if is_whole(tree, order) else {}),
    }


def of_set(results: Sequence[TreeResult], summary: Summary) -> Record:
    """Pooled over each clade's trees, which differ in their branches.

    Tips are in the order of the first tree's ``tip.label``.
    """
    tips, shifts = (lineage_table(results, summary, rows) for rows in ("tips", "shifts"))
    places: dict[tuple[str, str], int] = {}
    for result in results:
        if tree := getattr(result.data, "topology", None):
            clade = result.clade if summary.clades else ""
            for label in _labels(tree, ape_order(tree)):
                places.setdefault((clade, tip_key(label)), len(places))
    rows = [
        in_r(row)
        for clade, own in groupby(tips.rows, lambda row: row.get("clade", ""))
        for row in sorted(own, key=lambda row: places.get((clade, tip_key(row.get("tip", ""))), 0))
    ]
    return {
        **_of_tips(tips.columns, rows),
        "shifts": rows_frame(shifts.columns, map(in_r, shifts.rows)),
    }


def _of_tips(columns: Sequence[str], rows: Sequence[Record]) -> Record:
    tips = [row for row in rows if "tip" in row]  # a clade that failed has a row with none
    rates = np.array([tip["speciation"] for tip in tips], dtype=float)
    names = [tip["tip"] for tip in tips]
    return {"tips": rows_frame(columns, rows), "tip_rates": named(rates, names)}


def is_whole(tree: Tree, order: ApeOrder) -> bool:
    """Whether R's tree has no nodes of one child, which the `Tree` would lack."""
    return len(order.edges) == len(tree.parent) - 1


def _tip_order(tree: Tree, order: ApeOrder) -> list[int]:
    """For each place in ``tip.label``, that tip's place among the `Tree`'s."""
    return order.number[tip_nodes(tree)].argsort().tolist()


def _labels(tree: Tree, order: ApeOrder) -> list[str]:
    return [tree.labels[k] for k in _tip_order(tree, order)]


def phylo(tree: Tree, order: ApeOrder) -> Attributed:
    number, below = order
    parts = {
        "edge": np.column_stack([number[tree.parent[below]], number[below]]),
        "edge.length": tree.length[below],
        "Nnode": len(number) - tree.n_tips,
        "tip.label": _labels(tree, order),
    }
    stem = float(tree.length[-1])
    return classed(parts | ({"root.edge": stem} if stem > 0 else {}), "phylo")
