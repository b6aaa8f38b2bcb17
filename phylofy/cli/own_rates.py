"""The model that --birth and --death describe."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING

from phylofy.cli.assignments import assignments, limits
from phylofy.errors import PhylofyError

if TYPE_CHECKING:
    from phylofy.models.diversity_dependent.own import DiversityDependent
    from phylofy.models.time_dependent.own import BirthDeath


def history(args: Namespace) -> BirthDeath | DiversityDependent | None:
    """It is kept with the flags, so that its covariates are read once."""
    if args.history is None:
        args.history = _history(args)
    return args.history


def _history(args: Namespace) -> BirthDeath | DiversityDependent | None:
    if args.birth is None:
        if args.death is not None or args.covariate or args.smooth is not None:
            raise PhylofyError(
                "--death, --covariate and --smooth go with --birth. Add, say, --birth lambda."
            )
        return None
    if args.rate is not None:
        raise PhylofyError("give --rate, in j, or --birth and --death, in t or N, not both.")
    from phylofy.read.side_tables.opening import Columns

    covariates = {}
    for item in args.covariate:
        name, _, source = (part.strip() for part in item.partition("="))
        if not (name.isidentifier() and source) or name in covariates or name == "t":
            raise PhylofyError(
                f"--covariate cannot read {item!r}. Write NAME=FILE with a new name, as in "
                "temp=t.csv."
            )
        covariates[name] = Columns(source, decimal=args.decimal, encoding=args.encoding)
    start, bounds = assignments("--start", args.start), limits(args.bounds)
    if _counts_species(args, covariates):
        from phylofy.models.diversity_dependent.own import DiversityDependent

        if covariates or args.smooth is not None:
            raise PhylofyError(
                "the rates use both N, the number of species, and a covariate, which goes by age. "
                "They can depend on only one. Fit each model apart, and compare their AICs."
            )
        return DiversityDependent(args.birth, args.death or "0", start, bounds=bounds)
    from phylofy.models.time_dependent.own import BirthDeath

    return BirthDeath(
        args.birth,
        args.death or "0",
        start,
        bounds=bounds,
        covariates=covariates,
        smooth=args.smooth,
        unit=args.unit,
    )


def _counts_species(args: Namespace, covariates: Iterable[str]) -> bool:
    """``N`` is the number of species, unless the user has given it a value or a table."""
    from phylofy.models.formula import parse_formula

    rates = (parse_formula(text, "t", parameters=True) for text in (args.birth, args.death or "0"))
    named = [*covariates]
    for flag in ("start", "fix", "param"):
        named += assignments(f"--{flag}", getattr(args, flag, []))
    # Its value in an epoch is N1, N2 and so on.
    own = re.compile(r"N\d*" if args.shift_ages or args.shifts else "N")
    return any("N" in rate.parameters for rate in rates) and not any(map(own.fullmatch, named))
