"""The classical Yule fit, in closed form."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from phylofy.display import Record, Result
from phylofy.errors import PhylofyError
from phylofy.read.loading import as_data
from phylofy.trees.times import waits_of
from phylofy.trees.waits import with_censored


@dataclass(frozen=True, repr=False)
class YuleFit(Result):
    """``rate`` is lambda: splits for each lineage in each unit of time."""

    rate: float
    se: float
    loglik: float

    def to_dict(self) -> Record:
        return {"lambda": self.rate, "se": self.se, "loglik": self.loglik}


def fit_yule(source: Any) -> YuleFit:
    """The number of splits over the total branch length, conditioned on the crown age.

    It equals ``ape::yule`` and ``laser::pureBirth``, and takes ties as they are.
    """
    waits = waits_of(as_data(source))
    durations, j = with_censored(waits)
    events, exposure = len(waits), float(durations @ j)
    if not (events and 0 < exposure < np.inf and waits.index.min() > 0):
        raise PhylofyError("the waits give no Yule rate. Give waits above 0, with j from 1 up.")
    rate = events / exposure
    loglik = float(np.log(waits.index).sum() + events * (np.log(rate) - 1))
    return YuleFit(rate, rate / events**0.5, loglik)
