"""Fitting a list of models to one sample, and ranking them by AIC."""

from collections.abc import Sequence

import numpy as np

from phylofy.display import Record, number
from phylofy.errors import PhylofyError
from phylofy.inference.newton import rows_from
from phylofy.inference.rivals import Maxima, Model
from phylofy.inference.sample import Sample
from phylofy.values import Array

Fits = dict[str, Maxima | PhylofyError]


def fit_models(models: Sequence[Model], sample: Sample) -> Fits:
    fits: Fits = {}
    for model in models:
        try:
            if model.size > len(sample.j):
                raise PhylofyError(f"too few waits for its {model.size} parameters.")
            found = model.fit(sample)
        except PhylofyError as error:
            fits[model.name] = error
            continue
        nested = fits.get(model.name.removeprefix("fractional-")) if model.fractional else None
        if isinstance(nested, Maxima):
            # nu = 1 can be a second peak, which the classical fit has found already.
            found = rows_from(nested, nested.loglik > found.loglik, found)
        fits[model.name] = found
    return fits


def maxima_of(fits: Fits, model: Model) -> Maxima:
    found = fits[model.name]
    if isinstance(found, PhylofyError):
        raise found
    return found


def _aics(models: Sequence[Model], fits: Fits, fractional: bool) -> dict[str, Array]:
    return {
        model.name: 2 * model.size - 2 * found.loglik
        for model in models
        if model.fractional == fractional and isinstance(found := fits[model.name], Maxima)
    }


def best_model(models: Sequence[Model], fits: Fits, fractional: bool) -> Model:
    aics = _aics(models, fits, fractional)
    if not aics:
        kind = "fractional" if fractional else "classical"
        raise PhylofyError(f"no {kind} model could be fitted. Run fit to see why.")
    return min((model for model in models if model.name in aics), key=lambda m: aics[m.name][0])


def aic_leads(models: Sequence[Model], fits: Fits) -> Array:
    """The best classical AIC less the best fractional one."""
    classical, fractional = (
        np.min(list(_aics(models, fits, k).values()), axis=0) for k in (False, True)
    )
    return classical - fractional


def model_table(models: Sequence[Model], fits: Fits, sample: Sample) -> list[Record]:
    rows = [_row(model, fits[model.name], sample) for model in models]
    fitted = [row for row in rows if row["error"] is None]
    lowest = min((row["aic"] for row in fitted), default=0)
    total = sum(np.exp((lowest - row["aic"]) / 2) for row in fitted)
    for row in fitted:
        row["delta_aic"] = row["aic"] - lowest
        row["weight"] = float(np.exp(-row["delta_aic"] / 2) / total)
    return rows


def _row(model: Model, found: Maxima | PhylofyError, sample: Sample) -> Record:
    row: Record = {
        "name": model.name,
        "fractional": model.fractional,
        "k": model.size,
        "params": {},
    }
    row |= dict.fromkeys(("loglik", "aic", "aicc", "delta_aic", "weight", "note", "error"))
    if isinstance(found, PhylofyError):
        return row | {"error": str(found)}
    if not (found.converged[0] and np.isfinite(found.loglik[0])):
        return row | {"error": "the fit did not converge. Try other starting values or bounds."}
    reported = model.report(sample, found.point[0], float(found.loglik[0]))
    aic = 2 * model.size - 2 * reported.loglik
    spare = int(sample.keep[0, : sample.complete].sum()) - model.size - 1
    return row | {
        "params": {name: number(value) for name, value in reported.params.items()},
        "loglik": reported.loglik,
        "aic": aic,
        "aicc": aic + 2 * model.size * (model.size + 1) / spare if spare > 0 else None,
        "note": reported.note or None,
    }
