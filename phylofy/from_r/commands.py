"""The R package's functions. Each runs its analysis, and gives the value that R will hold."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from phylofy.errors import PhylofyError, emit
from phylofy.fitting.problem import FitOptions
from phylofy.from_r import results
from phylofy.from_r.arguments import EPOCHS, SAMPLING, TIES, Arguments
from phylofy.from_r.descriptions import PARTS, Described, described, labelled, listed_models
from phylofy.from_r.wording import in_r_words
from phylofy.models.catalogue import can_sample
from phylofy.models.side_tables import Inputs
from phylofy.read.options import READING, checked_reading
from phylofy.sets.analyses import compared, diagnosed, fitted, with_lineages
from phylofy.sets.job import Job, Stage
from phylofy.sets.streaming import given_seed
from phylofy.values import named_numbers, seed_from

if TYPE_CHECKING:
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.hypotheses.own_rows import Fixed

_FITTING = ("method", "level", "bootstrap", "first_index")
_SHARED = (*READING, *SAMPLING, *TIES, "fixed", "unit", "rng", "jobs")
_ON_TREES = (*_SHARED, *EPOCHS, "stem_age", *PARTS)
_DRAWING = ("nu", "params", "tips", "events", "age", "max_events", "replicates", "power")
_STUDY_OPTIONS = (
    *(*_DRAWING, *SAMPLING, *EPOCHS, *TIES, "n0", "fixed", "method", "level", "bootstrap"),
    *("simulations", "rng", "jobs"),
)
_COMPARING = (*_ON_TREES, "models", "families", "simulations")


def _job(given: Arguments, stage: Stage, inputs: Inputs, seed: int | None) -> Job:
    return Job(given.source, inputs, seed, stage, curves=True, **given.only("jobs", "unit"))


def _fixed(given: Arguments) -> dict[str, float]:
    return named_numbers("fixed", given.get("fixed"))


def _one_model(given: Arguments) -> tuple[FitOptions, Inputs]:
    model, rates = described(given, _fixed(given))
    inputs = given.inputs(model, can_sample=can_sample(model))
    fitting = given.only(*_FITTING, *TIES)
    options = FitOptions(
        rates, fixed=_fixed(given), model=model, assumptions=inputs.assumptions, **fitting
    )
    return options, inputs


def fit(given: Arguments, stage: Stage) -> Any:
    options, inputs = _one_model(given)
    job = _job(given, stage, inputs, seed_from(given.get("rng")))
    options = replace(options, curves=job.single or given.get("curves", False))
    with stage("fitting"):
        job.analyse(partial(fitted, options), assumptions=inputs.assumptions)
    return results.of_fits(job, seeded=bool(options.bootstrap))


def diagnose(given: Arguments, stage: Stage) -> Any:
    from phylofy.hypotheses.diagnostics import DEFAULT_SIMULATIONS

    options, inputs = _one_model(given)
    job = _job(given, stage, inputs, given_seed(given.get("rng")))
    count = given.get("simulations", DEFAULT_SIMULATIONS)
    job.simulate(partial(diagnosed, options, count), count, inputs.assumptions)
    return results.of_diagnoses(job)


def _comparing(
    given: Arguments, stage: Stage, own: Described, in_model: Fixed, in_family: Fixed
) -> tuple[Job, CompareOptions]:
    """With rows for the user's ``own`` model and family, and these values fixed in them."""
    from phylofy.hypotheses.candidates import CompareOptions
    from phylofy.hypotheses.own_rows import with_own_rows

    models = listed_models(given)
    inputs = given.inputs(own.model, *models or ())
    job = _job(given, stage, inputs, given_seed(given.get("rng")))
    options = CompareOptions(
        models,
        assumptions=inputs.assumptions,
        only_if_leading=not job.single,
        **given.only("simulations", "unit", *TIES),
    )
    options = with_own_rows(options, own.model, in_model, [(own.rates, in_family)])
    if more := labelled("families", given):
        first = {getattr(family, "name", str(family)): family for family in options.families}
        options = replace(options, families=first | more)
    return job, options


def compare(given: Arguments, stage: Stage) -> Any:
    fixed = _fixed(given)
    own = described(given, fixed)
    if own.model is None and not isinstance(own.rates, str | None):
        job, options = _comparing(given, stage, own, {}, fixed)
    else:
        job, options = _comparing(given, stage, own, fixed, {})
    job.simulate(partial(compared, options), options.simulations, options.assumptions, options)
    return results.of_comparisons(job)


def lineages(given: Arguments, stage: Stage) -> Any:
    from phylofy.hypotheses.lineage_analysis import STEPS, LineageOptions

    model, inputs = described(given, _fixed(given)).model, given.inputs()
    options = LineageOptions(model, _fixed(given), inputs.assumptions, **given.only(*TIES, "unit"))
    job = _job(given, stage, inputs, given_seed(given.get("rng")))
    job.simulate(partial(with_lineages, options), STEPS, inputs.assumptions, noun="steps")
    return results.of_lineages(job)


def report(given: Arguments, stage: Stage) -> Any:
    from phylofy.read.several import input_files
    from phylofy.report.export.files import atomic, check_destinations
    from phylofy.report.html.making import report_of
    from phylofy.report.request import asked_of_report

    def call(seed: int) -> str:
        return f"{given['call'].removesuffix(')')}, rng = {seed})"

    inputs = {name: value for name, value in given.items() if name not in ("file", "label")}
    check_destinations([given["file"]], input_files(_texts_in(inputs)), reads_stdin=False)
    fixed = _fixed(given)
    model, rates = own = described(given, fixed)
    if model is not None and rates is not None:
        raise PhylofyError("give a model (--model, --birth) or a rate family (--rates), not both.")
    # What is fixed in anything else is fixed only in the fit that the report features.
    job, comparing = _comparing(given, stage, own, fixed if "birth" in given else {}, {})
    options = asked_of_report(comparing, model, [(rates, fixed)], **given.only(*_FITTING))
    html, verdict = report_of(job, options, given["label"], call, in_r_words)
    with atomic(given["file"]) as handle:
        handle.write(html.encode(errors="backslashreplace"))
    emit(job.warnings())
    return verdict


def _texts_in(value: Any) -> list[str]:
    """Any of them may name a file that is read."""
    if isinstance(value, dict | list):
        members = value.values() if isinstance(value, dict) else value
        return [text for member in members for text in _texts_in(member)]
    return [value] if isinstance(value, str) else []


def study(given: Arguments, stage: Stage) -> Any:
    from phylofy.read.loading import only_entry
    from phylofy.read.pipeline import times_of
    from phylofy.studies import running
    from phylofy.studies.design import checked_sizes

    truth, options = named_numbers("params", given.get("params")), given.only(*_STUDY_OPTIONS)
    model, rates = described(given, truth | _fixed(given))
    options |= {"model": model} | ({} if rates is None else {"rates": rates})
    options |= {"fit": labelled("fit", given)} if "fit" in given else {}
    reading = given.only(*READING)
    if "source" in given:
        checked = checked_reading(**reading)
        options["source"] = times_of(only_entry(given.source, checked), checked)
        emit(options["source"].warnings)
    elif reading.keys() - {"n0"}:
        raise PhylofyError("the options that read a tree need one. Give it, or leave them out.")
    count = running.replicate_count(given.get("replicates"), given.get("power", False))
    sizes = len(checked_sizes("the size", given.get("tips", given.get("events")), 1)) or 1
    with stage("replicates", count * sizes) as advance:
        return results.of_study(running.study(**options, progress=advance))


# With the arguments that each takes.
COMMANDS: dict[str, tuple[Callable[[Arguments, Stage], Any], Collection[str]]] = {
    "fit": (fit, ("model", "curves", *_ON_TREES, *_FITTING)),
    "diagnose": (diagnose, ("model", *_ON_TREES, *_FITTING, "simulations")),
    "compare": (compare, _COMPARING),
    "lineages": (
        lineages,
        (*_SHARED, "stem_age", "model", "birth", "death", "switching", "start", "name"),
    ),
    "report": (report, ("file", "model", *_COMPARING, *_FITTING)),
    "study": (study, ("model", "fit", "unit", *PARTS, *READING, *_STUDY_OPTIONS)),
}
