"""Measure tip rates, and compare's claims, on trees whose lineages differ.

    python scripts/lineages_study.py [PART ...] [--trees N] [--jobs N]

The parts are tips, claims, power and fits. But for fits, the trees come from `lineage_truths`,
which shares no code with the models, and none of its processes is one that they assume.
"""

from functools import partial

import lineage_truths
import numpy as np
from calibration_study import generator
from shares import main

import phylofy

TRUTHS = {
    "one fast clade": lineage_truths.fast_clade,
    "jumps": partial(lineage_truths.jumps, spread=1.0, switching=0.08),
    "drift": lineage_truths.drift,
}
OWN_TRUTH = {"lambda": 1, "spread": 0.8, "switching": 0.05, "turnover": 0.3}


def tip_rates(name, number):
    truth = TRUTHS[name](200, generator("tips", name, number))
    table = phylofy.lineage_rates(truth.times, rng=number).table()
    rates = table["tip"].map(truth.rates)
    if table["speciation"].isna().all():
        return {"failed": 1}
    return {
        "failed": 0,
        "error": abs(np.log(table["speciation"] / rates)).mean(),
        "DR's": abs(np.log(table["dr"] / rates)).mean(),
        "bias": np.log(table["speciation"] / rates).mean(),
        "covered": rates.between(table["lower"], table["upper"]).mean(),
    }


def claims(name, number, turnover=0.0, trend=0.0):
    truth = TRUTHS[name](100, generator("claims", name, number), turnover=turnover)
    found = phylofy.compare(lineage_truths.slowed(truth.times, trend), simulations=39, rng=number)
    shares = {
        key: getattr(found, key).supported for key in ("lineages", "rate_change", "extinction")
    }
    shares["bursts"] = found.fractional_supported
    if found.lineages.model and not trend:
        rate = found.rate
        shares["mean covered"] = rate.lower <= np.mean(list(truth.rates.values())) <= rate.upper
    return shares


def fits(name, number):
    tree = phylofy.simulate_tree(model=name, params=OWN_TRUTH, tips=150, rng=generator(number))
    fit = phylofy.fit(tree, model=name)
    ends = {key: fit.interval(key) or (np.nan, np.nan) for key in OWN_TRUTH}
    covered = {key: low <= OWN_TRUTH[key] <= high for key, (low, high) in ends.items()}
    return covered | {
        "diagnose rejects": phylofy.diagnose(fit, simulations=39, rng=number).rejected
    }


PARTS = {
    "tips": {name: partial(tip_rates, name) for name in TRUTHS},
    "claims": {name: partial(claims, name) for name in TRUTHS},
    "power": {
        "one fast clade, turnover 0.7": partial(claims, "one fast clade", turnover=0.7),
        "one fast clade, a fivefold slowdown": partial(claims, "one fast clade", trend=5),
    },
    "fits": {"rate-jumps": partial(fits, "rate-jumps")},
}


if __name__ == "__main__":
    main(__doc__, PARTS)
