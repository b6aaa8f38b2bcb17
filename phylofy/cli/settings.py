"""From parsed flags to the library's options."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from phylofy.cli.assignments import assignments, limits
from phylofy.cli.own_rates import history
from phylofy.errors import PhylofyError
from phylofy.fitting.problem import FitOptions
from phylofy.models.catalogue import Assumptions, ModelLike, can_sample, find_model, has_rows
from phylofy.models.rate_families.rates import Case1, Case2, Family, Rates
from phylofy.models.side_tables import Inputs, read_inputs
from phylofy.read.options import checked_reading
from phylofy.sets.analyses import ReportOptions

if TYPE_CHECKING:
    from phylofy.hypotheses.candidates import CompareOptions


def inputs(args: Namespace, one_model: bool) -> Inputs:
    """``one_model`` says that the command fits only the model that its flags name."""
    reading = checked_reading(
        drop=args.drop,
        clade=args.clade,
        prune_extinct=args.prune_extinct,
        stem=args.stem,
        scale=args.scale,
        tolerance=args.tolerance,
        tree=args.tree,
        input=args.input,
        column=args.column,
        n0=args.n0,
        decimal=args.decimal,
        encoding=args.encoding,
        reader=args.reader,
        by=args.by,
        clades=args.clades,
        burnin=args.burnin,
        thin=args.thin,
    )
    samples = not one_model or args.birth is not None or can_sample(args.model)
    return read_inputs(
        args.source,
        reading,
        sampling=args.sampling,
        species=args.species,
        scheme=args.scheme,
        stem_age=args.stem_age,
        shift_ages=args.shift_ages,
        shifts=args.shifts,
        shifting=args.shifting,
        mass_extinction=args.mass_extinction,
        groups=args.groups,
        can_sample=samples,
    )


def fit_options(args: Namespace, assumptions: Assumptions, curves: bool = False) -> FitOptions:
    fixed = assignments("--fix", args.fix)
    return FitOptions(
        model=model(args),
        rates=family(args, fixed),
        fixed=fixed,
        method=args.method,
        level=args.level,
        bootstrap=args.bootstrap,
        first_index=args.first_index,
        ties=args.ties,
        resolution=args.resolution,
        assumptions=assumptions,
        curves=curves,
    )


def compare_options(
    args: Namespace, assumptions: Assumptions, single: bool, *, shares_fix: bool = False
) -> CompareOptions:
    """A family or a history in the flags joins the rows, with whatever is fixed in the history.

    ``shares_fix`` says that --fix may instead be meant for a fit beside the comparison.
    """
    from phylofy.hypotheses.candidates import CompareOptions

    fixed, own = assignments("--fix", args.fix), history(args)
    rates, named = family(args, fixed), args.model
    return CompareOptions(
        models=args.models,
        families=[] if rates is None or has_rows(rates) else [rates],
        added=(own,) if own else (named,) if named and not find_model(named).unranked else (),
        assumptions=assumptions,
        fixed={} if shares_fix and not own else fixed,
        simulations=args.simulations,
        ties=args.ties,
        resolution=args.resolution,
        unit=args.unit,
        only_if_leading=not single,
    )


def report_options(args: Namespace, assumptions: Assumptions, single: bool) -> ReportOptions:
    """The paper's fit is always there, and it takes neither sampling nor epochs."""
    fixed, named = assignments("--fix", args.fix), model(args)
    rates = family(args, fixed)
    if named is not None and rates is not None:
        raise PhylofyError("give a model (--model, --birth) or a rate family (--rates), not both.")
    featured = named is not None or (rates is None and assumptions.breaks)
    shared = FitOptions(
        level=args.level, bootstrap=args.bootstrap, ties=args.ties, resolution=args.resolution
    )
    paper = replace(
        shared,
        rates=rates,
        method=args.method,
        first_index=args.first_index,
        fixed={} if featured else fixed,
        assumptions=Assumptions(stem_age=assumptions.stem_age),
    )
    comparing = compare_options(args, assumptions, single, shares_fix=True)
    if not featured:
        return ReportOptions(comparing, paper, None)
    own = replace(shared, model=named, fixed=fixed, assumptions=assumptions, curves=True)
    return ReportOptions(comparing, paper, own)


def model(args: Namespace) -> ModelLike | None:
    own = history(args)
    if own is not None and args.model is not None:
        raise PhylofyError("give --model or your own --birth and --death, not both.")
    return own or args.model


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
    bounds = limits(args.bounds)
    if args.rate is not None:
        return _rates(args.rate, assignments("--start", args.start), known, bounds)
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
    )


def _rates(
    text: str,
    start: dict[str, float],
    known: dict[str, float],
    bounds: dict[str, tuple[float | None, ...]],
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
    return Rates(formula, {name: start[name] for name in formula.parameters}, bounds=bounds)
