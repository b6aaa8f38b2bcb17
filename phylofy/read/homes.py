"""Finding a tip's clade in a table: by its own name, or else by its genus."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from phylofy.read.options import name_key


def genus_of(key: str) -> str:
    return key.partition(" ")[0]


@dataclass(frozen=True)
class Homes:
    """The clades in which a table puts each name, and each genus. A sound table gives one."""

    listed: Mapping[str, set[str]] = field(default_factory=dict)
    of_genus: Mapping[str, set[str]] = field(default_factory=dict)

    def of(self, key: str) -> set[str]:
        """A label may go on after the name, with a subspecies or a voucher's number."""
        names = (key, " ".join(key.split()[:2]), genus_of(key))
        return next((self.listed[name] for name in names if name in self.listed), set())

    def of_congeners(self, key: str) -> set[str]:
        """Nothing, unless the whole genus is in one clade."""
        clades = self.of_genus.get(genus_of(key), set())
        return clades if len(clades) == 1 else set()


def homes_from(pairs: Iterable[tuple[str, str]], by_genus: bool = False) -> Homes:
    """From names and their clades. ``by_genus`` lets an unlisted tip join its congeners."""
    listed: dict[str, set[str]] = {}
    of_genus: dict[str, set[str]] = {}
    for name, clade in pairs:
        listed.setdefault(key := name_key(name), set()).add(clade)
        if by_genus and " " in key:
            of_genus.setdefault(genus_of(key), set()).add(clade)
    return Homes(listed, of_genus)
