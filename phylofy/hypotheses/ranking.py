"""The table of models, ranked by AIC."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylofy.display import Fields, number
from phylofy.errors import PhylofyError
from phylofy.fitting.flags import boundaries, doubts
from phylofy.fitting.maximum import Solved
from phylofy.fitting.solving import Fitter
from phylofy.models.contract import Model
from phylofy.models.rate_families.model import FamilyModel
from phylofy.models.traits import Traits, declared, traits_of
from phylofy.values import FrozenDict

# A model within this many units of AIC has at least an eighth of the other's weight.
ABOUT_AS_GOOD = 4.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelRow(Fields):
    """An infinite estimate is None. A model that failed has an ``error`` and no numbers.

    ``_doubts`` are the parts of the ``note`` that are not routine, as a boundary is.
    """

    name: str
    fractional: bool
    k: int | None
    params: Mapping[str, float | None]
    loglik: float | None = None
    aic: float | None = None
    aicc: float | None = None
    delta_aic: float | None = None
    weight: float | None = None
    note: str | None = None
    error: str | None = None
    uses_sampling: bool = False
    _traits: Traits
    _doubts: tuple[str, ...] = ()


def sound_fit(fitter: Fitter, model: Model) -> Solved:
    """The one tree's maximum, or an error that says why there is none."""
    if (size := model.likelihood(fitter.sample).size) > len(fitter.sample.j):
        raise PhylofyError(f"too few waits for its {size} parameters.")
    solved = fitter[model]
    if not (solved.best.converged[0] and np.isfinite(solved.best.value[0])):
        raise PhylofyError("the fit did not converge. Try other starting values or bounds.")
    return solved


def aic_of(fitter: Fitter, model: Model) -> float:
    """Rounded, so that among models that tie the first one wins."""
    return round(float(fitter[model].aic[0]), 7)


def cost_of(fitter: Fitter, model: Model) -> float:
    """By AIC alone, a searched shift would describe most gradual changes too."""
    return aic_of(fitter, model) + model.search_cost


def is_sound(fitter: Fitter, model: Model) -> bool:
    key = (is_sound, model)
    if key not in fitter.sample.memo:
        try:
            fitter.sample.memo[key] = sound_fit(fitter, model) is not None
        except PhylofyError:
            fitter.sample.memo[key] = False
    return fitter.sample.memo[key]


def model_table(models: Sequence[Model], fitter: Fitter, incomplete: bool) -> tuple[ModelRow, ...]:
    """Best first. In an ``incomplete`` tree, the rows that cannot use the sampling describe
    another clade, so they come after the others and have no weights.
    """
    rows = [_row(model, fitter) for model in models]
    fitted = {k: row.aic for k, row in enumerate(rows) if row.aic is not None}
    ranked = {k: aic for k, aic in fitted.items() if incomplete and rows[k].uses_sampling} or fitted
    lowest = min(ranked.values(), default=0)
    support = {k: math.exp((lowest - aic) / 2) for k, aic in ranked.items()}
    for k, aic in ranked.items():
        rows[k] = replace(
            rows[k], delta_aic=aic - lowest, weight=support[k] / sum(support.values())
        )
    order = sorted(
        range(len(rows)), key=lambda k: (k not in ranked, round(fitted.get(k, math.inf), 7))
    )
    return tuple(rows[k] for k in order)


def _row(model: Model, fitter: Fitter) -> ModelRow:
    row = ModelRow(
        name=model.name,
        fractional=model.fractional,
        k=None,
        params=FrozenDict(),
        uses_sampling=model.sampling is not None,
        _traits=declared(model, {}),
    )
    try:
        solved = sound_fit(fitter, model)
    except PhylofyError as error:
        return replace(row, k=_size(model, fitter), error=str(error))
    k, aic = solved.likelihood.size, float(solved.aic[0])
    spare = int(fitter.sample.events.sum()) - k - 1
    doubtful = doubts(solved.likelihood, True, solved.blurred[0])
    notes = doubtful + boundaries(solved.likelihood, 0, solved.best.point[0])
    return replace(
        row,
        k=k,
        params=FrozenDict({name: number(values[0]) for name, values in solved.params.items()}),
        loglik=float(solved.best.value[0]),
        aic=aic,
        aicc=aic + 2 * k * (k + 1) / spare if spare > 0 else None,
        note=" ".join(notes) or None,
        _traits=traits_of(solved.likelihood),
        _doubts=tuple(doubtful),
    )


def _size(model: Model, fitter: Fitter) -> int | None:
    """Binding makes none of the checks that the tree failed, so most models can still say."""
    if isinstance(model, FamilyModel):  # a user's starting rates are checked as it binds
        return len(model.family.parameters) + model.fractional
    if not model.can_read(fitter.sample):
        return None
    try:
        return model.bind(fitter.sample).holding(dict(model.fixed)).size
    except PhylofyError:
        return None
