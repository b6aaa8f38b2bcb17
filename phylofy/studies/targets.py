"""The models that a study fits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from phylofy.errors import PhylofyError
from phylofy.fitting.problem import FitOptions
from phylofy.hypotheses.candidates import CompareOptions, each_given
from phylofy.models.catalogue import MODELS, Assumptions, can_sample, has_rows
from phylofy.models.contract import Model, Needs
from phylofy.models.rate_families.builtin import FAMILY_NAMES
from phylofy.models.rate_families.rates import Rates, Separable
from phylofy.values import choice

# Among the models to fit, this word stands for the one that is drawn.
DRAWN = "drawn"
Targets = dict[str, FitOptions]


def model_of(options: FitOptions) -> Model:
    return options.chosen or options.family_model(1)


def label_of(options: FitOptions) -> str:
    """Its name as a row of `compare`."""
    given = options.assumptions
    suffix = "+shifts" if given.epochs.count else "+mass-extinction" * given.breaks
    return model_of(options).name + suffix


def needs_topology(targets: Targets) -> bool:
    return any(model_of(options).needs is Needs.TREE for options in targets.values())


def fitted_models(given: Any, drawn: FitOptions, method: str) -> Targets:
    """How to fit each, by its label. ``given`` is `study`'s ``fit``."""
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    if isinstance(given, Mapping):
        pairs = [(str(name), _options(item, drawn, method)) for name, item in given.items()]
    else:
        listed = [DRAWN] if given is None else each_given(given)
        pairs = [(label_of(own), own) for own in (_options(k, drawn, method) for k in listed)]
    labels = [label for label, _ in pairs]
    if not labels:
        raise PhylofyError("there is no model to fit. Name one, or leave fit out.")
    for label in (label for label in labels if labels.count(label) > 1):
        raise PhylofyError(f"two of the models to fit are called {label!r}. Drop or rename one.")
    return dict(pairs)


def _options(item: Any, drawn: FitOptions, method: str) -> FitOptions:
    """Another model takes the sampling if it can, and none of the epochs."""
    is_family = isinstance(item, Separable | Rates)
    if isinstance(item, str):
        if choice("the model to fit", item, [DRAWN, *MODELS, *FAMILY_NAMES]) == DRAWN:
            return replace(drawn, method=method)
        is_family = item not in MODELS
    if is_family:
        return replace(drawn, method=method, model=None, rates=item, assumptions=Assumptions())
    sampled = Assumptions(drawn.assumptions.sampling) if can_sample(item) else Assumptions()
    return replace(drawn, method=method, model=item, rates=None, assumptions=sampled)


def comparing(drawn: FitOptions, simulations: int) -> CompareOptions:
    """What `compare` would do if it were given the same model."""
    model, rates = drawn.model, drawn.rates
    return CompareOptions(
        families=[] if rates is None or has_rows(rates) else [rates],
        added=() if model is None or model_of(drawn).unranked else (model,),
        assumptions=drawn.assumptions,
        fixed=drawn.fixed if model is not None and model_of(drawn).users_own else {},
        simulations=simulations,
        ties=drawn.ties,
        resolution=drawn.resolution,
    )
