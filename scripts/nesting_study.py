"""Fit every built-in model to every clade in a folder, and look for searches that fell short.

    python scripts/nesting_study.py FOLDER [--species TABLE]

A model's maximum cannot be below that of a special case of it. The pairs are listed here, apart
from those that the models declare. With a table, only the models that take sampling are fitted.
It exits with 1 if a fit fails, does not converge or falls short.
"""

import argparse
import sys
import warnings
from pathlib import Path

import phylofy
from phylofy.models.catalogue import MODELS, can_sample
from phylofy.models.sampling import checked_sampling
from phylofy.read.side_tables import read_species

SPECIAL_CASES = {
    "birth-death": ["yule"],
    "two-rate": ["yule"],
    "two-rate-extinction": ["two-rate", "birth-death"],
    "power": ["yule"],
    "logistic": ["yule"],
    "power-extinction": ["power", "birth-death"],
    "logistic-extinction": ["logistic", "birth-death"],
    "exp-birth": ["birth-death"],
    "exp-death": ["birth-death"],
    "exp-both": ["exp-birth", "exp-death"],
    "fractional-yule": ["yule"],
    "fractional-power": ["power", "fractional-yule"],
    "fractional-logistic": ["logistic", "fractional-yule"],
    "fractional-birth-death": ["fractional-yule"],
    "trend-free": ["fractional-yule"],
    "skyline": ["yule"],
}
SLACK = 1e-6


def faults(path, species):
    """How many fits were tried, and what went wrong."""
    tree, maxima, found = phylofy.load(path), {}, []
    names = [name for name in MODELS if species is None or can_sample(name)]
    sampling = checked_sampling(None, species)
    names = [n for n in names if not MODELS[n].with_sampling(sampling).too_large(tree.n_tips)]
    for name in names:
        try:
            fit = phylofy.fit(tree, model=name, species=species)
        except phylofy.PhylofyError as error:
            found.append(f"{name} failed: {error}")
            continue
        maxima[name] = fit.loglik
        if not fit.converged:
            found.append(f"{name} did not converge")
    for name, cases in SPECIAL_CASES.items():
        for case in cases:
            if {name, case} <= maxima.keys() and maxima[name] < maxima[case] - SLACK:
                found.append(f"{name} is {maxima[case] - maxima[name]:.3g} below {case}")
    return len(names), found


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--species", help="a table of each clade's number of species")
    args = parser.parse_args()
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    totals, fits, wrong = read_species(args.species) if args.species else None, 0, 0
    for path in sorted(args.folder.iterdir()):
        count, found = faults(path, totals[path.stem] if totals else None)
        fits, wrong = fits + count, wrong + len(found)
        for fault in found:
            print(f"{path.stem}: {fault}")
    print(f"{fits} fits, {wrong} faults")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
