"""Hidden rate classes as a model, and the built-in ones. Nothing here waits for Numba."""

from dataclasses import dataclass, replace

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.models.axes import checked_coordinate
from phylofy.models.contract import Likelihood, Model, Needs
from phylofy.models.lineage_specific.classes import Classes, Lognormal
from phylofy.models.parameters import require_all
from phylofy.models.sample import Sample
from phylofy.models.sampling import Sampling
from phylofy.models.space import Params
from phylofy.trees.tree import Tree


@dataclass(frozen=True, kw_only=True)
class RateClassModel(Model):
    classes: Classes
    sampling: Sampling = Sampling()
    needs: Needs = Needs.TREE
    lineage_specific: bool = True
    simpler: tuple["RateClassModel", ...] = ()
    costly = True

    def bind(self, sample: Sample) -> Likelihood:
        from phylofy.models.lineage_specific.likelihood import RateClassLikelihood

        usual = float(self.classes.usual_rate(sample, self.sampling).mean())
        return RateClassLikelihood(
            model=self,
            sample=sample,
            axes=self.classes.axes(usual, sample.tips),
            classes=self.classes,
            sampling=self.sampling,
        )

    def nested(self) -> tuple[Model, ...]:
        held = dict(self.fixed)
        return tuple(
            replace(model, sampling=self.sampling).fixing(
                {name: held[name] for name in model.names if name in held}
            )
            for model in self.simpler
        )

    @property
    def names(self) -> list[str]:
        return [axis.name for axis in self.classes.axes(1, 1)]

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> Tree:
        from phylofy.models.lineage_specific.forward import forward_tree, tree_of_age

        self.require_scheme()
        given = dict(self.fixed) | dict(params)
        require_all(self.name, self.names, given)
        rates = self.classes.rates(given)
        # With no tree to give them a scale, the bounds of the rates and slopes are left open.
        for axis in self.classes.axes(1e100, 1):
            checked_coordinate(axis, given[axis.name])
        if tips is not None and age is None:
            return forward_tree(rates, tips, self.sampling.total(tips), rng).tree
        if tips is not None or age is None or self.sampling.fraction is None:
            raise PhylofyError(
                f"{self.name} is simulated by --tips, or by --age without --species. Give one."
            )
        return tree_of_age(rates, age, self.sampling.fraction, limit, rng).tree


def _built_in(name: str, meaning: str, citation: str, jumps: bool) -> tuple[RateClassModel, ...]:
    steady = RateClassModel(
        name=name,
        meaning=meaning,
        citation=citation,
        extinction=True,
        varies=False,
        classes=Lognormal(jumps),
    )
    return steady, replace(
        steady,
        name=f"{name}-trend",
        meaning=f"{meaning}, and all change steadily with time",
        varies=True,
        classes=Lognormal(jumps, trend=True),
        simpler=(steady,),
    )


RATE_JUMPS, RATE_JUMPS_TREND = _built_in(
    "rate-jumps", "rates that jump along branches", "Höhna et al. 2019", jumps=True
)
RATE_DRIFT, RATE_DRIFT_TREND = _built_in(
    "rate-drift", "rates that drift at splits", "Maliet et al. 2019", jumps=False
)


def pure_birth(model: Model) -> Model:
    """One of the built-in models with no extinction."""
    return model.fixing({"turnover": 0})
