"""The benchmark's files, each written when it is first needed."""

import re
import subprocess
import warnings
from pathlib import Path

import numpy as np

import phylofy


def _newick(tips, rng=1, **how):
    with warnings.catch_warnings(action="ignore"):
        how = {"params": {"lambda": 0.1}} | how
        return phylofy.simulate_tree(tips=tips, rng=rng, **how).to_newick()


def _posterior():
    rng = np.random.default_rng(1)

    def annotated():
        bare = _newick(200, rng).replace("t", "")
        return re.sub(":", lambda _: f":[&rate={float(rng.lognormal(-7, 0.3))!r}]", bare)

    names = ",\n".join(f"\t\t{k} t{k}" for k in range(1, 201))
    trees = "".join(f"tree STATE_{k} = [&R] {annotated()}\n" for k in range(1000))
    return f"#NEXUS\nBegin trees;\n\tTranslate\n{names}\n;\n{trees}End;\n"


def _covariate():
    """A slow wave with noise, at uneven ages, like a record of isotopes."""
    rng = np.random.default_rng(1)
    ages = np.append([0, 90], rng.uniform(0, 90, 16_998))
    values = 8 + 4 * np.sin(ages / 10) + rng.normal(0, 1, len(ages))
    return "age,x\n" + "".join(f"{age:.4f},{x:.3f}\n" for age, x in zip(ages, values, strict=True))


class Inputs:
    """Files in the ``given`` folder come first, and nothing is written there.

    ``geiger`` is an Rscript that has that package.
    """

    def __init__(self, scratch, given=None, geiger="Rscript"):
        self.scratch, self.given, self.geiger = scratch, given or scratch, geiger

    def _file(self, name, text):
        if (self.given / name).exists():
            return str((self.given / name).resolve())
        if not (path := self.scratch / name).exists():
            path.write_text(text())
        return str(path)

    def yule(self, tips):
        return self._file(f"t{tips}.nwk", lambda: _newick(tips))

    def bursty(self, tips):
        return self._file(f"bursty{tips}.nwk", lambda: _newick(tips, nu=0.8))

    def slowing(self, tips):
        params = {"lambda": 0.05, "alpha": 0.06, "mu": 0}
        return self._file(
            f"slowing{tips}.nwk", lambda: _newick(tips, model="exp-birth", params=params)
        )

    def jumping(self, tips):
        params = {"lambda": 0.1, "spread": 0.5, "switching": 0.002, "turnover": 0.2}
        return self._file(
            f"jumping{tips}.nwk", lambda: _newick(tips, model="rate-jumps", params=params)
        )

    def whales(self):
        code = 'data(whales, package = "geiger"); cat(ape::write.tree(whales$phy, digits = 17))'
        return self._file(
            "whales.nwk", lambda: subprocess.check_output([self.geiger, "-e", code], text=True)
        )

    def rounded(self, tips):
        def ages():
            return "age\n" + "".join(f"{age:.1f}\n" for age in phylofy.load(self.yule(tips)).ages)

        return self._file(f"rounded{tips}.csv", ages)

    def covariate(self):
        return self._file("covariate.csv", _covariate)

    def posterior(self):
        return self._file("post.trees", _posterior)

    def tenfold(self):
        head, mark, rest = Path(self.posterior()).read_text().partition("tree STATE")
        trees = mark + rest.rpartition("End;")[0]
        return self._file("tenfold.trees", lambda: head + trees * 10 + "End;\n")
