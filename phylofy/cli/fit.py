"""``phylofy fit``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "estimate the rates of one model or several, with intervals"
USAGE = "SOURCE [options]"
EXAMPLES = (
    "example:yule --model birth-death --species 150 --plot rates.png",
    "example:yule --birth 'a*exp(b*t)' --death mu --start a=0.1,b=0,mu=0.01",
    "example:posterior --burnin 0.1 --model yule -o fits.csv",
    "example:bursty --case 1 --m 'log(theta)' --q 'log(j)' --q 'log(j)/2'",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_model(add, "the fractional Yule process, by every method", several=True)
    model_arguments.add_sampling(add)
    arguments.add_output(parser)
    arguments.add_source(parser)
    model_arguments.add_fitting(parser)
    model_arguments.add_history(parser)
    model_arguments.add_family(parser, several=True)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.sets.analyses import fitted

    curves = bool(args.plot) or console.output_format(args) == "json"
    job = runner.Run(args, curves, one_model=True)
    each = settings.each_fit(args, job.assumptions, curves, job.parameters_of)
    if len(each) > 1:
        from phylofy.cli.fit_several import side_by_side

        return side_by_side(job, each)
    (options,) = each.values()
    job.analyse(partial(fitted, options), assumptions=options.assumptions)
    job.write(seeded=bool(options.bootstrap))
    if args.plot:
        from phylofy.report.figures.captioned import fitted_plots

        console.draw(fitted_plots(job.results, job.summary, console.unit(args)), args)
    return job.finish()
