"""Fitting models to a sample, each once and after those nested in it; and to trees like it."""

from dataclasses import dataclass, field, replace

import numpy as np

from phylofy.fitting.maximum import Solved, maximum
from phylofy.models.capabilities import Drawing, RateEdges
from phylofy.models.contract import Model, Needs
from phylofy.models.sample import Sample, observed_like
from phylofy.values import Array


@dataclass(frozen=True, eq=False)
class Fitter:
    """``fitter[model]`` is that model's maximum on every tree of the sample."""

    sample: Sample
    _known: dict[Model, Solved] = field(default_factory=dict)

    def __getitem__(self, model: Model) -> Solved:
        if model not in self._known:
            likelihood = model.likelihood(self.sample)
            nested = [self[simpler] for simpler in model.nested()] if likelihood.size else []
            if likelihood.shifts:
                from phylofy.fitting.shifts import with_best_shifts

                self._known[model] = with_best_shifts(model, self.sample, nested)
            else:
                self._known[model] = maximum(likelihood, nested=nested)
        solved = self._known[model]
        if solved.likelihood.model.name != model.name:  # an equal model, under another name
            return replace(solved, likelihood=replace(solved.likelihood, model=model))
        return solved

    def aic_at_most(self, truth: Solved) -> Array:
        """For trees drawn from a one-tree fit: that model's AIC at the point they were drawn at."""
        if truth.likelihood.model in self._known:
            return self[truth.likelihood.model].aic
        if truth.likelihood.shifts or isinstance(truth.likelihood, RateEdges):
            return np.full(len(self.sample), np.inf)
        likelihood = truth.likelihood.on(self.sample)
        with np.errstate(all="ignore"):
            points = np.clip(truth.best.point, *likelihood.box)
            return 2 * likelihood.size - 2 * likelihood.values(np.arange(len(points)), points)

    def rows(self, rows: Array) -> "Fitter":
        if len(rows) == len(self.sample):
            return self
        return Fitter(
            self.sample.rows(rows), {m: solved.rows(rows) for m, solved in self._known.items()}
        )

    def converged(self) -> Array:
        """Mark the trees on which every fit so far converged, or could not be made at all."""
        fits = (solved.best for solved in self._known.values())
        return np.all([best.converged | np.isinf(best.value) for best in fits], axis=0)


def drawn(
    solved: Solved, count: int, rng: np.random.Generator, same_age: bool, trees: bool = False
) -> Sample:
    """Trees from a one-tree fit, rounded as its tree was. Topologies come only where needed."""
    likelihood, point = Drawing.of(solved.likelihood), solved.best.point[0]
    if not (trees or likelihood.model.needs is Needs.TREE):
        return observed_like(likelihood.sample, likelihood.draw(point, count, rng, same_age))
    waits, topologies = likelihood.draw_trees(point, count, rng, same_age)
    return replace(observed_like(likelihood.sample, waits), trees=topologies)


def refitted(solved: Solved, count: int, rng: np.random.Generator, same_age: bool) -> Solved:
    """Such trees, and the same model's maximum on each, by the same search."""
    sample, likelihood = drawn(solved, count, rng, same_age), Drawing.of(solved.likelihood)
    fitter = Fitter(sample)
    if likelihood.shifts:
        return fitter[likelihood.model]
    return maximum(likelihood.on(sample), nested=[fitter[model] for model in solved.nested])
