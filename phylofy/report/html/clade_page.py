"""The report on many clades: a summary, and a chapter for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from phylofy.errors import counted, listing
from phylofy.fitting.result import traits
from phylofy.models.capabilities import Drawing, RateCurves, WaitLaws
from phylofy.models.traits import ONLY_PULLED
from phylofy.models.within_tree import divides
from phylofy.report.export.declarations import declared_models
from phylofy.report.figures import captioned
from phylofy.report.figures.forest_rows import FREE_NU, parameters_of
from phylofy.report.html.body import (
    NO_TEST,
    Parts,
    among_lineages,
    featured_rates,
    lacking,
    pooled_estimates,
    pooled_rates,
    shares_section,
    untitled,
)
from phylofy.report.html.render import Block, Chapter
from phylofy.report.prose.headline import (
    NO_VERDICT,
    UNCALIBRATED,
    Headline,
    posterior_headline,
    tree_headline,
)
from phylofy.report.request import Request
from phylofy.report.tables.chosen_sections import chosen_section
from phylofy.report.tables.clade_sections import (
    clades_verdict,
    claims_section,
    shared_nu_sentences,
)
from phylofy.report.tables.clade_tables import ONE_RATE, clade_tables, parameter_table
from phylofy.report.tables.comparison_sections import NOT_REFITTED, answers_section, models_section
from phylofy.report.tables.fit_sections import fit_section
from phylofy.report.tables.set_sections import set_fit_section, set_models_section
from phylofy.report.text import Section, percentage
from phylofy.sets.cautions import MOST_NAMED
from phylofy.sets.clades import Clade
from phylofy.sets.claims import MISFIT, known_claims
from phylofy.sets.grouping import by_clade
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary, counted_messages, summarise
from phylofy.wording import listed


def clades_headline(summary: Summary, request: Request) -> Headline:
    clades, claims = summary.clades or (), dict(summary.claims or {})
    misfit, first = claims.pop(MISFIT, None), next(clade for clade in clades if clade.params)
    paragraphs = [clades_verdict(summary, request.given_unit) or NO_VERDICT]
    if request.named:
        paragraphs.append(
            f"The figures, the first table and each clade's section are for the "
            f"{captioned.model_name(first)} model, as you asked."
        )
    cautions = []
    if failed := [clade.name for clade in clades if clade.error]:
        names = listing(failed, MOST_NAMED)
        cautions.append(f"{counted(len(failed), 'clade')} could not be used: {names}.")
    if uneven := [clade.name for clade in clades if clade._one_rate]:
        cautions.append(f"In {listing(uneven)}, {ONE_RATE}")
    if floors := [own.simulations_needed for own in claims.values() if own.simulations_needed]:
        cautions.append(
            "Some claims could not pass the correction only because there were too few "
            f"simulations, so these counts may be low. Try --simulations {max(floors)}."
        )
    if any(own.n_supported is None for own in claims.values()):
        cautions.append(UNCALIBRATED)
    if misfit and misfit.n_alone:
        subject = "that model" if request.named else "the chosen model"
        cautions.append(
            f"In {misfit.n_alone:,} of {counted(misfit.n, 'clade')}, each taken alone, {subject} "
            "does not describe the waits."
        )
    return Headline(paragraphs, cautions)


def summary_parts(summary: Summary, request: Request) -> Parts:
    clades, tables = summary.clades or (), clade_tables(summary, request.given_unit)
    # Two rows of forests are enough for the summary. Each clade's chapter has every parameter.
    names = parameters_of(clades, declared_models(summary))[:4] if request.named else []
    names += [FREE_NU] * any(clade.nu for clade in clades)
    forests = {} if request.named else captioned.verdict_plots(summary, request.unit)
    forests |= captioned.forest_plots(summary, names, request.unit)
    failed = [f"{clade.name}: {clade.error}" for clade in clades if clade.error]
    shared = shared_nu_sentences(summary.shared_nu) if summary.shared_nu else []
    if request.named and any(clade._compared for clade in clades):
        tables.insert(0, parameter_table(summary, request.given_unit))
    return {
        "Clades that could not be used": [Section(lead=failed)] if failed else [],
        "Rates and bursts": [forests],
        "Table of clades": [*tables],
        "Claims": [untitled(claims_section(summary.claims))] if summary.claims else [],
        "One nu for all the clades": [Section(lead=shared[:1], notes=shared[1:])] if shared else [],
    }


def chapters(results: Sequence[TreeResult], summary: Summary, request: Request) -> list[Chapter]:
    trees = by_clade(results)
    return [_chapter(clade, trees[clade.name], summary, request) for clade in summary.clades or ()]


def _chapter(
    clade: Clade, trees: Sequence[TreeResult], whole: Summary, request: Request
) -> Chapter:
    """Drawing is slow, so it has only the tree, the rates and the lineages through time."""
    if clade.error:
        reason = Headline((), [f"It could not be used: {clade.error}"])
        return Chapter(f"{clade.name} (failed)", clade.name, reason)
    good = [tree for tree in trees if not tree.error]
    first = good[0]
    assert first.featured is not None
    lineages = captioned.lineage_plots(first.featured, request.unit)
    if summary := (whole.posteriors or {}).get(clade.name):
        headline, pooled = posterior_headline(good, summary, request), summary.featured
        drawn = pooled_rates(summary, request) | captioned.of_first(lineages, first)
        tables: list[Block] = [pooled_estimates(summary, request)] if pooled else []
        folded = _pooled_tables(summary, request.given_unit)
    else:
        summary, headline = summarise(trees, pool=False), tree_headline(first, request)
        drawn = featured_rates(first.featured, request) | lineages
        tables = [
            replace(fit_section([first.featured], request.given_unit), notes=_reading_notes(first))
        ]
        folded = _tree_tables(first, request.given_unit)
    tables += lacking(first.featured, RateCurves, Drawing, WaitLaws)
    given, unmatched = request.options.comparing.assumptions, []
    if not divides(given, first.data, first.given_clade):
        unmatched = list(given.for_clade(first.given_clade, first.name)[1])
    headline = replace(headline, cautions=[*unmatched, *headline.cautions, *_lost_claims(clade)])
    warnings = counted_messages(summary)
    blocks = [*among_lineages(good, summary, request), drawn, *tables]
    return Chapter(clade.name, _title(clade), headline, blocks, folded, warnings)


def _tree_tables(tree: TreeResult, unit: str | None) -> list[Block]:
    assert tree.fitted is not None
    own = tree.comparison
    compared = [answers_section(own), chosen_section(own), models_section(own)] if own else []
    family = fit_section(tree.fitted.fits, unit, tree.fitted.failed)
    return [*compared, replace(family, lead=[NO_TEST])]


def _pooled_tables(summary: Summary, unit: str | None) -> list[Block]:
    family = replace(set_fit_section(summary.fits or (), unit), lead=[NO_TEST])
    if summary.comparison is None:
        return [family]
    return [shares_section(summary), set_models_section(summary.comparison), family]


def _reading_notes(tree: TreeResult) -> list[str]:
    """The figure already says what is identified."""
    assert tree.featured is not None
    notes = [note for note in tree.featured.notes if note != ONLY_PULLED]
    if tree.diagnosis and not tree.diagnosis.rejected:
        notes.append(tree.diagnosis.verdict)
        notes += [NOT_REFITTED] * traits(tree.featured).costly
    return notes


def _title(clade: Clade) -> str:
    facts = [f"{clade.n_tips:,} tips"] if clade.n_tips else []
    facts += [f"{percentage(clade.sampling)} of its species"] if (clade.sampling or 1) < 1 else []
    facts += [counted(clade.n_trees, "tree")] if clade.n_trees > 1 else []
    return ": ".join(filter(None, [clade.name, ", ".join(facts)]))


def _lost_claims(clade: Clade) -> Iterator[str]:
    lost = [
        known_claims()[claim].wording
        for claim, answer in clade.claims.items()
        if answer.alone and answer.supported is False and claim != MISFIT
    ]
    if lost:
        yield (
            f"The support for {listed(lost)} is for this clade taken alone. It does not pass the "
            "correction for the number of clades."
        )
