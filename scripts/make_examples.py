"""Write the simulated trees that ship as ``example:NAME``, and the R package's.

python scripts/make_examples.py
"""

import re
from pathlib import Path

import numpy as np
from lineage_truths import fast_clade

import phylofy
from phylofy.read.sources import EXAMPLES
from phylofy.trees.tree import from_ordered_ages

FOLDER = Path(phylofy.__file__).parent / "examples"


def newick(tree):
    return re.sub(r":([^,();]+)", lambda m: f":{float(m[1]):.12g}", tree.to_newick())


def write(name, trees):
    lines = ["#NEXUS", f"[Not real data: {EXAMPLES[name]}.]", "Begin trees;"]
    for label, tree in trees.items():
        lines.append(f"tree {label} = [&R] {newick(tree)}")
    (FOLDER / f"{name}.nex").write_text("\n".join([*lines, "End;", ""]))


def posterior(rng):
    """One tree whose waits are jittered afresh for each sample, as dating error might."""
    waits = phylofy.simulate(nu=0.8, params={"lambda": 0.25}, tips=60, rng=rng)
    true = np.append(waits.durations, waits.censored)
    order, labels = rng.permutation(len(true)), [f"t{k + 1}" for k in range(60)]
    for state in range(100):
        jittered = true * rng.lognormal(0, 0.3, len(true)) * rng.lognormal(0, 0.1)
        ages = np.cumsum(jittered[::-1])[order]
        yield f"simulated_{state + 1}", from_ordered_ages(ages, labels, "")


def main():
    bursty = phylofy.simulate_tree(nu=0.7, params={"lambda": 0.3}, tips=120, rng=1)
    write("bursty", {"simulated_bursty": bursty})
    write(
        "yule", {"simulated_yule": phylofy.simulate_tree(params={"lambda": 0.2}, tips=120, rng=1)}
    )
    rates = {"lambda": 0.08, "alpha": 0.07, "mu": 0.03}
    slowdown = phylofy.simulate_tree(model="exp-birth", params=rates, tips=150, species=200, rng=1)
    write("slowdown", {"simulated_slowdown": slowdown})
    write("posterior", dict(posterior(np.random.default_rng(1))))
    uneven = fast_clade(60, np.random.default_rng(1), fold=6, turnover=0).times.topology
    (FOLDER.parent / "r" / "package" / "inst" / "simulated.tre").write_text(f"{newick(uneven)}\n")


if __name__ == "__main__":
    main()
