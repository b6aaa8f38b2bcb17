"""The summary of a set of trees as sections."""

from collections.abc import Iterator

from phylofy.display import Record
from phylofy.errors import counted
from phylofy.inference.records import COMPARE_POINTER
from phylofy.report.text import Section, decimals, figure, span


def set_title(summary: Record) -> str:
    failed = f", of which {summary['n_failed']:,} could not be used" if summary["n_failed"] else ""
    return counted(summary["n_trees"], "tree") + failed


def set_sections(summary: Record) -> Iterator[Section]:
    yield Section(set_title(summary))
    if "fits" in summary:
        yield set_fit_section(summary)
        nu = summary["fits"][0]["params"]["nu"]
        if "yule" in summary and nu["within_sd"] and 0 < nu["median"] < 1:
            yield Section(notes=[COMPARE_POINTER])
    if "comparison" in summary:
        yield from set_comparison_sections(summary["comparison"])
    if "diagnosis" in summary:
        yield set_diagnosis_section(summary["diagnosis"])
    if check := summary.get("crosscheck"):
        agreeing = round(check["agrees_share"] * check["n"])
        yield Section(
            "Cross-check with R", [f"phylofy and R agree on {agreeing:,} of {check['n']:,} trees."]
        )


def set_fit_section(summary: Record) -> Section:
    first = summary["fits"][0]
    rows = [
        [
            fit["method"] if position == 0 else "",
            name,
            figure(values["median"], missing="Inf"),
            figure(values["between_sd"], 3),
            figure(values["within_sd"], 3),
            span(values["lower"], values["upper"]),
        ]
        for fit in summary["fits"]
        for position, (name, values) in enumerate(fit["params"].items())
    ]
    notes = ["The interval carries both the spread between trees and the uncertainty within one."]
    if yule := summary.get("yule"):
        notes.append(
            f"Classical Yule: mean lambda {figure(yule['mean'])}, sd "
            f"{figure(yule['between_sd'], 3)} "
            f"between trees and {figure(yule['within_sd'], 3)} within one."
        )
    header = [
        "method",
        "parameter",
        "median",
        "sd between",
        "sd within",
        f"{100 * first['level']:g}% interval",
    ]
    title = f"Fractional fit of the {first['rates']} family (rates per time^nu)"
    return Section(title, (), header, rows, "llrrrl", notes)


def set_comparison_sections(comparison: Record) -> list[Section]:
    rows = [
        [m["name"], f"{m['best_share']:.0%}", decimals(m["mean_weight"], 3)]
        for m in comparison["models"]
    ]
    gamma = comparison["gamma"]
    note = (
        f"Gamma has median {figure(gamma['median'], 3)}, and runs from "
        f"{span(gamma['between_lower'], gamma['between_upper'])} in 95% of trees."
    )
    table = Section(
        "Models across the trees", (), ["model", "best in", "mean weight"], rows, "lrr", [note]
    )
    return [Section("Verdict", [comparison["verdict"]]), table]


def set_diagnosis_section(diagnosis: Record) -> Section:
    share = f"{diagnosis['rejected_share']:.0%} of {counted(diagnosis['n'], 'tree')}"
    return Section(
        "Checks of the model", [f"The fitted model is rejected at the 5% level in {share}."]
    )
