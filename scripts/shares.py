"""The command line of a study whose cells give numbers for each tree. It prints their means."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import phylofy


def quietly(measure, number):
    warnings.simplefilter("ignore", phylofy.PhylofyWarning)
    return measure(number)


def main(description, parts):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--trees", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the number of the first tree")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.jobs) as pool:
        for label, measure in (cell for part in args.parts for cell in parts[part].items()):
            numbers = range(args.first, args.first + args.trees)
            rows = list(pool.map(partial(quietly, measure), numbers))
            keys = dict.fromkeys(key for row in rows for key in row)
            means = (f"{k} {np.mean([row[k] for row in rows if k in row]):.3f}" for k in keys)
            print(f"{label}: {', '.join(means)}", flush=True)
