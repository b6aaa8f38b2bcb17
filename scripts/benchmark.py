"""Time phylofy beside ape, geiger, DDD, DendroPy and pymittagleffler, for docs/validation.md.

    python scripts/benchmark.py [PART ...] [--inputs FOLDER] [--cpu] [--geiger RSCRIPT]

With no PART it runs them all, which takes about twenty minutes. It writes its own trees, unless the
folder has them: post.trees (1,000 BEAST-style trees of 200 tips) and t100.nwk to t200000.nwk.
Each time is the best of several runs, taken in turn with the peer's. Commands run as an installed
package does, from bytecode. It needs R with ape, and a Unix. The part `lineages` needs geiger
too, in that R or in the one whose Rscript is given. To look for a slowdown, `--release COMMIT`
times that commit as well, in the tasks that every release can do.
"""

import argparse
import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from benchmarking.inputs import Inputs
from benchmarking.studies import studies
from benchmarking.timing import Bench

R_NEXUS = "lapply(ape::read.nexus(file), ape::branching.times)"
R_YULE = "fits <- lapply(ape::read.nexus(commandArgs(TRUE)), ape::yule)"
# ape::yule.time keeps its parameters in the outermost frame, so the copy is given another place.
# Its search fails unless the tree's height is about 1.
R_YULE_TIME = """
place <- new.env(parent = asNamespace("ape")); place$sys.frame <- function(which) place
yule_time <- ape::yule.time; environment(yule_time) <- place
tree <- ape::read.tree(file)
tree$edge.length <- tree$edge.length / max(ape::branching.times(tree))
birth <- function(a, b) exp(a + b * t); start <- c(log(ape::yule(tree)$lambda), 0.01)"""
PASS = """
from pymittagleffler import mittag_leffler
t = phylofy.mittag_leffler.rvs(0.7, size={}, random_state=1)
def peer(): return np.log(mittag_leffler(-(t**0.7), 0.7, 0.7).real * t**-0.3)"""
WAITS = "data = phylofy.simulate(nu=0.7, params={{'lambda': 1}}, tips={}, rng=1)"
INTERVALS = "fit = phylofy.fit(data{}); [fit.interval(name) for name in fit.params]"
START = "start = {'a': 0.1, 'b': 0, 'mu': 0.01}"
OWN = {
    "a formula": "phylofy.BirthDeath('a*exp(b*t)', 'mu', start)",
    "functions": "phylofy.BirthDeath(lambda t, a, b: a * np.exp(b * t), lambda t, mu: mu, start)",
}
DENDROPY = """
for tree in dendropy.Tree.yield_from_files([{!r}], "nexus"):
    tree.internal_node_ages(ultrametricity_precision=1e-5)"""

R_MEDUSA = "fit <- geiger::medusa(ape::read.tree(commandArgs(TRUE)), warnings = FALSE, ncores = 1)"
R_DDD = """ages <- ape::branching.times(ape::read.tree(commandArgs(TRUE)))
fit <- DDD::dd_ML(ages, ddmodel = 1, cond = 1, verbose = FALSE)"""
NAIVE = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import naive_diversity"
DENSE = """naive_diversity.loglik(
    data.ages, lambda n: np.maximum(0.174 - n / 1508, 0), lambda n: 0.062 + 0 * n, 1, 263)"""


def numerics(bench, files):
    setup, density = PASS.format(100_000), "phylofy.mittag_leffler.logpdf(t, 0.7)"
    peer = bench.code("peer()", setup, 1)
    bench.beside_release(
        "log density, 100,000 points", partial(bench.code, density, setup, 10), pymittagleffler=peer
    )
    tasks = [
        ("200-tip point estimate", "phylofy.fit(data)", 200, 10),
        ("200-tip fit with intervals", INTERVALS.format(""), 200, 40),
        *(
            (f"{n:,}-tip fit with intervals", INTERVALS.format(""), n, 0)
            for n in (1000, 10_000, 100_000)
        ),
    ]
    for task, code, tips, passes in tasks:
        peer = bench.code(f"for _ in range({passes}): peer()", PASS.format(200), 10)
        peers = {f"{passes} passes": peer} if passes else {}
        bench.beside_release(
            task, partial(bench.code, code, WAITS.format(tips), 50 if passes else 5), **peers
        )


def reading(bench, files):
    posterior, big = files.posterior(), files.yule(100_000)
    bench.beside_release(
        "posterior to branching times",
        partial(bench.code, f"list(phylofy.load_all({posterior!r}))", "", 2),
        ape=bench.inside_r(R_NEXUS, posterior),
    )
    bench.show(
        "the same by DendroPy",
        bench.code(DENDROPY.format(posterior), "import dendropy", 1),
        repeats=1,
    )
    bench.beside_release(
        "100,000-tip tree to branching times",
        partial(bench.code, f"phylofy.load({big!r})", "", 3),
        ape=bench.inside_r("ape::read.tree(file)", big),
    )


def starting(bench, files):
    for words in (["--help"], ["fit", "example:yule"]):
        bench.beside_release(" ".join(words), partial(bench.command, *words), repeats=15)


def posterior(bench, files):
    fit, ape = ["fit", files.posterior()], bench.process("Rscript", "-e", R_YULE, files.posterior())
    ml = partial(bench.command, *fit, "--method", "ml", "--csv")
    bench.beside_release("posterior, --method ml --csv", ml, repeats=5, ape=ape)
    for form in ([], ["--csv"], ["--json"]):
        ours = bench.command(*fit, "--model", "birth-death", *form)
        bench.show(" ".join(["posterior, birth-death", *form]), ours, ape=ape)


def tenfold(bench, files):
    fit = ["fit", files.tenfold(), "--method", "ml", "--csv"]
    for jobs in ("1", "2"):
        ours = partial(bench.command, *fit, "--jobs", jobs)
        bench.beside_release(f"ten times the trees, --jobs {jobs}", ours, repeats=1)


def large(bench, files):
    bench.beside_release(
        "fit, 200,000 tips", partial(bench.command, "fit", files.yule(200_000)), repeats=1
    )
    for model in ("birth-death", "exp-birth"):
        for tips in (10_000, 100_000, 200_000):
            ours = bench.command("fit", files.yule(tips), "--model", model)
            bench.show(f"{model}, {tips:,} tips", ours, repeats=1)


def comparing(bench, files, tips=200, seeds=(1, 2, 3), repeats=3):
    trees = {"Yule": files.yule(tips), "slowing": files.slowing(tips), "bursty": files.bursty(tips)}
    if tips == 200:
        trees["rounded"] = files.rounded(tips)
    for kind, tree in trees.items():
        for seed in seeds:
            ours = partial(bench.command, "compare", tree, "--seed", str(seed))
            bench.beside_release(f"compare, {tips:,} tips, {kind}, seed {seed}", ours, repeats)


def time_dependent(bench, files):
    """Each fit has all three of its intervals. ape is given no primitive, and finds none."""
    for tips in (100, 1000):
        tree = files.yule(tips)
        setup = f"data = phylofy.load({tree!r}); {START}"
        built_in = bench.code(INTERVALS.format(", model='exp-birth'"), setup, 5)
        call = 'yule_time(tree, birth, opti = "nlminb", start = start)'
        ape = bench.inside_r(call, tree, R_YULE_TIME)
        bench.show(f"exp-birth, {tips:,} tips", built_in, **{"ape::yule.time": ape})
        for kind, model in OWN.items():
            own = bench.code(INTERVALS.format(f", model={model}"), setup, 5)
            bench.show(f"the same as {kind}", own, **{"built in": built_in})
    rates = ["--birth", "a*exp(b*x)", "--death", "mu", "--start", "a=0.1,b=0,mu=0.01"]
    covariate = ["--covariate", f"x={files.covariate()}", "--json"]
    bench.show(
        "a covariate of 17,000 rows, --json",
        bench.command("fit", files.yule(100), *rates, *covariate),
        repeats=1,
    )


def lineages(bench, files):
    """MEDUSA finds shifts and gives no tip rates. It is too slow to be given the largest trees."""
    if subprocess.run([files.geiger, "-e", "library(geiger)"], capture_output=True).returncode:
        print("lineages was left out: R lacks geiger. Install it, or give --geiger RSCRIPT.")
        return
    whales = files.whales()
    bench.command("lineages", whales)()  # Numba compiles once, and keeps the result
    trees = {"the whales": (whales, 3), "1,000 tips, jumps": (files.jumping(1000), 1)}
    for kind, (tree, repeats) in trees.items():
        ours = bench.command("lineages", tree, "--seed", "1")
        medusa = bench.process(files.geiger, "-e", R_MEDUSA, tree)
        bench.show(f"lineages, {kind}", ours, repeats, MEDUSA=medusa)


def large_lineages(bench, files):
    bench.command("lineages", "example:yule")()
    for tips in (2500, 10_000):
        for kind, tree in (("Yule", files.yule(tips)), ("jumps", files.jumping(tips))):
            ours = bench.command("lineages", tree, "--seed", "1")
            bench.show(f"lineages, {tips:,} tips, {kind}", ours, repeats=1)


def diversity(bench, files):
    """DDD is no peer here unless this R has it. Dense matrices in SciPy always are."""
    whales, model = files.whales(), "'logistic-extinction'"
    setup = f"data = phylofy.load({whales!r}); phylofy.fit(data, model={model})"
    peers = {"one dense likelihood": bench.code(DENSE, f"{setup}; {NAIVE}", 1)}
    if not subprocess.run([files.geiger, "-e", "library(DDD)"], capture_output=True).returncode:
        peers["DDD"] = bench.process(files.geiger, "-e", R_DDD, whales)
    fit = bench.code(f"phylofy.fit(data, model={model})", setup, 3)
    bench.show("logistic-extinction, the whales", fit, **peers)
    intervals = bench.code(INTERVALS.format(f", model={model}"), setup, 3)
    bench.show("the same with intervals", intervals, **peers)


PARTS = {
    "numerics": numerics,
    "reading": reading,
    "starting": starting,
    "posterior": posterior,
    "tenfold": tenfold,
    "large": large,
    "compare": comparing,
    "compare-large": partial(comparing, tips=10_000, seeds=(1,), repeats=1),
    "time-dependent": time_dependent,
    "lineages": lineages,
    "lineages-large": large_lineages,
    "diversity": diversity,
    "study": studies,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--inputs", type=Path, help="a folder of trees; any that it lacks are made")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    parser.add_argument("--geiger", default="Rscript", metavar="RSCRIPT", help="an R with geiger")
    parser.add_argument("--release", metavar="COMMIT", help="time this commit too; needs git")
    args = parser.parse_args()
    if unknown := set(args.parts) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)!r}. Choose from {', '.join(PARTS)}.")
    print(
        f"{os.cpu_count()} cores; {'CPU' if args.cpu else 'elapsed'} time; ratios are ours/theirs"
    )
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(Path(name), args.cpu, args.release)
        files = Inputs(Path(name), args.inputs, args.geiger)
        for part in args.parts or PARTS:
            PARTS[part](bench, files)


if __name__ == "__main__":
    main()
