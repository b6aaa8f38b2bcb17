"""One tree's results as sections, which the terminal, notebooks and the report all render."""

from collections.abc import Iterator
from typing import Any

from phylofy.fitting.result import Fit, all_warnings
from phylofy.fitting.yule import YuleFit
from phylofy.report.export.rows import wait_rows
from phylofy.report.tables.fit_sections import fit_section, fitted_sections, yule_line
from phylofy.report.text import Section, figure
from phylofy.sets.results import TreeResult
from phylofy.trees.waits import WaitingTimes
from phylofy.values import Array


def tree_sections(result: TreeResult, unit: str | None) -> Iterator[Section]:
    fitted = result.fitted
    with_waits = fitted is not None and not fitted.fits[0].model
    waits = [wait_line(fitted.wait_summary, unit)] if fitted and with_waits else []
    yield Section(tree_title(result), waits)
    if result.waits is not None:
        yield _times_section(result.waits, result.branching_times)
    if fitted:
        yield from fitted_sections(fitted, unit)
    for part in (result.comparison, result.lineages, result.diagnosis, result.crosscheck):
        if part is not None:
            yield from _sections_of(part)


def result_sections(result: Any) -> list[Section]:
    """With its warnings, for a result that is shown on its own."""
    warnings = all_warnings(result) if isinstance(result, Fit) else getattr(result, "warnings", ())
    notes = [Section(notes=[f"Warning: {text}" for text in warnings])] if warnings else []
    return [*_sections_of(result), *notes]


def _sections_of(result: Any) -> list[Section]:
    if isinstance(result, Fit):
        return [fit_section([result], None)]
    if isinstance(result, YuleFit):
        return [Section(notes=[yule_line(result, None)])]
    from phylofy.hypotheses.tip_rates import LineageRates

    if isinstance(result, LineageRates):
        from phylofy.report.tables.lineage_sections import lineage_sections

        return list(lineage_sections(result))
    from phylofy.hypotheses.comparison_result import Comparison
    from phylofy.hypotheses.diagnosis_result import Diagnosis
    from phylofy.report.tables.comparison_sections import (
        comparison_sections,
        crosscheck_sections,
        diagnosis_sections,
    )

    if isinstance(result, Comparison):
        return comparison_sections(result)
    from phylofy.studies.result import Study

    if isinstance(result, Study):
        from phylofy.report.tables.study_sections import study_sections

        return list(study_sections(result))
    return (
        diagnosis_sections(result) if isinstance(result, Diagnosis) else crosscheck_sections(result)
    )


def tree_title(result: TreeResult) -> str:
    return result.name + (f": {result.n_tips:,} tips" if result.n_tips else "")


def wait_line(summary: dict[str, float | None], unit: str | None) -> str:
    label = f"Waits in {unit}: " if unit else "Waits: "
    return label + ", ".join(f"{name} {figure(value)}" for name, value in summary.items())


def _times_section(waits: WaitingTimes, ages: Array | None) -> Section:
    rows = list(wait_rows(waits, ages))
    names = [name for name in rows[0] if name != "censored"]
    cells = [
        [*(figure(row[name], 8) for name in names), "censored" if row["censored"] else ""]
        for row in rows
    ]
    return Section(header=[*names, ""], rows=cells, align="r" * len(names) + "l")
