"""The one rate family, or the user's own model, that the flags describe."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from phylofy.cli.assignments import assignments, limits
from phylofy.errors import PhylofyError
from phylofy.models.described import own_family, own_model
from phylofy.models.rate_families.rates import Family

if TYPE_CHECKING:
    from phylofy.models.diversity_dependent.own import DiversityDependent
    from phylofy.models.time_dependent.own import BirthDeath
    from phylofy.read.side_tables.opening import Columns


def family(args: Namespace, known: dict[str, float]) -> str | Family | None:
    """``known`` values can stand in for starts."""
    start, bounds = assignments("--start", args.start), limits(args.bounds)
    return own_family(vars(args), start, bounds, known, args.family_name)


def history(args: Namespace) -> BirthDeath | DiversityDependent | None:
    """It is kept with the flags, so that its covariates are read once."""
    if args.history is None:
        # Without --birth, the values are those of one or more families, and may share names.
        given = vars(args) if args.birth is not None else {}
        start, fixed, params = (
            assignments(f"--{flag}", given.get(flag, [])) for flag in ("start", "fix", "param")
        )
        bounds = limits(given.get("bounds", []))
        args.history = own_model(vars(args), start, bounds, _covariates(args), [*fixed, *params])
    return args.history


def _covariates(args: Namespace) -> dict[str, Columns]:
    covariates = {}
    for item in args.covariate:
        from phylofy.read.side_tables.opening import Columns

        name, _, source = (part.strip() for part in item.partition("="))
        if not (name.isidentifier() and source) or name in covariates or name == "t":
            raise PhylofyError(
                f"--covariate cannot read {item!r}. Write NAME=FILE with a new name, as in "
                "temp=t.csv."
            )
        covariates[name] = Columns(source, decimal=args.decimal, encoding=args.encoding)
    return covariates
