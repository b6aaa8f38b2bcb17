"""Assembling the report for one tree or a set."""

import base64
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from phylofy.display import Record
from phylofy.inference.result import Fit
from phylofy.inference.summary import counted_messages
from phylofy.report import canvas, sections, set_sections
from phylofy.report.fit_plots import fit_plots
from phylofy.report.html import Page
from phylofy.report.methods import REFERENCES, methods_paragraph
from phylofy.report.rows import columns_of, tree_row
from phylofy.report.set_plots import plot_posterior, weight_bars
from phylofy.report.text import Section, figure, span

# Captions, and the function that draws each figure on the axes it is given.
Plots = Mapping[str, Callable[[Any], Any]]
_NO_VERDICT = "The models could not be compared, so there is no verdict. The warnings say why."


def posterior_plots(records: Sequence[Record], unit: str) -> Plots:
    rows = [tree_row(record) for record in records if "error" not in record]
    table = {column: [row.get(column) for row in rows] for column in columns_of(rows)}
    names = next(record for record in records if "error" not in record)["fits"][0]["params"]
    return {
        f"Estimates of {name} across the trees.": partial(
            plot_posterior, table, parameter=name, unit=unit
        )
        for name in names
    }


def weight_plots(records: Sequence[Record], summary: Record) -> Plots:
    comparison = (records[0] if len(records) == 1 else summary).get("comparison")
    key = "weight" if len(records) == 1 else "mean_weight"
    return (
        {"The models' Akaike weights.": partial(weight_bars, comparison["models"], key)}
        if comparison
        else {}
    )


def build_page(
    records: Sequence[Record],
    summary: Record,
    fit: Fit,
    crosscheck: Record | str,
    *,
    title: str,
    unit: str,
    command: str,
    simulations: int,
    seed: int,
) -> Page:
    """``fit`` and ``crosscheck`` are of the first usable tree; a string says why R was not run."""
    good = [record for record in records if "error" not in record]
    plots = dict(fit_plots(fit, unit))
    checked = (
        [Section(lead=[crosscheck])]
        if isinstance(crosscheck, str)
        else sections.crosscheck_sections(crosscheck)
    )
    if len(records) == 1:
        title, (verdict, parts) = sections.tree_title(good[0]), _tree_parts(good[0])
    else:
        title, (verdict, parts) = f"{title}: {set_sections.set_title(summary)}", _set_parts(summary)
        first = f"First tree only ({good[0]['name']})."
        plots = {**posterior_plots(records, unit), **{f"{k} {first}": v for k, v in plots.items()}}
        checked.insert(0, Section(notes=[first]))
    return Page(
        title=title,
        verdict=verdict,
        parts=parts,
        figures={
            caption: _image(draw)
            for caption, draw in (plots | dict(weight_plots(records, summary))).items()
        },
        warnings=counted_messages(summary)
        + ([] if isinstance(crosscheck, str) else crosscheck["warnings"]),
        crosscheck=checked,
        methods=methods_paragraph(good, simulations, seed),
        command=command,
        references=REFERENCES,
    )


def _tree_parts(record: Record) -> tuple[list[str], dict[str, list[Section]]]:
    comparison, diagnosis = record["comparison"], record["diagnosis"]
    fit = record["fits"][0]
    verdict = [comparison["verdict"] if comparison else _NO_VERDICT, _headline(fit, "estimate")]
    estimates = {
        key: value for key, value in record.items() if key not in ("comparison", "diagnosis")
    }
    heading, *tables = sections.tree_sections(estimates | {"notes": []})
    parts = {"Estimates": [*tables, Section(notes=heading.lead)]}
    if comparison:
        parts["Comparison"] = sections.comparison_sections(comparison)[1:]
    if diagnosis:
        verdict[1] += " " + diagnosis["verdict"]
        parts["Diagnostics"] = sections.diagnosis_sections(diagnosis)
    return verdict, parts


def _set_parts(summary: Record) -> tuple[list[str], dict[str, list[Section]]]:
    comparison = summary.get("comparison")
    verdict = [
        comparison["verdict"] if comparison else _NO_VERDICT,
        _headline(summary["fits"][0], "median"),
    ]
    parts = {"Estimates": [set_sections.set_fit_section(summary)]}
    if comparison:
        parts["Comparison"] = set_sections.set_comparison_sections(comparison)[1:]
    if "diagnosis" in summary:
        parts["Diagnostics"] = [set_sections.set_diagnosis_section(summary["diagnosis"])]
    return verdict, parts


def _headline(fit: Record, key: str) -> str:
    values = [
        f"{name} = {figure(p[key], missing='Inf')}"
        + (f" ({span(p['lower'], p['upper'])})" if p["lower"] is not None else "")
        for name, p in fit["params"].items()
    ]
    return (
        f"The fractional {fit['rates']} fit, with {100 * fit['level']:g}% intervals, gives "
        f"{' and '.join(values)}."
    )


def _image(draw: Callable[[Any], Any]) -> str:
    return base64.b64encode(canvas.rendered(draw(canvas.panels(1)[0]).figure, "svg")).decode()
