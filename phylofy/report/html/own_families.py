"""The part of a report on several rate families of the user's."""

from collections.abc import Sequence
from dataclasses import replace

from phylofy.report.figures.side_plots import side_plots
from phylofy.report.html.render import Block, Page
from phylofy.report.request import Request
from phylofy.report.tables.side_sections import overview, side_section
from phylofy.report.text import Section
from phylofy.sets.side_by_side import Side
from phylofy.wording import listed

HEADING = "Your rate families"
_NO_TEST = (
    "These fits take the tree as complete, so a nu below 1 is no test of bursts. The comparison "
    "of models sets each family against its rivals."
)


def with_families(page: Page, sides: Sequence[Side], request: Request) -> Page:
    """No one of them is featured, so the rest of the page is of the model that the tests choose."""
    blocks: list[Block] = [Section(lead=[_NO_TEST])]
    blocks += [replace(section, notes=()) for section in overview(sides, request.given_unit)]
    for side in sides:
        blocks += [side_section(side, request.given_unit), side_plots([side], request.unit)]
    pointer = f"Each of the {len(sides)} families that you gave has its own fit under “{HEADING}”."
    method = (
        f"The {listed(side.label for side in sides)} processes were fitted too, with no allowance "
        "for missing species."
    )
    return replace(
        page,
        headline=replace(page.headline, paragraphs=[*page.headline.paragraphs, pointer]),
        parts={**page.parts, HEADING: blocks},
        methods=[*page.methods, method],
    )
