"""``phylofy simulate``."""

from argparse import Namespace
from functools import partial

from phylofy.cli import arguments, model_arguments

SUMMARY = "simulate dated trees as Newick, or the waits between events"
USAGE = "[--model NAME] --param lambda=1 (--tips N | --events N | --age T) [options]"
EXAMPLES = (
    "--model birth-death --param lambda=0.3,mu=0.1 --sampling 0.6 --tips 100 --seed 1",
    "--nu 0.7 --param lambda=1 --tips 100 --seed 1 -o tree.nwk",
    "--rates linear-death --nu 0.75 --param mu=1 --events 40 --plot paths.png",
)


def configure(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("common options").add_argument
    model_arguments.add_model(add, "the fractional process of --rates")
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
        help="a value for each parameter",
    )
    add("--tips", type=int, metavar="N", help="a tree with N tips")
    add("--events", type=int, metavar="N", help="N waits")
    add(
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
    model_arguments.add_sampling(add, tables=False)
    arguments.add_output(parser, runs=False)
    model_arguments.add_history(parser, fitting=False)
    model_arguments.add_family(parser)
    model_arguments.add_parameters(parser.add_argument_group("formulas").add_argument, fix=False)


def run(args: Namespace) -> int:
    from phylofy.cli import console, settings
    from phylofy.models.catalogue import DEFAULT_RATES
    from phylofy.models.rate_families.builtin import is_death_process
    from phylofy.models.simulation import Size, simulated, simulation_assumptions
    from phylofy.report.export.simulated import simulated_pieces, simulated_result
    from phylofy.values import generator, seed_from, whole

    console.check_outputs(args)
    params, seed = settings.assignments("--param", args.param), seed_from(args.seed)
    rates, model = settings.family(args, params) or DEFAULT_RATES, settings.model(args)
    as_tree, rng = args.events is None and not is_death_process(rates), generator(seed)
    assumptions = simulation_assumptions(
        args.sampling,
        args.species,
        args.scheme,
        args.shift_ages,
        args.shifting,
        args.mass_extinction,
    )
    size = Size(args.events, args.tips, args.age, args.n0, 2 if as_tree else 1, args.max_events)
    draw = partial(simulated, rates, model, assumptions, args.nu, params, size, rng)
    results = [
        simulated_result(draw(), number + 1, as_tree, rng)
        for number in range(whole("count", args.count, 1, 10**6))
    ]
    console.write(simulated_pieces(results, console.output_format(args), seed), args.output)
    if args.seed is None:
        console.say("seed", str(seed))
    if args.plot:
        from phylofy.report.figures.ltt_plot import plot_ltt
        from phylofy.report.figures.panels import Panel
        from phylofy.report.figures.set_plots import plot_paths
        from phylofy.trees.times import BranchingTimes

        events, unit = args.events or (args.tips and args.tips - 1), args.unit or "time units"
        if model is None and not (args.shift_ages or args.mass_extinction):
            plot = partial(
                plot_paths,
                rates,
                nu=args.nu,
                params=params,
                age=args.age,
                n0=args.n0,
                rng=rng,
                events=events,
                unit=unit,
            )
        else:
            first = BranchingTimes(results[0].branching_times, name=results[0].name)
            plot = partial(plot_ltt, first, unit=unit)
        console.draw({"paths" if plot.func is plot_paths else "ltt": Panel(plot)}, args)
    return 0
