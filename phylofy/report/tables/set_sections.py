"""The summary of a set as sections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from phylofy.errors import counted
from phylofy.report.tables.fit_sections import fit_title
from phylofy.report.text import Section, decimals, figure, span
from phylofy.sets.analyses import COMPARE_POINTER
from phylofy.sets.pooling import PooledFit
from phylofy.sets.summary import PooledYule, Rejected, Summary

if TYPE_CHECKING:
    from phylofy.sets.comparisons import PooledComparison


def set_title(summary: Summary) -> str:
    if summary.clades:
        from phylofy.report.tables.clade_sections import clades_title

        return clades_title(summary.clades)
    failed = f", of which {summary.n_failed:,} could not be used" if summary.n_failed else ""
    return counted(summary.n_trees, "tree") + failed


def set_sections(summary: Summary, unit: str | None) -> Iterator[Section]:
    if summary.clades:
        from phylofy.report.tables.clade_sections import clade_sections

        yield from clade_sections(summary, unit)
        return
    yield Section(set_title(summary))
    if summary.fits:
        yield set_fit_section(summary.fits, unit, summary.yule)
        nu = summary.fits[0].params.get(summary.fits[0]._traits.burstiness or "")
        if summary.yule and nu and nu.within_sd and 0 < (nu.median or 0) < 1:
            yield Section(notes=[COMPARE_POINTER])
    if summary.comparison:
        yield Section("Verdict", [summary.comparison.verdict])
        yield set_models_section(summary.comparison)
    if summary.lineages:
        from phylofy.report.tables.lineage_sections import pooled_sections

        yield from pooled_sections(summary.lineages)
    if summary.diagnosis:
        yield set_diagnosis_section(summary.diagnosis)
    if check := summary.crosscheck:
        agreeing = round(check.agrees_share * check.n)
        yield Section(
            "Cross-check with R", [f"phylofy and R agree on {agreeing:,} of {check.n:,} trees."]
        )


def set_fit_section(
    fits: Sequence[PooledFit], unit: str | None, yule: PooledYule | None = None
) -> Section:
    first = fits[0]
    rows = [
        [
            fit.method if position == 0 else "",
            name,
            figure(own.median, missing="Inf"),
            figure(own.between_sd, 3),
            figure(own.within_sd, 3),
            span(own.lower, own.upper),
        ]
        for fit in fits
        for position, (name, own) in enumerate(fit.params.items())
    ]
    notes = ["The interval carries both the spread between trees and the uncertainty within one."]
    if yule and not first.model:
        mean = figure(yule.mean) + (f" per {unit}" if unit else "")
        notes.append(
            f"Classical Yule: mean lambda {mean}, sd {figure(yule.between_sd, 3)} "
            f"between trees and {figure(yule.within_sd, 3)} within one."
        )
    header = [
        "method",
        "parameter",
        "median",
        "sd between",
        "sd within",
        f"{100 * first.level:g}% interval",
    ]
    title, skip = (
        fit_title(first.rates, first.model, first._traits.fractional, unit),
        int(bool(first.model)),
    )
    return Section(
        title,
        (),
        header[skip:],
        [row[skip:] for row in rows],
        "llrrrl"[skip:],
        [*notes, *first.notes],
    )


def set_models_section(comparison: PooledComparison) -> Section:
    rows = [
        [
            model.name + ("" if model.uses_sampling else " *"),
            f"{model.chosen_share:.0%}",
            f"{model.best_share:.0%}",
            decimals(model.mean_weight if model.uses_sampling or model.mean_weight else None, 3),
        ]
        for model in comparison.models
    ]
    gamma = comparison.gamma
    notes = [
        f"Gamma has median {figure(gamma.median, 3)}, and runs from "
        f"{span(gamma.between_lower, gamma.between_upper)} in 95% of trees."
    ]
    if not all(model.uses_sampling for model in comparison.models):
        notes.insert(0, "* cannot use the sampling fraction, and treats the trees as complete.")
    if round(rest := 1 - sum(model.chosen_share for model in comparison.models), 2):
        notes.insert(0, f"The other {rest:.0%} choose a model that is not ranked here.")
    header = ["model", "chosen in", "lowest AIC in", "mean weight"]
    return Section("Models across the trees", (), header, rows, "lrrr", notes)


def set_diagnosis_section(diagnosis: Rejected) -> Section:
    share = f"{diagnosis.rejected_share:.0%} of {counted(diagnosis.n, 'tree')}"
    return Section(
        "Checks of the model", [f"The fitted model is rejected at the 5% level in {share}."]
    )
