"""The model that --birth and --death describe."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from phylofy.cli.assignments import assignments, limits
from phylofy.errors import PhylofyError

if TYPE_CHECKING:
    from phylofy.models.time_dependent.own import BirthDeath


def history(args: Namespace) -> BirthDeath | None:
    """It is kept with the flags, so that its covariates are read once."""
    if args.history is None:
        args.history = _history(args)
    return args.history


def _history(args: Namespace) -> BirthDeath | None:
    if args.birth is None:
        if args.death is not None or args.covariate or args.smooth is not None:
            raise PhylofyError(
                "--death, --covariate and --smooth go with --birth. Add, say, --birth lambda."
            )
        return None
    if args.rate is not None:
        raise PhylofyError("give --rate, in j, or --birth and --death, in t, not both.")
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
