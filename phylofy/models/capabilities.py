"""What a likelihood may offer beyond its values. It inherits from each one that it has.

The first five give users something, and whatever needs one says so when it is missing. The rest
only help the search.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.contract import Likelihood
from phylofy.trees.ranked import RankedTree, yule_topology
from phylofy.values import Array


class Rates(NamedTuple):
    """Each lineage's rates. Those that a model cannot separate are NaN."""

    speciation: Array
    extinction: Array
    pulled: Array


class Capability(Likelihood):
    """``lack`` says what a model without it cannot do."""

    lack: ClassVar[str]

    @classmethod
    def of(cls, likelihood: Likelihood) -> Self:
        if not isinstance(likelihood, cls):
            raise PhylofyError(
                f"the {likelihood.model.name} model {cls.lack}. Choose another model for that."
            )
        return likelihood


class WaitLaws(Capability):
    """For diagnostics, quantile plots, the scan for shifts and the check for ridges."""

    lack = "gives no distribution for each wait, so its fit cannot be checked"

    @abstractmethod
    def wait_laws(self, rows: Array, points: Array) -> tuple[Array, Array]:
        """``nu`` for each row, and the log of the whole clade's rate in each wait."""


class RateCurves(Capability):
    """For rates through time and their bands."""

    lack = "gives no rates through time"

    @abstractmethod
    def rates(self, rows: Array, points: Array, ages: Array) -> Rates:
        """For points (rows, versions, axes) and ages (rows, ages): (rows, versions, ages)."""

    def curve_ages(self) -> Array:
        """The ages at which to draw them, from the present to each tree's start."""
        return self.sample.ages[:, :1] * np.linspace(0, 1, 201)


class Drawing(Capability):
    """For the parametric bootstrap, and the band of the lineages through time."""

    lack = "cannot draw trees, so it has no parametric bootstrap"

    @abstractmethod
    def draw(self, point: Array, count: int, rng: np.random.Generator, same_age: bool) -> Array:
        """Waits of trees with as many tips as the first, and its age if asked and possible."""

    def draw_trees(
        self, point: Array, count: int, rng: np.random.Generator, same_age: bool
    ) -> tuple[Array, tuple[RankedTree, ...]]:
        """The same with their topologies, which are Yule's wherever lineages are alike."""
        waits = self.draw(point, count, rng, same_age)
        return waits, tuple(yule_topology(self.sample.tips, rng) for _ in range(count))


class ClassChances(NamedTuple):
    """One tree's lineages at one point. ``birth`` and ``death`` are each class's rates today.

    ``chances`` has each class's at the young end of each branch and at the old, as
    (2, nodes, classes). ``factors`` (2, nodes) is what the rates are multiplied by there.
    """

    birth: Array
    death: Array
    chances: Array
    factors: Array


class LineageClasses(Capability):
    """For the rates of tips and branches."""

    lack = "gives all lineages one rate, so it has no rates for tips"

    @abstractmethod
    def class_chances(self, row: int, point: Array) -> ClassChances: ...

    def log_prior(self, points: Array) -> Array:
        """For averaging the first tree's rates over points; relative to a flat one on the box."""
        return np.zeros(len(points))


class SpeciesCurve(NamedTuple):
    """The number of species alive, given the tree: its mean and its 95% range at each age.

    Speciation equals extinction at the ``equilibrium``, and stops at the ``ceiling``.
    """

    age: Array
    mean: Array
    lower: Array
    upper: Array
    equilibrium: float | None
    ceiling: float | None


class Diversity(Capability):
    """For the number of species through time."""

    lack = "does not follow the species that are missing from the tree"

    @abstractmethod
    def species(self, point: Array) -> SpeciesCurve:
        """For the first tree."""


class WarmStart(Likelihood):
    @abstractmethod
    def nearer(self, start: Array, nested: Sequence[Array]) -> Array:
        """A lone start, moved nearer the maximum if the points of `Model.nested` show how."""


class Ridges(Likelihood):
    """A coarse likelihood whose profiles have several branches."""

    @abstractmethod
    def other_ridges(self, rows: Array, low: Array, high: Array) -> list[Array]:
        """Points within these bounds, one for each row, from which a profile may stay higher.

        With nothing held, the first may lead to a peak of its own.
        """


class Quadrature(Likelihood):
    """Its values come from a grid, which may be finer or coarser."""

    @abstractmethod
    def refined(self, points: Array) -> Self:
        """A more accurate version, or itself if it is accurate at these points."""

    def rough(self) -> Self:
        """A quicker version, good enough to search with, if this one is slow."""
        return self


@dataclass(frozen=True, eq=False, kw_only=True)
class RateEdges(Likelihood):
    """A rate can reach zero inside the bounds, as a user's may.

    ``barrier`` times the log of such rates is added to `derivatives`, to hold the search away.
    """

    barrier: float = 0.0

    @abstractmethod
    def edges(self, rows: Array, points: Array) -> list[str]:
        """For each row, the rate that has fallen to zero, or ``""``."""

    def made_valid(self, rows: Array, points: Array, low: Array, high: Array) -> Array:
        """Nearby points within these bounds at which no rate is negative, if it can find them."""
        return points


class Reparameterisable(Likelihood):
    """Some of its `params` follow from the axes, and need axes of their own to be profiled."""

    @abstractmethod
    def reparameterised(self) -> Likelihood | None:
        """The same likelihood on those axes, unless what is fixed leaves no need."""


class Restrictable(Likelihood):
    @abstractmethod
    def restricted(self) -> Self | None:
        """A version that allows for what many unreported parameters take from the scatter."""
