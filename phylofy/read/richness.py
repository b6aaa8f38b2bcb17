"""What a table says of each clade's species."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from phylofy.read.homes import Homes
from phylofy.read.options import name_key

if TYPE_CHECKING:
    from phylofy.read.tables.choosing import TableUse


class Richness(NamedTuple):
    """By ``kind``, it is the ``total``, the number ``missing`` or the ``fraction`` sampled."""

    kind: str
    amount: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Totals:
    """Each clade's amount, of the ``kind`` that `Richness` has.

    ``whole`` is the table as one clade, where its rows can be added up. A table that lists tips or
    species has their ``homes``: for a taxonomy, among the clades ``at_rank``, each with the taxa
    that it lies ``inside``. BAMM's file also has the fractions ``of_tips`` and of the ``backbone``.
    """

    amounts: Mapping[str, float]
    kind: str
    use: "TableUse"
    warnings: tuple[str, ...] = ()
    whole: Richness | None = None
    homes: Homes | None = None
    at_rank: Mapping[str, float] | None = None
    inside: Mapping[str, set[tuple[int, str]]] = field(default_factory=dict)
    of_tips: Mapping[str, float] = field(default_factory=dict)
    backbone: float = 1.0

    def by_clade(self, lone: str | None = None) -> dict[str, Richness]:
        """``lone`` names a source that is one clade, and is the whole table unless it is listed."""
        rows = {name: Richness(self.kind, n, self.warnings) for name, n in self.amounts.items()}
        if self.whole and lone and name_key(lone) not in map(name_key, rows):
            rows[lone] = self.whole._replace(warnings=self.warnings + self.whole.warnings)
        return rows
