"""What each of the R package's functions returns: the JSON's keys, and data frames beside them.

Users save these, so a key keeps its meaning. ``display`` has all that ``print``, ``summary`` and
``plot`` need, so that those work with no Python.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from phylofy.display import Record
from phylofy.errors import emit
from phylofy.fitting.result import Fit, curve_of, fit_record, has_curve
from phylofy.from_r import frames
from phylofy.from_r.serialising import Attributed, classed, data_frame, rows_frame
from phylofy.from_r.sketches import sketches
from phylofy.from_r.wording import in_r_words
from phylofy.hypotheses.headline import LEVEL
from phylofy.report.export.serial import SCHEMA
from phylofy.report.figures import captioned
from phylofy.report.figures.canvas import DEFAULT_UNIT
from phylofy.report.figures.panels import Plots
from phylofy.report.tables.fit_sections import fit_section
from phylofy.report.tables.set_sections import set_sections, set_title
from phylofy.report.tables.tree_sections import tree_sections, tree_title
from phylofy.report.text import Section, as_text, printable, table_sentences
from phylofy.sets.job import Job
from phylofy.trees.waits import with_censored
from phylofy.version import __version__

if TYPE_CHECKING:
    from phylofy.studies.result import Study


def of_fits(job: Job, seeded: bool) -> Attributed:
    summary, fitted = job.summary, job.first.fitted
    assert fitted is not None
    plots = captioned.fitted_plots(job.results, summary, job.unit or DEFAULT_UNIT)
    if job.single:
        record = _fit_fields(fitted.fits[0])
        record["yule"] = frames.in_r(fitted.yule)
        if len(fitted.fits) > 1:
            record["estimates"] = frames.of_fits(fitted.fits)
            record["fits"] = {fit.method: _fit_alone(fit, job.unit) for fit in fitted.fits}
    else:
        first = fitted.fits[0]
        record = {key: getattr(first, key) for key in ("method", "rates", "model", "level")}
        record["estimates"] = frames.of_set_fits(summary)
        if summary.fits and summary.fits[0].curve:
            record["curve"] = data_frame(summary.fits[0].curve.columns())
    return _result("fit", job, record, plots, seeded)


def _fit_fields(fit: Fit) -> Record:
    record = frames.in_r(fit_record(fit, None))
    names = list(fit.params)
    record |= {key: getattr(fit, key) for key in ("model", "k", "conditioning", "scheme")}
    record["age"] = with_censored(fit.waits)[0].sum()
    record |= {"params": Attributed([*fit.params.values()], {"names": names})}
    record |= {"estimates": frames.of_fits([fit]), "covariance": None}
    if fit.covariance is not None:
        record["covariance"] = Attributed(fit.covariance, {"dimnames": [names, names]})
    record.pop("curve", None)
    if fit.model and has_curve(fit):
        record["curve"] = data_frame(curve_of(fit).columns())
    return record


def _fit_alone(fit: Fit, unit: str | None) -> Attributed:
    """One that another result holds."""
    plots = captioned.fit_plots(fit, unit or DEFAULT_UNIT)
    display = _display([fit_section([fit], unit)], None, sketches(plots, unit or DEFAULT_UNIT))
    return _classed("fit", _fit_fields(fit) | {"kind": "tree", "display": display})


def of_comparisons(job: Job) -> Attributed:
    summary, comparison = job.summary, job.first.comparison
    assert comparison is not None
    record: Record = {}
    if found := comparison if job.single else summary.comparison:
        record = frames.in_r(found.to_dict() if found is comparison else found)
        record |= {"estimates": frames.of_verdict(found), "models": frames.of_models(found.models)}
        record |= {"rate": found.rate, "net_rate": found.net_rate}
    else:
        record["estimates"] = frames.of_clade_verdicts(summary.clades or ())
    if job.single:
        record["fit"] = _fit_alone(comparison.fit, job.unit)
    record["level"] = LEVEL
    plots = captioned.compared_plots(job.results, summary, job.unit or DEFAULT_UNIT)
    return _result("comparison", job, record, plots)


def of_diagnoses(job: Job) -> Attributed:
    diagnosis = job.first.diagnosis
    assert diagnosis is not None
    if job.single:
        record = frames.in_r(diagnosis.to_dict())
        record |= {
            "checks": frames.of_checks(diagnosis),
            "fit": _fit_alone(diagnosis.fit, job.unit),
        }
    else:
        record = frames.in_r(job.summary.diagnosis)
    plots = captioned.quantile_plots(diagnosis.fit)
    plots = plots if job.single else captioned.of_first(plots, job.first)
    return _result("diagnosis", job, record, plots)


def of_lineages(job: Job) -> Attributed:
    from phylofy.from_r import lineage_frames
    from phylofy.hypotheses.tip_rates import branches_of
    from phylofy.report.figures.lineage_plots import clade_plots
    from phylofy.report.figures.tree_plot import tree_plots

    summary, rates, unit = job.summary, job.first.lineages, job.unit or DEFAULT_UNIT
    assert rates is not None
    plots = tree_plots(branches_of(rates).answer, unit)
    if job.single:
        keys = ("supported", "p_value", "borderline", "verdict", "model", "models", "sampling")
        record = frames.in_r({key: getattr(rates, key) for key in keys})
        record |= lineage_frames.of_tree(rates)
    else:
        record = frames.in_r(dict(summary.lineages or {}))
        record |= lineage_frames.of_set(job.results, summary)
        clades = summary.clades
        plots = clade_plots(clades, unit) if clades else captioned.of_first(plots, job.first)
    return _result("lineages", job, record | {"level": 0.95}, plots)


def of_study(study: Study) -> Attributed:
    from phylofy.report.figures.study_plots import study_panel, study_picture, study_plots
    from phylofy.report.tables.study_sections import study_sections
    from phylofy.studies.result import ROWS, table_of

    record = frames.in_r({k: v for k, v in vars(study).items() if k[0] != "_" and k != "rows"})
    record["n_replicates"] = study.replicates
    for rows in ROWS:
        columns, found = table_of(study, rows)
        record[rows] = rows_frame(columns, map(frames.in_r, found))
    leading = "power" if study.power else "coverage"
    plots = {leading: study_panel(study_picture(study, leading, None))} | study_plots(study)
    record["display"] = _display(study_sections(study), None, sketches(plots, DEFAULT_UNIT))
    return _classed("study", record)


def _result(name: str, job: Job, record: Record, plots: Plots, seeded: bool = True) -> Attributed:
    """With what every analysis of trees has."""
    summary, first, unit = job.summary, job.first, job.unit
    sections = list(tree_sections(first, unit) if job.single else set_sections(summary, unit))
    title = tree_title(first) if job.single else set_title(summary)
    if summary.clades and (verdict := _verdict_of_clades(job)):
        record["verdict"] = verdict
    brief = [Section(title, [record["verdict"]])] if "verdict" in record else None
    sections += [Section(notes=table_sentences(job.tables))] * bool(job.tables)
    emit(job.warnings())
    tree = getattr(first.data, "topology", None)
    record |= {
        "kind": "tree" if job.single else summary.kind,
        "trees": frames.of_trees(job.results, summary),
        **({} if job.single else {"summary": frames.in_r(summary.to_dict())}),
        **({"clades": frames.of_clades(summary.clades)} if summary.clades else {}),
        "tables": frames.in_r(job.tables),
        "seed": job.seed if seeded else None,
        "display": _display(sections, brief, sketches(plots, unit or DEFAULT_UNIT, tree)),
    }
    return _classed(name, record)


def _verdict_of_clades(job: Job) -> str:
    from phylofy.report.tables.clade_sections import clades_verdict

    return clades_verdict(job.summary, job.unit)


def _classed(name: str, record: Record) -> Attributed:
    record |= {"schema": SCHEMA, "version": __version__}
    return classed(record, f"phylofy_{name}", "phylofy")


def _display(
    sections: Iterable[Section], brief: Sequence[Section] | None, figures: Mapping[str, Any]
) -> Record:
    whole = _lines(sections)
    return {"brief": _lines(brief) if brief else whole, "whole": whole, "figures": figures}


def _lines(sections: Iterable[Section]) -> list[str]:
    """A table's lines are indented. R wraps the others to the width of its console."""
    lines = []
    for own in sections:
        table = as_text([replace(own, title="", lead=(), notes=())]).splitlines()
        lead, notes = ([printable(in_r_words(p)) for p in part] for part in (own.lead, own.notes))
        title = [printable(own.title)] * bool(own.title)
        lines += ["", *title, *lead, *table * bool(own.rows), *notes]
    return lines[1:]
