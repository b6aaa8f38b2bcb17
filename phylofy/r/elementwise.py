"""An R function applied to an array, whether it was written for vectors or for one value.

R's ``max`` and ``min`` take a vector without complaint, and use one number for it all. Whether
that shows depends on the parameters: with a slope of 0 it does not. So no call is taken on trust.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, emit
from phylofy.r.functions import FIRST, mapped
from phylofy.values import Array

_MIXES_VALUES = (
    "your R function gives other results for a vector than for each of its values, so it was "
    "called with one value at a time. If it has max() or min() for a bound, pmax() and pmin() are "
    "quicker. If it needs a summary of all the values, such as their mean, write that number in."
)


class RElementwise:
    """``alongside`` gives further arguments by name, each a function of the same values."""

    def __init__(self, function: Any, alongside: Mapping[str, Callable[..., Any]]) -> None:
        self.function, self.alongside, self.takes_vectors = function, alongside, True

    def at_each(self, values: Array, versions: Mapping[str, Sequence[float]]) -> Array:
        """A row for each version of the parameters."""
        vectors = {FIRST: values} | {name: at(values) for name, at in self.alongside.items()}
        each = {name: np.array(own, dtype=float) for name, own in versions.items()}
        if self.takes_vectors and len(values) > 1:
            # `if` refuses a vector. A real fault is raised again just below.
            with suppress(PhylofyError):
                rows = mapped(self.function, each, vectors, len(values))
                if self._agrees(rows, vectors, each):
                    return rows
            self.takes_vectors = False
        return self._one_by_one(vectors, each)

    def _agrees(self, rows: Array, vectors: Mapping[str, Array], each: Mapping[str, Array]) -> bool:
        """At the middle, and where each vector is least and greatest."""
        ends = (end for own in vectors.values() for end in (own.argmin(), own.argmax()))
        chosen = list({rows.shape[1] // 2, *ends})
        alone = self._one_by_one({name: own[chosen] for name, own in vectors.items()}, each)
        agrees = np.allclose(rows[:, chosen], alone, rtol=1e-9, atol=0, equal_nan=True)
        # One number for the whole vector can only have been meant for one value.
        if not agrees and (rows != rows[:, :1])[np.isfinite(rows)].any():
            emit([_MIXES_VALUES])
        return agrees

    def _one_by_one(self, vectors: Mapping[str, Array], each: Mapping[str, Array]) -> Array:
        count, size = len(next(iter(each.values()), [0])), len(vectors[FIRST])
        if not size:
            return np.empty((count, 0))
        calls = {name: own.repeat(size) for name, own in each.items()}
        calls |= {name: np.tile(own, count) for name, own in vectors.items()}
        return mapped(self.function, calls, {}, 1).reshape(count, size)
