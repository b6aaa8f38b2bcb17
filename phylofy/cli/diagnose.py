"""``phylofy diagnose``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "check whether the fitted model describes the waits"
USAGE = "SOURCE [options]"
EXAMPLES = (
    "example:yule --model birth-death --species 150 --seed 1",
    "example:bursty --fix nu=1 --plot quantiles.png",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_model(add, "fractional-yule")
    model_arguments.add_sampling(add)
    add(
        "--simulations",
        type=int,
        default=499,
        metavar="N",
        help="replicates that calibrate the checks (499)",
    )
    arguments.add_output(parser)
    arguments.add_source(parser)
    model_arguments.add_fitting(parser, methods=False)
    model_arguments.add_history(parser)
    model_arguments.add_family(parser)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.sets.analyses import diagnosed

    job = runner.Run(args, one_model=True, steady=True)
    options = settings.fit_options(args, job.assumptions)
    job.simulate(
        partial(diagnosed, options, args.simulations), args.simulations, options.assumptions
    )
    job.write(seeded=True)
    if args.plot:
        from phylofy.report.figures.captioned import of_first
        from phylofy.report.figures.panels import Panel

        assert job.first.diagnosis is not None
        plots = {"quantiles": Panel(job.first.diagnosis.plot)}
        console.draw(plots if job.single else of_first(plots, job.first), args)
    return job.finish()
