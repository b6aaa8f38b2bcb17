"""The summary of a set of clades as sections."""

from collections.abc import Iterator, Mapping, Sequence

from phylofy.errors import counted, listing
from phylofy.hypotheses.parametric_bootstrap import ALPHA
from phylofy.report.tables.clade_tables import clade_tables
from phylofy.report.text import Section, figure
from phylofy.sets.cautions import MOST_NAMED
from phylofy.sets.clades import Clade
from phylofy.sets.claims import FDR, MISFIT, ClaimCount, known_claims
from phylofy.sets.shared_nu import SharedNu
from phylofy.sets.summary import Summary
from phylofy.wording import listed, p_text, per_lineage

# Sharp shifts in the rate, which a smooth trend cannot follow, can bring a shared nu down to this.
_NEARLY_ONE = 0.98


def clades_title(clades: Sequence[Clade]) -> str:
    failed = sum(bool(clade.error) for clade in clades)
    return counted(len(clades), "clade") + (
        f", of which {failed:,} could not be used" if failed else ""
    )


def clade_sections(summary: Summary, unit: str | None) -> Iterator[Section]:
    """The verdict, the tables, the clades that failed, the counts and the shared ``nu``."""
    clades = summary.clades or ()
    yield Section(clades_title(clades))
    if verdict := clades_verdict(summary, unit):
        yield Section("Verdict", [verdict])
    yield from clade_tables(summary, unit)
    if failed := [f"{clade.name}: {clade.error}" for clade in clades if clade.error]:
        yield Section("Clades that could not be used", failed)
    if summary.claims:
        yield claims_section(summary.claims)
    if summary.shared_nu:
        yield Section("One nu for all the clades", shared_nu_sentences(summary.shared_nu))


def clades_verdict(summary: Summary, unit: str | None) -> str:
    """How fast, what was found, and what was not. It is empty if nothing was compared."""
    clades = summary.clades or ()
    claims = {claim: own for claim, own in (summary.claims or {}).items() if claim != MISFIT}
    return " ".join([*_extremes(clades, unit), *_findings(claims)])


def _extremes(clades: Sequence[Clade], unit: str | None) -> Iterator[str]:
    rates = {c.name: own.rate for c in clades if (own := c._headline) and not own.bursty}
    if len(rates) < 2:
        return
    slow, *_, fast = sorted(rates, key=lambda name: rates[name].estimate)
    bursty = any(clade._headline and clade._headline.bursty for clade in clades)
    yield (
        f"Across {len(rates):,} clades{' without bursts' * bursty}, speciation today runs from "
        f"{rates[slow].stated('95% interval ')} in {slow} to {rates[fast].stated()} in {fast}, "
        f"{per_lineage(unit, False)}."
    )


def _findings(claims: Mapping[str, ClaimCount]) -> Iterator[str]:
    controlled = all(own.n_supported is not None for own in claims.values())
    same_clades = len({own.n for own in claims.values()}) == 1
    found: list[str] = []
    weak, absent = [], []
    for claim, own in claims.items():
        wording = known_claims()[claim].wording
        if count := own.n_supported if controlled else own.n_alone:
            among = "" if found and same_clades else f" of {counted(own.n, 'clade')}"
            found.append(f"{wording} in {count:,}{among}")
        elif own.n_alone or own.n_borderline:
            weak.append(wording)
        else:
            absent.append(wording)
    rule = f"At a false discovery rate of {FDR:.0%}" if controlled else "Taken one at a time"
    if found:
        yield f"{rule}, there is evidence of {listed(found)}."
    if weak:
        yield f"Signs of {listed(weak)} are too weak to count."
    if absent:
        yield f"No clade has good evidence of {listed(absent, 'or')}."


def claims_section(claims: Mapping[str, ClaimCount]) -> Section:
    columns = {"n": "tested", "n_alone": "supported alone"}
    columns["n_supported"] = f"supported at {FDR:.0%} FDR"
    if any(count.n_borderline for count in claims.values()):
        columns["n_borderline"] = "borderline"
    rows = [
        [known_claims()[claim].wording, *(figure(count[key], 9) for key in columns)]
        for claim, count in claims.items()
    ]
    header, align = ["claim", *columns.values()], "l" + "r" * len(columns)
    return Section("Clades that support each claim", (), header, rows, align, claim_notes(claims))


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
