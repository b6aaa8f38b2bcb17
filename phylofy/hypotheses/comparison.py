"""Comparing models, and running every test on a tree."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from phylofy.defaults import DEFAULT_SIMULATIONS
from phylofy.errors import PhylofyError, emit
from phylofy.fitting.ml import fits_from
from phylofy.fitting.problem import FitOptions, Problem, data_cautions
from phylofy.fitting.rate_summary import rate_summary
from phylofy.fitting.result import Fit
from phylofy.fitting.solving import Fitter
from phylofy.hypotheses.bursts import BURSTS
from phylofy.hypotheses.candidates import (
    CompareOptions,
    Families,
    Models,
    each_given,
)
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.choice import choose
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.hypotheses.contract import Findings
from phylofy.hypotheses.gamma import gamma_test
from phylofy.hypotheses.headline import headline
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.misfit import misfit_p_value, misfit_sentence
from phylofy.hypotheses.null_models import constant_rates
from phylofy.hypotheses.parametric_bootstrap import ParametricBootstrap
from phylofy.hypotheses.ranking import ModelRow, model_table
from phylofy.hypotheses.rate_change import RATE_CHANGE
from phylofy.hypotheses.verdict import verdict
from phylofy.models.contract import Model
from phylofy.models.sample import make_sample
from phylofy.models.side_tables import covariate_tables, read_inputs
from phylofy.models.within_tree import for_tree
from phylofy.parallel import Progress, Workers, one_thread
from phylofy.read.loading import as_data
from phylofy.trees.seeds import seed_for
from phylofy.trees.times import BranchingTimes, Data, waits_of
from phylofy.values import Seed, copy_with
from phylofy.wording import listed


def compare(
    source: Any,
    *,
    families: Families = (),
    sampling: Any = 1.0,
    simulations: int = DEFAULT_SIMULATIONS,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    models: Models = None,
    species: Any = None,
    scheme: str = "uniform",
    stem_age: float | None = None,
    shift_ages: Sequence[float] | float | None = None,
    shifts: int = 0,
    shifting: Sequence[str] | str | None = None,
    mass_extinction: Sequence[float] | float | None = None,
    groups: Any = None,
    unit: str | None = None,
) -> Comparison:
    """Rank models by AIC, and test whether lineages differ, and for change, extinction and bursts.

    Each of the last three is a lead in AIC, set against that of the same search on up to
    ``simulations`` trees drawn from a model without it; by default 199, and more while in doubt.
    ``models`` chooses the rows: names, your own models, or ``"all"``. ``families`` adds your own
    rate families, each as a classical and a fractional model. ``progress`` is called with steps
    that add up to ``simulations``, and ``unit`` names the tree's unit of time in the verdict.

    The other options are those of `fit`. Epochs and mass extinctions add one more row, on top of
    each of your own time-dependent models or else of ``birth-death``.
    """
    inputs = read_inputs(
        source,
        sampling=sampling,
        species=species,
        scheme=scheme,
        stem_age=stem_age,
        shift_ages=shift_ages,
        shifts=shifts,
        shifting=shifting,
        mass_extinction=mass_extinction,
        groups=groups,
    )
    options = CompareOptions(
        models=models,
        families=families,
        simulations=simulations,
        ties=ties,
        resolution=resolution,
        assumptions=inputs.assumptions,
        unit=unit,
    )
    data = as_data(source)
    with Workers(jobs, executor) as workers:
        try:
            result = compare_data(data, options, seed_for(data, rng), workers, progress)
        except PhylofyError as error:
            raise PhylofyError(f"{data.name}: {error}") from None
    emit(note for note in result.warnings if note not in data.warnings)
    tables = inputs.tables + covariate_tables(*each_given(models))
    return copy_with(result, tables=tables)


def compare_data(
    data: Data,
    options: CompareOptions,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
    clade: str = "",
) -> Comparison:
    return judged(opened(data, options, seed, workers, progress, clade), options)


def opened(
    data: Data,
    options: CompareOptions,
    seed: int,
    workers: Workers | None,
    progress: Progress | None,
    clade: str,
) -> Inquiry:
    """The tree and its models, none of them fitted yet."""
    tree_wide = not all(model.lineage_specific for model in options.candidates(1, True))
    assumptions, unmatched = for_tree(
        options.assumptions, data, clade, tree_wide=tree_wide, by_lineage=True
    )
    waits = waits_of(assumptions.with_stem(data))
    if len(waits) + (waits.censored is not None) < 2 or waits.index.min() < 1:
        raise PhylofyError("too few waits to compare models. Give at least two, with j from 1 up.")
    tree = data.topology if isinstance(data, BranchingTimes) else None
    sample = make_sample(waits, options.ties, options.resolution, tree)
    assumptions.sampling.total(sample.tips)
    models = options.candidates(waits.n0 or int(sample.j.max()), sample.is_tree)
    rows = tuple(assumptions.sampled(model).settled(sample) for model in models)
    notes = [
        *unmatched,
        *assumptions.sampling.cautions(sample.tips),
        *data_cautions(waits, options.resolution),
    ]
    notes += dict.fromkeys(note for model in rows for note in model.cautions)
    steps = _Steps(progress, options.simulations) if progress else None
    bootstrap = ParametricBootstrap(options.simulations, seed, workers or Workers(), steps)
    return Inquiry(
        data,
        waits,
        Fitter(sample),
        rows,
        assumptions,
        bootstrap,
        options.only_if_leading,
        options.models is None,
        notes,
    )


@dataclass
class _Steps:
    """Progress that adds up to ``total``, with an equal part for each parametric bootstrap."""

    progress: Progress
    total: int
    done: int = 0

    def __call__(self, count: int) -> None:
        parts = sum(test.bootstraps for test in TESTS)
        before, self.done = self.done // parts, min(self.done + count, parts * self.total)
        if step := self.done // parts - before:
            self.progress(step)


def judged(inquiry: Inquiry, options: CompareOptions) -> Comparison:
    with one_thread():
        sample, sampling = inquiry.fitter.sample, inquiry.assumptions.sampling
        if inquiry.diversified:
            BURSTS.answer(inquiry)  # it still has a use for the models that go
            inquiry.asked = _comparable(inquiry)
        table = _table(inquiry, ())
        if not any(row.error is None for row in table):
            raise PhylofyError(f"no model could be fitted. {table[0].name}: {table[0].error}")
        answers = {test.key: test.answer(inquiry) for test in TESTS}
        added = RATE_CHANGE.added_rows(inquiry)
        table = _table(inquiry, added) if added else table
        if progress := inquiry.bootstrap.progress:  # for the simulations that no test needed
            progress(sum(test.bootstraps for test in TESTS) * options.simulations)
        chosen, rival = choose(inquiry)
        fit = _fit_of(chosen, inquiry, options)
        found = Findings(
            inquiry,
            chosen,
            rival,
            fit,
            rate_summary(fit),
            headline(inquiry, chosen, fit),
            options.unit,
        )
        answers = {test.key: test.described(answers[test.key], found) for test in TESTS}
        statements = {test.key: test.statement(answers[test.key], found) for test in TESTS}
        misfit = misfit_p_value(fit, inquiry.bootstrap)
        gamma = gamma_test(inquiry.waits, sampling, inquiry.bootstrap.seed)
        return Comparison(
            models=table,
            fit=fit,
            misfit_p_value=misfit,
            gamma=gamma.statistic,
            gamma_p=gamma.two_sided,
            gamma_p_slowdown=gamma.slowdown,
            sampling=sampling.share(sample.tips),
            scheme=sampling.scheme,
            conditioning=sample.conditioning,
            ties=options.ties,
            resolution=float(sample.resolution[0]) or None,
            seed=inquiry.bootstrap.seed,
            warnings=(
                *inquiry.waits.warnings,
                *inquiry.notes,
                *_table_notes(table, inquiry, added),
            ),
            _answers=answers,
            _headline=found.headline,
            _statements=statements,
            _verdict=verdict(_how_fast(found), [*statements.values()], misfit_sentence(misfit)),
            _unit=options.unit,
        )


def _table(inquiry: Inquiry, added: tuple[Model, ...]) -> tuple[ModelRow, ...]:
    tips, rows = inquiry.fitter.sample.tips, inquiry.candidates
    more = [model for model in added if model not in rows and not model.too_large(tips)]
    return model_table([*rows, *more], inquiry.fitter, inquiry.incomplete)


def _how_fast(found: Findings) -> str:
    if found.headline:
        return found.headline.sentence(found.unit)
    return f"{found.rates.sentence(found.unit, 'start')}."


def _comparable(inquiry: Inquiry) -> tuple[Model, ...]:
    """The likelihood of diversified sampling includes the chance of the clade's total."""
    kept = tuple(model for model in inquiry.candidates if "diversified" in model.schemes)
    if left_out := [model.name for model in inquiry.candidates if model not in kept]:
        inquiry.notes.append(
            f"{', '.join(left_out)} cannot use diversified sampling, and AICs cannot be compared "
            "across schemes, so they are not ranked. The test for bursts leaves out the last wait "
            "from every model instead."
        )
    return kept or constant_rates(inquiry, bursty=False)


def _fit_of(model: Model, inquiry: Inquiry, options: CompareOptions) -> Fit:
    how = FitOptions(
        fixed=dict(model.fixed), ties=options.ties, resolution=options.resolution, curves=True
    )
    problem = Problem(inquiry.waits, model, True, (), inquiry.bootstrap.seed)
    (fit,) = fits_from([problem], inquiry.fitter[model], how, with_intervals=True)
    if isinstance(fit, PhylofyError):
        raise fit
    return fit


def _table_notes(
    table: Sequence[ModelRow], inquiry: Inquiry, added: tuple[Model, ...]
) -> list[str]:
    notes = [f"{row.name} could not be fitted: {row.error}" for row in table if row.error]
    # A boundary is routine for a model that loses, so it stays in the table alone.
    notes += [
        f"{row.name}: {doubt}" for row in table if not row.fractional for doubt in row._doubts
    ]
    sample = inquiry.fitter.sample
    large = {
        model.name: reason
        for model in (*inquiry.asked, *added)
        if model not in inquiry.candidates and (reason := model.too_large(sample.tips))
    }
    notes += [f"{listed(large)} had to be left out: {why}." for why in set(large.values())]
    # Where the usual rows cannot use the sampling, the table's own mark says enough.
    ignoring = [
        m.name for m in inquiry.asked if not m.sampling and (m.users_own or not inquiry.usual_rows)
    ]
    if ignoring and inquiry.incomplete:
        apart = ", and get no weights" * any(row.uses_sampling for row in table)
        notes.append(
            f"{listed(ignoring)} cannot use the sampling fraction. Such rows describe the sampled "
            f"tree, not the clade{apart}."
        )
    if sample.resolution[0]:
        rounded = f"fits ties as ages rounded to {sample.resolution[0]:.3g}"
        notes.append(f"every model {rounded if sample.rounded else 'drops the ties'}.")
    return notes
