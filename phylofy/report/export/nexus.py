"""Nexus with each branch's rates in comments, as BEAST writes them and FigTree and treeio read.

The comments hold numbers alone, and a lone tree's names are all in its TRANSLATE table, so no
name can be taken for syntax.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from phylofy.errors import listing
from phylofy.hypotheses.tip_rates import LineageRates, branches_of
from phylofy.report.export.lineage_rows import node_of, node_rates, regimes_of
from phylofy.report.text import printable
from phylofy.trees.tree import Tree, child_counts, first_nodes, tip_nodes

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9.]*")
# ape's read.nexus looks for these by pattern, within quotes too.
_MISREAD = re.compile(r"""[][,;'"]|translate""", re.IGNORECASE)
# For one node: numbers, and the two ends of intervals.
Notes = dict[str, float | Sequence[float]]


def annotations(rates: LineageRates) -> list[Notes]:
    """For each node of the tree."""
    notes: list[Notes] = [
        estimated("speciation", own[:3]) | estimated("net_rate", own[3:]) | {"regime": regime}
        for own, regime in zip(
            node_rates(branches_of(rates)).tolist(), regimes_of(rates).tolist(), strict=True
        )
    ]
    tips = rates._tips
    for k, node in enumerate(tip_nodes(branches_of(rates).tree).tolist()):
        notes[node] |= estimated("tip_speciation", [part[k] for part in tips.speciation])
        notes[node] |= estimated("tip_net_rate", [part[k] for part in tips.net])
        notes[node]["dr"] = tips.dr[k]
    for number, shift in enumerate(rates.shifts, 1):
        own = notes[node_of(shift, branches_of(rates).answer)]
        own |= {"shift": number, "shift_p_value": shift.p_value}
        own |= estimated("shift_ratio", [shift.ratio, shift.lower, shift.upper])
    return notes


def estimated(key: str, values: Sequence[float]) -> Notes:
    return {key: values[0], f"{key}_interval": values[1:]}


def nexus_pieces(trees: Mapping[str, tuple[Tree, list[Notes]]]) -> Iterator[str]:
    """By name. ape takes one TRANSLATE table to hold for every tree, so several trees have none."""
    yield "#NEXUS\n\n"
    if alone := len(trees) == 1:
        ((tree, _),) = trees.values()
        names = [_word(name) for name in distinct_names(tree.labels)]
        yield f"BEGIN TAXA;\n\tDIMENSIONS NTAX={len(names)};\n\tTAXLABELS\n"
        yield "".join(f"\t\t{name}\n" for name in names) + "\t;\nEND;\n\n"
    yield "BEGIN TREES;\n"
    if alone:
        yield "\tTRANSLATE\n"
        yield ",\n".join(f"\t\t{k} {name}" for k, name in enumerate(names, 1)) + "\n\t;\n"
    for name, (tree, notes) in trees.items():
        words = (
            map(str, range(1, tree.n_tips + 1))
            if alone
            else map(_bare_word, distinct_names(tree.labels))
        )
        # ape and treeio look for the tree's name and its text by pattern, and heed no quotes.
        title = re.sub(r"[^\w.]+", "_", name) or "tree"
        yield f"\tTREE {title} = [&R] {_newick(tree, words, notes)}\n"
    yield "END;\n"


def name_cautions(trees: Iterable[Tree]) -> Iterator[str]:
    pairs = [own for t in trees for own in zip(t.labels, distinct_names(t.labels), strict=True)]
    if renamed := [name for label, name in pairs if name != printable(label)]:
        yield (
            "Nexus needs a name of its own for each tip, so blank and repeated names end in the "
            f"tip's position there: {listing(renamed)}."
        )
    if awkward := [name for _, name in pairs if _MISREAD.search(name)]:
        yield (
            f"the Nexus quotes every name in full, but ape and treeio misread {listing(awkward)}. "
            "To use those, rename the tips."
        )


def distinct_names(labels: Sequence[str]) -> list[str]:
    """Nexus needs a name for each tip that differs from the rest by more than letter case."""
    given = [printable(label) for label in labels]
    taken, seen, names = {name.casefold() for name in given}, set(), []
    for position, name in enumerate(given, 1):
        if not name.strip() or name.casefold() in seen:
            name = f"{name.strip() or 'tip'}_{position}"
            while name.casefold() in taken:
                name += "_"
            taken.add(name.casefold())
        seen.add(name.casefold())
        names.append(name)
    return names


def _word(name: str) -> str:
    """Unquoted, an underscore would be read as a space."""
    return name if _PLAIN.fullmatch(name) else "'" + name.replace("'", "''") + "'"


def _bare_word(name: str) -> str:
    """Within a tree's text ape keeps quotes, so an underscore stands for a space where it can."""
    return name.replace(" ", "_") if _PLAIN.fullmatch(re.sub("[ _]", "", name)) else _word(name)


def _newick(tree: Tree, words: Iterator[str], notes: list[Notes]) -> str:
    is_tip = child_counts(tree) == 0
    opened = np.bincount(first_nodes(tree)[~is_tip], minlength=len(is_tip))
    parts = [
        (f",{'(' * count}{next(words)}" if tip else ")")
        + _comment(own)
        + ("" if math.isnan(length) else f":{length!r}")
        for tip, count, length, own in zip(
            is_tip.tolist(), opened.tolist(), tree.length.tolist(), notes, strict=True
        )
    ]
    return "".join(parts)[1:] + ";"


def _comment(notes: Notes) -> str:
    """What is missing or infinite is left out, since readers would take it for text."""
    fields = []
    for key, value in notes.items():
        numbers = value if isinstance(value, Sequence) else [value]
        if all(map(math.isfinite, numbers)):
            text = ",".join(f"{x:.7g}" for x in numbers)
            fields.append(f"{key}={{{text}}}" if len(numbers) > 1 else f"{key}={text}")
    return f"[&{','.join(fields)}]"
