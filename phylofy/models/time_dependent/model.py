"""A time-dependent birth-death model: a shape, with sampling, epochs and mass extinctions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from phylofy.errors import PhylofyError, counted, suggestion
from phylofy.models.axes import Axis, Role, log_axis
from phylofy.models.contract import GivenAges, Likelihood, Model, Needs
from phylofy.models.parameters import require_all
from phylofy.models.sample import Sample
from phylofy.models.sampling import SCHEMES, Sampling
from phylofy.models.space import Params
from phylofy.models.time_dependent.drawing import new_tree
from phylofy.models.time_dependent.epochs import SEARCH_COST, Epochs, shift_names
from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood
from phylofy.models.time_dependent.own_likelihood import OwnLikelihood
from phylofy.models.time_dependent.shapes import Shape
from phylofy.models.time_dependent.timeline import Timeline
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array
from phylofy.wording import listed


@dataclass(frozen=True, kw_only=True)
class TimeDependentModel(Model):
    """``extinctions`` are the ages of mass extinctions, oldest first. ``simpler`` models are
    special cases of its shape, and ``extended`` is the same with extinction, where it has none.
    """

    shape: Shape
    sampling: Sampling = Sampling()
    epochs: Epochs = Epochs()
    extinctions: tuple[float, ...] = ()
    simpler: tuple["TimeDependentModel", ...] = ()
    schemes: tuple[str, ...] = SCHEMES
    extended: Callable[[], "TimeDependentModel"] | None = field(default=None, compare=False)

    def bind(self, sample: Sample) -> Likelihood:
        return self.with_shifts(sample, self.epochs.first_guess(sample))

    def with_shifts(self, sample: Sample, shifts: Array) -> TimeDependentLikelihood:
        """``shifts`` has a row of ages for each tree, or one for all."""
        timeline = self._timeline(shifts, sample.tips)
        return self._kind(
            model=self,
            sample=sample,
            axes=self._axes(timeline, sample),
            timeline=timeline,
            unseen=self._unseen(sample.tips),
            searched=bool(self.epochs.searched),
        )

    @property
    def _kind(self) -> type[TimeDependentLikelihood]:
        return OwnLikelihood if self.users_own else TimeDependentLikelihood

    def require_data(self, sample: Sample) -> None:
        super().require_data(sample)
        if sample.simulated:
            return
        self.shape.require_span(float(sample.ages[:, 0].max()))
        self.epochs.check(sample)
        if self.epochs.ages and not self.epochs.copies <= dict(self.fixed).keys():
            self.epochs.require_splits(sample)
        if self.extinctions and self.extinctions[0] >= (age := sample.ages[:, 0].min()):
            raise PhylofyError(
                f"a mass extinction at {self.extinctions[0]:g} is older than the tree ({age:.6g}), "
                "so it left no trace there. Leave it out, or check the unit of time."
            )

    def _unseen(self, tips: int) -> int:
        return self.sampling.total(tips) - tips if self.sampling.diversified(tips) else 0

    def _timeline(self, shifts: Array, tips: int) -> Timeline:
        share = self.sampling.share(tips)
        share = 1.0 if self.pulled_only or self.sampling.scheme == "diversified" else share
        several = len(self.extinctions) > 1
        ages = {
            f"survival{k + 1}" if several else "survival": a for k, a in enumerate(self.extinctions)
        }
        return Timeline(
            self.shape, shifts, self.epochs.shifting if shifts.size else (), ages, share
        )

    def _axes(self, timeline: Timeline, sample: Sample) -> tuple[Axis, ...]:
        axes = [
            replace(axis, name=copy)
            for axis in self.shape.axes_for(sample, dict(self.fixed))
            for copy in dict.fromkeys(timeline.copies(axis.name))
        ]
        chances = (log_axis(name, Role.SURVIVAL, 0.5, high=1) for name in timeline.extinctions)
        return (*axes, *(replace(axis, neutral=1.0) for axis in chances))

    def on_top(self, epochs: Epochs, extinctions: tuple[float, ...]) -> "TimeDependentModel":
        """This model with these epochs and mass extinctions."""
        if self.epochs.count or self.pulled_only:
            raise PhylofyError(
                f"{self.name} already lets the rate change freely, so it takes no epochs or mass "
                "extinctions. Put them on yule or birth-death."
            )
        if epochs.count and not epochs.shifting:
            if (level := self.shape.speciation_level) is None:
                raise PhylofyError(
                    f"speciation in {self.name} is proportional to none of its parameters. Say "
                    "which of them differ by epoch, with --shifting."
                )
            epochs = replace(epochs, shifting=(level,))
        for name in epochs.shifting if epochs.count else ():
            if name not in self.shape.names:
                hint = suggestion(name, self.shape.names)
                raise PhylofyError(f"{self.name} has no parameter {name!r} for --shifting. {hint}")
        for name in epochs.copies & set(self.shape.names) if epochs.count else ():
            raise PhylofyError(
                f"{name} would name both your parameter and another's value in one epoch. "
                "Rename yours."
            )
        changes = [counted(epochs.count, "shift")] if epochs.count else []
        changes += [counted(len(extinctions), "mass extinction")] if extinctions else []
        return replace(
            self,
            meaning=f"{self.meaning or 'your model'}, with {' and '.join(changes)}",
            epochs=epochs,
            extinctions=extinctions,
            varies=True,
            needs=Needs.AGES,
            extinction=self.extinction or bool(extinctions),
            simpler=(self,),
        )

    def fixing(self, values: Params) -> Self:
        """Shifts that are all fixed are no longer searched."""
        rest = dict(values)
        if not rest.keys() & shift_names(self.epochs.searched):
            return super().fixing(rest)
        epochs = replace(
            self.epochs, ages=tuple(self.epochs.taken_from(rest, "--fix")[0]), searched=0
        )
        return replace(self, epochs=epochs).fixing(rest)

    def nested(self) -> tuple[Model, ...]:
        held = dict(self.fixed)
        return tuple(
            replace(model, sampling=self.sampling)
            for model in self.simpler
            if not (model.users_own and held)
        )

    def with_extinction(self) -> Model | None:
        if self.extinction or self.extended is None:
            return super().with_extinction()
        return replace(self.extended(), sampling=self.sampling)

    @property
    def search_cost(self) -> float:
        return SEARCH_COST * self.epochs.searched

    @property
    def given_ages(self) -> GivenAges:
        return GivenAges(self.epochs.ages, self.extinctions)

    @property
    def covariates(self) -> Mapping[str, Any]:
        return self.shape.covariates

    @property
    def sentences(self) -> tuple[str, ...]:
        epochs, events = self.epochs, []
        if epochs.count:
            found = f"{counted(epochs.searched, 'age')} found by search"
            when = f"age {listed(f'{age:g}' for age in epochs.ages)}" if epochs.ages else found
            events.append(f"{listed(epochs.shifting)} shifted at {when}")
        if ages := listed(f"{age:g}" for age in self.extinctions):
            events.append(f"mass extinction struck at age {ages}")
        return (f"In it, {', and '.join(events)} (Stadler 2011).",) if events else ()

    @property
    def dated(self) -> bool:
        return bool(super().dated or self.shape.knots.size or self.users_own)

    @property
    def cautions(self) -> tuple[str, ...]:
        return self.shape.cautions

    def simulate(
        self,
        params: Params,
        tips: int | None,
        age: float | None,
        limit: int,
        rng: np.random.Generator,
    ) -> WaitingTimes:
        if tips is None and (self.sampling.fraction is None or self.sampling.scheme != "uniform"):
            raise PhylofyError("--species and diversified sampling need --tips. Add it.")
        given = dict(self.fixed) | dict(params)
        timeline = self._timeline(self.epochs.taken_from(given, "--param"), tips or 1)
        names = [copy for name in self.shape.names for copy in timeline.copies(name)]
        values = _checked_values(self.name, [*dict.fromkeys(names)], [*timeline.extinctions], given)
        waits = new_tree(timeline, values, tips, age, self._unseen(tips or 1), limit, rng)
        return WaitingTimes(waits[:-1], np.arange(2, len(waits) + 1), waits[-1], name="simulated")


def _checked_values(
    model: str, rates: list[str], chances: list[str], given: Params
) -> dict[str, Array]:
    names = rates + chances
    require_all(model, names, given)
    for name in chances:
        if not 0 < given[name] <= 1:
            raise PhylofyError(f"{name} is {given[name]:g}. Give a chance above 0 and at most 1.")
    return {name: np.full((1, 1, 1, 1), given[name]) for name in names}
