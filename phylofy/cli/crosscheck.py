"""``phylofy crosscheck``."""

from argparse import Namespace

from phylofy.cli import arguments

SUMMARY = "set our classical fits beside R's, and exit 1 where they disagree"
USAGE = "SOURCE [options]"
EXAMPLES = ("example:yule", "ape:bird.orders --json")


def configure(parser: arguments.Parser) -> None:
    arguments.add_first_index(parser.add_argument)
    arguments.add_source(parser)
    arguments.add_output(parser, plot=False, runs=False)


def run(args: Namespace) -> int:
    from phylofy.cli import runner
    from phylofy.inference.records import OneByOne, keyed
    from phylofy.r.crosscheck import crosscheck_data
    from phylofy.r.session import require_package

    job = runner.Run(args)
    require_package("ape")
    job.analyse(
        OneByOne(
            lambda data, _: keyed("crosscheck", crosscheck_data(data, args.first_index).to_dict())
        ),
        chunk=1,
    )
    job.write()
    return job.finish() or int(job.summary["crosscheck"]["agrees_share"] < 1)
