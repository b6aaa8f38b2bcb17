"""``phylofy lineages``."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING

from phylofy.cli import arguments, model_arguments

if TYPE_CHECKING:
    from phylofy.cli.runner import Run

SUMMARY = "find the clades that split faster or slower, and give each tip's rate"
USAGE = "SOURCE [options]"
EXAMPLES = (
    "example:yule --species 150 --seed 1 -o tips.csv --annotate rates.nex",
    "example:posterior --thin 50 --model rate-jumps --fix turnover=0 --rows shifts",
)
_PICK = "Pick another with --tree, or give a summary tree."


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_sampling(add)
    add(
        "--annotate",
        metavar="FILE",
        help="write Nexus with every branch's rates and the shifts, for FigTree and ggtree",
    )
    add(
        "--rows",
        choices=("tips", "shifts", "trees"),
        help="write CSV with a row for each of these (--csv alone gives tips)",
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
    from phylofy.cli import runner, settings
    from phylofy.hypotheses.lineage_analysis import STEPS, LineageOptions
    from phylofy.report.export import serial
    from phylofy.report.export.lineage_sets import lineage_table
    from phylofy.sets.analyses import with_lineages

    job = runner.Run(args, steady=True)
    # Only a CSV has rows to choose, so to choose them is to ask for one.
    args.csv |= args.rows is not None and not args.json
    args.rows, fixed = args.rows or "tips", settings.assignments("--fix", args.fix)
    options = LineageOptions(
        args.model, fixed, job.assumptions, args.ties, args.resolution, args.unit
    )
    job.simulate(partial(with_lineages, options), STEPS, job.assumptions, noun="steps")
    table = lineage_table(job.results, job.summary, args.rows)
    job.write(seeded=True, csv=serial.table_pieces(*table))
    if args.annotate:
        _annotate(job)
    if args.plot:
        _plot(job)
    return job.finish()


def _annotate(job: Run) -> None:
    from phylofy.cli import console
    from phylofy.report.export import nexus
    from phylofy.report.export.lineage_sets import annotated_trees

    trees, path = annotated_trees(job.results, job.summary), job.args.annotate
    console.write(nexus.nexus_pieces(trees), path)
    if job.summary.clades:
        first = " (of a posterior, the first usable one)" * bool(job.summary.posteriors)
        console.say("note", f"{path} has a tree for each usable clade{first}.")
    elif not job.single:
        console.say(
            "note", f"{path} has {_only(job)}, and on its tips the pooled rates too. {_PICK}"
        )
    for message in nexus.name_cautions(tree for tree, _ in trees.values()):
        console.say("warning", message)


def _plot(job: Run) -> None:
    from phylofy.cli import console
    from phylofy.hypotheses.tip_rates import branches_of
    from phylofy.report.figures.captioned import of_first
    from phylofy.report.figures.lineage_plots import clade_plots
    from phylofy.report.figures.tree_plot import tree_plots

    path, unit = job.args.plot, console.unit(job.args)
    if job.summary.clades:
        console.draw(clade_plots(job.summary.clades, unit), job.args)
        console.say("note", f"{path} has each clade's mean tip rate. For its tree, run one alone.")
        return
    assert job.first.lineages is not None
    plots = tree_plots(branches_of(job.first.lineages).answer, unit)
    console.draw(plots if job.single else of_first(plots, job.first), job.args)
    if not job.single:
        console.say("note", f"{path} has {_only(job)}. {_PICK}")


def _only(job: Run) -> str:
    return f"the first usable tree ({job.first.name}) with its own rates and shifts"
