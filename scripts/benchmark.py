"""Time phylofy beside pymittagleffler, ape and DendroPy, in one run.

    python scripts/benchmark.py [POSTERIOR.trees BIG.nwk]

Without files it writes its own: 1,000 BEAST-style trees of 200 tips, and one tree of
100,000 tips. Each time is the best of several runs. It needs R with ape, and a Unix.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import dendropy
import numpy as np
import pymittagleffler

import phylofy

PHYLOFY = [sys.executable, "-m", "phylofy"]
R_NEXUS = "lapply(ape::read.nexus(file), ape::branching.times)"
R_YULE = "fits <- lapply(ape::read.nexus(commandArgs(TRUE)), ape::yule)"


def best(function, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*command):
    return lambda: subprocess.run(command, check=True, capture_output=True)


def inside_r(code, file):
    """The time of the code alone, once R has started and loaded ape."""
    timed = f"min(replicate(3, system.time({code})[[3]]))"
    script = f"library(ape); file <- commandArgs(TRUE); cat({timed})"
    return float(subprocess.check_output(["Rscript", "-e", script, file]))


def peak_megabytes(*command):
    """Measured from a small process, as a child starts with its parent's high-water mark."""
    probe = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return int(subprocess.check_output([sys.executable, "-c", probe, *command])) / unit


def show(task, ours, peer="", theirs=None):
    beside = f"{peer}: {theirs:.4g} s, which is {theirs / ours:.3g} times ours" if theirs else ""
    print(f"{task:46}{ours:10.4g} s   {beside}", flush=True)


def write_inputs(folder):
    rng = np.random.default_rng(1)

    def tree(tips):
        return phylofy.simulate_tree(params={"lambda": 0.1}, tips=tips, rng=rng).to_newick()

    def annotated():
        bare = tree(200).replace("t", "")
        return re.sub(":", lambda _: f":[&rate={float(rng.lognormal(-7, 0.3))!r}]", bare)

    names = ",\n".join(f"\t\t{k} t{k}" for k in range(1, 201))
    trees = "".join(f"tree STATE_{k} = [&R] {annotated()}\n" for k in range(1000))
    (folder / "run.trees").write_text(
        f"#NEXUS\nBegin trees;\n\tTranslate\n{names}\n;\n{trees}End;\n"
    )
    (folder / "big.nwk").write_text(tree(100_000))
    return str(folder / "run.trees"), str(folder / "big.nwk")


def numerics():
    def peer(t):
        return np.log(pymittagleffler.mittag_leffler(-(t**0.7), 0.7, 0.7).real * t**-0.3)

    def waits(tips):
        return phylofy.simulate(nu=0.7, params={"lambda": 1}, tips=tips, rng=1)

    def with_intervals(data):
        fit = phylofy.fit(data)
        return fit.interval("nu"), fit.interval("lambda")

    t, small = phylofy.mittag_leffler.rvs(0.7, size=100_000, random_state=1), waits(200)
    ours = best(lambda: phylofy.mittag_leffler.logpdf(t, 0.7), 20)
    show("log density, 100,000 points", ours, "pymittagleffler", best(lambda: peer(t)))
    one = best(lambda: peer(t[:200]), 200)
    show("200-tip point estimate", best(lambda: phylofy.fit(small), 200), "10 passes", 10 * one)
    show(
        "200-tip fit with intervals",
        best(lambda: with_intervals(small), 200),
        "40 passes",
        40 * one,
    )
    for tips in (1000, 10_000, 100_000):
        show(f"{tips:,}-tip fit with intervals", best(lambda d=waits(tips): with_intervals(d)))  # noqa: B008


def reading(posterior, big):
    def with_dendropy():
        for tree in dendropy.Tree.yield_from_files([posterior], "nexus"):
            tree.internal_node_ages(ultrametricity_precision=1e-5)

    ours = best(lambda: list(phylofy.load_all(posterior)))
    show("posterior to branching times", ours, "ape", inside_r(R_NEXUS, posterior))
    show("", ours, "DendroPy", best(with_dendropy, 1))
    theirs = inside_r("ape::read.tree(file)", big)
    show("100,000-tip tree to branching times", best(lambda: phylofy.load(big)), "ape", theirs)


def whole_processes(posterior, folder):
    fit = [*PHYLOFY, "fit", "--method", "ml", "--csv"]
    theirs = best(process("Rscript", "-e", R_YULE, posterior))
    show("fit the posterior", best(process(*fit, posterior)), "Rscript with ape::yule", theirs)
    head, mark, rest = Path(posterior).read_text().partition("tree STATE")
    tenfold = folder / "tenfold.trees"
    tenfold.write_text(head + (mark + rest.rpartition("End;")[0]) * 10 + "End;\n")
    show("ten times the trees", best(process(*fit, tenfold), 1))
    show("ten times the trees, --jobs 2", best(process(*fit, tenfold, "--jobs", "2"), 1))
    print(f"{'peak memory for ten times the trees':46}{peak_megabytes(*fit, tenfold):10.0f} MB")
    show("--help", best(process(*PHYLOFY, "--help")))
    show("fit one small tree", best(process(*PHYLOFY, "fit", "example:yule")))
    compare = process(*PHYLOFY, "compare", posterior, "--tree", "1")
    show("compare, 200 tips", best(compare, 3))


def main():
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    print(f"{os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as name:
        posterior, big = sys.argv[1:] or write_inputs(Path(name))
        numerics()
        reading(posterior, big)
        whole_processes(posterior, Path(name))


if __name__ == "__main__":
    main()
