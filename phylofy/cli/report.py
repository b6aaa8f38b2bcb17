"""``phylofy report``."""

import shlex
from argparse import Namespace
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
    from phylofy.report.html.making import report_of

    def command(seed: int) -> str:
        return shlex.join(["phylofy", *args.argv, *["--seed", str(seed)] * (args.seed is None)])

    job = runner.Run(args, curves=True, steady=True)
    options = settings.report_options(args, job.assumptions, job.single)
    title = listing([Path(source).name for source in args.sources], 3)
    html, verdict = report_of(job, options, title, command)
    console.write([html], args.output)
    status = job.finish()
    console.say("verdict", verdict)
    console.say("wrote", args.output)
    return status
