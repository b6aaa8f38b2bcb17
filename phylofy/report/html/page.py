"""Assembling the report for one tree, a posterior or many clades."""

from collections.abc import Sequence

from phylofy.crosschecking.crosscheck import Crosscheck
from phylofy.report.html.body import posterior_parts, tree_parts
from phylofy.report.html.clade_page import chapters, clades_headline, summary_parts
from phylofy.report.html.render import Block, Page
from phylofy.report.prose.headline import posterior_headline, tree_headline
from phylofy.report.prose.methods import methods_of
from phylofy.report.prose.references import cited_in
from phylofy.report.request import Request
from phylofy.report.tables import comparison_sections, set_sections
from phylofy.report.tables.clade_sections import clades_title
from phylofy.report.tables.tree_sections import tree_title
from phylofy.report.text import Section
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary, counted_messages


def build_page(
    results: Sequence[TreeResult], summary: Summary, crosscheck: Crosscheck | str, request: Request
) -> Page:
    """``crosscheck`` is of the first usable tree; a string says why R was not run."""
    good = [result for result in results if not result.error]
    first, warnings = good[0], counted_messages(summary)
    if len(results) == 1:
        title, headline = tree_title(first), tree_headline(first, request)
        parts = tree_parts(first, summary, request)
    elif summary.clades:
        title = f"{request.title}: {clades_title(summary.clades)}"
        headline, parts = clades_headline(summary, request), summary_parts(summary, request)
    else:
        title = f"{request.title}: {set_sections.set_title(summary)}"
        headline = posterior_headline(good, summary, request)
        parts = posterior_parts(good, summary, request)
    checked: list[Block] = []
    if isinstance(crosscheck, str):
        checked.append(Section(lead=[crosscheck]))
    else:
        checked += comparison_sections.crosscheck_sections(crosscheck)
        checked += [Section(notes=[f"First tree only ({first.name})."])] * (len(results) > 1)
        warnings += crosscheck.warnings
    methods = methods_of(good, summary, request)
    return Page(
        title=title,
        headline=headline,
        parts={heading: blocks for heading, blocks in parts.items() if any(blocks)},
        chapters=chapters(results, summary, request),
        warnings=warnings,
        crosscheck=checked,
        methods=methods,
        command=request.command,
        references=cited_in(" ".join(methods)),
    )
