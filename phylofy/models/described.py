"""The family or the model that a user's formulas or functions describe.

The command line and the R package name the same parts, and both build them here.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from phylofy.errors import PhylofyError
from phylofy.models.functions import is_function, parameter_names
from phylofy.models.rate_families.rates import Case1, Case2, Family, Rates
from phylofy.r.functions import r_variable

if TYPE_CHECKING:
    from phylofy.models.diversity_dependent.own import DiversityDependent
    from phylofy.models.time_dependent.own import BirthDeath

Values = Mapping[str, float]
# The parts that describe a rate family.
FAMILY_PARTS = ("rates", "rate", "case", "m", "q", "inverse")


def own_family(
    parts: Mapping[str, Any],
    start: Values,
    bounds: Mapping[str, Any],
    known: Values,
    name: str | None = None,
) -> str | Family | None:
    """From some of the `FAMILY_PARTS`. ``known`` values can stand in for starts."""
    rates, rate, case, m, q, inverse = map(parts.get, FAMILY_PARTS)
    separable = any(part is not None for part in (case, m, q, inverse))
    if separable + (rates is not None) + (rate is not None) > 1:
        raise PhylofyError("give one family: --rates, or --case with --m and --q, or --rate.")
    if parts.get("birth") is not None and not separable:
        return rates
    if start and rate is None:
        raise PhylofyError(
            "--start goes with --rate or --birth. Leave it out, or use --fix to hold a value."
        )
    if rate is not None:
        return _rates(rate, start, known, bounds, name or Rates.name)
    if bounds.keys() - ({"theta"} if separable else set()):
        raise PhylofyError(
            "--bounds goes with --rate or --birth, or with --case as --bounds theta=LOW,HIGH. "
            "Change it."
        )
    if not separable:
        return rates
    if case not in (1, 2) or m is None or q is None:
        raise PhylofyError(
            "give all of --case, --m and --q, as in --case 1 --m 'log(theta)' --q 'log(j)'. "
            "The case is 1 or 2."
        )
    return (Case1 if case == 1 else Case2)(
        _function(m, "theta"),
        _function(q, "j"),
        inverse=None if inverse is None else _function(inverse, "m"),
        bounds=bounds.get("theta"),
        name=name or Rates.name,
    )


def _function(given: Any, variable: str, *, parameters: bool = False) -> Any:
    from phylofy.models.formula import parse_formula

    if is_function(given):
        return given
    return parse_formula(str(given), variable, parameters=parameters)


def names_in(rate: Any, variable: str, offered: Collection[str] = ()) -> tuple[str, ...]:
    """A formula's or a function's other names. An argument with a default must be ``offered``."""
    if is_function(rate):
        return parameter_names(rate, tuple(offered))
    return _function(rate, variable, parameters=True).parameters


def _rates(rate: Any, start: Values, known: Values, bounds: Mapping[str, Any], label: str) -> Rates:
    values = {**start, **known}
    names = names_in(rate, "j", values)
    what = "your function" if is_function(rate) else f"the formula {rate!r}"
    if unused := [name for name in start if name not in names]:
        raise PhylofyError(f"--start names {unused[0]!r}, which {what} does not use. Remove it.")
    if missing := [name for name in names if name not in values]:
        raise PhylofyError(f"{missing[0]} in {what} has no value. Add --start {missing[0]}=1.")
    function = _function(rate, "j", parameters=True)
    return Rates(function, {name: values[name] for name in names}, bounds=bounds, name=label)


def own_model(
    parts: Mapping[str, Any],
    start: Values,
    bounds: Mapping[str, Any],
    covariates: Mapping[str, Any],
    valued: Collection[str],
    name: str = "custom",
) -> BirthDeath | DiversityDependent | None:
    """From ``birth`` and ``death``, if they are among the parts.

    ``valued`` are the other names that the user has given a value, as by fixing them.
    """
    birth, death, smooth = map(parts.get, ("birth", "death", "smooth"))
    if birth is None:
        if death is not None or covariates or smooth is not None:
            raise PhylofyError(
                "--death, --covariate and --smooth go with --birth. Add, say, --birth lambda."
            )
        return None
    if parts.get("rate") is not None:
        raise PhylofyError("give --rate, in j, or --birth and --death, in t or N, not both.")
    death, in_epochs = death or "0", bool(parts.get("shift_ages") or parts.get("shifts"))
    if _counts_species((birth, death), [*covariates, *start, *valued], in_epochs):
        from phylofy.models.diversity_dependent.own import DiversityDependent

        if covariates or smooth is not None:
            raise PhylofyError(
                "the rates use both N, the number of species, and a covariate, which goes by age. "
                "They can depend on only one. Fit each model apart, and compare their AICs."
            )
        return DiversityDependent(birth, death, start, bounds=bounds, name=name)
    from phylofy.models.time_dependent.own import BirthDeath

    return BirthDeath(
        birth,
        death,
        start,
        bounds=bounds,
        covariates=covariates,
        smooth=smooth,
        name=name,
        unit=parts.get("unit"),
    )


def _counts_species(rates: Collection[Any], named: Collection[str], in_epochs: bool) -> bool:
    """``N`` is the number of species, unless the user has given it a value or a table.

    An R function's first argument is the age, unless it is called ``N``.
    """
    variables = {r_variable(rate) for rate in rates if is_function(rate)}
    in_formulas = any("N" in names_in(rate, "t") for rate in rates if not is_function(rate))
    # Its value in an epoch is N1, N2 and so on.
    own = re.compile(r"N\d*" if in_epochs else "N")
    counts = "N" in variables or (in_formulas and not any(map(own.fullmatch, named)))
    for other in variables - {"N"} if counts else ():
        raise PhylofyError(
            f"one rate is in N, the number of species, and the other in {other or 'the age'}. "
            "They can depend on only one. Call the first argument of both N, or of neither."
        )
    return counts
