"""``phylofy compare``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "say how fast a clade split, and test for unequal lineages, change, extinction and bursts"
USAGE = "SOURCE [options]"
EXAMPLES = (
    "example:yule --species 150 --seed 1",
    "example:bursty --models all --plot weights.png",
    "example:posterior --thin 25 --simulations 0 --csv",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_sampling(add)
    model_arguments.add_comparison(add)
    arguments.add_output(parser)
    arguments.add_source(parser)
    add = parser.add_argument_group("fitting").add_argument
    model_arguments.add_parameters(add)
    model_arguments.add_ties(add)
    model_arguments.add_history(parser)
    model_arguments.add_family(parser, "a rate family to add to the comparison", several=True)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.sets.analyses import compared

    job = runner.Run(args, steady=True)
    options = settings.compare_options(args, job.assumptions, job.single)
    job.simulate(partial(compared, options), args.simulations, options.assumptions, options)
    job.write(seeded=True)
    if args.plot:
        from phylofy.report.figures.captioned import compared_plots

        console.draw(compared_plots(job.results, job.summary, console.unit(args)), args)
    return job.finish()
