"""``phylofy report``."""

import shlex
from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from phylofy.cli import arguments, model_arguments
from phylofy.errors import listing

SUMMARY = "write one self-contained HTML report, with figures and a methods paragraph"
USAGE = "SOURCE -o report.html [options]"
EXAMPLES = (
    "example:yule --species 150 --unit Myr -o report.html",
    "example:posterior --thin 50 -o posterior.html",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_sampling(add)
    model_arguments.add_model(add, "the one that the tests choose")
    model_arguments.add_comparison(add)
    arguments.add_output(parser, tables=False)
    arguments.add_source(parser)
    model_arguments.add_fitting(parser)
    model_arguments.add_history(parser)
    model_arguments.add_family(parser, several=True)
    parser.set_defaults(output="report.html")


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.crosschecking.crosscheck import crosscheck_if_possible
    from phylofy.parallel import Workers
    from phylofy.report.html.own_families import with_families
    from phylofy.report.html.page import build_page
    from phylofy.report.html.render import as_page, panels_of
    from phylofy.report.request import Request
    from phylofy.sets.analyses import reported

    job = runner.Run(args, curves=True, steady=True)
    options = settings.report_options(args, job.assumptions, job.single)
    comparing = options.comparing
    job.simulate(partial(reported, options), args.simulations, comparing.assumptions, comparing)
    first = job.first
    assert first.data is not None
    seed = ["--seed", str(job.seed)] if args.seed is None else []
    request = Request(
        title=listing([Path(source).name for source in args.sources], 3),
        command=shlex.join(["phylofy", *args.argv, *seed]),
        seed=job.seed,
        options=replace(options, tables=tuple(job.tables)),
    )
    with job.stage("cross-check with R"):
        check = crosscheck_if_possible(first.data, args.first_index, request.sampling_of(first))
    with job.stage("writing the text"):
        page = build_page(job.results, job.summary, check, request)
        if options.each:
            page = with_families(page, job.sides(options.each), request)
    # One tree has too few figures to repay starting the workers.
    workers = Workers(args.jobs if page.chapters else 1)
    with workers, job.stage("figures", len(panels_of(page))) as advance:
        html = as_page(page, workers, advance)
    console.write([html], args.output)
    status = job.finish()
    console.say("verdict", " ".join([*page.headline.paragraphs, *page.headline.cautions]))
    console.say("wrote", args.output)
    return status
