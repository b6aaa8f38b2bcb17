"""Signs that the trees of one clade are no calibrated posterior, and how they were weighted."""

import re
from collections.abc import Iterator, Sequence

from phylofy.errors import listing
from phylofy.numerics.weighted import are_equal, reached
from phylofy.sets.results import TreeResult
from phylofy.sets.weights import weights_of, with_a_say

# A calibration holds the middle 90% of crown ages within the first factor. Two or three trees
# drawn from one posterior lie closer still.
_WIDEST, _WIDEST_OF_THREE = 10, 3
# What samplers and simulators call their trees, apart from the numbers.
_SAMPLED = re.compile(
    r"(?:state|gen|generation|rep|replicate|trees?|sample|iter|iteration|run|chain|sim|simulation"
    r"|draw|boot|bootstrap|posterior|post|mcmc|paup|untitled|[txv])*"
)
# More numbered trees than this are a sample, whatever they are called: nobody dates one
# set of tips in so many ways.
_MOST_ANALYSES = 10


def posterior_doubts(trees: Sequence[TreeResult]) -> Iterator[str]:
    good = [tree for tree in trees if not tree.error]
    if len(good) < 2:
        return
    if not are_equal(weights_of(good)):
        unweighted = " One with no weight has 1." * any(tree.weight is None for tree in good)
        yield (
            "the trees have unequal weights ([&W]). Every pooled estimate and share of trees goes "
            f"by weight, but lists and plots of the single trees show each once.{unweighted}"
        )
    if _are_analyses(names := [tree.name for tree in good], good[0].clade):
        yield (
            f"the trees' names ({listing(list(dict.fromkeys(names)))}) suggest different analyses "
            "of the same tips, yet they count as one posterior, and a summary pools them. Read "
            "each tree's own row (--csv), or pick one with --tree NAME."
        )
    if dated := [tree for tree in with_a_say(good) if tree.crown_age]:
        ages = [tree.crown_age or 0 for tree in dated]
        young, old = (reached(ages, weights_of(dated), share) for share in (0.05, 0.95))
        if old > young * (_WIDEST if len(dated) > 3 else _WIDEST_OF_THREE):
            yield (
                f"the crown ages run from {young:.3g} to {old:.3g} in the middle 90% of the trees, "
                f"a {old / young:,.0f}-fold range, so the trees seem uncalibrated or in different "
                "units, and pooled rates mean little. Unless they are simulated, calibrate them, "
                "raise --burnin, or pick one with --tree."
            )


def _are_analyses(names: Sequence[str], clade: str) -> bool:
    # A tree that was cut into clades has the clade's name before its own.
    own = {name.removeprefix(f"{clade}_") for name in names}
    stems = {re.sub(r"[\W\d_]", "", name).casefold() for name in own}
    if all(map(_SAMPLED.fullmatch, stems)):
        return False
    # A tree with no name of its own is called after its file, as in frogs_1.
    numbered = all(re.search(r"_\d+$", name) for name in names)
    return len(stems) > 1 or (1 < len(set(names)) <= _MOST_ANALYSES and not numbered)
