"""How the species in a tree were picked from their clade."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.read.richness import Richness
from phylofy.trees.ranked import RankedTree
from phylofy.values import Array, choice, share, whole

SCHEMES = ("uniform", "diversified")


@dataclass(frozen=True)
class Sampling:
    """A ``fraction`` of the clade's species, or else its total of ``species``.

    ``uniform`` picks species at random, and ``diversified`` keeps the oldest splits. ``tips`` is
    the numerator where the fraction was written as one. A table may instead give the number
    ``missing`` from the tree. All these are of the whole tree; ``by_tip`` has each label with its
    own fraction, where clades are sampled unequally. A frozenset computes its hash only once.
    """

    fraction: float | None = 1.0
    species: int | None = None
    scheme: str = "uniform"
    tips: int | None = None
    missing: int | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False)
    by_tip: frozenset[tuple[str, float]] = field(default=frozenset(), repr=False)

    def with_richness(self, row: Richness) -> "Sampling":
        """The same scheme, with what a table says of one clade."""
        return Sampling(
            fraction=row.amount if row.kind == "fraction" else None,
            species=int(row.amount) if row.kind == "total" else None,
            missing=int(row.amount) if row.kind == "missing" else None,
            scheme=self.scheme,
            warnings=row.warnings,
        )

    @property
    def given(self) -> bool:
        """Whether it says anything other than that the tree is complete."""
        return self.fraction != 1 or bool(self.by_tip)

    def share(self, tips: int) -> float:
        return self.fraction or tips / self.total(tips)

    def total(self, tips: int) -> int:
        if self.fraction is not None:
            return round(tips / self.fraction)
        if self.missing is not None:
            return tips + self.missing
        assert self.species is not None
        if tips > self.species:
            raise PhylofyError(
                f"the tree has {tips:,} tips, more than the clade's {self.species:,} species. "
                "Correct the total, or remove outgroups and repeated species with --drop."
            )
        return self.species

    def tip_fractions(self, tree: RankedTree) -> Array:
        """Each tip's chance of being sampled, in the order of the labels.

        A simulated tree has none of the user's clades, and is sampled evenly.
        """
        own = self._of_labels
        if tree.source is None or not all(label in own for label in tree.labels):
            return np.full(tree.n_tips, self.share(tree.n_tips))
        return np.array([own[label] for label in tree.labels])

    @cached_property
    def _of_labels(self) -> dict[str, float]:
        return dict(self.by_tip)

    def pooling(self, tips: int) -> tuple[str, ...]:
        """What to know of a model that gives all lineages one rate."""
        if len(own := set(self._of_labels.values())) < 2:
            return ()
        return (
            f"the clades' sampling fractions ({min(own):.3g} to {max(own):.3g}) were pooled into "
            f"one of {self.share(tips):.4g}, of all {self.total(tips):,} species, for models that "
            "give all lineages one rate. Rates among lineages use each clade's own.",
        )

    def diversified(self, tips: int) -> bool:
        return self.scheme == "diversified" and self.total(tips) > tips

    def cautions(self, tips: int) -> tuple[str, ...]:
        if self.tips in (None, tips):
            return self.warnings
        return (
            f"the sampling fraction counts {self.tips:,} sampled species, but the tree has "
            f"{tips:,} tips. Give the clade's total with --species to use the tree's own count.",
        )


def checked_sampling(
    sampling: Any = None, species: Any = None, scheme: str = "uniform"
) -> Sampling:
    """``sampling`` is a share, or text such as ``0.6``, ``60%`` or ``343/731``."""
    choice("scheme", scheme, SCHEMES)
    fraction, tips = _fraction(1.0 if sampling is None else sampling)
    if species is None:
        if scheme == "diversified" and fraction == 1:
            raise PhylofyError("diversified sampling needs the clade's total. Add --species N.")
        return Sampling(fraction, None, scheme, tips)
    if fraction != 1:
        raise PhylofyError("--sampling and --species say the same thing. Keep one of them.")
    count = int(species.replace(",", "")) if is_written_count(species) else species
    return Sampling(None, whole("species", count, 1), scheme)


def is_written_count(value: Any) -> bool:
    return isinstance(value, str) and value.strip().replace(",", "").isdigit()


def _fraction(value: Any) -> tuple[float, int | None]:
    if not isinstance(value, str):
        return share("sampling", value), None
    if counts := re.fullmatch(r"\s*(\d+)\s*/\s*(0*[1-9]\d*)\s*", value):
        return share(f"sampling ({value})", int(counts[1]) / int(counts[2])), int(counts[1])
    text = value.strip()
    try:
        number = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise PhylofyError(
            f"sampling cannot be {value!r}. Write it as 0.6, 60% or 343/731."
        ) from None
    return share("sampling", number), None
