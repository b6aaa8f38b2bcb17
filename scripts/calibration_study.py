"""Measure how often each of compare's four answers is given, and diagnose's rejections.

    python scripts/calibration_study.py [PART ...] [--trees N]

The parts are claims, noise and diagnose. The trees come from `truths`, which shares no code with
the models. compare runs at its defaults, and is told the sampling where a user would know it.
The steady truths, whose error rates must be pinned down, get five times as many trees.
"""

import argparse
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import truths
from truths import TRUTHS

import phylofy
from phylofy.hypotheses.extinction import EXTINCTION
from phylofy.hypotheses.rate_change import RATE_CHANGE

SIZES = (30, 100, 500)
STEADY = [name for name in TRUTHS if name.startswith(("yule", "turnover"))]
NOISY = ("yule", "turnover 0.5", "shift down", "nu 0.9", "nu 0.7")
NOISE = (0.01, 0.05)
CLAIMS = {
    "change": "rate_change_supported",
    "extinction": "extinction_supported",
    "bursts": "fractional_supported",
    "imbalance": "balance_rejected",
}
DIAGNOSED = (
    ("yule", "yule"),
    ("yule, rounded", "yule"),
    ("turnover 0.5, sampled", "birth-death"),
    ("slowdown", "exp-birth"),
    ("shift down", "two-rate"),
    ("nu 0.7", "fractional-yule"),
    ("slowdown", "yule"),
    ("turnover 0.9", "fractional-yule"),
)


def generator(*labels):
    return np.random.default_rng(zlib.crc32(repr(labels).encode()))


def answers(cell):
    """The share of trees that gets each claim, with the simulations and by fixed leads alone."""
    name, tips, count, noise = cell
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    rng, truth = generator(name, tips), TRUTHS[name]
    trees = [truth.draw(tips, rng) for _ in range(count)]
    trees = [truths.noisy(tree, noise, rng) for tree in trees] if noise else trees
    table = phylofy.compare_all(trees, rng=rng, **truth.options(tips))
    shares = {claim: table[column].eq(True).mean() for claim, column in CLAIMS.items()}
    shares["change, unaided"] = (table["rate_change_aic_lead"] >= RATE_CHANGE.unaided).mean()
    shares["extinction, unaided"] = (table["extinction_aic_lead"] >= EXTINCTION.unaided).mean()
    shares["two-rate best"] = (table["best"] == "two-rate").mean()
    shares["two-rate chosen"] = (table["chosen"] == "two-rate").mean()
    shares["misfit"] = table["verdict"].str.contains("fails its checks").mean()
    shares["borderline"] = table["verdict"].str.contains("borderline").mean()
    return shares | {"failed": table["error"].notna().mean()}


def table_of(pool, labels, trees, sizes):
    """A row for each label, and in each cell the sizes. Large trees are half as many."""
    counts = [trees // (1 + (tips > 100)) for tips in sizes]
    cells = [
        (name, *size, noise) for name, noise in labels for size in zip(sizes, counts, strict=True)
    ]
    results = pool.map(answers, cells)
    print(f"\nPercent of {counts} trees, at {sizes} tips")
    for position, (name, noise) in enumerate(labels):
        row = [next(results) for _ in sizes]
        if not position:
            print(f"| Truth | {' | '.join(row[0])} |")
        texts = (" / ".join(f"{100 * shares[key]:.1f}" for shares in row) for key in row[0])
        print(
            f"| {name}{f', {noise:.0%} noise' if noise else ''} | {' | '.join(texts)} |", flush=True
        )


def rejections(cell):
    (name, model), count = cell
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    rng, truth = generator(name, model), TRUTHS[name]
    options = {"model": model, "simulations": 99, "rng": rng, **truth.options(100)}
    checks = [phylofy.diagnose(truth.draw(100, rng), **options) for _ in range(count)]
    p_values = [
        [part.p_value for part in (c, c.goodness_of_fit, c.dependence, c.trend)] for c in checks
    ]
    shares = " | ".join(f"{share:.1%}" for share in np.mean(np.array(p_values) <= 0.05, axis=0))
    return f"| {name} | {model} | {shares} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["claims", "noise", "diagnose"])
    parser.add_argument("--trees", type=int, default=200)
    parser.add_argument("--only", nargs="+", default=TRUTHS, help="the truths for the claims")
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.jobs) as pool:
        if "claims" in args.parts:
            for steady, trees in ((False, args.trees), (True, 5 * args.trees)):
                names = [name for name in args.only if (name in STEADY) == steady]
                table_of(pool, [(name, 0) for name in names], trees, args.sizes)
        if "noise" in args.parts:
            table_of(
                pool,
                [(name, noise) for name in NOISY for noise in NOISE],
                args.trees // 2,
                args.sizes,
            )
        if "diagnose" in args.parts:
            print(f"\n| Truth | Model | Overall | Fit | Dependence | Trend | of {2 * args.trees} |")
            print(*pool.map(rejections, [(pair, 2 * args.trees) for pair in DIAGNOSED]), sep="\n")


if __name__ == "__main__":
    main()
