"""One ``nu`` for many clades, each with its own trend."""

from dataclasses import dataclass

from phylofy.display import Fields
from phylofy.errors import PhylofyError
from phylofy.hypotheses.candidates import CompareOptions
from phylofy.models.rate_families.trend_free import TREND_FREE
from phylofy.parallel import Workers, one_thread
from phylofy.sets.clades import typical_tree
from phylofy.sets.grouping import Clades, overlapping
from phylofy.sets.nu_inversion import inverted
from phylofy.sets.nu_scores import Evidence, evidence, profile
from phylofy.sets.results import TreeResult
from phylofy.sets.weights import with_a_say

# The smallest free trend has three knots and nu, and each parameter is given two waits.
MIN_WAITS = 8


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SharedNu(Fields):
    """The interval is 95%, and a small ``p_value`` says that the clades do not share one ``nu``.

    ``uncorrected`` is the peak of the summed profiles. ``left_out`` names the clades that are too
    small, ``without_ties`` those whose ties were dropped, ``posteriors`` those for which
    one typical tree stood, and ``overlapping`` those with tips in common.
    """

    estimate: float
    lower: float
    upper: float
    p_value: float
    uncorrected: float
    n_clades: int
    left_out: tuple[str, ...] = ()
    without_ties: tuple[str, ...] = ()
    posteriors: tuple[str, ...] = ()
    overlapping: tuple[str, ...] = ()


def shared_nu(clades: Clades, options: CompareOptions, seed: int, workers: Workers) -> SharedNu:
    """It runs its own few simulations, whatever number the comparisons were given."""
    tasks, small, untied, posteriors = {}, [], [], []
    for name, trees in clades.items():
        compared = [tree for tree in with_a_say(trees) if tree.comparison]
        found = _evidence(typical_tree(compared), options.resolution)
        if found:
            tasks[name] = found
            untied += [name] * found.has_ties
            posteriors += [name] * (len(compared) > 1)
        elif compared:
            small.append(name)
    if len(tasks) < 2:
        raise PhylofyError(f"it needs two clades with {MIN_WAITS} waits between splits, or more.")
    profiles = list(workers.map(profile, (tasks[name] for name in sorted(tasks))))
    with one_thread():
        estimates = inverted(profiles, seed, workers)
    return SharedNu(
        **estimates._asdict(),
        n_clades=len(tasks),
        left_out=tuple(small),
        without_ties=tuple(untied),
        posteriors=tuple(posteriors),
        overlapping=overlapping({name: clades[name] for name in tasks}),
    )


def _evidence(tree: TreeResult | None, resolution: float | None) -> Evidence | None:
    """None if too few waits are left without the ties."""
    if tree is None or tree.compared_waits is None or tree.comparison is None:
        return None
    found = evidence(tree.compared_waits, resolution, tree.comparison.seed)
    parameters = len(TREND_FREE.likelihood(found.scored).axes)
    return found if found.scored.events.sum() >= 2 * parameters else None
