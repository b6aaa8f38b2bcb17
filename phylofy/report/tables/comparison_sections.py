"""A tree's comparison, diagnosis and cross-check as sections."""

from phylofy.crosschecking.crosscheck import Crosscheck
from phylofy.fitting.rate_summary import quantity
from phylofy.fitting.result import traits
from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.hypotheses.comparison_result import Comparison, outcomes_of
from phylofy.hypotheses.diagnosis_result import NORMALITY_CAVEAT, Diagnosis
from phylofy.hypotheses.lineages import Lineages
from phylofy.hypotheses.ranking import ModelRow
from phylofy.models.axes import Role
from phylofy.models.traits import ONLY_PULLED
from phylofy.report.tables.chosen_sections import chosen_section
from phylofy.report.text import Section, decimals, figure
from phylofy.wording import per_lineage, rounded, with_interval

NOT_REFITTED = "Simulations from this model are not refitted, so a check's p errs high."


def comparison_sections(comparison: Comparison) -> list[Section]:
    answer = comparison.lineages
    return [
        Section("Verdict", [comparison.verdict]),
        *([shifts_section(answer, comparison._unit)] if answer and answer.shifts else []),
        answers_section(comparison),
        chosen_section(comparison),
        models_section(comparison),
    ]


def shifts_section(answer: Lineages, unit: str | None) -> Section:
    """Numbered as in the figure. It has no rows if no clade shifted."""
    if not answer.shifts:
        return Section()
    with_rates = any(shift.speciation for shift in answer.shifts)
    rates = ["its rate", "around it"] * with_rates
    header = ["", "clade", "tips", "crown age", "ratio (95%)", *rates, "p"]
    rows = [
        [str(number), *_shift_cells(shift, with_rates)]
        for number, shift in enumerate(answer.shifts, 1)
    ]
    note = (
        "A ratio sets the rate of a clade's splits against that of the lineages around it at the "
        "same time."
    )
    if with_rates:
        note += (
            f" The two rates are speciation at the tips, {per_lineage(unit, False)}. They come "
            "from a model that draws rates together, so their own ratio may be nearer 1."
        )
    note += f" Ages are in {unit}." if unit else ""
    align = "rl".ljust(len(header), "r")
    return Section("Clades that shifted", (), header, rows, align, [note], folds=True)


def _shift_cells(shift: Shift, with_rates: bool) -> list[str]:
    rates = [rounded(own.estimate) if own else "-" for own in (shift.speciation, shift.background)]
    return [
        shift.name,
        f"{len(shift.tips):,}",
        rounded(shift.crown_age),
        with_interval(shift.ratio, (shift.lower, shift.upper)),
        *rates * with_rates,
        figure(shift.p_value, 2),
    ]


def answers_section(comparison: Comparison) -> Section:
    rows, rules, simulated = [], [], False
    for test, outcome in outcomes_of(comparison):
        reply = test.replies[not outcome.supported] if outcome.tested else "not tested"
        if outcome.borderline:
            reply = f"{reply}, borderline" if outcome.supported else "borderline"
        for line, (model, delta_aic, p_value) in enumerate(outcome.evidence):
            words = ["", ""] if line else [test.question, reply]
            rows.append(
                [
                    *words,
                    _in_words(_marked(model, comparison)),
                    decimals(delta_aic, 1),
                    figure(p_value, 2),
                ]
            )
        simulated |= outcome.bootstrapped
        rules += [outcome.rule] if outcome.rule else []
    note = "Nothing was simulated, so models are judged by fixed AIC leads."
    if simulated:
        note = f"Leads are calibrated on simulated trees, with seed {comparison.seed}."
    if comparison.lineages and comparison.lineages.model:
        note = "Models with one rate for all lineages are judged by " + (
            f"simulated trees, with seed {comparison.seed}." if simulated else "fixed AIC leads."
        )
    header = ["question", "answer", "model", "AIC lead", "p"]
    if any(outcome.borderline for _, outcome in outcomes_of(comparison)):
        rules.append("More simulations could change a borderline answer.")
    notes = [" ".join([*comparison._verdict.rest, *_nu(comparison)])]
    notes.append(" ".join([note, *dict.fromkeys(rules)]))
    return Section("Questions", (), header, rows, "lllrr", list(filter(None, notes)))


def _nu(comparison: Comparison) -> list[str]:
    if (free := comparison.test.trend_free) is None:
        return []
    nu = quantity(free.nu, free.lower, free.upper).stated("95% interval ")
    return [f"Whatever the trend, nu is {nu}; 1 is steady, and lower is burstier."]


def _in_words(name: str) -> str:
    """A model with epochs or mass extinctions on top is keyed as ``birth-death+shifts``."""
    return name.replace("+shifts", " with shifts").replace("+mass-", " with mass ")


def _marked(name: str | None, comparison: Comparison) -> str:
    ignores = any(row.name == name and not row.uses_sampling for row in comparison.models)
    return (name or "-") + (" *" if ignores and comparison.sampling < 1 else "")


def _model_row(model: ModelRow, comparison: Comparison) -> list[str]:
    derived = model._traits.named(Role.NET_RATE, Role.TURNOVER)
    shown = {name: value for name, value in model.params.items() if name not in derived}
    params = ", ".join(f"{name} {figure(value, 3, 'Inf')}" for name, value in shown.items())
    return [
        _marked(model.name, comparison),
        *(decimals(score) for score in (model.loglik, model.aic, model.aicc)),
        decimals(model.weight, 3),
        "failed" if model.error else params,
    ]


def models_section(comparison: Comparison) -> Section:
    models, sampling = comparison.models, comparison.sampling
    rows = [_model_row(model, comparison) for model in models]
    notes = [f"{model.name} failed: {model.error}" for model in models if model.error]
    if sampling < 1 and not all(model.uses_sampling for model in models):
        notes.append("* treats the tree as complete, and shares no weight with the others.")
    if comparison.best != comparison.chosen:
        notes.append(
            f"{comparison.best} has the lowest AIC, but the tests choose {comparison.chosen}."
        )
    sampled = f", simulated with {sampling:.3g} of species sampled" if sampling < 1 else ""
    notes.append(
        f"Gamma {figure(comparison.gamma, 3)}: p = {figure(comparison.gamma_p, 2)} two-sided, "
        f"{figure(comparison.gamma_p_slowdown, 2)} for a slowdown{sampled}."
    )
    if any(model._traits.extinction for model in models):
        notes.append(ONLY_PULLED)
    header = ["model", "loglik", "AIC", "AICc", "weight", "parameters"]
    return Section("Models, lowest AIC first", (), header, rows, "lrrrrl", notes)


def diagnosis_sections(diagnosis: Diagnosis) -> list[Section]:
    checks = {
        "goodness of fit (Anderson-Darling)": diagnosis.goodness_of_fit,
        "dependence (lag-1 correlation)": diagnosis.dependence,
        "trend (correlation with the order)": diagnosis.trend,
    }
    rows = [
        [name, figure(check.statistic), figure(check.p_value)] for name, check in checks.items()
    ]
    header = ["test", "statistic", "p"]
    note = f"Calibrated by {diagnosis.simulations} simulations from the fit, seed {diagnosis.seed}."
    note += f" {NOT_REFITTED}" * traits(diagnosis.fit).costly
    sections = [Section("Checks of the model", [diagnosis.verdict], header, rows, "lrr", [note])]
    if tests := [
        [t.name, figure(t.statistic), t.note or figure(t.p_value)] for t in diagnosis.normality
    ]:
        title = "Normality of the regression residuals"
        sections.append(Section(title, [NORMALITY_CAVEAT], header, tests, "lrr"))
    return sections


def crosscheck_sections(check: Crosscheck) -> list[Section]:
    rows = [
        [
            row.function,
            row.quantity,
            figure(row.phylofy, 10, "Inf"),
            figure(row.r, 10),
            figure(row.difference, 2),
            "yes" if row.agrees else "NO",
        ]
        for row in check.rows
    ]
    notes = ["phylofy and R agree." if check.agrees else "phylofy and R DISAGREE."]
    if skipped := ", ".join(check.skipped):
        notes.append(f"Not run: {skipped}. `phylofy doctor` lists what is installed.")
    title = f"Cross-check with R {check.versions['R']} and ape {check.versions['ape']}"
    header = ["function", "quantity", "phylofy", "R", "difference", "agree"]
    return [Section(title, (), header, rows, "llrrrl", notes)]
