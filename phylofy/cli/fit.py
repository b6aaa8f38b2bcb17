"""``phylofy fit``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments

SUMMARY = "estimate nu and the rates of a fractional process"
USAGE = "SOURCE [options]"
EXAMPLES = (
    "example:bursty --plot fit.png",
    "example:posterior --burnin 0.1 --method ml -o fits.csv",
    "example:yule --rate 'a*j^b' --start a=1,b=1 --fix nu=1",
)


def configure(parser: arguments.Parser) -> None:
    arguments.add_fitting(parser)
    arguments.add_source(parser)
    arguments.add_output(parser)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.inference.records import fit_records

    options, job = settings.fit_options(args), runner.Run(args)
    job.analyse(partial(fit_records, options))
    job.write(seeded=bool(options.bootstrap))
    if args.plot:
        from phylofy.report.fit_plots import fit_plots
        from phylofy.report.page import posterior_plots

        unit = console.unit(args)
        plots = (
            fit_plots(job.first_fit(options), unit)
            if job.single
            else posterior_plots(job.records, unit)
        )
        console.draw(plots, args.plot)
    return job.finish()
