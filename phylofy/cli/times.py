"""``phylofy times``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "list the branching times and the waits between them"
USAGE = "SOURCE [options]"
EXAMPLES = ("example:yule", "example:posterior --tree 1 --csv --plot ltt.png")


def configure(parser: arguments.Parser) -> None:
    arguments.add_output(parser)
    arguments.add_source(parser)
    model_arguments.add_first_index(parser.add_argument_group("waits").add_argument)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner
    from phylofy.sets.analyses import OneByOne, listed

    job = runner.Run(args)
    job.analyse(OneByOne(partial(listed, args.first_index)))
    job.write(each_tree=True)
    if args.plot:
        from phylofy.report.figures.ltt_plot import plot_ltt
        from phylofy.report.figures.panels import Panel

        plot = partial(plot_ltt, job.first.data, unit=console.unit(args))
        console.draw({"ltt": Panel(plot, note="First tree only." * (not job.single))}, args)
    return job.finish()
