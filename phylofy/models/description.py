"""What a model says of itself in a report's methods and figures.

It goes by what the model has, and not by its class, so that each kind is imported only when used.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from phylofy.errors import counted
from phylofy.models.contract import Model
from phylofy.wording import listed

if TYPE_CHECKING:
    from phylofy.models.time_dependent.covariates import Covariate


def covariates_of(model: Model) -> Mapping[str, Covariate]:
    """The tables that its rates depend on, by name: its own ``covariates``, or its shape's."""
    return getattr(getattr(model, "shape", model), "covariates", {})


def sentences_of(model: Model) -> tuple[str, ...]:
    """Its shifts and mass extinctions, for a paper's methods."""
    (shifts, extinctions), epochs, events = model.given_ages, getattr(model, "epochs", None), []
    what = listed(epochs.shifting) if epochs else "the rates"
    if shifts:
        events.append(f"{what} shifted at age {listed(f'{age:g}' for age in shifts)}")
    elif epochs and epochs.searched:
        events.append(f"{what} shifted at {counted(epochs.searched, 'age')} found by search")
    if extinctions:
        events.append(f"mass extinction struck at age {listed(f'{a:g}' for a in extinctions)}")
    return (f"In it, {', and '.join(events)} (Stadler 2011).",) if events else ()
