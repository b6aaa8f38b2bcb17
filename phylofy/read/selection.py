"""Burn-in, thinning and picking one tree, all before any tree is parsed."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from typing import Any

from phylofy.errors import DamagedFileError, PhylofyError, counted, suggestion
from phylofy.read.damage import damage
from phylofy.read.entries import CutOff, Entry
from phylofy.read.options import Reading
from phylofy.read.sources import Source, open_source


def selected_entries(source: Any, options: Reading) -> Iterator[Entry]:
    """The entries that the options keep. A note about a cut-off tree joins the last of them."""
    with ExitStack() as stack:
        opened = open_source(source, options, stack)
        skip = int(options.burnin)
        if 0 < options.burnin < 1:
            total = sum(isinstance(entry, Entry) for entry in opened.entries())
            skip = int(options.burnin * total + 1e-9)
        held, names, count = None, list[str](), 0
        try:
            for entry in _numbered(opened):
                if isinstance(entry, CutOff):
                    held = _noting(held, entry, count)
                    continue
                count += 1
                if options.tree is not None and str(options.tree) in (entry.name, str(count)):
                    yield replace(entry, alone=True)
                    return
                if options.tree is not None:
                    names.append(entry.name)
                elif count > skip and (count - skip - 1) % options.thin == 0:
                    if held:
                        yield held
                    held = entry
        except DamagedFileError:
            if held:
                yield held
            raise
        if held is None:
            raise _nothing_left(opened.place, count, names, options)
        yield held


def _numbered(source: Source) -> Iterator[Entry | CutOff]:
    """Number and name the entries, looking one ahead to see whether the first is alone."""
    entries = iter(source.entries())
    first, second = next(entries, None), next(entries, None)
    alone, number = not isinstance(second, Entry), 0
    for entry in chain(filter(None, (first, second)), entries):
        if isinstance(entry, Entry):
            number += 1
            name = entry.name or (source.title if alone else f"{source.title}_{number}")
            entry = Entry(entry.content, entry.place, name, entry.notes, number, alone)
        yield entry


def _noting(held: Entry | None, cut: CutOff, complete: int) -> Entry | None:
    if not complete:
        raise damage(
            cut.file, cut.line, "the only tree is cut off: it ends early. Export it again."
        )
    note = f"the last tree is cut off and was left out ({cut.file}, line {cut.line})."
    return held and replace(held, notes=(*held.notes, note))


def _nothing_left(place: str, count: int, names: list[str], options: Reading) -> PhylofyError:
    if not count:
        return PhylofyError(f"{place}: it holds no tree. Give a file with a TREES block or Newick.")
    if options.tree is not None:
        hint = suggestion(str(options.tree), names)
        return PhylofyError(f"{place}: none of its {count:,} trees is {options.tree!r}. {hint}")
    return PhylofyError(
        f"{place}: a burn-in of {options.burnin:g} leaves none of its {counted(count, 'tree')}. "
        "Give a smaller count, or a share such as 0.1."
    )
