"""Sections and pages as HTML. Every value is escaped by the template engine."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from urllib.parse import quote

import jinja2

from phylofy.report.figures import canvas
from phylofy.report.prose.headline import Headline
from phylofy.report.text import Section, printable

# A table with its text, or a row of figures.
Block = Section | canvas.Plots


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


def _image(plot: canvas.Plot) -> str:
    """A data URL. As an image, an SVG can run nothing and keeps its styles to itself."""
    svg = canvas.rendered(canvas.figure_of([plot]), "svg", for_browser=True)
    tight = b" ".join(svg[svg.index(b"<svg") :].split()).replace(b"> <", b"><")
    return "data:image/svg+xml," + quote(tight, safe=" =:/;,.-()")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("phylofy.report.html"),
        autoescape=True,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["image"] = _image
    environment.tests["broad"] = lambda plot: isinstance(plot, canvas.Wide)
    return environment


def as_fragment(sections: Iterable[Section]) -> str:
    return _templates().get_template("sections.html").render(sections=list(sections))


def as_page(page: Page) -> str:
    return _templates().get_template("report.html").render(page=page)
