"""``phylofy crosscheck``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "set our classical fits beside R's, and exit 1 where they disagree"
USAGE = "SOURCE [options]"
EXAMPLES = ("example:yule", "ape:bird.orders --json")


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_sampling(add)
    model_arguments.add_first_index(add)
    arguments.add_output(parser, plot=False, runs=False)
    arguments.add_source(parser)


def run(args: Namespace) -> int:
    from phylofy.cli import runner
    from phylofy.r.session import require_package
    from phylofy.sets.analyses import OneByOne, crosschecked

    job = runner.Run(args)
    require_package("ape")
    job.analyse(OneByOne(partial(crosschecked, args.first_index, job.assumptions)), chunk=1)
    job.write()
    checks = (result.crosscheck for result in job.results)
    return job.finish() or int(any(check and not check.agrees for check in checks))
