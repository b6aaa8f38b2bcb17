"""What a heading says of taxa: their names, their ranks, and counts or shares of species."""

import re

from phylofy.read.tables import units
from phylofy.read.tables.headings import word_set

_LABELS = word_set("name names id label labels")
_TIPS = word_set("tip tips tiplabel tiplabels tipname leaf terminal otu")
_SPECIES = word_set("species spp sp arten art especies espèces especie espèce")
_BINOMIALS = _SPECIES | word_set(
    "binomial binomen scientific sci sciname latin epithet speciesname"
)
_CLADES = word_set("clade clades cladename group groups gruppe grupo")
_RANK = re.compile(
    "(?:sub|super|infra|parv)?(?:kingdom|phylum|class|order|family|tribe|genus|section)"
    "|familie|familia|famille|gattung|ordnung|lineage|radiation"
)
_RICHNESS = _SPECIES | word_set("richness diversity nspecies nspp nsp ntaxa numspecies sr")
_ALL = word_set("total tot totals described known recognized recognised accepted all")
_COUNTS = word_set("n no nr num number count size taxa anzahl")
_GLUE = word_set("of in per the clade group family extant living estimated")
_SAMPLED = word_set(
    "sampled sample sampling tips ntips ntip tree phylogeny included sequenced present"
)
_MISSING = word_set("missing unsampled absent")
_SHARES = word_set("fraction frac proportion prop prob probability share percent percentage pct")
_FRACTIONS = word_set("rho f sf coverage completeness samplingfraction")
_OTHER = word_set(
    "genera families subspecies extinct fossil fossils endemic endemics threatened new age ages "
    "crown stem year rate log ln mass length area range id node support"
)


def words(title: str | None) -> list[str]:
    """``nmissing`` is n and missing."""
    return units.words(re.sub(r"(?i)\b(n|num)(?=total|gen|miss|sampl|fam)", r"\1 ", title or ""))


def _only(title: str | None, wanted: frozenset[str], allowed: frozenset[str]) -> bool:
    """Whether it has one of the wanted words, and no other but the allowed ones."""
    found = set(words(title))
    return bool(found & wanted) and found <= wanted | allowed


def is_heading(cell: str) -> bool:
    """A name such as clade1 is none."""
    tests = (names_tips, names_species, may_name_clades, names_richness, names_count, names_missing)
    return not re.search(r"\d", cell) and len(cell) > 1 and any(test(cell) for test in tests)


def names_tips(title: str | None) -> bool:
    return _only(title, _TIPS | {"label"}, _LABELS | _SPECIES | word_set("tree in"))


def names_species(title: str | None) -> bool:
    return _only(
        title, _BINOMIALS | word_set("taxon name"), _LABELS | word_set("genus specific full")
    ) and (words(title) != ["genus", "name"])


def names_clades(title: str | None) -> bool:
    return _only(title, _CLADES, _LABELS)


def names_rank(title: str | None) -> bool:
    found = [word for word in words(title) if word not in _LABELS]
    return 0 < len(found) < 3 and bool(_RANK.fullmatch(found[-1]))


def may_name_clades(title: str | None) -> bool:
    either = _only(title, word_set("name taxon tree file"), _LABELS)
    return either or names_clades(title) or names_rank(title)


def names_richness(title: str | None) -> bool:
    return not in_percent(title) and _only(title, _RICHNESS | _ALL, _COUNTS | _GLUE)


def says_all(title: str | None) -> bool:
    return bool(_ALL.intersection(words(title)))


def mentions_species(title: str | None) -> bool:
    return bool(_RICHNESS.intersection(words(title)))


def names_count(title: str | None) -> bool:
    return _only(title, _COUNTS, _GLUE)


def names_sampled(title: str | None) -> bool:
    return bool(_SAMPLED.intersection(words(title)))


def names_missing(title: str | None) -> bool:
    return not in_percent(title) and _only(title, _MISSING, _SPECIES | _COUNTS | _GLUE)


def counts_something_else(title: str | None) -> bool:
    others = _OTHER | _SAMPLED | _MISSING | _SHARES | _FRACTIONS | {"genus"}
    return in_percent(title) or bool(others.intersection(words(title)))


def in_percent(title: str | None) -> bool:
    return bool(re.search("(?i)%|percent|pct", title or ""))


def names_fraction(title: str | None, holds_shares: bool) -> bool:
    """A heading such as "sampled" or "f" names one only where the column holds shares."""
    glue = _GLUE | _SPECIES | _SHARES | {"taxon"}
    if _only(title, _SAMPLED | _FRACTIONS, glue):
        return holds_shares or in_percent(title) or bool(_SHARES.intersection(words(title)))
    return holds_shares and _only(title, _SHARES, glue)
