"""``phylofy lineages``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "find the clades that split faster or slower, and give each tip's rate"
USAGE = "SOURCE [options]"
EXAMPLES = ("example:yule --species 150 --seed 1 -o tips.csv --annotate rates.nex",)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_sampling(add)
    add(
        "--annotate",
        metavar="FILE",
        help="write Nexus with every branch's rates and the shifts, for FigTree and ggtree",
    )
    arguments.add_output(parser)
    arguments.add_source(parser)
    add = parser.add_argument_group("fitting").add_argument
    add(
        "--model",
        metavar="NAME",
        help="take the rates from rate-jumps, rate-drift, rate-jumps-trend or rate-drift-trend "
        "alone (by default, an average)",
    )
    add(
        "--fix",
        action="append",
        default=[],
        metavar="turnover=0",
        help="hold a parameter of that model at a value",
    )
    add(
        "--scheme",
        choices=("uniform", "diversified"),
        default="uniform",
        help="with diversified sampling there are shifts and DR, but no modelled rates",
    )
    add("--stem-age", type=float, metavar="T", help="condition on the stem, of this age")
    model_arguments.add_ties(add)


def run(args: Namespace) -> int:
    from phylofy.cli import console, runner, settings
    from phylofy.hypotheses.lineage_analysis import STEPS, LineageOptions
    from phylofy.hypotheses.tip_rates import branches_of
    from phylofy.report.export import nexus
    from phylofy.report.export.lineage_rows import tip_rows
    from phylofy.sets.analyses import with_lineages

    job = runner.Run(args)
    fixed = settings.assignments("--fix", args.fix)
    options = LineageOptions(
        args.model, fixed, job.assumptions, args.ties, args.resolution, args.unit
    )
    job.simulate(partial(with_lineages, options), STEPS, job.assumptions, noun="steps")
    rates = job.first.lineages
    assert rates is not None
    job.write(seeded=True, rows=lambda: tip_rows(rates))
    if args.annotate:
        trees = {job.first.name: (branches_of(rates).tree, nexus.annotations(rates))}
        console.write(nexus.nexus_pieces(trees), args.annotate)
    return job.finish()
