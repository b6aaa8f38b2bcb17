"""``phylofy diagnose``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments

SUMMARY = "check whether the fitted model describes the waits"
USAGE = "SOURCE [options]"
EXAMPLES = ("example:bursty --seed 1 --plot quantiles.png", "example:bursty --fix nu=1")


def configure(parser: arguments.Parser) -> None:
    parser.add_argument(
        "--simulations",
        type=int,
        default=499,
        metavar="N",
        help="replicates that calibrate the checks (499)",
    )
    arguments.add_fitting(parser, methods=False)
    arguments.add_source(parser)
    arguments.add_output(parser)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.inference.records import OneByOne, diagnosis_record

    options, job = settings.fit_options(args), runner.Run(args)
    with job.simulating(args.simulations) as advance:
        check = partial(
            diagnosis_record, options, args.simulations, jobs=job.inner_jobs, progress=advance
        )
        job.analyse(OneByOne(check), chunk=4)
    job.write(seeded=True)
    if args.plot:
        from phylofy.report.fit_plots import plot_quantiles

        console.draw({"": partial(plot_quantiles, job.first_fit(options))}, args.plot)
    return job.finish()
