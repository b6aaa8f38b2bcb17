"""Assembling the report for one tree or a set."""

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from phylofy.report import canvas, set_sections, verdict_sections
from phylofy.report.fit_plots import fit_plots
from phylofy.report.fit_sections import fit_section
from phylofy.report.html import Page
from phylofy.report.methods import REFERENCES, methods_paragraph
from phylofy.report.rows import columns_of, tree_row
from phylofy.report.sections import tree_title
from phylofy.report.set_plots import plot_posterior, weight_bars
from phylofy.report.text import Section
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary, counted_messages
from phylofy.verdicts.crosscheck import Crosscheck

# Captions, and the function that draws each figure on the axes it is given.
Plots = Mapping[str, Callable[[Any], Any]]
_NO_VERDICT = "The models could not be compared, so there is no verdict. The warnings say why."


def posterior_plots(results: Sequence[TreeResult], unit: str) -> Plots:
    rows = [tree_row(result) for result in results if not result.error]
    table = {column: [row.get(column) for row in rows] for column in columns_of(rows)}
    names = next(result.fitted for result in results if result.fitted).fits[0].params
    return {
        f"Estimates of {name} across the trees.": partial(
            plot_posterior, table, parameter=name, unit=unit
        )
        for name in names
    }


def weight_plots(results: Sequence[TreeResult], summary: Summary) -> Plots:
    comparison = results[0].comparison if len(results) == 1 else summary.comparison
    key = "weight" if len(results) == 1 else "mean_weight"
    return (
        {"The models' Akaike weights.": partial(weight_bars, comparison.models, key)}
        if comparison
        else {}
    )


def build_page(
    results: Sequence[TreeResult],
    summary: Summary,
    crosscheck: Crosscheck | str,
    *,
    title: str,
    unit: str,
    command: str,
    simulations: int,
    seed: int,
) -> Page:
    """``crosscheck`` is of the first usable tree; a string says why R was not run."""
    good = [result for result in results if not result.error]
    assert good[0].featured is not None
    plots = dict(fit_plots(good[0].featured, unit))
    checked = (
        [Section(lead=[crosscheck])]
        if isinstance(crosscheck, str)
        else verdict_sections.crosscheck_sections(crosscheck)
    )
    if len(results) == 1:
        title, parts, comparison = tree_title(good[0]), _tree_parts(good[0]), good[0].comparison
        verdict = comparison.verdict if comparison else _NO_VERDICT
    else:
        title, parts = f"{title}: {set_sections.set_title(summary)}", _set_parts(summary)
        verdict = summary.comparison.verdict if summary.comparison else _NO_VERDICT
        first = f"First tree only ({good[0].name})."
        plots = {**posterior_plots(results, unit), **{f"{k} {first}": v for k, v in plots.items()}}
        checked.insert(0, Section(notes=[first]))
    return Page(
        title=title,
        verdict=[verdict],
        parts=parts,
        figures={
            caption: _image(draw)
            for caption, draw in (plots | dict(weight_plots(results, summary))).items()
        },
        warnings=[
            *counted_messages(summary),
            *(() if isinstance(crosscheck, str) else crosscheck.warnings),
        ],
        crosscheck=checked,
        methods=methods_paragraph(good, simulations, seed),
        command=command,
        references=REFERENCES,
    )


def _tree_parts(result: TreeResult) -> dict[str, list[Section]]:
    assert result.featured is not None
    assert result.fitted is not None
    parts = {
        "Estimates": [
            fit_section([result.featured]),
            fit_section(result.fitted.fits, result.fitted.failed),
        ]
    }
    if result.comparison:
        parts["Comparison"] = verdict_sections.comparison_sections(result.comparison)[1:]
    if result.diagnosis:
        parts["Diagnostics"] = verdict_sections.diagnosis_sections(result.diagnosis)
    return parts


def _set_parts(summary: Summary) -> dict[str, list[Section]]:
    fits = [fits for fits in (summary.featured and [summary.featured], summary.fits) if fits]
    parts = {"Estimates": [set_sections.set_fit_section(each) for each in fits]}
    if summary.comparison:
        parts["Comparison"] = [set_sections.set_models_section(summary.comparison)]
    if summary.diagnosis:
        parts["Diagnostics"] = [set_sections.set_diagnosis_section(summary.diagnosis)]
    return parts


def _image(draw: Callable[[Any], Any]) -> str:
    return base64.b64encode(canvas.rendered(draw(canvas.panels(1)[0]).figure, "svg")).decode()
