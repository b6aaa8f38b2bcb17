"""The model that the tests choose, and its own rates, which the verdict has no room for."""

from collections.abc import Iterator, Sequence

from phylofy.fitting.rate_summary import Quantity, rate_summary
from phylofy.hypotheses.comparison_result import Comparison
from phylofy.models.axes import Role
from phylofy.report.text import Section
from phylofy.wording import p_text, per_lineage


def chosen_section(comparison: Comparison) -> Section:
    fit, unit = comparison.fit, comparison._unit
    rates, start = rate_summary(fit), fit.conditioning if comparison.rate else "start"
    declared = rates.traits
    name = "pulled rate" if rates.curve and rates.curve.speciation is None else "speciation"
    if declared.lineage_specific:
        name = "mean speciation at the present"
    elif declared.varies and len(rates.course) == 1:
        name = "speciation at the start"
    found = [*_course(name, rates.course, start), *_course("extinction", rates.extinction, start)]
    age = "age of a shift" + (f", in {unit}" if unit else "")
    found += [(age, own) for own in rates.with_role(Role.SHIFT_AGE)]
    found += [("nu", own) for own in rates.with_role(Role.BURSTINESS)]
    rows = [[label, own.stated()] for label, own in found or rates.params.items()]
    notes = [f"Rates are {per_lineage(unit, declared.fractional)}."]
    if comparison.rate:
        notes.append("Unlike the verdict's, these intervals take the model as right.")
    if comparison.misfit_p_value is not None:
        notes.append(f"Its checks for a misfit give {p_text(comparison.misfit_p_value)}.")
    lead = [f"It assumes {fit.meaning}."] if fit.meaning else []
    header = ["quantity", f"estimate ({100 * fit.level:g}% interval)"]
    title = f"The chosen model: {comparison.chosen}"
    return Section(title, lead, header, rows, "ll", [" ".join(notes)])


def _course(name: str, ends: Sequence[Quantity], start: str) -> Iterator[tuple[str, Quantity]]:
    labels = [f"{name} at the {start}", f"{name} at the present"] if len(ends) > 1 else [name]
    return zip(labels, ends, strict=False)
