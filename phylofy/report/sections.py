"""One tree's results as sections, which the terminal, notebooks and the report all render."""

from collections.abc import Callable, Iterator, Sequence

from phylofy.display import Record
from phylofy.errors import counted
from phylofy.report.rows import wait_rows
from phylofy.report.text import Section, decimals, figure, span


def tree_sections(record: Record) -> Iterator[Section]:
    yield Section(tree_title(record), _wait_summary(record))
    if "waits" in record:
        yield times_section(record)
    if "fits" in record:
        yield fit_section(record["fits"], record["failed_fits"])
        notes = [_yule_line(record["yule"])] if record["yule"] else []
        if notes or record["notes"]:
            yield Section(notes=notes + record["notes"])
    for kind in ("comparison", "diagnosis", "crosscheck"):
        if record.get(kind):
            yield from _BUILDERS[kind](record[kind])


def result_sections(kind: str, result: Record) -> list[Section]:
    sections = _BUILDERS[kind](result)
    if result.get("warnings"):
        sections.append(Section(notes=[f"Warning: {text}" for text in result["warnings"]]))
    return sections


def tree_title(record: Record) -> str:
    return record["name"] + (f": {record['n_tips']:,} tips" if record["n_tips"] else "")


def _wait_summary(record: Record) -> list[str]:
    if "wait_summary" not in record:
        return []
    return ["Waits: " + ", ".join(f"{k} {figure(v)}" for k, v in record["wait_summary"].items())]


def times_section(record: Record) -> Section:
    rows = list(wait_rows(record))
    names = [name for name in rows[0] if name != "censored"]
    cells = [
        [*(figure(row[name], 8) for name in names), "censored" if row["censored"] else ""]
        for row in rows
    ]
    return Section(header=[*names, ""], rows=cells, align="r" * len(names) + "l")


def fit_section(fits: Sequence[Record], failed: Sequence[Record] = ()) -> Section:
    first, resampled = fits[0], bool(fits[0]["bootstrap"])
    rows = [
        [
            fit["method"] if position == 0 else "",
            name,
            figure(values["estimate"], missing="Inf"),
            "fixed" if values["fixed"] else span(values["lower"], values["upper"]),
            *([span(values["bootstrap_lower"], values["bootstrap_upper"])] if resampled else []),
        ]
        for fit in fits
        for position, (name, values) in enumerate(fit["params"].items())
    ]
    header = ["method", "parameter", "estimate", f"{100 * first['level']:g}% interval"]
    if resampled:
        header.append(f"bootstrap ({first['bootstrap']}, seed {first['seed']})")
    notes = [line for fit in fits for line in _fit_notes(fit)]
    notes += [f"{fit['method']} failed: {fit['error']}" for fit in failed]
    title = f"Fractional fit of the {first['rates']} family (rates per time^nu)"
    return Section(title, (), header, rows, "llrll"[: len(header)], notes)


def _fit_notes(fit: Record) -> Iterator[str]:
    method, line = fit["method"], fit["regression"] or {}
    if fit["loglik"] is not None:
        state = "" if fit["converged"] else " It did NOT converge."
        waits = counted(fit["n_waits"], "complete wait")
        yield (
            f"{method}: log-likelihood {decimals(fit['loglik'], 3)}, AIC "
            f"{decimals(fit['aic'])}, from {waits}.{state}"
        )
    elif not 0 < fit["params"]["nu"]["estimate"] <= 1:
        yield f"{method}: nu is outside the model, which needs 0 < nu <= 1."
    if "free_intercept" in line:
        yield (
            f"{method}: the free intercept is {figure(line['free_intercept'])} "
            f"(se {figure(line['free_intercept_se'], 2)}); Case 2 expects -0.5772."
        )


def _yule_line(yule: Record) -> str:
    return (
        f"Classical Yule: lambda {figure(yule['lambda'])} (se {figure(yule['se'], 3)}), "
        f"log-likelihood {decimals(yule['loglik'], 3)}."
    )


def _model_row(model: Record) -> list[str]:
    shown = {
        k: v
        for k, v in model["params"].items()
        if model["name"] != "birth-death" or k in ("lambda", "mu")
    }
    params = ", ".join(f"{name} {figure(value, 3, 'Inf')}" for name, value in shown.items())
    scores = [decimals(model[key]) for key in ("loglik", "aic", "aicc")]
    return [
        model["name"],
        *scores,
        decimals(model["weight"], 3),
        "failed" if model["error"] else params,
    ]


def comparison_sections(comparison: Record) -> list[Section]:
    test, models = comparison["test"], comparison["models"]
    notes = [f"{model['name']} failed: {model['error']}" for model in models if model["error"]]
    calibration = "not calibrated"
    if test["p_value"] is not None:
        calibration = (
            f"p = {test['p_value']:.2g} from {test['simulations']} simulations, seed "
            f"{comparison['seed']}"
        )
    notes.append(
        f"{test['fractional']} against {test['rival']}: AIC lead "
        f"{decimals(test['aic_lead'])}, {calibration}."
    )
    sampled = (
        f", simulated with {comparison['sampling']:g} of species sampled"
        if comparison["sampling"] < 1
        else ""
    )
    notes.append(
        f"Gamma {figure(comparison['gamma'], 3)}: p = "
        f"{figure(comparison['gamma_p'], 2)} two-sided, "
        f"{figure(comparison['gamma_p_slowdown'], 2)} for a slowdown{sampled}."
    )
    if sampled:
        notes.append("Only birth-death uses the sampling fraction; the other models cannot.")
    header = ["model", "loglik", "AIC", "AICc", "weight", "parameters"]
    table = Section(
        "Models, best first", (), header, list(map(_model_row, models)), "lrrrrl", notes
    )
    return [Section("Verdict", [comparison["verdict"]]), table]


def diagnosis_sections(diagnosis: Record) -> list[Section]:
    def row(name: str, check: Record) -> list[str]:
        return [name, figure(check["statistic"]), check.get("note") or figure(check["p_value"])]

    checks = [
        row("goodness of fit (Anderson-Darling)", diagnosis["goodness_of_fit"]),
        row("dependence (lag-1 correlation)", diagnosis["dependence"]),
    ]
    header = ["test", "statistic", "p"]
    note = (
        f"Calibrated by {diagnosis['simulations']} simulations from the fit, seed "
        f"{diagnosis['seed']}."
    )
    sections = [
        Section("Checks of the model", [diagnosis["verdict"]], header, checks, "lrr", [note])
    ]
    if tests := [row(test["name"], test) for test in diagnosis["normality"]]:
        title = "Normality of the regression residuals"
        sections.append(Section(title, [diagnosis["normality_note"]], header, tests, "lrr"))
    return sections


def crosscheck_sections(check: Record) -> list[Section]:
    rows = [
        [
            row["function"],
            row["quantity"],
            figure(row["phylofy"], 10, "Inf"),
            figure(row["r"], 10),
            figure(row["difference"], 2),
            "yes" if row["agrees"] else "NO",
        ]
        for row in check["rows"]
    ]
    notes = ["phylofy and R agree." if check["agrees"] else "phylofy and R DISAGREE."]
    if skipped := ", ".join(check["skipped"]):
        notes.append(f"Not run: {skipped}. `phylofy doctor` lists what is installed.")
    title = f"Cross-check with R {check['versions']['R']} and ape {check['versions']['ape']}"
    return [
        Section(
            title,
            (),
            ["function", "quantity", "phylofy", "R", "difference", "agree"],
            rows,
            "llrrrl",
            notes,
        )
    ]


_BUILDERS: dict[str, Callable[[Record], list[Section]]] = {
    "fit": lambda fit: [fit_section([fit])],
    "yule": lambda yule: [Section(notes=[_yule_line(yule)])],
    "comparison": comparison_sections,
    "diagnosis": diagnosis_sections,
    "crosscheck": crosscheck_sections,
}
