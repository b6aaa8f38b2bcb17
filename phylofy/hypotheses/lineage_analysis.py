"""The search for shifts and the rates of the tips, with no other test."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from phylofy.errors import PhylofyError, attempt, counted, emit
from phylofy.fitting.curves import Band
from phylofy.fitting.maximum import Solved
from phylofy.fitting.solving import Fitter
from phylofy.hypotheses.candidates import CompareOptions
from phylofy.hypotheses.comparison import opened
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.lineages import finding, searched, with_rates
from phylofy.hypotheses.ranking import is_sound, model_table, sound_fit
from phylofy.hypotheses.rate_classes import describing_models, trend_statistic
from phylofy.hypotheses.tip_rates import Branches, LineageRates, TipRates
from phylofy.models.catalogue import MODELS, Assumptions, ModelLike, find_model
from phylofy.models.contract import Model
from phylofy.models.sample import Sample
from phylofy.models.side_tables import read_inputs
from phylofy.parallel import Progress, Workers, one_thread
from phylofy.read.loading import as_data
from phylofy.trees.dr_statistic import dr_statistic
from phylofy.trees.seeds import seed_for
from phylofy.trees.times import BranchingTimes, Data
from phylofy.trees.tree import Tree
from phylofy.values import Seed, copy_with, named_numbers

# The search, the fits and the rates.
STEPS = 3
_ONLY_DR = "there are no tip rates but DR, because"


def lineage_rates(
    source: Any,
    *,
    model: ModelLike | None = None,
    fixed: Mapping[str, float] | None = None,
    sampling: Any = None,
    species: Any = None,
    groups: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> LineageRates:
    """Which clades of a dated tree split faster or slower, and each tip's and branch's rates.

    The rates are averaged over ``rate-jumps`` and ``rate-drift``, with a tree-wide trend if that
    is supported. ``model`` names one of those to use alone, or is a `RateClasses`, and ``fixed``
    holds its parameters. The search for clades depends on neither. ``progress`` is called with 1
    after each of three steps. The other options are those of `fit`.
    """
    inputs = read_inputs(
        source, sampling=sampling, species=species, groups=groups, scheme=scheme, stem_age=stem_age
    )
    options = LineageOptions(
        model, named_numbers("fixed", fixed), inputs.assumptions, ties, resolution
    )
    data = as_data(source)
    with Workers(jobs, executor) as workers:
        try:
            result = rates_in(data, options, seed_for(data, rng), workers, progress)
        except PhylofyError as error:
            raise PhylofyError(f"{data.name}: {error}") from None
    emit(note for note in result.warnings if note not in data.warnings)
    return copy_with(result, tables=inputs.tables)


@dataclass(frozen=True)
class LineageOptions:
    """With no ``model``, the built-in ones are averaged. ``unit`` is for the verdict."""

    model: ModelLike | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    assumptions: Assumptions = field(default_factory=Assumptions)
    ties: str = "round"
    resolution: float | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.model is None and self.fixed:
            raise PhylofyError(
                "--fix holds a parameter of one model. Add, say, --model rate-jumps."
            )
        if self.model is not None and not (own := find_model(self.model)).lineage_specific:
            names = ", ".join(name for name, model in MODELS.items() if model.lineage_specific)
            raise PhylofyError(
                f"{own.name} gives all lineages one rate. Choose from {names}, or in Python a "
                "RateClasses."
            )

    def comparing(self) -> CompareOptions:
        own: list[Any] = [] if self.model is None else [find_model(self.model).fixing(self.fixed)]
        return CompareOptions(
            models=own,
            assumptions=self.assumptions,
            ties=self.ties,
            resolution=self.resolution,
        )


def rates_in(
    data: Data,
    options: LineageOptions,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
    clade: str = "",
) -> LineageRates:
    tree, advance = _topology(data), progress or (lambda count: None)
    inquiry = opened(data, options.comparing(), seed, workers, None, clade)
    with one_thread():
        answer = searched(inquiry)
        advance(1)
        models = _fitted_models(inquiry)
        advance(1)
        answer = with_rates(answer, inquiry, models) if models else answer
        advance(1)
    rates, missing = answer._rates, Band(*np.full((3, tree.n_tips), np.nan))
    bands = (rates.tip_speciation, rates.tip_net) if rates else (missing, missing)
    means = rates.tip_means if rates else None
    tips = TipRates(tree.labels, *bands, dr_statistic(tree))
    return LineageRates(
        supported=answer.supported,
        p_value=answer.p_value,
        borderline=answer.borderline,
        verdict=finding(answer, options.unit),
        model=answer.model,
        models={m.name: w for m, w in zip(models, rates.weights if rates else (), strict=True)},
        shifts=answer.shifts,
        sampling=inquiry.assumptions.sampling.share(tree.n_tips),
        seed=seed,
        warnings=(*inquiry.waits.warnings, *inquiry.notes, *_tip_notes(tips)),
        _tips=tips,
        _mean_speciation=np.nan if means is None else float(means.mean()),
        _unit=options.unit,
        _branches=Branches(tree, answer),
    )


def _topology(data: Data) -> Tree:
    if isinstance(data, BranchingTimes) and data.topology is not None:
        return data.topology
    raise PhylofyError(
        "rates among lineages need the tree, but these are times with no topology. Give the tree "
        "itself, as Newick, Nexus or an R phylo, or use `compare` for the clade as a whole."
    )


def _fitted_models(inquiry: Inquiry) -> tuple[Model, ...]:
    """The user's own choice must fit. If the built-in ones do not, DR and the shifts remain."""
    if inquiry.candidates:
        (row,) = model_table(inquiry.candidates, inquiry.fitter, inquiry.incomplete)
        if row.error:
            raise PhylofyError(f"{row.name} could not be fitted: {row.error}")
        inquiry.notes += [f"{row.name}: {doubt}" for doubt in row._doubts]
        return inquiry.candidates
    classes, workers = trend_statistic(inquiry), inquiry.bootstrap.workers
    if workers.jobs != 1 or workers.executor:
        sample = inquiry.fitter.sample
        found = workers.map(partial(_fits_up_to, sample), classes.alternatives)
        inquiry.fitter = Fitter(sample, {m: fit for own in found for m, fit in own.items()})
    models = describing_models(inquiry)
    # On a tree too small for a trend, the steady models may still fit.
    models = models or tuple(m for m in classes.nulls if is_sound(inquiry.fitter, m))
    for model in classes.nulls:
        if not is_sound(inquiry.fitter, model) and len(models) < len(classes.nulls):
            error = attempt(sound_fit, inquiry.fitter, model)
            outcome = "the tip rates leave out a model, because" if models else _ONLY_DR
            inquiry.notes.append(f"{outcome} {model.name} could not be fitted: {error}")
            break
    return models


def _fits_up_to(sample: Sample, model: Model) -> dict[Model, Solved]:
    """A model's fit and those nested in it. One that fails is left for the caller to meet."""
    fitter = Fitter(sample)
    return {own: fitter[own] for own in (*model.nested(), model) if is_sound(fitter, own)}


def _tip_notes(tips: TipRates) -> Iterator[str]:
    if blank := sum(not label.strip() for label in tips.labels):
        yield f"no name was given for {counted(blank, 'tip')}. Tips are listed in the tree's order."
    if endless := int(np.isinf(tips.dr).sum()):
        yield f"DR is infinite for {counted(endless, 'tip')} with no length below the root."
