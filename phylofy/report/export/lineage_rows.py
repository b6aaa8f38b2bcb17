"""Rates among lineages as rows: one for each tip, shift or branch."""

from collections.abc import Iterator, Sequence

import numpy as np

from phylofy.display import Record
from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.hypotheses.lineages import Lineages
from phylofy.hypotheses.tip_rates import Branches, LineageRates, TipRate, branches_of
from phylofy.trees.ape_order import newick_order
from phylofy.trees.tree import child_counts, depths, first_nodes, tip_nodes
from phylofy.values import Array

RATE_KEYS = ("speciation", "lower", "upper", "net_rate", "net_lower", "net_upper")
TIP_COLUMNS = ("tip", *RATE_KEYS, "dr", "shift", "shift_name")
SHIFT_COLUMNS = (
    *("shift", "shift_name", "n_tips", "crown_age", "stem_age"),
    *("ratio", "lower", "upper", "p_value"),
)


def tip_rows(rates: LineageRates) -> Iterator[Record]:
    """``shift`` counts from 1, and is the smallest shifted clade that holds the tip."""
    regimes = regimes_of(rates)[tip_nodes(branches_of(rates).tree)].tolist()
    return (tip_row(*pair, rates.shifts) for pair in zip(rates.tips, regimes, strict=True))


def tip_row(tip: TipRate, shift: int, shifts: Sequence[Record]) -> Record:
    return {
        **tip,
        "shift": shift or None,
        "shift_name": shifts[shift - 1]["name"] if shift else None,
    }


def shift_rows(shifts: Sequence[Record]) -> Iterator[Record]:
    for number, shift in enumerate(shifts, 1):
        yield {**shift, "shift": number, "shift_name": shift["name"], "n_tips": len(shift["tips"])}


def node_of(shift: Shift, answer: Lineages) -> int:
    """Its root in the `Tree`."""
    source = answer._tree.source
    assert source is not None
    return int(source[shift._node])


def regimes_of(rates: LineageRates) -> Array:
    """For each node of the `Tree`, the number of the smallest shift that holds it, or 0."""
    tree, answer = branches_of(rates)
    first = first_nodes(tree)
    regime = np.zeros(len(first), dtype=int)
    roots = [(node_of(shift, answer), number) for number, shift in enumerate(rates.shifts, 1)]
    for node, number in sorted(roots, reverse=True):
        regime[first[node] : node + 1] = number
    return regime


def node_rates(branches: Branches) -> Array:
    """(nodes of the `Tree`, `RATE_KEYS`), for the branch above each. NaN if there are none."""
    tree, answer = branches
    ranked, found = answer._tree, answer._rates
    values = np.full((len(tree.parent), len(RATE_KEYS)), np.nan)
    if found is not None and ranked.source is not None:
        real = ~np.append(ranked.made_up, np.zeros(ranked.n_tips, dtype=bool))
        values[ranked.source[real]] = np.array([*found.branch_speciation, *found.branch_net]).T[
            real
        ]
    return values


def branch_rows(rates: LineageRates) -> Iterator[Record]:
    """``node`` and ``parent`` are numbered as ape numbers them when it reads the tree's Newick."""
    number = newick_order(branches_of(rates).tree).number
    nodes = np.argsort(number)
    columns = branch_columns(rates, number, nodes[nodes < len(nodes) - 1])  # the root is last
    cells = (column.tolist() for column in columns.values())
    return (dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True))


def branch_columns(rates: LineageRates, number: Array, nodes: Array) -> dict[str, Array]:
    """For the branch above each of these nodes of the `Tree`, whose nodes have this ``number``."""
    tree, regime = branches_of(rates).tree, regimes_of(rates)
    depth, tips, above = depths(tree), tip_nodes(tree), tree.parent[nodes]
    age = np.maximum(np.median(depth[tips]) - depth, 0) * (child_counts(tree) > 0)
    names = np.full(len(number), None)
    names[tips] = tree.labels
    return {
        "node": number[nodes],
        "parent": number[above],
        "tip": names[nodes],
        "start_age": age[above],
        "end_age": age[nodes],
        **dict(zip(RATE_KEYS, node_rates(branches_of(rates))[nodes].T, strict=True)),
        "shift": np.where(regime > 0, regime, np.array(None))[nodes],
    }
