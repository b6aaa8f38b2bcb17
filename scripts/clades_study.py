"""Bias and coverage of the shared nu, its test of sharing, and control of false discoveries.

python scripts/clades_study.py nu [--studies 40] [--only DESIGN ...]
python scripts/clades_study.py fdr [--studies 10]
"""

import argparse
import time
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import truths
from numpy.random import Generator
from truths import TRUTHS

import phylofy
from phylofy.parallel import Workers
from phylofy.sets.nu_inversion import Inverted, inverted
from phylofy.sets.nu_scores import evidence, profile

Draw = Callable[[int, Generator], phylofy.BranchingTimes]
USUAL, MIXED = [50] * 20, [12, 15, 20, 25, 30, 40, 60, 100, 150, 300]


def bursty(nu: float) -> Draw:
    return lambda tips, rng: truths.fractional(tips, nu, 1, 0, 1, rng)


def on_a_grid(draw: Draw) -> Draw:
    """Ages rounded to half the median wait."""

    def rounded(tips: int, rng: Generator) -> phylofy.BranchingTimes:
        times = draw(tips, rng)
        return truths.rounded(times, np.median(times.waiting_times().durations) / 2)

    return rounded


def unresolved(draw: Draw, branch: float = 0) -> Draw:
    return lambda tips, rng: truths.unresolved(draw(tips, rng), branch, rng)


def printed(draw: Draw) -> Draw:
    """Lengths kept to four decimals, in trees whose height is about 5."""

    def shortened(tips: int, rng: Generator) -> phylofy.BranchingTimes:
        tree = draw(tips, rng).topology
        return phylofy.load(phylofy.Tree(tree.parent, tree.length.round(4), tree.labels))

    return shortened


YULE = TRUTHS["yule"].draw
OUTSIDE = ("turnover 0.9, sampled", "shift down", "two shifts", "diversified", "yule, rounded")
# The true nu, or None if it differs; the ways to draw a clade, taken in turn; the clades' tips.
DESIGNS: dict[str, tuple[float | None, Sequence[Draw], Sequence[int]]] = {
    "nu 1": (1, [YULE], USUAL),
    "nu 0.9": (0.9, [bursty(0.9)], USUAL),
    "nu 0.7": (0.7, [bursty(0.7)], USUAL),
    "nu 0.9, 3 clades": (0.9, [bursty(0.9)], [50] * 3),
    "nu 0.9, 60 clades of 15": (0.9, [bursty(0.9)], [15] * 60),
    "nu 0.9, mixed sizes": (0.9, [bursty(0.9)], MIXED),
    "nu 0.8, turnover 0.8": (0.8, [TRUTHS["nu 0.8, turnover 0.8"].draw], USUAL),
    "nu 0.8, rounded": (0.8, [on_a_grid(bursty(0.8))], USUAL[:10]),
    "nu 0.8, lengths rounded": (0.8, [printed(bursty(0.8))], USUAL),
    "nu 0.8, polytomies": (0.8, [unresolved(bursty(0.8))], USUAL),
    **{name: (1, [TRUTHS[name].draw], USUAL) for name in OUTSIDE},
    "polytomies": (1, [unresolved(YULE)], USUAL),
    "polytomies, rounded": (1, [unresolved(on_a_grid(YULE))], USUAL),
    "near-ties": (1, [unresolved(YULE, 1e-6)], [200] * 5),
    "half 1, half 0.8": (None, [YULE, bursty(0.8)], USUAL),
    "half 0.9, half 0.7": (None, [bursty(0.9), bursty(0.7)], USUAL),
    "one 0.6 among 1": (None, [bursty(0.6), *[YULE] * 19], USUAL),
}


def one_study(draws: Sequence[Draw], sizes: Sequence[int], rng: Generator) -> Inverted:
    """As compare finds it, without each clade's own comparison."""
    profiles = []
    for k, tips in enumerate(sizes):
        waits = draws[k % len(draws)](tips, rng).waiting_times()
        profiles.append(profile(evidence(waits, None, int(rng.integers(2**32)))))
    return inverted(profiles, int(rng.integers(2**32)), Workers())


def nu_study(studies: int, only: Sequence[str]) -> None:
    print("design | uncorrected | estimate | its sd | covers | width | sharing rejected | seconds")
    for number, (name, (nu, draws, sizes)) in enumerate(DESIGNS.items()):
        if only and name not in only:
            continue
        rng, start = np.random.default_rng(number), time.process_time()
        found = [one_study(draws, sizes, rng) for _ in range(studies)]
        estimate, lower, upper, p_value, peak = np.array(found).T
        covers = "-" if nu is None else f"{np.sum((lower <= nu) & (nu <= upper))}/{studies}"
        print(
            f"{name} | {peak.mean():.3f} | {estimate.mean():.3f} | {estimate.std():.3f} | {covers}"
            f" | {np.mean(upper - lower):.3f} | {np.sum(p_value <= 0.05)}/{studies}"
            f" | {(time.process_time() - start) / studies:.2f}",
            flush=True,
        )


MIXTURE = ["yule"] * 6 + ["turnover 0.5"] * 2 + ["shift down"] * 4 + ["nu 0.7"] * 4
FLAGS = {
    "rate_change": "rate_changes",
    "extinction": "has_extinction",
    "bursts": "has_bursts",
    "imbalance": "lineages_vary",
}


def fdr_study(studies: int) -> None:
    rng, mixture = np.random.default_rng(0), [TRUTHS[name] for name in MIXTURE]
    found = {claim: [] for claim in FLAGS}
    for _ in range(studies):
        clades = {f"c{k}": truth.draw(60, rng) for k, truth in enumerate(mixture)}
        rows = phylofy.compare_all(clades, rng=rng).attrs["summary"]["clades"]
        for claim, seen in found.items():
            seen.append([[r["claims"][claim][key] for r in rows] for key in ("alone", "supported")])
    print("claim | control | false discovery rate | false claims | true claims found")
    for claim, seen in found.items():
        true = np.array([getattr(truth, FLAGS[claim]) for truth in mixture])
        for label, said in zip(("none", "5%"), np.swapaxes(seen, 0, 1), strict=True):
            rate = np.mean((said & ~true).sum(axis=1) / said.sum(axis=1).clip(1))
            print(
                f"{claim} | {label} | {rate:.3f} | {said[:, ~true].sum()}/{said[:, ~true].size}"
                f" | {said[:, true].sum()}/{said[:, true].size}"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("nu", "fdr"))
    parser.add_argument("--studies", type=int, default=40)
    parser.add_argument("--only", nargs="*", choices=list(DESIGNS), default=[])
    args = parser.parse_args()
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    nu_study(args.studies, args.only) if args.part == "nu" else fdr_study(args.studies)
