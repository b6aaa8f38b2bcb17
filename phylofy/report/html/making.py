"""A report, from its source to its HTML."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from phylofy.crosschecking.crosscheck import crosscheck_if_possible
from phylofy.parallel import Workers
from phylofy.report.html.own_families import with_families
from phylofy.report.html.page import build_page
from phylofy.report.html.render import Reword, as_page, panels_of
from phylofy.report.request import Request
from phylofy.sets.analyses import ReportOptions, reported
from phylofy.sets.job import Job


def report_of(
    job: Job,
    options: ReportOptions,
    title: str,
    command: Callable[[int], str],
    reword: Reword = str,
) -> tuple[str, str]:
    """The HTML and the verdict. From the seed, ``command`` says how to make the report again."""
    comparing = options.comparing
    job.simulate(
        partial(reported, options), comparing.simulations, comparing.assumptions, comparing
    )
    first, with_tables = job.first, replace(options, tables=tuple(job.tables))
    assert first.data is not None
    request = Request(title=title, command=command(job.seed), seed=job.seed, options=with_tables)
    with job.stage("cross-check with R"):
        sampling = request.sampling_of(first)
        check = crosscheck_if_possible(first.data, options.family.first_index, sampling)
    with job.stage("writing the text"):
        page = build_page(job.results, job.summary, check, request)
        if options.each:
            page = with_families(page, job.sides(options.each), request)
    # One tree has too few figures to repay starting the workers.
    workers = Workers(job.jobs if page.chapters else 1)
    with workers, job.stage("figures", len(panels_of(page))) as advance:
        html = as_page(page, workers, advance, reword)
    return html, reword(" ".join([*page.headline.paragraphs, *page.headline.cautions]))
