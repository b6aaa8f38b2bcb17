"""The one rate family that --rates, --rate, or --case with --m and --q describes."""

from argparse import Namespace

from phylofy.cli.assignments import assignments, limits
from phylofy.errors import PhylofyError
from phylofy.models.rate_families.rates import Case1, Case2, Family, Rates


def family(args: Namespace, known: dict[str, float]) -> str | Family | None:
    """The family that the flags describe. ``known`` values can stand in for starts."""
    separable = any(value is not None for value in (args.case, args.m, args.q, args.inverse))
    if separable + (args.rates is not None) + (args.rate is not None) > 1:
        raise PhylofyError("give one family: --rates, or --case with --m and --q, or --rate.")
    if args.birth is not None and not separable:
        return args.rates
    if args.start and args.rate is None:
        raise PhylofyError(
            "--start goes with --rate or --birth. Leave it out, or use --fix to hold a value."
        )
    bounds, name = limits(args.bounds), args.family_name or Rates.name
    if args.rate is not None:
        return _rates(args.rate, assignments("--start", args.start), known, bounds, name)
    if bounds.keys() - ({"theta"} if separable else set()):
        raise PhylofyError(
            "--bounds goes with --rate or --birth, or with --case as theta=LOW,HIGH. Change it."
        )
    if not separable:
        return args.rates
    if None in (args.case, args.m, args.q):
        raise PhylofyError(
            "give all of --case, --m and --q, as in --case 1 --m 'log(theta)' --q 'log(j)'."
        )
    from phylofy.models.formula import parse_formula

    return (Case1 if args.case == 1 else Case2)(
        parse_formula(args.m, "theta"),
        parse_formula(args.q, "j"),
        inverse=None if args.inverse is None else parse_formula(args.inverse, "m"),
        bounds=bounds.get("theta"),  # type: ignore[arg-type]
        name=name,
    )


def _rates(
    text: str,
    start: dict[str, float],
    known: dict[str, float],
    bounds: dict[str, tuple[float | None, ...]],
    label: str,
) -> Rates:
    from phylofy.models.formula import parse_formula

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
    return Rates(
        formula, {name: start[name] for name in formula.parameters}, bounds=bounds, name=label
    )
