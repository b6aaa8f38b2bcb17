"""A quantity known through time, such as temperature, for use in a time-dependent model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, counted
from phylofy.read.side_tables import read_covariate
from phylofy.values import Array, frozen, positive

# A table may stop short of either end of a tree by this share of its age, as rounding leaves it.
_SLACK = 1e-3


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Covariate:
    """A table of ages and values, as a function of age that is linear between the rows.

    ``source`` is a CSV, a workbook or R data, a DataFrame, or a pair of arrays. Rows may be in
    any order, and those of one age are averaged. ``smooth`` replaces each value with the curve's
    mean over a window of that width. Calling it outside the table's ages is an error.
    """

    ages: Array
    values: Array
    name: str
    warnings: tuple[str, ...]

    def __init__(
        self, source: Any, *, smooth: float | None = None, name: str = "covariate"
    ) -> None:
        given, raw = (
            (source.ages, source.values)
            if isinstance(source, Covariate)
            else read_covariate(source)
        )
        ages, group, counts = np.unique(given, return_inverse=True, return_counts=True)
        if len(ages) < 2:
            raise PhylofyError(f"{name} has values at fewer than two ages. Give a longer table.")
        values, notes = np.bincount(group, raw) / counts, tuple(getattr(source, "warnings", ()))
        if repeated := int(np.count_nonzero(counts > 1)):
            notes += (
                f"{name} has several rows at {counted(repeated, 'age')}; they were averaged.",
            )
        if smooth is not None:
            ages, values = _running_mean(ages, values, positive("smooth", smooth))
        vars(self).update(ages=frozen(ages), values=frozen(values), name=name, warnings=notes)

    def __repr__(self) -> str:
        return f"Covariate({self.name!r}, ages {self.ages[0]:g} to {self.ages[-1]:g})"

    def __call__(self, t: Any) -> Any:
        self.require_span(float(np.min(t)), float(np.max(t)))
        return np.interp(t, self.ages, self.values)

    def require_span(self, youngest: float, oldest: float) -> None:
        slack = _SLACK * min(max(oldest, self.ages[-1] - self.ages[0]), abs(self.ages[-1]))
        if youngest < self.ages[0] - slack or oldest > self.ages[-1] + slack:
            raise PhylofyError(
                f"the table of {self.name} runs from age {self.ages[0]:.6g} to "
                f"{self.ages[-1]:.6g}, "
                f"but the tree needs it from {youngest:.6g} to {oldest:.6g}. Give a table that "
                "spans the tree, in the same unit of time."
            )


def _running_mean(ages: Array, values: Array, width: float) -> tuple[Array, Array]:
    """The mean over time and not over rows, so that densely sampled ages count for no more."""
    # Ten points to a window follow the mean closely; the limit keeps the panels affordable.
    count = int(np.clip(10 * (ages[-1] - ages[0]) / width, 50, 20_000))
    centres = np.linspace(ages[0], ages[-1], count + 1)
    ends = np.clip([centres - width / 2, centres + width / 2], ages[0], ages[-1])
    areas = np.append(0, np.cumsum(np.diff(ages) * (values[1:] + values[:-1]) / 2))
    row = np.searchsorted(ages, ends, side="right") - 1
    area = areas[row] + (ends - ages[row]) * (values[row] + np.interp(ends, ages, values)) / 2
    return centres, (area[1] - area[0]) / (ends[1] - ends[0])
