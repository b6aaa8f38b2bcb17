"""The number of species through time, under diversity dependence."""

from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.fitting.result import Fit
from phylofy.fitting.transforms import solved_of
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.models.capabilities import Diversity
from phylofy.report.figures import canvas
from phylofy.report.figures.axis_labels import age_label
from phylofy.report.figures.canvas import BLUE, DEFAULT_UNIT, GREY, INK, ORANGE
from phylofy.report.figures.lettering import finished
from phylofy.wording import rounded

# A level this many times the most species that the clade had would flatten its curve.
_REACH = 3.0


def plot_diversity(source: Any, ax: Any = None, *, unit: str = DEFAULT_UNIT) -> Any:
    """The species alive at each age, given the tree, with the model's equilibrium and ceiling.

    ``source`` is a `Fit` of a diversity-dependent model with extinction or missing species, or a
    `Comparison` that chose one. The band is the 95% range at the estimated parameters.
    """
    fit = source.fit if isinstance(source, Comparison) else source
    if not isinstance(fit, Fit):
        raise PhylofyError('plot_diversity draws a fit. Try one of model="logistic-extinction".')
    solved = solved_of(fit)
    curve, sample = (
        Diversity.of(solved.likelihood).species(solved.best.point[0]),
        solved.likelihood.sample,
    )
    ax = canvas.prepared(ax, "Species through time", age_label(unit), "Species")
    ax.fill_between(curve.age, curve.lower, curve.upper, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(curve.age, curve.mean, color=BLUE, label="alive, with 95% range")
    lineages = np.append(sample.j, sample.j[-1])
    ax.step(sample.ages[0], lineages, where="post", color=INK, linewidth=1, label="in the tree")
    top = float(curve.upper.max())
    reach = _REACH * top
    for name, level, colour, style in (
        ("equilibrium", curve.equilibrium, ORANGE, "--"),
        ("ceiling", curve.ceiling, GREY, ":"),
    ):
        if level is not None:
            label = f"{name}, {rounded(level)}" + " (above)" * bool(level > reach)
            ax.axhline(level, color=colour, linestyle=style, linewidth=1.2, label=label)
            top = max(top, level * (level <= reach))
    ax.set(xlim=(curve.age[-1], -0.012 * curve.age[-1]), ylim=(0, 1.05 * top))
    return finished(
        ax,
        f"Species alive, given the tree and the estimates of the {solved.likelihood.model.name} "
        "model, with their 95% range. Speciation equals extinction at the equilibrium, and stops "
        "at the ceiling.",
    )
