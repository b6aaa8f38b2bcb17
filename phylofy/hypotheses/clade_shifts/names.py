"""A clade's name, from the user's own clades or else from the genera in its tips' labels."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from phylofy.hypotheses.clade_shifts.clades import Clades
from phylofy.trees.ranked import RankedTree

# A capitalised word and a lower-case one, perhaps after a code and before a voucher.
_BINOMIAL = re.compile(r"(?<![^\W_])([A-Z][a-z]+)[_ ]+(?:x[_ ])?([a-z][a-z-]+)")
_ABBREVIATED = re.compile(r"([A-Z][a-z]{0,2})\.?[_ ]([a-z][a-z-]+)")
_NO_SPECIES = ("sp", "spp", "cf", "aff", "nov")
# A clade is named after groups only if they take in this share of its tips.
NAMED_SHARE = 0.8


def genus_of(label: str) -> str | None:
    found = _BINOMIAL.search(label)
    return found[1] if found else None


@dataclass(frozen=True)
class _Groups:
    """Each tip's group, or None, and what such groups are called."""

    of_tip: Sequence[str | None]
    plural: str

    @cached_property
    def sizes(self) -> Counter[str | None]:
        return Counter(self.of_tip)

    def among(self, tips: Sequence[int]) -> list[tuple[str, int]]:
        """With their counts, the largest first. None are given if too many tips have no group."""
        counts = Counter(group for tip in tips if (group := self.of_tip[tip]))
        if counts.total() < NAMED_SHARE * len(tips):
            return []
        return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))

    def listed(self, groups: Sequence[tuple[str, int]]) -> str:
        """Such as "the clade of Stenella, Delphinus and 10 other genera"."""
        shown = groups if len(groups) <= 3 else groups[:2]
        names = [self.portion(*group) for group in shown]
        if len(groups) > len(shown):
            names.append(f"{len(groups) - len(shown):,} other {self.plural}")
        return f"the clade of {', '.join(names[:-1])} and {names[-1]}"

    def portion(self, group: str, count: int) -> str:
        size = self.sizes[group]
        return group if count == size else f"{'most' if 2 * count > size else 'part'} of {group}"


@dataclass(frozen=True, eq=False)
class Namer:
    """``tip_clades`` has the user's name for the clade of each tip that is in one."""

    tree: RankedTree
    clades: Clades
    tip_clades: Mapping[str, str | None]

    @cached_property
    def _users(self) -> _Groups:
        return _Groups([self.tip_clades.get(tip) for tip in self.tree.labels], "groups")

    @cached_property
    def _genera(self) -> _Groups:
        return _Groups([genus_of(tip) for tip in self.tree.labels], "genera")

    def tips(self, node: int) -> list[int]:
        """Their places among the labels."""
        places = self.clades.nodes(node) - (self.tree.n_tips - 1)
        return sorted(places[places >= 0].tolist())

    def name(self, node: int) -> str:
        tips = self.tips(node)
        users, genera = self._users.among(tips), self._genera.among(tips)
        if len(users) > 1:
            return self._users.listed(users)
        if users and users[0][1] == self._users.sizes[users[0][0]]:
            return users[0][0] + _with_others(len(tips) - users[0][1])
        name = self._from_labels(node, genera, len(tips))
        within = users and users[0][1] == len(tips) and users[0][0] not in dict(genera)
        return f"{name} in {users[0][0]}" if within else name

    def _from_labels(self, node: int, genera: Sequence[tuple[str, int]], tips: int) -> str:
        if len(genera) > 1:
            return self._genera.listed(genera)
        if genera and genera[0][1] == self._genera.sizes[genera[0][0]]:
            return f"the genus {genera[0][0]}{_with_others(tips - genera[0][1])}"
        ends = [self._typical(side) for side in self.tree.children[node].tolist()]
        if not genera:
            return "the clade that spans {} and {}".format(*sorted(map(_readable, ends)))
        genus = genera[0][0]
        short = (_readable(re.sub(rf"^{genus}(?=[_ ])", f"{genus[0]}.", end)) for end in ends)
        return "the part of {} that spans {} and {}".format(genus, *sorted(short))

    def _typical(self, node: int) -> str:
        """A label from where the clade has split most, and if possible a plain species' name."""
        labels, depth = self.tree.labels, self.clades.depth[self.tree.n_tips - 1 :]
        ranked = ((not _is_plain(labels[tip]), -depth[tip], labels[tip]) for tip in self.tips(node))
        return min(ranked)[-1]


def _is_plain(label: str) -> bool:
    found = _BINOMIAL.fullmatch(label) or _ABBREVIATED.fullmatch(label)
    return found is not None and found[2] not in _NO_SPECIES


def _readable(label: str) -> str:
    """``C_atratus`` is "C. atratus". A code is left as it is, so that it can be searched for."""
    if not _ABBREVIATED.match(label):
        return label.replace("_", " ") if _BINOMIAL.match(label) else label
    return re.sub(r"^([A-Z])[_ ]", r"\1. ", label).replace("_", " ")


def _with_others(count: int) -> str:
    return f" with {count:,} other tip{'s' * (count > 1)}" if count else ""
