"""From parsed flags to the library's options."""

import re
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields

from phylofy.errors import PhylofyError
from phylofy.inference.comparison import CompareOptions
from phylofy.inference.problem import FitOptions
from phylofy.models.formula import parse_formula
from phylofy.models.rates import Case1, Case2, Family, Rates
from phylofy.read.options import Reading, checked_reading


def reading(args: Namespace) -> Reading:
    return checked_reading(**{field.name: getattr(args, field.name) for field in fields(Reading)})


def fit_options(args: Namespace) -> FitOptions:
    fixed = assignments("--fix", args.fix)
    rates = family(args, fixed) or "yule"
    return FitOptions(
        rates,
        args.method,
        fixed,
        args.level,
        args.bootstrap,
        args.first_index,
        args.ties,
        args.resolution,
    )


def compare_options(args: Namespace, rates: str | Family | None, single: bool) -> CompareOptions:
    added = [] if rates is None or rates in ("yule", "power", "logistic") else [rates]
    return CompareOptions(
        added, args.sampling, args.simulations, args.ties, args.resolution, not single
    )


def assignments(flag: str, items: Sequence[str]) -> dict[str, float]:
    values = {}
    for item in (part for text in items for part in text.split(",")):
        name, _, value = (part.strip() for part in item.partition("="))
        if name in values:
            raise PhylofyError(f"{flag} gives {name} twice. Keep one.")
        try:
            values[name] = float(value)
        except ValueError:
            raise PhylofyError(
                f"{flag} cannot read {item!r}. Write NAME=NUMBER, as in nu=0.7."
            ) from None
    return values


def family(args: Namespace, known: dict[str, float]) -> str | Family | None:
    """The family that the flags describe. ``known`` values can stand in for starts."""
    separable = any(value is not None for value in (args.case, args.m, args.q, args.inverse))
    if separable + (args.rates is not None) + (args.rate is not None) > 1:
        raise PhylofyError("give one family: --rates, or --case with --m and --q, or --rate.")
    if args.start and args.rate is None:
        raise PhylofyError("--start goes with --rate. Leave it out, or use --fix to hold a value.")
    bounds = dict(map(_bounds, args.bounds))
    if args.rate is not None:
        return _rates(args.rate, assignments("--start", args.start), known, bounds)
    if bounds.keys() - ({"theta"} if separable else set()):
        raise PhylofyError(
            "--bounds goes with --rate, or with --case as theta=LOW,HIGH. Change it."
        )
    if not separable:
        return args.rates
    if None in (args.case, args.m, args.q):
        raise PhylofyError(
            "give all of --case, --m and --q, as in --case 1 --m 'log(theta)' --q 'log(j)'."
        )
    return (Case1 if args.case == 1 else Case2)(
        parse_formula(args.m, "theta"),
        parse_formula(args.q, "j"),
        inverse=None if args.inverse is None else parse_formula(args.inverse, "m"),
        bounds=bounds.get("theta"),  # type: ignore[arg-type]
    )


def _rates(
    text: str,
    start: dict[str, float],
    known: dict[str, float],
    bounds: dict[str, tuple[float | None, ...]],
) -> Rates:
    formula = parse_formula(text, "j", parameters=True)
    if unused := [name for name in start if name not in formula.parameters]:
        raise PhylofyError(
            f"--start names {unused[0]!r}, which the formula {text!r} does not use. Remove it."
        )
    start = start | known
    if missing := [name for name in formula.parameters if name not in start]:
        raise PhylofyError(
            f"{missing[0]} in the formula {text!r} has no value. Add --start {missing[0]}=1."
        )
    return Rates(formula, {name: start[name] for name in formula.parameters}, bounds=bounds)


def _bounds(item: str) -> tuple[str, tuple[float | None, ...]]:
    try:
        name, low, high = re.split("[=,:]", item)
        return name.strip(), tuple(float(end) if end.strip() else None for end in (low, high))
    except ValueError:
        raise PhylofyError(
            f"--bounds cannot read {item!r}. Write NAME=LOW,HIGH, as in a=0,10."
        ) from None
