"""Comparing models, and answering four questions about a tree."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from phylofy.errors import PhylofyError, emit
from phylofy.fitting.ml import fits_from
from phylofy.fitting.problem import FitOptions, Problem, data_cautions
from phylofy.fitting.result import Fit
from phylofy.fitting.solving import Fitter
from phylofy.hypotheses import questions
from phylofy.hypotheses.bursts import burst_test
from phylofy.hypotheses.candidates import (
    DEFAULT_SIMULATIONS,
    CompareOptions,
    Families,
    Models,
    compare_options,
)
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.hypotheses.gamma import gamma_test
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.ranking import ModelRow, is_sound, model_table
from phylofy.hypotheses.sentences import Findings, sentences
from phylofy.models.contract import Model
from phylofy.models.sample import make_sample
from phylofy.models.side_tables import with_tables_read
from phylofy.models.time_dependent.model import TimeDependentModel
from phylofy.parallel import Progress, Workers, one_thread
from phylofy.read.loading import as_data
from phylofy.trees.times import Data, waits_of
from phylofy.values import Seed, seed_from


def compare(
    source: Any,
    *,
    families: Families = (),
    sampling: float | str | None = 1.0,
    simulations: int = DEFAULT_SIMULATIONS,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    models: Models = None,
    species: int | None = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    shift_ages: Sequence[float] | float | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
) -> Comparison:
    """Rank models by AIC, and test for a change in the rate, extinction, bursts and imbalance.

    Each of the first three is a lead in AIC, set against that of the same search on up to
    ``simulations`` trees drawn from a model without it. ``models`` chooses the rows: names,
    `BirthDeath` objects, or ``"all"``. ``families`` adds your own rate families, each as a
    classical and a fractional model. ``progress`` is called with steps that add up to
    ``simulations``.

    The other options are those of `fit`. Epochs and mass extinctions add one more row, on top of
    each of your own histories or else of ``birth-death``.
    """
    options, data = compare_options(with_tables_read(locals())), as_data(source)
    with Workers(jobs, executor) as workers:
        try:
            result = compare_data(data, options, seed_from(rng), workers, progress)
        except PhylofyError as error:
            raise PhylofyError(f"{data.name}: {error}") from None
    emit(note for note in result.warnings if note not in data.warnings)
    return result


def compare_data(
    data: Data,
    options: CompareOptions,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
    clade: str = "",
) -> Comparison:
    return judged(data, opened(data, options, seed, workers, progress, clade), options)


def opened(
    data: Data,
    options: CompareOptions,
    seed: int,
    workers: Workers | None,
    progress: Progress | None,
    clade: str,
) -> Inquiry:
    """The tree and its models, none of them fitted yet."""
    assumptions, unmatched = options.assumptions.for_clade(clade, data.name)
    waits = waits_of(assumptions.with_stem(data))
    if len(waits) + (waits.censored is not None) < 2 or waits.index.min() < 1:
        raise PhylofyError("too few waits to compare models. Give at least two, with j from 1 up.")
    sample = make_sample(waits, options.ties, options.resolution)
    assumptions.sampling.total(sample.tips)
    listed = options.rows(waits.n0 or int(sample.j.max()), sample.is_tree)
    rows = tuple(assumptions.sampled(model.settled(sample)) for model in listed)
    notes = [
        *unmatched,
        *assumptions.sampling.cautions(sample.tips),
        *data_cautions(waits, options.resolution),
    ]
    notes += dict.fromkeys(note for model in rows for note in model.cautions)
    return Inquiry(
        waits,
        Fitter(sample),
        rows,
        assumptions,
        options.simulations,
        seed,
        workers or Workers(),
        progress,
        notes,
    )


def judged(data: Data, inquiry: Inquiry, options: CompareOptions) -> Comparison:
    with one_thread():
        sample, sampling = inquiry.fitter.sample, inquiry.assumptions.sampling
        test = burst_test(inquiry, options.only_if_leading)
        if inquiry.diversified:
            inquiry.rows = _comparable(inquiry)
        table = model_table(inquiry.rows, inquiry.fitter)
        if not any(row.error is None for row in table):
            raise PhylofyError(f"no model could be fitted. {table[0].name}: {table[0].error}")
        # No fractional model allows for diversified sampling, so the rest is then asked without
        # bursts.
        bursty = test.supported and not inquiry.diversified
        change, how = questions.rate_change(inquiry, bursty)
        extinction, dying = questions.extinction(inquiry, bursty, how.tested if how else None)
        inquiry.finish()
        if how and extinction.supported and not bursty and sample.is_tree:
            how = questions.with_extinction(inquiry, how)
        steady = questions.steady_models(inquiry, bursty)
        chosen = how.chosen if how else _simplest(inquiry, steady, extinction.supported)
        fit = _fit_of(chosen, inquiry, options)
        balance = questions.balance(data, inquiry.seed)
        gamma = gamma_test(inquiry.waits, sampling, inquiry.seed)
        rival = how.rival if how else None
        findings = Findings(
            fit, change, rival, extinction, dying, test, balance, inquiry, options.unit
        )
        return Comparison(
            models=table,
            fit=fit,
            rate_change=change,
            extinction=extinction,
            test=test,
            balance=balance,
            gamma=gamma.statistic,
            gamma_p=gamma.two_sided,
            gamma_p_slowdown=gamma.slowdown,
            sampling=sampling.share(sample.tips),
            scheme=sampling.scheme,
            conditioning=sample.conditioning,
            ties=options.ties,
            resolution=float(sample.resolution[0]) or None,
            seed=inquiry.seed,
            warnings=(*inquiry.waits.warnings, *inquiry.notes, *_table_notes(table, inquiry)),
            _sentences=sentences(findings),
            _unit=options.unit,
        )


def _comparable(inquiry: Inquiry) -> tuple[Model, ...]:
    """The likelihood of diversified sampling includes the chance of the clade's total."""
    kept = tuple(model for model in inquiry.rows if isinstance(model, TimeDependentModel))
    if left_out := [model.name for model in inquiry.rows if model not in kept]:
        inquiry.notes.append(
            f"{', '.join(left_out)} cannot use diversified sampling, and AICs cannot be compared "
            "across schemes, so they are not ranked. The test for bursts leaves out the last wait "
            "from every model instead."
        )
    return kept or (inquiry.built_in("yule"), inquiry.built_in("birth-death"))


def _simplest(inquiry: Inquiry, steady: tuple[Model, Model], extinct: bool) -> Model:
    """A model held at no extinction has no name, and one that was asked for comes first."""
    without, dying = steady
    only_dying = dying in inquiry.rows and without not in inquiry.rows
    wants_dying = extinct or without.fixed or only_dying
    return dying if wants_dying and is_sound(inquiry.fitter, dying) else without


def _fit_of(model: Model, inquiry: Inquiry, options: CompareOptions) -> Fit:
    how = FitOptions(
        fixed=dict(model.fixed), ties=options.ties, resolution=options.resolution, curves=True
    )
    problem = Problem(inquiry.waits, model, True, (), inquiry.seed)
    (fit,) = fits_from([problem], inquiry.fitter[model], how, with_intervals=True)
    if isinstance(fit, PhylofyError):
        raise fit
    return fit


def _table_notes(table: Sequence[ModelRow], inquiry: Inquiry) -> list[str]:
    notes = [f"{row.name} could not be fitted: {row.error}" for row in table if row.error]
    # A boundary is routine for a model that loses, so it stays in the table alone.
    notes += [
        f"{row.name}: {row.note}"
        for row in table
        if row.note and not row.fractional and "boundary" not in row.note
    ]
    sample = inquiry.fitter.sample
    using, ignoring = (
        [m.name for m in inquiry.rows if (m.sampling is None) == k] for k in (False, True)
    )
    if ignoring and inquiry.incomplete:
        using.sort(key=lambda name: name != "birth-death")
        notes.append(
            f"only {', '.join([*using, 'gamma'])} use the sampling fraction. {', '.join(ignoring)} "
            "cannot: they treat the tree as complete, so their rates describe the sampled tree "
            "and not the clade."
        )
    if sample.resolution[0]:
        rounded = f"fits ties as ages rounded to {sample.resolution[0]:.3g}"
        notes.append(f"every model {rounded if sample.rounded else 'drops the ties'}.")
    return notes
