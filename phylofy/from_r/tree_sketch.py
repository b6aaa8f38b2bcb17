"""The tree coloured by its rates, as ape draws it."""

import numpy as np

from phylofy.display import Record
from phylofy.from_r.lineage_frames import is_whole, phylo
from phylofy.hypotheses.lineages import Lineages
from phylofy.hypotheses.tip_rates import Branches
from phylofy.report.export.lineage_rows import node_of, node_rates
from phylofy.report.figures.axis_labels import age_label, per
from phylofy.report.figures.tree_plot import colour_range, tree_caption
from phylofy.trees.ape_order import ape_order, newick_order
from phylofy.trees.tree import Tree


def tree_sketch(tree: Tree, answer: Lineages, unit: str) -> Record:
    """``rates`` has one for each edge, if a model gave any, and ``shifts`` are nodes."""
    order = own if is_whole(tree, own := ape_order(tree)) else newick_order(tree)
    sketch = {
        "tree": phylo(tree, order),
        "shifts": np.array([order.number[node_of(shift, answer)] for shift in answer.shifts], int),
        "xlab": age_label(unit),
        "caption": tree_caption(answer, regimes=False),
    }
    if answer._rates is None:
        return sketch
    rates = node_rates(Branches(tree, answer))[order.edges, 0]
    key = f"Speciation rate ({per(unit, False)})"
    return sketch | {"rates": rates, "limits": colour_range(rates), "key": key}
