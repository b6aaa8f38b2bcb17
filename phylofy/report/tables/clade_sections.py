"""The summary of a set of clades as sections."""

from collections.abc import Iterator, Mapping, Sequence

from phylofy.errors import counted, listing
from phylofy.fitting.rate_summary import Quantity
from phylofy.hypotheses.contract import AGREEMENT
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.report.tables.fit_sections import fit_title
from phylofy.report.tables.lineage_sections import clade_columns
from phylofy.report.text import Section, figure, percentage
from phylofy.sets.analyses import COMPARE_POINTER
from phylofy.sets.cautions import MOST_NAMED
from phylofy.sets.clades import Clade
from phylofy.sets.claims import FDR, MISFIT, Answer, ClaimCount, known_claims
from phylofy.sets.shared_nu import SharedNu
from phylofy.sets.summary import Summary
from phylofy.wording import p_text

Columns = dict[str, list[str]]
_TO_THE_RIGHT = ("trees", "tips", "sampled", "p", "q")
# More, each with its interval, would not fit a terminal's width.
_MOST_PARAMETERS = 3
# Sharp shifts in the rate, which a smooth trend cannot follow, can bring a shared nu down to this.
_NEARLY_ONE = 0.98


def clades_title(clades: Sequence[Clade]) -> str:
    failed = sum(bool(clade.error) for clade in clades)
    return counted(len(clades), "clade") + (
        f", of which {failed:,} could not be used" if failed else ""
    )


def clade_sections(summary: Summary) -> Iterator[Section]:
    """The table, the clades that failed, the counts and the shared ``nu``."""
    clades = summary.clades or ()
    yield Section(clades_title(clades))
    if any(clade.params or clade._lineages for clade in clades):
        yield clade_table(summary)
    if failed := [f"{clade.name}: {clade.error}" for clade in clades if clade.error]:
        yield Section("Clades that could not be used", failed)
    if summary.claims:
        yield claims_section(summary.claims)
    if summary.shared_nu:
        yield Section("One nu for all the clades", shared_nu_sentences(summary.shared_nu))


def clade_table(summary: Summary) -> Section:
    clades, claims = summary.clades or (), summary.claims or {}
    first = next(clade for clade in clades if clade.params or clade._lineages)
    if first._lineages:
        title, (columns, notes) = "Rates among the lineages of each clade", clade_columns(clades)
    elif claims.keys() - {MISFIT}:
        title, (columns, notes) = "The chosen model in each clade", _comparison_columns(clades)
    else:
        title = fit_title(first.rates or "", first.model, first._traits.fractional)
        columns, notes = _parameter_columns(clades, 1 if claims else _MOST_PARAMETERS)
    if list(claims) == [MISFIT]:
        checks = [clade.claims.get(MISFIT) for clade in clades]
        columns["p"] = [figure(own.p_value if own else None, 2) for own in checks]
        columns["q"] = [figure(own.q_value if own else None, 2) for own in checks]
    for claim in claims:
        columns[known_claims()[claim].heading] = [_said(c.claims.get(claim)) for c in clades]
    if claims:
        notes.append(
            f"yes: supported, with the false discovery rate held to {FDR:.0%}. (yes): supported "
            "only when the clade is taken alone. -: not tested."
        )
    if any(clade.n_trees > 1 for clade in clades):
        notes.append(
            "The row of a posterior pools its own trees"
            + (f", and a claim needs {AGREEMENT:.0%} of them." if claims else ".")
        )
    table = [*_first_columns(clades).items(), *columns.items()]
    align = "".join("r" if heading in _TO_THE_RIGHT else "l" for heading, _ in table)
    rows = list(zip(*(cells for _, cells in table), strict=True))
    return Section(title, (), [heading for heading, _ in table], rows, align, notes)


def _first_columns(clades: Sequence[Clade]) -> Columns:
    columns = {"clade": [clade.name for clade in clades]}
    if any(clade.n_trees > 1 for clade in clades):
        columns["trees"] = [f"{clade.n_trees - clade.n_failed:,}" for clade in clades]
    columns["tips"] = [f"{clade.n_tips:,}" if clade.n_tips else "-" for clade in clades]
    if any((clade.sampling or 1) < 1 for clade in clades):
        columns["sampled"] = [percentage(clade.sampling) for clade in clades]
    return columns


def _comparison_columns(clades: Sequence[Clade]) -> tuple[Columns, list[str]]:
    models = [
        "failed" if c.error else (c.model or c.rates or "-") + ("" if c.uses_sampling else " *")
        for c in clades
    ]
    columns = {"model": models, "rate": [stated(clade.rate) for clade in clades]}
    level = next(clade.level for clade in clades if clade.level)
    note = f"Rates are splits per lineage per unit of time, with {100 * level:g}% intervals."
    if any(clade._traits.fractional for clade in clades):
        note += " A fractional model's are per time^nu, and cannot be set beside the others."
    if any(clade.present_rate for clade in clades):
        columns["now"] = [
            figure(c.present_rate.estimate, 3) if c.present_rate else "" for c in clades
        ]
        note += " Where the rate changes, it is given at the clade's start and now."
    if any(clade._traits.lineage_specific for clade in clades):
        note += " Under rate classes, the rate is the mean over the clade's living lineages."
    if any(clade.model and clade._traits.assumes_no_extinction for clade in clades):
        note += " A model without extinction gives too low a rate if some went unnoticed."
    ignoring = not all(clade.uses_sampling for clade in clades)
    mark = "* cannot use the sampling fraction, and treats the tree as complete."
    return columns, [note, *([mark] if ignoring else [])]


def _parameter_columns(clades: Sequence[Clade], most: int) -> tuple[Columns, list[str]]:
    first = next(clade for clade in clades if clade.params)
    names = list(dict.fromkeys(name for clade in clades for name in clade.params))
    most += most == 1 and len(names) > 1
    columns = {
        name + " " * (name in (*_TO_THE_RIGHT, MISFIT)): [
            "failed" if clade.error and name == names[0] else stated(clade.params.get(name))
            for clade in clades
        ]
        for name in names[:most]
    }
    note = f"The intervals are {100 * (first.level or 0):g}%."
    if names[most:]:
        note += f" Not shown, but in the JSON: {listing(names[most:])}."
    nus = [c.params[name] for c in clades if c.model is None and (name := c._traits.burstiness)]
    bursty = any(nu.estimate < 1 and nu.lower is not None for nu in nus)
    return columns, [note, *([COMPARE_POINTER] if bursty else [])]


def stated(value: Quantity | None) -> str:
    if value is None:
        return "-"
    ends = f" ({figure(value.lower, 3)} to {figure(value.upper, 3)})"
    return figure(value.estimate, 3) + ("" if value.lower is None else ends)


def _said(answer: Answer | None) -> str:
    if answer is None:
        return "-"
    return "yes" if answer.supported else "(yes)" if answer.alone else "no"


def claims_section(claims: Mapping[str, ClaimCount]) -> Section:
    rows = [
        [
            known_claims()[claim].wording,
            *(figure(n, 9) for n in (count.n, count.n_alone, count.n_supported)),
        ]
        for claim, count in claims.items()
    ]
    header = ["claim", "tested", "supported alone", f"at a false discovery rate of {FDR:.0%}"]
    return Section("Clades that support each claim", (), header, rows, "lrrr", claim_notes(claims))


def claim_notes(claims: Mapping[str, ClaimCount]) -> list[str]:
    notes = [
        f"For {known_claims()[claim].wording}, {counted(count.n_at_floor, 'clade')} had the least "
        "p-value that "
        f"the simulations allow, which is not small enough among {count.n:,}. With --simulations "
        f"{count.simulations_needed} it could be."
        for claim, count in claims.items()
        if count.n_at_floor
    ]
    if any(count.n_supported is None for count in claims.values()):
        notes.append(
            "With no simulations, the answers are by AIC alone and have no p-values, so their "
            "false discovery rate is not controlled. Run the simulations before publishing."
        )
    return notes


def shared_nu_sentences(shared: SharedNu) -> list[str]:
    """The finding, and then what to know about it, if anything."""
    p_value = p_text(shared.p_value)
    finding = [
        f"Over {shared.n_clades:,} clades, each with its own trend, nu is {shared.estimate:.3f} "
        f"(95% interval {shared.lower:.3f} to {shared.upper:.3f}).",
        f"The clades differ in nu ({p_value}), so this is only an average, which a few of them "
        "may drive, and its interval is too narrow."
        if shared.p_value <= ALPHA
        else f"They are consistent with one nu ({p_value}).",
        _meaning(shared.upper),
    ]
    named = {
        "Left out as too small": shared.left_out,
        "Ties were dropped, so that polytomies cannot pass for bursts, in": shared.without_ties,
        "The tree with the median nu stands for its posterior in": shared.posteriors,
        "The interval is too narrow, because these have tips in common": shared.overlapping,
    }
    notes = [f"{text}: {listing(names, MOST_NAMED)}." for text, names in named.items() if names]
    return [" ".join(finding), *notes]


def _meaning(upper: float) -> str:
    if upper == 1:
        return "That is no good evidence of bursts, though dating blurs bursts."
    if upper > _NEARLY_ONE:
        return (
            "That is no good evidence of bursts, since sharp shifts in the rate can lower nu by "
            "as much, though dating blurs bursts."
        )
    return (
        "That is a sign of bursts. Dating blurs bursts, but errors in dating can also mimic them."
    )
