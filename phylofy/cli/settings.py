"""From parsed flags to the library's options."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from phylofy.cli.assignments import assignments
from phylofy.cli.own_models import family, history
from phylofy.cli.repeats import values_of
from phylofy.cli.several import described, in_formulas
from phylofy.errors import PhylofyError
from phylofy.fitting.problem import FitOptions, by_name
from phylofy.models.catalogue import Assumptions, ModelLike, can_sample
from phylofy.models.described import FAMILY_PARTS
from phylofy.models.rate_families.builtin import find_family
from phylofy.models.rate_families.likelihood import NU_AXIS
from phylofy.models.rate_families.rates import Family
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
    samples = (
        not one_model or args.birth is not None or any(map(can_sample, values_of(args, "model")))
    )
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


def each_fit(
    args: Namespace,
    assumptions: Assumptions,
    curves: bool,
    parameters_of: Callable[[FitOptions], Collection[str]],
) -> dict[str, FitOptions]:
    """By name, each family or model in the flags. ``parameters_of`` finds those of a model."""

    def fixable(part: Namespace) -> Collection[str]:
        if part.model is None:
            return _fixable_in_family(part)
        return parameters_of(FitOptions(model=part.model, assumptions=assumptions))

    parts = [args] if args.birth is not None else described(args, fixable)
    return by_name(fit_options(part, assumptions, curves) for part in parts)


def _fixable_in_family(part: Namespace) -> tuple[str, ...]:
    own = in_formulas(part) if part.rates is None else find_family(part.rates, 1).parameters
    return (NU_AXIS.name, *own)


def compare_options(args: Namespace, assumptions: Assumptions, single: bool) -> CompareOptions:
    """Each family or history in the flags joins the rows, with whatever is fixed in it."""
    parts = described(args, in_formulas)
    # --fix is then for no family, and the comparison says so unless it has a history.
    unclaimed = args.birth is not None or (len(parts) == 1 and not in_formulas(parts[0]))
    return _comparing(args, assumptions, single, parts, args.fix if unclaimed else [])


def _comparing(
    args: Namespace,
    assumptions: Assumptions,
    single: bool,
    parts: Sequence[Namespace],
    history_fix: Sequence[str],
    *,
    holds: bool = True,
) -> CompareOptions:
    """``holds`` says that what is fixed in a family of formulas is fixed in its rows too."""
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.hypotheses.own_rows import with_own_rows

    options = CompareOptions(
        models=args.models,
        assumptions=assumptions,
        simulations=args.simulations,
        ties=args.ties,
        resolution=args.resolution,
        unit=args.unit,
        only_if_leading=not single,
    )
    families = [(rates, fixed if holds else {}) for rates, fixed in _families(parts)]
    fixed = assignments("--fix", history_fix)
    return with_own_rows(options, history(args) or args.model, fixed, families)


def _families(parts: Sequence[Namespace]) -> list[tuple[str | Family | None, dict[str, float]]]:
    """Each with what is fixed in it."""
    held = [assignments("--fix", part.fix) for part in parts]
    return [(family(part, fixed), fixed) for part, fixed in zip(parts, held, strict=True)]


def report_options(args: Namespace, assumptions: Assumptions, single: bool) -> ReportOptions:
    from phylofy.report.request import asked_of_report

    named = model(args)
    if named is not None and any(flag in FAMILY_PARTS for flag, _ in args.given):
        raise PhylofyError("give a model (--model, --birth) or a rate family (--rates), not both.")
    parts = [args] if named is not None else described(args, _fixable_in_family)
    if len(parts) > 1:  # a family's name may say what is fixed in it, so its rows hold that too
        rows = described(_with_nu_free(args), _fixable_in_family)
        comparing = _comparing(args, assumptions, single, rows, [])
    else:
        history_fix = args.fix if args.birth is not None else []
        comparing = _comparing(args, assumptions, single, parts, history_fix, holds=False)
    fitting = {key: getattr(args, key) for key in ("level", "bootstrap", "method", "first_index")}
    return asked_of_report(comparing, named, _families(parts), **fitting)


def _with_nu_free(args: Namespace) -> Namespace:
    """A comparison has each family with ``nu`` at 1 and with it free."""
    items = (item for text in args.fix for item in text.split(","))
    rest = [item for item in items if NU_AXIS.name not in assignments("--fix", [item])]
    return Namespace(**vars(args) | {"fix": rest})


def model(args: Namespace) -> ModelLike | None:
    own = history(args)
    if own is not None and args.model is not None:
        raise PhylofyError("give --model or your own --birth and --death, not both.")
    return own or args.model
