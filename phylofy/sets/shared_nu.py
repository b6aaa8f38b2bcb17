"""One ``nu`` for many clades, each with its own trend."""

from dataclasses import dataclass

from phylofy.display import Fields


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SharedNu(Fields):
    """The interval is 95%, and a small ``p_value`` says that the clades do not share one ``nu``.

    ``uncorrected`` is the peak of the summed profiles. ``left_out`` names the clades that are too
    small, ``without_ties`` those whose doubtful ties were dropped, ``posteriors`` those for which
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
