"""A simulation study as sections."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from phylofy.errors import shorten
from phylofy.report.text import Section, figure, percentage
from phylofy.studies.result import Study
from phylofy.wording import listed

Row = Mapping[str, Any]
_STAGES = {
    "draw": "could not be drawn",
    "fit": "gave no estimate",
    "interval": "gave no interval",
    "compare": "could not be compared",
}
_MOST_CAUSES = 6


def study_sections(study: Study) -> Iterator[Section]:
    yield Section(f"{study.model}: {study.replicates:,} replicates", [_design(study)])
    for model in dict.fromkeys(row["model"] for row in study.rows):
        yield _estimates(study, model, [row for row in study.rows if row["model"] == model])
    yield Section(notes=[*_key(study), *_causes(study)])
    if study.power:
        yield _power(study)


def _assigned(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {figure(value)}" for name, value in values.items())


def _design(study: Study) -> str:
    facts = [f"Drawn with {_assigned(study.truth)}" if study.truth else "Drawn"]
    if study.source:
        facts.append(f"what was not given is from the fit to {study.source}")
    if study.age is not None:
        facts.append(f"age {figure(study.age)}")
    if study.sampling != 1:
        amount = percentage(study.sampling) if study.sampling else f"{study.species:,}"
        facts.append(
            f"{study.scheme} sampling of {amount}{' of the' * bool(study.sampling)} species"
        )
    if study.resolution:
        facts.append(f"ages rounded to {figure(study.resolution, 3)}")
    return f"{'; '.join(facts)}. The seed was {study.seed}."


def _with_error(share: float | None, error: float | None) -> str:
    return "-" if share is None or error is None else f"{100 * share:.1f}% ({100 * error:.1f})"


def _estimates(study: Study, model: str, rows: Sequence[Row]) -> Section:
    """A heading row gives each parameter's truth, which keeps the table narrow."""
    header = ["", study.size_in, "median", "bias (se)", "mad", "rmse", "coverage (se)", "width"]
    header += ["failed", "no CI"]
    cells, notes = [], []
    for name in dict.fromkeys(row["parameter"] for row in rows):
        own = [row for row in rows if row["parameter"] == name]
        truth = ["truth", _brief(own[0]["truth"], 3)]
        cells.append([shorten(name or "no estimate", 12), *truth, *[""] * (len(header) - 3)])
        methods = [row["method"] for row in own]
        cells += map(_cells, sorted(own, key=lambda row: methods.index(row["method"])))
    truthless = dict.fromkeys(row["parameter"] for row in rows if row["truth"] is None)
    if names := listed(filter(None, truthless)):
        notes.append(
            f"What was drawn gives {names} no true value in this model, so there is no bias or "
            "coverage to measure."
        )
    title = f"Fitted: {model}" + (f", holding {_assigned(study.fixed)}" if study.fixed else "")
    return Section(title, (), header, cells, "l" + "r" * (len(header) - 1), notes)


def _brief(value: float | None, digits: int) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", figure(value, digits))


def _cells(row: Row) -> list[str]:
    error = "" if row["bias_se"] is None else f" ({_brief(row['bias_se'], 2)})"
    return [
        f"  {row['method']}",
        f"{row['tips']:,}",
        _brief(row["median"], 3),
        _brief(row["bias"], 2) + error,
        _brief(row["mad"], 2),
        _brief(row["rmse"], 2),
        _with_error(row["coverage"], row["coverage_se"]),
        _brief(row["median_width"], 2),
        f"{row['failed']:,}",
        f"{row['no_interval']:,}",
    ]


def _key(study: Study) -> Iterator[str]:
    yield (
        f"Coverage and median width are of the {100 * study.level:g}% intervals (CI) that were "
        "found; se is the Monte Carlo error."
    )
    for key, what in (("infinite", "an infinite estimate"), ("unbounded", "an open interval")):
        if most := max(row[key] for row in study.rows):
            names = listed(dict.fromkeys(row["parameter"] for row in study.rows if row[key]))
            yield f"Up to {most:,} replicates of a row had {what}, for {names}."
    if any(key.startswith("bootstrap") for key in study.rows[0]):
        yield "The CSV and the JSON have the same measures of the bootstrap intervals."


def _causes(study: Study) -> Iterator[str]:
    """Each cause once, with its count at every size."""
    counts, several = defaultdict(list), len({row["model"] for row in study.rows}) > 1
    for row in study.failures:
        who = " by ".join(filter(None, [row["model"] if several else None, row["method"]]))
        counts[who, row["stage"], row["cause"]].append(f"{row['count']:,} at {row['tips']:,}")
    for (who, stage, cause), own in list(counts.items())[:_MOST_CAUSES]:
        yield f"{who or 'Some'} {_STAGES[stage]} ({', '.join(own)} {study.size_in}): {cause}"
    if (more := len(counts) - _MOST_CAUSES) > 0:
        yield f"The table of failures (--rows failures) has {more:,} more."


def _power(study: Study) -> Section:
    questions = [row["question"] for row in study.power]
    cells = [
        [
            row["question"],
            f"{row['tips']:,}",
            _with_error(row["power"], row["power_se"]),
            f"{row['untested']:,}",
            f"{row['failed']:,}",
        ]
        for row in sorted(study.power, key=lambda row: questions.index(row["question"]))
    ]
    header = ["question", study.size_in, "yes (se)", "untested", "failed"]
    note = "Where the drawn model lacks what is asked about, this is the rate of false alarms."
    return Section("How often compare says yes", (), header, cells, "lrrrr", [note])
