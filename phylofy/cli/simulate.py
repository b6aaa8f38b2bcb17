"""``phylofy simulate``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments

SUMMARY = "simulate dated trees as Newick, or the waits between events"
USAGE = "--nu X --param lambda=1 (--tips N | --events N | --age T) [options]"
EXAMPLES = (
    "--nu 0.7 --param lambda=1 --tips 100 --seed 1 -o tree.nwk",
    "--rates linear-death --nu 0.75 --param mu=1 --events 40 --plot paths.png",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument
    add(
        "--nu",
        type=float,
        default=1.0,
        metavar="X",
        help="the fractional order, above 0 and at most 1 (1)",
    )
    add(
        "--param",
        action="append",
        default=[],
        metavar="lambda=1",
        help="a value for each of the family's parameters",
    )
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("--tips", type=int, metavar="N", help="a tree with N tips")
    size("--events", type=int, metavar="N", help="N waits")
    size(
        "--age",
        type=float,
        metavar="T",
        help="a tree of crown age T, or a death process watched until T",
    )
    add("--count", type=int, default=1, metavar="N", help="the number of replicates (1)")
    add("--n0", type=int, metavar="N", help="the starting population of a death process")
    add(
        "--max-events",
        type=int,
        default=1_000_000,
        metavar="N",
        help="where a run by --age is stopped (1,000,000)",
    )
    add("--seed", type=int, metavar="N", help="the random seed (by default, drawn and shown)")
    arguments.add_family(parser)
    arguments.add_output(parser, runs=False)


def run(args: Namespace) -> int:
    from phylofy.cli import console, settings
    from phylofy.models.builtin import DEATH_FAMILIES
    from phylofy.models.simulation import simulate
    from phylofy.report.simulated import simulated_pieces, simulated_record
    from phylofy.values import generator, seed_from, whole

    console.check_outputs(args)
    params = settings.assignments("--param", args.param)
    rates, seed = settings.family(args, params) or "yule", seed_from(args.seed)
    as_tree, rng = args.events is None and rates not in DEATH_FAMILIES, generator(seed)
    model = {"nu": args.nu, "params": params, "age": args.age, "n0": args.n0, "rng": rng}
    draw = partial(
        simulate, rates, **model, events=args.events, tips=args.tips, max_events=args.max_events
    )
    records = [
        simulated_record(draw(first_index=2 if as_tree else 1), number + 1, as_tree, rng)
        for number in range(whole("count", args.count, 1, 10**6))
    ]
    console.write(simulated_pieces(records, console.output_format(args), seed), args.output)
    if args.seed is None:
        console.say("seed", str(seed))
    if args.plot:
        from phylofy.report.set_plots import plot_paths

        events = args.events or (args.tips and args.tips - 1)
        console.draw(
            {
                "": partial(
                    plot_paths, rates, **model, events=events, unit=args.unit or "time units"
                )
            },
            args.plot,
        )
    return 0
