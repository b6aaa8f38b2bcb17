"""Measure how often the verdict's first rates, and its fold change, cover the truth.

    python scripts/headline_study.py [PART ...] [--trees N] [--jobs N]

The parts are `alike`, whose lineages share their rates, and `unequal`, where the truth is the mean
of the tips. The trees come from `truths` and `lineage_truths`. The tests go by fixed leads, so
nothing is simulated. A width is the interval's length over the true speciation rate.
"""

from functools import partial

import lineage_truths
import numpy as np
import truths
from calibration_study import generator
from diversity_study import sigmoid, straight
from shares import main

import phylofy


def step(older, age):
    return np.where(age > 0.7, older, 1.0)


def scores(found, birth, net, fall=None):
    """``fall`` is speciation at the crown over that at the present."""
    rate, own = found.rate, found.fit.curve([0]).iloc[0]
    row = {
        "rate": rate.lower <= birth <= rate.upper,
        "net": found.net_rate.lower <= net <= found.net_rate.upper,
        "width": min((rate.upper - rate.lower) / birth, 10),
        "chosen model": own["speciation_lower"] <= birth <= own["speciation_upper"],
        "words": len(found.verdict.split()),
    }
    if fall and (fold := found.rate_change.fold):
        truth = fall if found.rate_change.direction == "fell" else 1 / fall
        row["fold"] = fold.lower <= truth <= fold.upper
    return row


def alike(label, birth, death, sampling, tips, number):
    ages = truths.history(
        tips, birth, death, generator("headline", label, tips, number), sampling
    ).ages
    today, then = (float(birth(age)) if callable(birth) else birth for age in (0.0, ages[0]))
    found = phylofy.compare(ages, sampling=sampling, simulations=0)
    return scores(found, today, today - death, then / today if callable(birth) else None)


def unequal(label, draw, turnover, tips, number):
    truth = draw(tips, generator("headline", label, tips, number), turnover=turnover)
    mean = np.mean(list(truth.rates.values()))
    return scores(phylofy.compare(truth.times, simulations=0), mean, mean * (1 - turnover))


ALIKE = {
    "Yule": (1, 0, 1),
    "turnover 0.5": (1, 0.5, 1),
    "turnover 0.9": (1, 0.9, 1),
    "turnover 0.5, 30% sampled": (1, 0.5, 0.3),
    "a threefold fall": (partial(step, 3.0), 0, 1),
    "the same with extinction": (partial(step, 3.0), 0.5, 1),
    "a threefold rise": (partial(step, 1 / 3), 0, 1),
    "an exponential slowdown": (np.exp, 0, 1),
    "the same with extinction, half sampled": (np.exp, 0.5, 0.5),
    "a linear slowdown": (straight, 0.1, 1),
    "a sigmoid slowdown": (sigmoid, 0, 1),
}
UNEQUAL = {
    "one fast clade": (lineage_truths.fast_clade, 0),
    "the same with turnover 0.5": (lineage_truths.fast_clade, 0.5),
    "drift": (lineage_truths.drift, 0),
    "jumps": (partial(lineage_truths.jumps, spread=1.0, switching=0.08), 0),
}
PARTS = {
    part: {
        f"{label}, {tips} tips": partial(measure, label, *cell, tips)
        for label, cell in cells.items()
        for tips in (40, 120)
    }
    for part, measure, cells in (("alike", alike, ALIKE), ("unequal", unequal, UNEQUAL))
}

if __name__ == "__main__":
    main(__doc__, PARTS)
