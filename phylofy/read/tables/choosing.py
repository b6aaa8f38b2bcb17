"""The one way to choose a column, and the record of what was chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from phylofy.display import Record
from phylofy.errors import PhylofyError, listing
from phylofy.read.tables.table import Table


class Role(NamedTuple):
    """What a column is to hold, in the plural, and what to type to pick it."""

    holds: str
    flag: str


def choose(table: Table, role: Role, asked: str | None, *candidates: Sequence[int]) -> int:
    """The column that the user asked for, or else the only one with the strongest evidence.

    ``candidates`` are lists of columns, from the strongest evidence to the weakest.
    """
    if asked is not None:
        return table.find(asked)
    found = next(filter(None, candidates), ())
    if len(found) == 1:
        return found[0]
    names = [table.names[k] for k in found]
    doubt = (
        f"{len(names)} columns could be the {role.holds} ({listing(names, 30)})"
        if found
        else f"no column holds the {role.holds} beyond doubt"
    )
    every = f" The columns are {listing(table.names, 30)}." * (len(names) < len(table.names))
    raise PhylofyError(f"{table.place}: {doubt}.{every} Name one with {role.flag}.")


@dataclass(frozen=True)
class TableUse:
    """``columns`` gives the heading, or the number, of the column that was read for each role.

    ``unit`` is the table's own unit of time, and ``converted_to`` the tree's if it was another.
    """

    use: str
    source: str
    columns: Mapping[str, str]
    unit: str | None = None
    converted_to: str | None = None

    def __hash__(self) -> int:
        return hash((self.use, self.source))

    def __str__(self) -> str:
        columns = ", ".join(f"{role} = {name!r}" for role, name in self.columns.items())
        unit = f"times in {self.unit}" if self.unit else "no unit is stated"
        done = f", converted to {self.converted_to}" if self.converted_to else ", used as written"
        timed = f"; {unit}{done}" if self.columns.keys() & {"age", "wait", "event"} else ""
        return f"Read the {self.use} from {self.source}: {columns}{timed}."

    def to_dict(self) -> Record:
        return vars(self) | {"columns": dict(self.columns)}


def column_names(table: Table, **columns: int | None) -> dict[str, str]:
    return {role: table.names[k] for role, k in columns.items() if k is not None}
