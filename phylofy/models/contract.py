"""What every model provides. Fitting, intervals, tests, plots and sets use nothing else.

A `Model` declares what it is, and binds to a batch of trees to give a `Likelihood`. Those two
methods, `Model.bind` and `Likelihood.values`, are all that a new model must write. The rest has
defaults here, or is one of the `capabilities`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from phylofy.errors import PhylofyError, suggestion
from phylofy.models.axes import checked_coordinate
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.models.space import ParameterSpace, Params
from phylofy.numerics.differences import by_differences
from phylofy.numerics.newton import Derivatives
from phylofy.trees.tree import Tree
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array


class Needs(Enum):
    """What a model reads of the data."""

    WAITS = "the inter-birth times"
    AGES = "the ages of a tree's splits"
    TREE = "the whole tree"


class GivenAges(NamedTuple):
    """The ages that the user named, oldest first."""

    shifts: tuple[float, ...] = ()
    mass_extinctions: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """``name``, ``meaning`` and ``citation`` are words for the reader. Two models that differ
    only in them are equal, so a name can change no result.

    It allows for ``extinction``, for a rate that ``varies`` through time, and for bursts if it is
    ``fractional``; ``nu`` is then its first axis. A ``lineage_specific`` one lets lineages differ,
    and one that varies ``by_diversity`` follows the number of species and not the age.
    One that is ``pulled_only`` makes no claim about
    speciation and extinction apart, and one of ``deaths`` is a pure death process. A model that is
    a ``users_own`` may have parameters in any unit, and several peaks.

    ``sampling`` is None if it can only treat the tree as
    complete, and otherwise follows one of its ``schemes``. ``fixed`` holds parameters at values.
    ``unranked`` says why its AIC cannot be set beside the others', if it cannot. A ``costly``
    one is spared whatever would take thousands of its likelihood's values.
    """

    name: str = field(compare=False)
    meaning: str = field(default="", compare=False)
    citation: str = field(default="", compare=False)
    needs: Needs = Needs.AGES
    extinction: bool = False
    varies: bool = True
    fractional: bool = False
    pulled_only: bool = False
    lineage_specific: bool = False
    by_diversity: bool = False
    deaths: bool = False
    users_own: bool = False
    sampling: Sampling | None = None
    schemes: tuple[str, ...] = ("uniform",)
    fixed: tuple[tuple[str, float], ...] = ()
    unranked: str = ""
    costly: ClassVar[bool] = False

    @abstractmethod
    def bind(self, sample: Sample) -> "Likelihood":
        """The likelihood, before any parameter is fixed."""

    def likelihood(self, sample: Sample) -> "Likelihood":
        self.require_data(sample)
        return self.bind(sample).holding(dict(self.fixed))

    def can_read(self, sample: Sample) -> bool:
        has_tree = sample.trees is not None
        return {Needs.WAITS: True, Needs.AGES: sample.is_tree, Needs.TREE: has_tree}[self.needs]

    def require_data(self, sample: Sample) -> None:
        self.require_scheme()
        if reason := self.too_large(sample.tips):
            raise PhylofyError(
                f"{reason}. Fit a part of it with --clade, or a slowdown in time with exp-birth."
            )
        if self.can_read(sample):
            return
        if sample.is_tree:
            given, remedy = "ages with no topology", "Give the tree itself, as Newick or Nexus."
        else:
            given = "waits with no present to count back from"
            source = "the tree" if self.needs is Needs.TREE else "the tree or its ages"
            remedy = f"Give {source}, without --input waits or --first-index."
        raise PhylofyError(
            f"the {self.name} model needs {self.needs.value}, but these are {given}. {remedy}"
        )

    def require_scheme(self) -> None:
        if self.sampling and self.sampling.scheme not in self.schemes:
            raise PhylofyError(
                f"{self.name} cannot use {self.sampling.scheme} sampling. Use birth-death or an "
                "exp- model for the rates, trend-free for nu, or a table of each clade's own "
                "fraction (--sampling) for rates among lineages."
            )

    def too_large(self, tips: int) -> str:
        """Why it cannot take a tree of so many tips, if it cannot."""
        return ""

    def with_sampling(self, sampling: Sampling) -> "Model":
        """A model that cannot use it is left as it is."""
        return self if self.sampling in (None, sampling) else replace(self, sampling=sampling)

    def in_simulations(self) -> "Model | None":
        """What a test searches its simulated trees with in its place, if it is too slow itself."""
        return self

    def fixing(self, values: Params) -> Self:
        fixed = tuple((dict(self.fixed) | dict(values)).items())
        return replace(self, fixed=fixed) if values else self

    def nested(self) -> tuple["Model", ...]:
        """Special cases of this model, whose maxima its own must reach."""
        return ()

    def with_extinction(self) -> "Model | None":
        """The model that tells the same story with extinction, if there is one."""
        return self if self.extinction else None

    def settled(self, sample: Sample) -> "Model":
        """The model with any choices that it makes from one tree made."""
        return self

    @property
    def search_cost(self) -> float:
        """What its search gains by chance, in units of AIC beyond 2 for each parameter."""
        return 0.0

    @property
    def given_ages(self) -> GivenAges:
        return GivenAges()

    @property
    def covariates(self) -> Mapping[str, Any]:
        """Each `Covariate` that its rates depend on, by name."""
        return {}

    @property
    def sentences(self) -> tuple[str, ...]:
        """What a paper's methods should say of it, beyond its ``meaning``."""
        return ()

    @property
    def dated(self) -> bool:
        """Whether it names ages, so that only trees of one age can be set beside each other."""
        return any(self.given_ages)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What to know about any fit of it."""
        return ()

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes | Tree:
        """A crown tree, given its tips or its age. It fails past ``limit`` splits.

        Its waits are enough where lineages are alike.
        """
        raise PhylofyError(f"the {self.name} model cannot be simulated. Choose another.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Likelihood(ParameterSpace, ABC):
    """Methods that take ``rows`` work on those trees of the sample, in any order and with repeats.

    Where the data cannot separate parameters, their intervals are open if it has ``open_ridges``,
    and otherwise there are none. A ``coarse`` one is searched on rough `outputs`.
    """

    model: Model
    open_ridges: ClassVar[bool] = True
    coarse: ClassVar[bool] = False

    @abstractmethod
    def values(self, rows: Array, points: Array) -> Array:
        """The log-likelihood at one point for each row, on the constant of `ape::yule`."""

    def starts(self) -> list[Array]:
        """Places to search from, each with a point for every tree."""
        return [self.scales * [axis.start for axis in self.axes]]

    def derivatives(self, rows: Array, points: Array) -> Derivatives:
        """The values with their gradients and Hessians, by differences unless it knows better."""
        return Derivatives(*(part[0] for part in self.differences(rows, points)))

    def differences(self, rows: Array, points: Array) -> Derivatives:
        """Of each of the `outputs`."""
        # A step should bend the log-likelihood well above its rounding error, which grows with it.
        box, aim = (self.box[0][rows], self.box[1][rows]), 1e-8 * max(len(self.sample.j), 1000)
        return by_differences(self.outputs, rows, points, self.steps(rows, points), box, aim)

    def outputs(self, rows: Array, points: Array) -> Array:
        """For points (rows, versions, axes), the values as (1, rows, versions)."""
        values = self.values(rows.repeat(points.shape[1]), points.reshape(-1, points.shape[2]))
        return values.reshape(1, *points.shape[:2])

    def notes(self) -> tuple[str, ...]:
        """How to read its estimates."""
        return ()

    def holding(self, fixed: Params) -> "Likelihood":
        """With these parameters fixed, at values in their own units."""
        axes, held = {axis.name: axis for axis in self.axes if axis.shown}, dict(self.held)
        for name, value in fixed.items():
            if name not in axes:
                raise PhylofyError(
                    f"the {self.model.name} model has no parameter {name!r} to fix. "
                    + suggestion(name, axes)
                )
            held[name] = checked_coordinate(axes[name], value)
        return replace(self, held=held) if fixed else self
