"""``phylofy study``."""

from __future__ import annotations

from argparse import SUPPRESS, Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING

from phylofy.cli import arguments, model_arguments
from phylofy.errors import PhylofyError

if TYPE_CHECKING:
    from phylofy.studies.design import Design
    from phylofy.studies.result import Study

SUMMARY = "simulate and refit, to see what data of a given size can show"
USAGE = "(SOURCE | --param lambda=1 --tips N,N) [--model NAME] [options]"
EXAMPLES = (
    "--case 1 --m 'log(theta)' --q 'log(j)' --param theta=0.5 --nu 0.5 --events 30 --replicates 50",
    "example:yule --model birth-death --tips 30,120 --replicates 20 --plot study.png",
    "--model birth-death --param lambda=1,mu=0.5 --tips 50 --fit drawn,yule --replicates 20 --csv",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group(
        "what to draw (by default, as in the fit to SOURCE)"
    ).add_argument
    model_arguments.add_model(add, "the fractional process of --rates")
    add("--nu", type=float, metavar="X", help="the fractional order (with no tree, 1)")
    add("--param", action="append", default=[], metavar="lambda=1", help="the true parameters")
    add("--tips", action="append", metavar="N,N", help="trees of each of these sizes")
    add("--events", action="append", metavar="N,N", help="or these numbers of waits")
    add("--age", type=float, metavar="T", help="the crown age, or how long deaths are watched")
    model_arguments.add_sampling(add)
    add("--replicates", type=int, metavar="N", help="of each size (1,000; with --power, 100)")
    add(
        "--max-events",
        type=int,
        default=1_000_000,
        metavar="N",
        help="where a run by --age is stopped (1,000,000)",
    )
    _add_analysis(parser)
    arguments.add_output(parser)
    arguments.add_source(
        parser,
        nargs="*",
        default=SUPPRESS,
        help="one tree, in any form that fit takes, whose fit gives the truth and the size",
    )
    model_arguments.add_fitting(parser)
    model_arguments.add_history(parser)
    model_arguments.add_family(parser)


def _add_analysis(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("what to ask of each replicate").add_argument
    add(
        "--fit",
        action="append",
        metavar="A,B",
        help="the models or families to fit; drawn is the one that is drawn (drawn)",
    )
    add("--power", action="store_true", help="also run compare, and count its answers")
    add("--simulations", type=int, metavar="N", help="with --power, as in compare (199)")
    add(
        "--rows",
        choices=("estimates", "power", "failures", "replicates"),
        help="the table to write as CSV (estimates; with --power, power)",
    )


def run(args: Namespace) -> int:
    from phylofy.cli import console
    from phylofy.cli.progress import Stages
    from phylofy.hypotheses.candidates import DEFAULT_SIMULATIONS
    from phylofy.parallel import Workers
    from phylofy.studies.running import planned, replicate_count, run_study
    from phylofy.values import seed_from

    console.check_outputs(args)
    if not args.power and (args.simulations is not None or args.rows == "power"):
        raise PhylofyError("--simulations and --rows power go with --power. Add it.")
    if args.rows and console.output_format(args) != "csv":
        raise PhylofyError("--rows chooses the table of a CSV. Add --csv.")
    count, design = replicate_count(args.replicates, args.power), _design(args)
    simulations = DEFAULT_SIMULATIONS if args.simulations is None else args.simulations
    fit, seed = _joined(args.fit), seed_from(args.seed)
    loop = planned(design, fit, args.method, simulations if args.power else None, seed)
    total = count * len(design.sizes)
    stage = Stages()
    with Workers(args.jobs) as workers, stage("replicates", total) as advance:
        study = run_study(loop, count, workers, advance)
    console.write(_pieces(study, args), args.output)
    if args.seed is None and console.output_format(args) == "csv":
        console.say("seed", str(seed))
    if args.plot:
        from phylofy.report.figures.study_plots import study_plots

        console.draw(study_plots(study), args)
    for message in study.warnings:
        console.say("warning", message)
    return 0


def _joined(repeated: list[str] | None) -> str | None:
    return ",".join(repeated) if repeated else None


def _design(args: Namespace) -> Design:
    from phylofy.cli import console, settings
    from phylofy.cli.assignments import assignments
    from phylofy.fitting.problem import FitOptions
    from phylofy.models.described import names_in
    from phylofy.read.loading import only_entry
    from phylofy.read.options import Reading
    from phylofy.read.pipeline import times_of
    from phylofy.studies.design import Design, checked_sizes, like_tree

    n0 = args.n0
    if not args.sources:
        args.source, args.n0 = None, None  # it is the drawn population, and nothing is read
    params, fixed = assignments("--param", args.param), assignments("--fix", args.fix)
    # The truth stands in only for a start that is not given, which would otherwise flatter it.
    starts = assignments("--start", args.start)
    known = params | fixed | starts
    if args.birth is not None:
        used = (*names_in(args.birth, "t"), *names_in(args.death or "0", "t"))
        args.start = [
            f"{name}={value!r}"
            for name, value in params.items()
            if name in used and name not in starts
        ] + args.start
    assumptions, reading, tables = settings.inputs(args, one_model=True)
    if not args.sources and (reading != Reading() or args.stem_age is not None):
        raise PhylofyError("the options that read a tree need one. Give it, or leave them out.")
    options = FitOptions(
        rates=settings.family(args, known),
        model=settings.model(args),
        fixed=fixed,
        level=args.level,
        bootstrap=args.bootstrap,
        ties=args.ties,
        resolution=args.resolution,
        assumptions=assumptions,
    )
    tips = checked_sizes("--tips", _joined(args.tips), 3)
    events = checked_sizes("--events", _joined(args.events), 1)
    design = Design(
        options, params, args.nu, tips, events, args.age, n0, args.first_index, args.max_events
    )
    if not args.sources:
        return design
    entry = only_entry(args.source, reading)
    data = times_of(entry, reading)
    for message in data.warnings:
        console.say("warning", f"{data.name}: {message}")
    for table in tables:
        console.say("note", str(table))
    return like_tree(design, data, entry.clade)


def _pieces(study: Study, args: Namespace) -> Iterable[str]:
    from phylofy.cli import console
    from phylofy.report.export import serial
    from phylofy.report.tables.study_sections import study_sections
    from phylofy.report.text import as_text
    from phylofy.studies.result import table_of
    from phylofy.version import __version__

    kind = console.output_format(args)
    if kind == "json":
        head = {"schema": serial.SCHEMA, "version": __version__, "seed": study.seed}
        return [serial.as_json(head | {"study": study.to_dict()}, 1), "\n"]
    if kind == "csv":
        rows = args.rows or ("power" if args.power else "estimates")
        return serial.table_pieces(*table_of(study, rows))
    return [as_text(study_sections(study))]
