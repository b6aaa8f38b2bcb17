"""A diversity-dependent birth-death model."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.contract import Likelihood, Model
from phylofy.models.diversity_dependent.shapes import Dependence, require_valid
from phylofy.models.parameters import require_all
from phylofy.models.rate_families.model import FamilyModel
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.models.space import Params
from phylofy.trees.waits import WaitingTimes

# The work grows with the clade and not with the tree. Here a fit takes seconds, or minutes
# where extinction nearly equals speciation.
MOST_SPECIES = 3000
ETIENNE = "Etienne et al. 2012"


@dataclass(frozen=True, kw_only=True)
class DiversityDependentModel(Model):
    """``simpler`` models are its special cases. If it has no extinction, ``complete`` is the same
    for a tree with every species, and ``extended`` the same with extinction.
    """

    shape: Dependence
    sampling: Sampling = Sampling()
    by_diversity: bool = True
    simpler: tuple[Model, ...] = ()
    complete: FamilyModel | None = None
    extended: Callable[[], Model] | None = field(default=None, compare=False)
    costly = True

    def bind(self, sample: Sample) -> Likelihood:
        from phylofy.models.diversity_dependent.likelihood import DiversityLikelihood

        share = self.sampling.share(sample.tips)
        axes = self.shape.axes_for(sample, share, dict(self.fixed))
        return DiversityLikelihood(
            model=self, sample=sample, axes=axes, shape=self.shape, share=share
        )

    def too_large(self, tips: int) -> str:
        if (total := self.sampling.total(tips)) <= MOST_SPECIES:
            return ""
        return (
            f"the clade has {total:,} species, and diversity dependence with extinction or "
            f"missing species takes at most {MOST_SPECIES:,}"
        )

    def nested(self) -> tuple[Model, ...]:
        return tuple(model.with_sampling(self.sampling) for model in self.simpler)

    def with_extinction(self) -> Model | None:
        if self.extended is None:
            return super().with_extinction()
        return self.extended().with_sampling(self.sampling)

    def settled(self, sample: Sample) -> Model:
        """A total that equals the tips hides no species."""
        return (self.sampling.share(sample.tips) == 1 and self.in_simulations()) or self

    def in_simulations(self) -> Model | None:
        if self.complete is None:
            return None
        return replace(self.complete, name=self.name, fixed=self.fixed, with_hidden_species=self)

    @property
    def dated(self) -> bool:
        return True

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        from phylofy.models.diversity_dependent.drawing import drawn_waits

        self.require_scheme()
        if tips is None and self.sampling.fraction is None:
            raise PhylofyError("--species needs --tips. Add it, or give --sampling.")
        given = dict(self.fixed) | dict(params)
        require_all(self.name, self.shape.names, given)
        share = self.sampling.share(tips or 1)
        most = round(8 * (tips + 20) / share) if tips else min(limit, 100_000)
        waits = drawn_waits(require_valid(self.shape, given, most), 2, age, tips, share, rng)
        return WaitingTimes(waits[:-1], np.arange(2, len(waits) + 1), waits[-1], name="simulated")
