"""The rows that a user's own model and rate families add to a comparison."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from phylofy.errors import PhylofyError, suggestion
from phylofy.hypotheses.candidates import CompareOptions
from phylofy.models.catalogue import ModelLike, find_model, has_rows
from phylofy.models.contract import Model
from phylofy.models.rate_families.model import family_model
from phylofy.models.rate_families.rates import Family

Fixed = Mapping[str, float]


def with_own_rows(
    options: CompareOptions,
    model: ModelLike | None,
    fixed: Fixed,
    families: Iterable[tuple[str | Family | None, Fixed]],
) -> CompareOptions:
    """``fixed`` is for the model, and each family comes with what is fixed in its rows."""
    added: list[Any] = [model] if model and not find_model(model).unranked else []
    free = []
    for rates, held in families:
        if isinstance(rates, str) and has_rows(rates):
            added += [] if options.models is None else [rates, f"fractional-{rates}"]
        elif rates is not None and (isinstance(rates, str) or not held):
            free.append(rates)
        elif rates is not None:
            added += _held_rows(rates, held)
    return replace(options, families=free, added=tuple(added), fixed=fixed)


def _held_rows(rates: Family, fixed: Fixed) -> list[Model]:
    for name in (name for name in fixed if name not in rates.parameters):
        raise PhylofyError(
            f"in compare, --fix holds a parameter of your own formulas, and {name!r} is not one. "
            + suggestion(name, rates.parameters)
        )
    return [family_model(rates, rates.name, bursts).fixing(fixed) for bursts in (False, True)]
