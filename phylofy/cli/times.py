"""``phylofy times``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments

SUMMARY = "list the branching times and the waits between them"
USAGE = "SOURCE [options]"
EXAMPLES = ("example:yule", "example:posterior --tree 1 --csv --plot ltt.png")


def configure(parser: arguments.Parser) -> None:
    arguments.add_first_index(parser.add_argument)
    arguments.add_source(parser)
    arguments.add_output(parser)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner
    from phylofy.inference.records import OneByOne, times_record

    job = runner.Run(args)
    job.analyse(OneByOne(partial(times_record, args.first_index)))
    job.write(each_tree=True)
    if args.plot:
        from phylofy.report.lineage_plot import plot_ltt

        console.draw({"": partial(plot_ltt, job.first_data(), unit=console.unit(args))}, args.plot)
    return job.finish()
