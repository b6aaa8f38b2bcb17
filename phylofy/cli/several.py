"""Sorting repeated flags into the families and models that they describe."""

import re
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import Any

from phylofy.cli.repeats import values_of
from phylofy.errors import PhylofyError, suggestion
from phylofy.models.described import FAMILY_PARTS, names_in

_SEPARABLE = ("case", "m", "q")
_WHOLE = ("model", "rates", "rate")
_BY_NAME = ("start", "bounds", "fix")
# From the flags of one family or model, to the parameters that --fix can hold in it.
Fixable = Callable[[Namespace], Collection[str]]


def described(args: Namespace, fixable: Fixable) -> list[Namespace]:
    """The flags of each family or model, in the order typed, as if it alone had been given.

    Where there are several, a family of formulas has them in its ``family_name``.
    """
    blank = vars(args) | dict.fromkeys(("model", *FAMILY_PARTS))
    placed = sorted([*_whole(args), *_separable(args)], key=lambda pair: pair[0])
    parts = [Namespace(**blank | own) for _, own in placed]
    if args.birth is not None:  # the values given by name are its own
        return _named([_without_values(part) for part in parts])
    if len(parts) < 2:
        return parts or [args]
    parts = [_without_values(part) for part in parts]
    _share("start", args.start, parts, _in_rate)
    _share("bounds", args.bounds, parts, in_formulas)
    _share("fix", args.fix, parts, fixable)
    parts = list({(_title(part), *_values(part)): part for part in parts}.values())
    return _named(parts) if len(parts) > 1 else parts


def in_formulas(part: Namespace) -> tuple[str, ...]:
    """The parameters of a family that the user wrote."""
    return ("theta",) if part.m is not None else _in_rate(part)


def _in_rate(part: Namespace) -> tuple[str, ...]:
    return () if part.rate is None else names_in(part.rate, "j")


def _without_values(part: Namespace) -> Namespace:
    return Namespace(**vars(part) | {flag: [] for flag in _BY_NAME} | {"birth": None})


def _whole(args: Namespace) -> list[tuple[int, dict[str, Any]]]:
    """Those that one flag describes, with its place. A formula may come again with other starts."""
    return [
        (place, {flag: value})
        for place, (flag, value) in enumerate(args.given)
        if flag == "rate" or (flag in _WHOLE and (flag, value) not in args.given[:place])
    ]


def _separable(args: Namespace) -> list[tuple[int, dict[str, Any]]]:
    """The first --case, --m and --q go together, then the second. One value serves them all."""
    places = {
        flag: [place for place, (name, _) in enumerate(args.given) if name == flag]
        for flag in _SEPARABLE
    }
    counts = {flag: len(own) for flag, own in places.items()}
    if not all(counts.values()):  # `settings.family` says what is missing
        partial = {flag: getattr(args, flag) for flag in (*_SEPARABLE, "inverse")}
        return [(0, partial)] if any(value is not None for value in partial.values()) else []
    varied = [flag for flag in _SEPARABLE if len(set(values_of(args, flag))) > 1]
    if len({counts[flag] for flag in varied}) > 1:
        raise PhylofyError(
            "there are {case} of --case, {m} of --m and {q} of --q, so it is not clear which go "
            "together. Give each of them once, to be shared, or once for each family.".format_map(
                counts
            )
        )
    total = counts[varied[0]] if varied else max(counts.values())
    inverses, found = _inverses(args), []
    for k in range(total):
        own = [each[k if len(each) == total else 0] for each in places.values()]
        flags = dict(args.given[place] for place in own)
        found.append((max(own), flags | {"inverse": inverses.get(flags["m"])}))
    return found


def _inverses(args: Namespace) -> dict[str, str]:
    """By the formula of m. They go in order, or else each with the --m before it."""
    ms, inverses = values_of(args, "m"), values_of(args, "inverse")
    pairs = list(zip(ms, inverses, strict=False))
    if len(ms) != len(inverses):
        pairs, last = [], ms[0] if len(set(ms)) == 1 else ""
        for flag, value in args.given:
            last = value if flag == "m" else last
            pairs += [(last, value)] if flag == "inverse" else []
    found = dict(pairs)
    if "" in found or len(found) < len(set(pairs)):
        raise PhylofyError(
            "it is not clear which --m each --inverse undoes. Give one at most after each --m."
        )
    return found


def _share(flag: str, texts: Sequence[str], parts: list[Namespace], parameters: Fixable) -> None:
    """A value goes to all that have its parameter, or they take one each, in order."""
    if not texts:
        return
    by_name = defaultdict(list)
    for item in texts if flag == "bounds" else ",".join(texts).split(","):
        by_name[re.split("[=,:]", item)[0].strip()].append(item)
    known = [parameters(part) for part in parts]
    for name, items in by_name.items():
        takers = [part for part, names in zip(parts, known, strict=True) if name in names]
        if not takers:
            names = list(dict.fromkeys(name for own in known for name in own))
            raise PhylofyError(
                f"--{flag} names {name!r}, which it can set in none of the families or models. "
                + (suggestion(name, names) if names else "Leave it out.")
            )
        if len(set(map(_compact, items))) == 1:
            items = items[:1] * len(takers)
        if len(items) != len(takers):
            raise PhylofyError(
                f"--{flag} gives {name} {len(items)} times, and it is in {len(takers)} of the "
                "families or models. Give it once for all of those, or once for each, in order."
            )
        for part, item in zip(takers, items, strict=True):
            getattr(part, flag).append(item)


def _compact(text: object) -> str:
    return "".join(str(text).split())


def _title(part: Namespace) -> str:
    if part.rate is not None:
        return f"rate({_compact(part.rate)})"
    if part.model is not None or part.rates is not None:
        return f"{part.model} {part.rates}"
    return f"case{part.case}(m={_compact(part.m)}, q={_compact(part.q)})"


def _values(part: Namespace) -> list[str]:
    return [f"{flag} {_compact(item)}" for flag in _BY_NAME for item in getattr(part, flag)]


def _named(parts: list[Namespace]) -> list[Namespace]:
    """Families with the same formulas are told apart by the values in which they differ."""
    titles = Counter(map(_title, parts))
    uses = Counter((_title(part), value) for part in parts for value in _values(part))
    for part in parts:
        title = _title(part)
        own = [value for value in _values(part) if uses[title, value] < titles[title]]
        part.family_name = f"{title[:-1]}; {'; '.join(own)})" if own else title
    return parts
