"""Sections and pages as HTML. Every value is escaped by the template engine."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import jinja2

from phylofy.report.text import Section, printable


@dataclass(frozen=True)
class Page:
    """``figures`` maps captions to base64 SVG."""

    title: str
    verdict: Sequence[str]
    parts: Mapping[str, Sequence[Section]]
    figures: Mapping[str, str]
    warnings: Sequence[str]
    crosscheck: Sequence[Section]
    methods: str
    command: str
    references: Sequence[str]


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("phylofy.report"),
        autoescape=True,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )


def as_fragment(sections: Iterable[Section]) -> str:
    return _templates().get_template("sections.html").render(sections=list(sections))


def as_page(page: Page) -> str:
    return _templates().get_template("report.html").render(page=page)
