"""Epochs: stretches of age between shifts, in which some parameters take their own values."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, counted
from phylofy.models.sample import Sample
from phylofy.values import Array, positive, whole

# Each is moved in turn with the others held, which is slow and unsure for more.
MOST_SEARCHED = 3
# So many splits are no chance cluster, however short their epoch.
PLENTY = 20
# A searched shift costs 6 units of AIC, and not a parameter's 2 (Ninomiya 2015).
SEARCH_COST = 4.0


@dataclass(frozen=True)
class Epochs:
    """Shifts at known ``ages``, oldest first, or at a number of ``searched`` ones.

    A search could wrap a few close splits in an epoch of enormous rate, so each epoch must hold
    ``least_splits``, and last ``least_share`` of the tree's age unless it holds `PLENTY`. A shift
    is sought just younger than each split, and with ``either_side`` just older too.

    With no ``shifting`` parameters, a model that takes these epochs names its speciation rate.
    """

    ages: tuple[float, ...] = ()
    searched: int = 0
    shifting: tuple[str, ...] = ()
    least_splits: int = 5
    least_share: float = 0.05
    either_side: bool = True

    @property
    def count(self) -> int:
        return len(self.ages) + self.searched

    @property
    def copies(self) -> set[str]:
        """The names of the parameters that belong to one epoch."""
        return {f"{name}{k + 1}" for name in self.shifting for k in range(self.count + 1)}

    def first_guess(self, sample: Sample) -> Array:
        if not self.searched:
            return np.array([self.ages], dtype=float)
        return sample.ages[:, :1] * np.linspace(1, 0, self.searched + 2)[1:-1]

    def check(self, sample: Sample) -> None:
        if self.searched and sample.complete < (self.searched + 1) * self.least_splits:
            raise PhylofyError(
                f"too few splits for {counted(self.searched, 'shift')}: each epoch needs "
                f"{self.least_splits}. Use fewer shifts, or a larger tree."
            )
        if self.ages and self.ages[0] >= (age := sample.ages[:, 0].min()):
            raise PhylofyError(
                f"a shift at {self.ages[0]:g} is older than the tree ({age:.6g}). Give younger "
                "--shift-ages, or check the unit of time."
            )

    def require_splits(self, sample: Sample) -> None:
        """An epoch's own rates cannot be estimated without a split in it."""
        ends, ages = (np.inf, *self.ages, 0.0), sample.ages[:, 1:] * (1 + 1e-12)
        for older, younger in pairwise(ends):
            if not (sample.events & (ages < older) & (ages >= younger)).any(axis=1).all():
                where = "the crown" if older == np.inf else f"{older:g}"
                raise PhylofyError(
                    f"the epoch from {where} to {younger:g} is empty: no split falls in it, so its "
                    "rates cannot be estimated. Move or remove a shift."
                )

    def taken_from(self, params: dict[str, float], flag: str) -> Array:
        """The shifts' ages, removing from ``params`` those that would be searched."""
        names = shift_names(self.searched)
        for name in names:
            if name not in params:
                raise PhylofyError(f"{name} needs an age. Add {flag} {name}=AGE.")
        return np.array([self.ages or checked_ages("the shifts", [params.pop(n) for n in names])])


def shift_names(count: int) -> list[str]:
    return [f"shift{k + 1}" if count > 1 else "shift" for k in range(count)]


def checked_epochs(shift_ages: Any, shifts: Any, shifting: Any) -> Epochs:
    ages, searched = (
        checked_ages("shift_ages", shift_ages),
        whole("shifts", shifts or 0, 0, MOST_SEARCHED),
    )
    if ages and searched:
        raise PhylofyError("give --shift-ages for known ages or --shifts to find them, not both.")
    if shifting is None:
        return Epochs(ages, searched)
    if not (ages or searched):
        raise PhylofyError("--shifting needs epochs. Add --shift-ages or --shifts.")
    names = shifting.split(",") if isinstance(shifting, str) else shifting
    return Epochs(ages, searched, tuple(dict.fromkeys(str(name).strip() for name in names)))


def checked_ages(name: str, given: Any) -> tuple[float, ...]:
    """Distinct ages above 0, oldest first, from a number, a list or text such as ``34,10``."""
    try:
        values = [] if given is None else given.split(",") if isinstance(given, str) else given
        ages = [
            positive(f"an age in {name}", age) for age in np.ravel(values).astype(float).tolist()
        ]
    except PhylofyError:
        raise
    except (TypeError, ValueError):
        raise PhylofyError(f"{name} cannot be {given!r}. Give ages, as in 34,10.") from None
    if len(set(ages)) < len(ages):
        raise PhylofyError(f"{name} has an age twice, which leaves an empty epoch. Keep one.")
    return tuple(sorted(ages, reverse=True))
