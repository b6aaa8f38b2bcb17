"""The flags that commands share. Nothing slow is imported here, so that --help is quick."""

import argparse
from typing import Any

Parser = argparse.ArgumentParser
FORMULA_FLAGS = ("--m", "--q", "--rate", "--inverse")


class _Sources(argparse.Action):
    """``source`` is what the readers take, and ``sources`` lists each as it was typed."""

    def __call__(self, parser: Parser, args: argparse.Namespace, texts: Any, *_: Any) -> None:
        from phylofy.read.several import expanded, named_sources

        args.sources = expanded(texts)
        args.source = named_sources(args.sources)


def add_source(parser: Parser) -> None:
    parser.add_argument(
        "source",
        nargs="+",
        action=_Sources,
        metavar="SOURCE",
        help="a file, folder or zip, - for standard input, package:dataset, file.rda:object or "
        "example:NAME; several are read as clades",
    )
    add = parser.add_argument_group("trees").add_argument
    add(
        "--burnin",
        type=float,
        default=0,
        metavar="X",
        help="skip a share (0.1) or a count (100) of trees",
    )
    add("--thin", type=int, default=1, metavar="N", help="keep every Nth tree after the burn-in")
    add("--tree", metavar="N", help="use one tree of a set, by its number from 1 or its name")
    add(
        "--drop",
        action="append",
        default=[],
        metavar="TIP",
        help="remove a tip; repeat, or separate by commas",
    )
    add(
        "--clade",
        action="append",
        default=[],
        metavar="TIP,TIP",
        help="keep the smallest clade with these tips",
    )
    add(
        "--clades",
        metavar="TABLE",
        help="cut each tree into the clades of a table with the columns tip and clade",
    )
    add("--prune-extinct", action="store_true", help="remove tips that end before the present")
    add("--stem", action="store_true", help="count the root edge as a first wait")
    add("--scale", type=float, default=1.0, metavar="X", help="multiply every time by X")
    add(
        "--tolerance",
        type=float,
        default=1e-3,
        metavar="X",
        help="share of the height by which tips may differ (0.001)",
    )
    add("--reader", choices=("phylofy", "dendropy"), default="phylofy", help="the Newick parser")
    _add_table_flags(parser)


def _add_table_flags(parser: Parser) -> None:
    add = parser.add_argument_group("tables of numbers").add_argument
    add(
        "--input",
        choices=("ages", "waits", "events"),
        default="ages",
        help="what the numbers are (ages)",
    )
    add("--column", metavar="NAME", help="the column to read, by heading or number")
    add("--by", metavar="NAME", help="the column that tells trees or clades apart, or none")
    add(
        "--n0",
        type=int,
        metavar="N",
        help="the starting population of a death process watched in part",
    )
    add(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help="the decimal mark, where it is ambiguous",
    )
    add(
        "--encoding",
        metavar="NAME",
        help="the text encoding, if it is not Unicode or Western European",
    )


def add_family(parser: Parser, title: str = "rate family") -> None:
    add = parser.add_argument_group(title).add_argument
    add(
        "--rates",
        metavar="NAME",
        help="yule, linear-death, sublinear-death, exp-shift, geometric, exp-product, "
        "power or logistic",
    )
    add(
        "--case",
        type=int,
        choices=(1, 2),
        help="ln rate = m(theta) + q(j) (1), or m(theta) q(j) (2)",
    )
    add("--m", metavar="EXPR", help="m as a formula in theta, such as 'log(theta)'")
    add("--q", metavar="EXPR", help="q as a formula in j, such as 'log(j)'")
    add("--inverse", metavar="EXPR", help="theta as a formula in m (by default, found numerically)")
    add(
        "--rate",
        metavar="EXPR",
        help="any rate as a formula in j and named parameters, such as 'a*j^b'",
    )
    add("--start", action="append", default=[], metavar="a=1", help="starting values for --rate")
    add(
        "--bounds",
        action="append",
        default=[],
        metavar="a=LOW,HIGH",
        help="limits of a parameter; one may be empty",
    )


def add_fitting(parser: Parser, methods: bool = True) -> None:
    add_family(parser)
    add = parser.add_argument_group("fitting").add_argument
    if methods:
        add(
            "--method",
            choices=("all", "ml", "ls", "residual"),
            default="all",
            help="all runs those that apply",
        )
        add(
            "--level",
            type=float,
            default=0.95,
            metavar="X",
            help="the level of the intervals (0.95)",
        )
        add(
            "--bootstrap",
            type=int,
            default=0,
            metavar="N",
            help="add bootstrap intervals from N replicates",
        )
    else:
        parser.set_defaults(method="ml", level=0.95, bootstrap=0)
    add("--fix", action="append", default=[], metavar="nu=1", help="hold a parameter at a value")
    add_first_index(add)
    add_ties(add)


def add_first_index(add: Any) -> None:
    add(
        "--first-index",
        type=int,
        metavar="N",
        help="j of the first wait (by default, the lineages alive)",
    )


def add_ties(add: Any) -> None:
    add(
        "--ties",
        choices=("round", "drop"),
        default="round",
        help="treat ties as rounded ages, or leave them out",
    )
    add("--resolution", type=float, metavar="D", help="the step to which ages were rounded")


def add_comparison(parser: Parser) -> Any:
    add = parser.add_argument_group("comparison").add_argument
    add(
        "--sampling",
        type=float,
        default=1.0,
        metavar="FRACTION",
        help="the share of the clade's species in the tree",
    )
    add(
        "--simulations",
        type=int,
        default=199,
        metavar="N",
        help="trees for the test (199); 0 judges by AIC alone",
    )
    return add


def add_output(
    parser: Parser, *, tables: bool = True, plot: bool = True, runs: bool = True
) -> None:
    group = parser.add_argument_group("output")
    parser.set_defaults(json=False, csv=False, plot=None, unit=None, seed=None, jobs=1)
    if tables:
        formats = group.add_mutually_exclusive_group()
        formats.add_argument("--json", action="store_true", help="write JSON")
        formats.add_argument("--csv", action="store_true", help="write CSV")
    group.add_argument(
        "-o", "--output", metavar="FILE", help="write to a file and not to standard output"
    )
    if plot and tables:
        group.add_argument("--plot", metavar="FILE", help="draw a figure: .png, .svg or .pdf")
    if plot:
        group.add_argument(
            "--unit", metavar="NAME", help="the unit of time for the figures' axes, such as Myr"
        )
    if runs:
        group.add_argument(
            "--seed", type=int, metavar="N", help="the random seed (by default, drawn and recorded)"
        )
        group.add_argument(
            "--jobs", type=int, default=1, metavar="N", help="processes to use; -1 for every core"
        )
