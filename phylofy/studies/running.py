"""A simulation study, from its options to its result."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from phylofy.errors import PhylofyError, emit
from phylofy.fitting.problem import MAX_REPLICATES, FitOptions
from phylofy.hypotheses.candidates import DEFAULT_SIMULATIONS
from phylofy.models.catalogue import DEFAULT_RATES, ModelLike, can_sample
from phylofy.models.rate_families.builtin import FAMILY_NAMES
from phylofy.models.rate_families.rates import Family, Rates, Separable
from phylofy.models.rate_families.simulation import MAX_EVENTS
from phylofy.models.side_tables import read_inputs
from phylofy.parallel import Progress, Workers
from phylofy.read.loading import as_data
from phylofy.studies.design import Design, checked_sizes, like_tree
from phylofy.studies.replicates import Loop, Replicate
from phylofy.studies.result import Study
from phylofy.studies.tallies import Tally
from phylofy.studies.targets import comparing, fitted_models, label_of, model_of, needs_topology
from phylofy.studies.truth import true_values
from phylofy.values import FrozenDict, Seed, named_numbers, seed_from, whole

Sizes = int | Sequence[int] | None


def study(
    source: Any = None,
    rates: str | Family = DEFAULT_RATES,
    *,
    model: ModelLike | None = None,
    nu: float | None = None,
    params: Mapping[str, float] | None = None,
    tips: Sizes = None,
    events: Sizes = None,
    age: float | None = None,
    n0: int | None = None,
    max_events: int = MAX_EVENTS,
    replicates: int | None = None,
    fit: Any = None,
    method: str = "all",
    fixed: Mapping[str, float] | None = None,
    level: float = 0.95,
    bootstrap: int = 0,
    ties: str = "round",
    resolution: float | None = None,
    power: bool = False,
    simulations: int = DEFAULT_SIMULATIONS,
    sampling: Any = None,
    species: Any = None,
    scheme: str = "uniform",
    shift_ages: Sequence[float] | float | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
    groups: Any = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Study:
    """Draw from a rate family or a ``model``, fit each replicate, and measure the errors.

    The model, its truth and its size are given as to `simulate`, and ``tips`` or ``events`` may
    list several sizes. ``resolution`` rounds the drawn ages. With a tree as ``source``, whatever
    is left out comes from the model's fit to it, as do the rounding and the share of species.
    A rate family may stand first in place of a tree.

    There are 1,000 ``replicates`` of each size, or 100 with ``power``. Each is fitted by every
    ``method`` that applies, with the options of `fit`. ``fit`` names other models or families to
    fit instead, in a list or under labels; ``"drawn"`` is the one that is drawn. ``power`` also
    runs `compare` on each, with its ``simulations``. ``progress`` is called with counts of
    replicates. The results depend on ``rng``, and not on ``jobs`` or the ``executor``.
    """
    if rates is DEFAULT_RATES and _is_family(source):
        source, rates = None, source
    inputs = read_inputs(
        source,
        sampling=sampling,
        species=species,
        scheme=scheme,
        shift_ages=shift_ages,
        shifts=shifts,
        shifting=shifting,
        mass_extinction=mass_extinction,
        groups=groups,
        can_sample=can_sample(model),
    )
    options = FitOptions(
        rates=None if rates is DEFAULT_RATES else rates,
        model=model,
        fixed=named_numbers("fixed", fixed),
        level=level,
        bootstrap=bootstrap,
        ties=ties,
        resolution=resolution,
        assumptions=inputs.assumptions,
    )
    sizes = checked_sizes("tips", tips, 3), checked_sizes("events", events, 1)
    design = Design(options, named_numbers("params", params), nu, *sizes, age, n0, None, max_events)
    if source is not None:
        design = like_tree(design, as_data(source))
    loop = planned(design, fit, method, simulations if power else None, seed_from(rng))
    with Workers(jobs, executor) as workers:
        result = run_study(loop, replicate_count(replicates, power), workers, progress)
    emit(result.warnings)
    return result


def _is_family(source: Any) -> bool:
    named = isinstance(source, str) and source in FAMILY_NAMES and not os.path.exists(source)
    return named or isinstance(source, Separable | Rates)


def replicate_count(given: int | None, power: bool) -> int:
    usual = 100 if power else 1000
    return whole("replicates", usual if given is None else given, 2, MAX_REPLICATES)


def planned(design: Design, fit: Any, method: str, simulations: int | None, seed: int) -> Loop:
    """Without ``simulations``, the power is not wanted."""
    drawn = design.options
    if drawn.assumptions.totals is not None or drawn.assumptions.groups is not None:
        raise PhylofyError("a table of species or groups needs a tree. Give one, or a number.")
    questions = None if simulations is None else comparing(drawn, simulations)
    return Loop(design, fitted_models(fit, drawn, method), questions, seed)


def run_study(loop: Loop, count: int, workers: Workers, progress: Progress | None) -> Study:
    design, drawn = loop.design, loop.design.options
    replicates: dict[int | None, list[Replicate]] = defaultdict(list)
    truths = {size: _truths(loop, size) for size in design.sizes}
    batches = list(loop.batches(count))
    for batch, found in zip(batches, workers.map(loop, batches), strict=True):
        replicates[batch.size] += found
        if progress:
            progress(len(found))
    tallies = tuple(Tally(k, replicates[k], loop.targets, truths[k]) for k in design.sizes)
    rows = tuple(FrozenDict(row) for tally in tallies for row in tally.estimates())
    failures = tuple(FrozenDict(row) for tally in tallies for row in tally.failures())
    if failures and all(row["failed"] == count for row in rows):
        raise PhylofyError(f"every replicate failed: {failures[0]['cause']}")
    truth = _drawn_truth(design)
    sampling, power = drawn.assumptions.sampling, loop.comparing is not None
    return Study(
        model=label_of(drawn),
        truth=FrozenDict(truth),
        source=design.source,
        size_in="tips" if design.makes_trees else "waits",
        age=design.age,
        sampling=sampling.fraction,
        species=sampling.species,
        scheme=sampling.scheme,
        resolution=drawn.resolution,
        fixed=FrozenDict(drawn.fixed),
        level=drawn.level,
        replicates=count,
        simulations=loop.comparing.simulations if loop.comparing else None,
        seed=loop.seed,
        rows=rows,
        power=tuple(FrozenDict(row) for own in tallies if power for row in own.power()),
        failures=failures,
        warnings=(*design.warnings, *_cautions(loop, truth, rows)),
        _tallies=tallies,
    )


def _truths(loop: Loop, size: int | None) -> dict[str, dict[str, float]]:
    design = loop.design
    topology = needs_topology(loop.targets | {"": design.options})
    trials = design.trial_draws(size, topology)
    return {
        label: true_values(design.truth, design.options, options, trials)
        for label, options in loop.targets.items()
    }


def _drawn_truth(design: Design) -> dict[str, float]:
    """A parameter that follows from the others must follow one that the user has changed."""
    own = _truths(Loop(design, {"": design.options}, None, 0), design.sizes[0])[""]
    return {name: own.get(name, value) for name, value in design.truth.items()}


def _cautions(
    loop: Loop, truth: Mapping[str, float], rows: Sequence[Mapping[str, Any]]
) -> Iterator[str]:
    drawn = loop.design.options
    for name, value in loop.design.params.items():
        if truth[name] != value:
            yield f"{name} is {truth[name]:.4g} and not {value:g}: the other parameters settle it."
    for label, options in loop.targets.items():
        if drawn.assumptions.sampling.given and model_of(options).sampling is None:
            yield f"{label} cannot use the sampling, so it treats each tree as complete."
    worst = max(rows, key=lambda row: row["failed"])
    if worst["failed"]:
        yield (
            f"up to {worst['failed']:,} of a row's {worst['replicates']:,} replicates failed "
            f"({worst['model']} by {worst['method']}), and its estimates describe only the rest. "
            "The table of failures gives the causes."
        )
