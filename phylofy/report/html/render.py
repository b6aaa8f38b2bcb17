"""Sections and pages as HTML. Every value is escaped by the template engine."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from urllib.parse import quote

import jinja2

from phylofy.parallel import Progress, Workers
from phylofy.report.figures.panels import MM, Panel, Plots
from phylofy.report.figures.saving import image_of
from phylofy.report.prose.headline import Headline
from phylofy.report.text import Section, printable

# A table with its text, or a row of figures.
Block = Section | Plots
# Puts advice in the terms of the interface that the reader used.
Reword = Callable[[str], str]


@dataclass(frozen=True)
class Chapter:
    """One clade. ``name`` stands for it in the contents, and ``folded`` opens on a click."""

    name: str
    title: str
    headline: Headline
    blocks: Sequence[Block] = ()
    folded: Sequence[Block] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Page:
    """``parts`` has the blocks under each heading."""

    title: str
    headline: Headline
    parts: Mapping[str, Sequence[Block]]
    chapters: Sequence[Chapter] = ()
    warnings: Sequence[str]
    crosscheck: Sequence[Block]
    methods: Sequence[str]
    command: str
    references: Sequence[str]


def _image(panel: Panel) -> dict[str, str]:
    """A data URL and a caption. As an image, an SVG can run nothing and keeps its styles to itself.

    The browser sets the text, in any script that it has a font for.
    """
    width = (180 if panel.wide else 105) * MM
    svg, caption, _ = image_of([panel], "svg", (width, None), for_browser=True)
    tight = b" ".join(svg[svg.index(b"<svg") :].split()).replace(b"> <", b"><")
    return {"url": "data:image/svg+xml," + quote(tight, safe=" =:/;,.-()"), "caption": caption}


@cache
def _templates(reword: Reword = str) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("phylofy.report.html"),
        autoescape=True,
        trim_blocks=True,
        finalize=lambda value: printable(reword(value)) if type(value) is str else value,
    )


def as_fragment(sections: Iterable[Section]) -> str:
    return _templates().get_template("sections.html").render(sections=list(sections))


def panels_of(page: Page) -> list[Panel]:
    groups = [*page.parts.values(), page.crosscheck]
    groups += [blocks for chapter in page.chapters for blocks in (chapter.blocks, chapter.folded)]
    rows = (block for blocks in groups for block in blocks if not isinstance(block, Section))
    return [panel for row in rows for panel in row.values()]


def as_page(page: Page, workers: Workers, progress: Progress, reword: Reword = str) -> str:
    """Drawing is nearly all of the work, so ``progress`` is called with 1 after each figure."""
    panels, images = panels_of(page), {}
    for panel, image in zip(panels, workers.map(_image, panels), strict=True):
        images[id(panel)] = image
        progress(1)
    template = _templates(reword).get_template("report.html")
    return template.render(page=page, image=lambda panel: images[id(panel)])
