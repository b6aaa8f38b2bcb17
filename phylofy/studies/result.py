"""The result of a simulation study."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from phylofy.display import Record, Result, plain, rendering
from phylofy.studies.tallies import FAILURE_COLUMNS, POWER_COLUMNS, REPLICATE_COLUMNS, Tally
from phylofy.values import choice
from phylofy.version import __version__

ROWS = ("estimates", "power", "failures", "replicates")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Result):
    """How well the parameters of data drawn from ``model``, at ``truth``, were estimated.

    ``rows`` has one for each size, fitted model, method and parameter; ``power`` one for each size
    and question of `compare`; and ``failures`` one for each cause. A row's ``tips`` is its size,
    which counts whatever ``size_in`` says: ``tips`` or ``waits``. ``source`` names the tree that
    gave the truth, if one did, and ``resolution`` is the step to which the ages were rounded.
    """

    model: str
    truth: Mapping[str, float]
    source: str | None
    size_in: str
    age: float | None
    sampling: float | None
    species: int | None
    scheme: str
    resolution: float | None
    fixed: Mapping[str, float]
    level: float
    replicates: int
    simulations: int | None
    seed: int
    rows: tuple[Mapping[str, Any], ...]
    power: tuple[Mapping[str, Any], ...]
    failures: tuple[Mapping[str, Any], ...]
    warnings: tuple[str, ...]
    _tallies: tuple[Tally, ...]

    def table(self, rows: str = "estimates") -> Any:
        """A DataFrame of the ``estimates``, ``power``, ``failures`` or ``replicates``."""
        return rendering().records_frame(*table_of(self, rows))

    def plot(self, ax: Any = None, show: str = "coverage", parameter: str | None = None) -> Any:
        """Against the size: the ``coverage``, one parameter's ``estimates``, or the ``power``."""
        return rendering().study_plot(self, ax, show, parameter)

    def to_dict(self) -> Record:
        shown = {key: value for key, value in vars(self).items() if key[0] != "_"}
        return plain(shown | {"version": __version__})


def table_of(study: Study, rows: str) -> tuple[tuple[str, ...], Iterable[Record]]:
    """The columns and the rows."""
    if choice("rows", rows, ROWS) == "replicates":
        return REPLICATE_COLUMNS, (row for own in study._tallies for row in own.each_replicate())
    columns, found = {
        "estimates": (tuple(study.rows[0]), study.rows),
        "power": (POWER_COLUMNS, study.power),
        "failures": (FAILURE_COLUMNS, study.failures),
    }[rows]
    return columns, map(dict, found)
