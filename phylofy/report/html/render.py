"""Sections and pages as HTML. Every value is escaped by the template engine."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from urllib.parse import quote

import jinja2

from phylofy.report.figures.panels import MM, Panel, Plots
from phylofy.report.figures.saving import image_of
from phylofy.report.prose.headline import Headline
from phylofy.report.text import Section, printable

# A table with its text, or a row of figures.
Block = Section | Plots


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
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("phylofy.report.html"),
        autoescape=True,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["image"] = _image
    return environment


def as_fragment(sections: Iterable[Section]) -> str:
    return _templates().get_template("sections.html").render(sections=list(sections))


def as_page(page: Page) -> str:
    return _templates().get_template("report.html").render(page=page)
