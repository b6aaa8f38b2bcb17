"""Tables with a row for each clade."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from phylofy.fitting.rate_summary import Quantity
from phylofy.hypotheses.contract import AGREEMENT
from phylofy.report.tables.fit_sections import fit_title
from phylofy.report.tables.lineage_sections import PULLED
from phylofy.report.text import Section, figure, percentage
from phylofy.sets.analyses import COMPARE_POINTER
from phylofy.sets.clades import Clade
from phylofy.sets.claims import FDR, MISFIT, Answer, known_claims
from phylofy.sets.shared_shifts import SharedShift
from phylofy.sets.summary import Summary
from phylofy.wording import per_lineage, with_interval

# A heading, its cells, and whether they stand to the left or to the right.
Column = tuple[str, list[str], str]
ONE_RATE = (
    "lineages differ or the tree is unbalanced, yet all were given one rate. So the rates are "
    "averages, and change and above all extinction may be artefacts."
)


def clade_tables(summary: Summary, unit: str | None) -> list[Section]:
    """What the command estimated, and then what it tested."""
    clades = summary.clades or ()
    if any(clade._lineages for clade in clades):
        estimates = list(_lineage_tables(clades, unit))
    elif any(clade._compared for clade in clades):
        estimates = [_rates_table(clades, unit)]
    elif any(clade.params for clade in clades):
        estimates = [parameter_table(summary, unit)]
    else:
        estimates = []
    return [*estimates, *([_answers_table(summary)] if summary.claims else [])]


def _table(
    title: str, clades: Sequence[Clade], columns: Sequence[Column], *notes: str, mark: bool = False
) -> Section:
    """The first of the ``columns`` that is text says which clades failed."""
    names = [clade.name + " *" * (mark and clade._one_rate) for clade in clades]
    header, cells, align = zip(("clade", names, "l"), *columns, strict=True)
    rows = [list(row) for row in zip(*cells, strict=True)]
    at = align.index("l", 1)
    for row, clade in zip(rows, clades, strict=True):
        row[at:] = ["failed", *[""] * (len(row) - at - 1)] if clade.error else row[at:]
    said = list(filter(None, notes))
    return Section(title, (), header, rows, "".join(align), said, folds=True, spare="sampled")


def _sizes(clades: Sequence[Clade]) -> list[Column]:
    columns = [("tips", [f"{clade.n_tips:,}" if clade.n_tips else "-" for clade in clades], "r")]
    if any(clade.n_trees > 1 for clade in clades):
        columns.insert(0, ("trees", [f"{c.n_trees - c.n_failed:,}" for c in clades], "r"))
    if any((clade.sampling or 1) < 1 for clade in clades):
        columns.append(("sampled", [percentage(clade.sampling) for clade in clades], "r"))
    return columns


def _pooling(clades: Sequence[Clade]) -> str:
    return " The row of a posterior pools its own trees." * any(c.n_trees > 1 for c in clades)


def _stated(value: Quantity | None) -> str:
    return value.stated() if value else "-"


def _rates_table(clades: Sequence[Clade], unit: str | None) -> Section:
    """A rate that needs a caution has a letter, which a note explains."""
    heads = [clade._headline for clade in clades]
    bursty = [c._headline.bursty if c._headline else c._traits.fractional for c in clades]
    undated = [bool(clade.rate and not clade._headline) for clade in clades]
    oddities = {
        "It has no rate for today. This is its best model's at the start, and takes that model as "
        "right.": undated,
        f"Its splits come in bursts, so its rates are {per_lineage(unit, True)} and cannot be "
        "set beside the others.": bursty,
        "Its rates take the tree as complete.": [bool(own and own.complete) for own in heads],
        "Its rates assume no extinction.": [bool(own and not own.extinction) for own in heads],
        "Its best model fails its checks, so its rates are rough.": [c._misfits for c in clades],
    }
    marks, notes = [""] * len(clades), []
    for letter, note in zip("abcde", (n for n, own in oddities.items() if any(own)), strict=False):
        marks = [mark + letter * is_odd for mark, is_odd in zip(marks, oddities[note], strict=True)]
        notes.append(f"[{letter}] {note}")
    rates = [_stated(c.rate) + f" [{m}]" * bool(m) for c, m in zip(clades, marks, strict=True)]
    net = [_stated(clade.net_rate) for clade in clades]
    differ = any(clade._traits.lineage_specific for clade in clades)
    return _table(
        f"Rates{' today' * any(heads)}, {per_lineage(unit, False)}",
        clades,
        [*_sizes(clades), ("speciation", rates, "l"), ("net of extinction", net, "l")],
        f"The 95% intervals {'allow for the doubt about' if any(heads) else 'are under'} the model."
        + " Where lineages differ, a rate is their mean." * differ
        + _pooling(clades),
        *notes,
    )


def parameter_table(summary: Summary, unit: str | None) -> Section:
    """For clades that were all given one model."""
    clades = summary.clades or ()
    first = next(clade for clade in clades if clade.params)
    names = dict.fromkeys(name for clade in clades for name in clade.params)
    columns = [(name, [_stated(c.params.get(name)) for c in clades], "l") for name in names]
    nus = [c.params[name] for c in clades if c.model is None and (name := c._traits.burstiness)]
    bursty = any(nu.estimate < 1 and nu.lower is not None for nu in nus)
    return _table(
        fit_title(first.rates or "", first.model, first._traits.fractional, unit),
        clades,
        [*_sizes(clades), *columns],
        f"The intervals are {100 * (first.level or 0):g}%.{_pooling(clades)}",
        "The model cannot use the sampling fraction, and takes each tree as complete."
        * (not all(clade.uses_sampling for clade in clades)),
        COMPARE_POINTER * (bursty and not first._compared),
    )


def _lineage_tables(clades: Sequence[Clade], unit: str | None) -> Iterator[Section]:
    """A posterior's shifts count if half of its trees find them."""
    shifts = [
        [own for own in clade._lineages.shifts if own.share >= 0.5] if clade._lineages else []
        for clade in clades
    ]
    rates = ("mean tip rate", [_stated(clade.present_rate) for clade in clades], "l")
    yield _table(
        f"Speciation at the tips, {per_lineage(unit, False)}",
        clades,
        [*_sizes(clades), rates, ("shifts", [str(len(own)) for own in shifts], "r")],
        f"A mean rate has the mean ends of its tips' 95% intervals.{_pooling(clades)}",
    )
    rows = [
        [clade.name, own.name.removeprefix("the clade of "), _ratio(own)]
        for clade, each in zip(clades, shifts, strict=True)
        for own in each[:1]
    ]
    if rows:
        header, note = ["clade", "shift in", "ratio (95%)"], f"{PULLED} --rows shifts lists all."
        yield Section("The strongest shifts", (), header, rows, "lll", [note], folds=True)


def _ratio(shift: SharedShift) -> str:
    return with_interval(shift.ratio, (shift.lower, shift.upper))


def _answers_table(summary: Summary) -> Section:
    clades, claims = summary.clades or (), summary.claims or {}
    answers = {claim: [clade.claims.get(claim) for clade in clades] for claim in claims}
    columns = [(known_claims()[k].heading, [*map(_said, own)], "l") for k, own in answers.items()]
    if len(answers) == 1:  # there is room for its evidence
        (only,) = answers.values()
        for name in "pq":
            cells = [figure(own[f"{name}_value"] if own else None, 2) for own in only]
            columns.append((name, cells, "r"))
    marked = any(clade._one_rate for clade in clades)
    table = _table("Evidence in each clade", clades, columns, mark=marked)
    pooled = f" A posterior needs {AGREEMENT:.0%} of its trees."
    notes = [_key(answers) + pooled * any(clade.n_trees > 1 for clade in clades)]
    return replace(table, notes=[*notes, *[f"* Its {ONE_RATE}"] * marked])


def _said(answer: Answer | None) -> str:
    if answer is None:
        return "not tested"
    word = answer.direction or "yes"
    if answer.supported:
        return word + ", borderline" * answer.borderline
    return "borderline" if answer.borderline else f"({word})" if answer.alone else "no evidence"


def _key(answers: Mapping[str, Sequence[Answer | None]]) -> str:
    """Of the words that the table uses."""
    each = [own for column in answers.values() for own in column if own]
    words = "yes, rose, fell" if any(a.direction and a.supported for a in each) else "yes"
    meanings = {
        f"{words}: supported, with the false discovery rate held to {FDR:.0%}.": any(
            own.supported for own in each
        ),
        "In brackets: supported only when the clade is taken alone.": any(
            own.alone and not (own.supported or own.borderline) for own in each
        ),
        "borderline: more simulations could change the answer.": any(a.borderline for a in each),
        f"{MISFIT}: the model does not describe the waits.": MISFIT in answers,
        "No evidence is not evidence of absence, least of all in a small clade.": True,
    }
    return " ".join(meaning for meaning, is_used in meanings.items() if is_used)
