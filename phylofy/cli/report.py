"""``phylofy report``."""

import shlex
from argparse import Namespace
from functools import partial
from pathlib import Path

from phylofy.cli import arguments

SUMMARY = "write one self-contained HTML report, with figures and a methods paragraph"
USAGE = "SOURCE -o report.html [options]"
EXAMPLES = (
    "example:bursty -o report.html --unit Myr",
    "example:posterior --thin 20 -o posterior.html",
)


def configure(parser: arguments.Parser) -> None:
    arguments.add_comparison(parser)
    arguments.add_fitting(parser)
    arguments.add_source(parser)
    arguments.add_output(parser, tables=False)
    parser.set_defaults(output="report.html")


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.inference.records import OneByOne, full_record
    from phylofy.r.crosscheck import crosscheck_if_possible
    from phylofy.report.html import as_page
    from phylofy.report.page import build_page

    fitting, job = settings.fit_options(args), runner.Run(args)
    comparing = settings.compare_options(args, fitting.rates, job.single)
    with job.simulating(args.simulations) as advance:
        job.analyse(
            OneByOne(
                partial(full_record, fitting, comparing, jobs=job.inner_jobs, progress=advance)
            ),
            chunk=2,
        )
    seed = ["--seed", str(job.seed)] if args.seed is None else []
    page = build_page(
        job.records,
        job.summary,
        job.first_fit(fitting),
        crosscheck_if_possible(job.first_data(), args.first_index),
        title=", ".join(Path(source).name for source in args.sources),
        unit=console.unit(args),
        command=shlex.join(["phylofy", *args.argv, *seed]),
        simulations=args.simulations,
        seed=job.seed,
    )
    console.write([as_page(page)], args.output)
    status = job.finish()
    console.say("verdict", page.verdict[0])
    console.say("wrote", args.output)
    return status
