"""Burn-in, thinning and picking one tree, all before any tree is parsed."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, count, groupby

from phylofy.errors import DamagedFileError, PhylofyError, counted, suggestion
from phylofy.read.entries import CutOff, Entry, Failure, Item, Source
from phylofy.read.options import Reading
from phylofy.read.trees.damage import damage

_WEIGHTS_SKIPPED = (
    "--burnin or --thin left out trees that have weights ([&W]). Such a file is a summary and not "
    "a chain, and its heaviest trees may come first: leave these options out."
)


def selected(source: Source, options: Reading) -> Iterator[Entry]:
    return _after_burnin(source, options) if options.tree is None else _picked(source, options)


def _clades(source: Source) -> Iterator[tuple[str, bool, Iterator[Item]]]:
    """Each clade's name, whether it has just one entry, and its entries numbered and named."""
    numbers = count(1)
    for clade, items in groupby(source.entries(), lambda item: item.clade):
        first, second = next(items), next(items, None)  # noqa: B031
        single = not isinstance(second, Entry)
        whole = chain([first], [second] if second else [], items)  # noqa: B031
        yield clade, single, _numbered(whole, clade or source.title, single, numbers)


def _numbered(
    items: Iterator[Item], title: str, single: bool, numbers: Iterator[int]
) -> Iterator[Item]:
    for position, item in enumerate(items, start=1):
        if isinstance(item, CutOff) and position == 1:
            cause = "the only tree is cut off: it ends early. Export it again."
            error = damage(item.file, item.line, cause)
            if not item.clade:
                raise error
            item = Failure(error, item.file, clade=item.clade)
        if isinstance(item, Entry):
            own = (item.clade or item.name or title) if single else item.name
            alone = single and not item.clade
            item = item.changed(
                name=own or f"{title}_{position}",
                number=next(numbers),
                position=position,
                alone=alone,
            )
        yield item


def _picked(source: Source, options: Reading) -> Iterator[Entry]:
    names = []
    for _, _, items in _clades(source):
        for entry in (item for item in items if isinstance(item, Entry)):
            if str(options.tree) in (entry.name, str(entry.number)):
                yield entry.changed(alone=True)
                return
            names.append(entry.name)
    if names:
        hint = suggestion(str(options.tree), names)
        raise PhylofyError(
            f"{source.place}: none of its {len(names):,} trees is {options.tree!r}. {hint}"
        )


def _after_burnin(source: Source, options: Reading) -> Iterator[Entry]:
    """Each clade that is a posterior has its own burn-in."""
    totals: Counter[str] = Counter()
    if share := 0 < options.burnin < 1:
        totals.update(item.clade for item in source.entries() if type(item) is Entry)
    for clade, single, items in _clades(source):
        skip = int(options.burnin * totals[clade] + 1e-9 if share else options.burnin)
        yield from _thinned(items, 0 if clade and single else skip, source.place, options)


def _thinned(items: Iterator[Item], skip: int, place: str, options: Reading) -> Iterator[Entry]:
    """One entry is held back, so that a note about a cut-off tree can join the last of them."""
    held, last, seen, weights = None, None, 0, set()
    try:
        for item in items:
            if isinstance(item, CutOff):
                note = f"the last tree is cut off and was left out ({item.file}, line {item.line})."
                held = held and held.noting(note)
                continue
            last, seen = item, seen + 1
            if item.weight is not None and (skip or options.thin > 1):
                weights.add(item.weight)
            if isinstance(item, Failure) or (seen > skip and (seen - skip - 1) % options.thin == 0):
                if held:
                    yield held
                held = item
    except DamagedFileError:
        if held:
            yield held
        raise
    if held:
        yield held.noting(_WEIGHTS_SKIPPED) if len(weights) > 1 else held
    elif last:
        error = PhylofyError(
            f"{place}: a burn-in of {options.burnin:g} leaves none of its {counted(seen, 'tree')}"
            f"{last.clade and ' of '}{last.clade}. Give a smaller count, or a share such as 0.1."
        )
        if not last.clade:
            raise error
        yield Failure(error, place, last.clade, number=last.number, alone=False, clade=last.clade)
