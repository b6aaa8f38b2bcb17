"""``phylofy compare``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments

SUMMARY = "test whether the bursts are real, against the classical models"
USAGE = "SOURCE [options]"
EXAMPLES = (
    "example:bursty --seed 1 --plot weights.png",
    "example:yule --sampling 0.6",
    "example:posterior --thin 10 --simulations 0 --csv",
)


def configure(parser: arguments.Parser) -> None:
    arguments.add_ties(arguments.add_comparison(parser))
    arguments.add_family(parser, "a rate family to add to the comparison")
    arguments.add_source(parser)
    arguments.add_output(parser)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.inference.records import OneByOne, comparison_record

    family, job = settings.family(args, {}), runner.Run(args)
    options = settings.compare_options(args, family, job.single)
    with job.simulating(args.simulations) as advance:
        job.analyse(
            OneByOne(partial(comparison_record, options, jobs=job.inner_jobs, progress=advance)),
            chunk=4,
        )
    job.write(seeded=True)
    if args.plot:
        from phylofy.report.page import weight_plots

        console.draw(weight_plots(job.records, job.summary), args.plot)
    return job.finish()
