"""The flags for sources and outputs. Nothing slow is imported here, so that --help is quick."""

import argparse
from typing import Any

Parser = argparse.ArgumentParser


class _Sources(argparse.Action):
    """``source`` is what the readers take, and ``sources`` lists each as it was typed."""

    def __call__(self, parser: Parser, args: argparse.Namespace, texts: Any, *_: Any) -> None:
        from phylofy.read.several import expanded, named_sources

        args.sources = expanded(texts)
        args.source = named_sources(args.sources)


def add_source(parser: Parser, **unusual: Any) -> None:
    """``unusual`` are argparse's options for SOURCE, where a command does not take the usual."""
    usual: dict[str, Any] = {
        "nargs": "+",
        "help": "a file, folder or zip, - for standard input, package:dataset, file.rda:object or "
        "example:NAME; several are read as clades",
    }
    parser.add_argument("source", action=_Sources, metavar="SOURCE", **usual | unusual)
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
        help="cut each tree into the clades of a table of tips and clades, or of BAMM's sampling "
        "file; TABLE:tip=COLUMN,clade=COLUMN picks the columns",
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


def _add_figure_flags(add: Any) -> None:
    add(
        "--plot", metavar="FILE", help="draw a figure and print its caption: .png, .svg, .pdf, .tif"
    )
    add(
        "--panel",
        action="append",
        metavar="NAME",
        help="draw only this panel, such as rates or ltt; repeat, or separate by commas",
    )
    add(
        "--size",
        metavar="WxH",
        help="the figure's size in mm, cm or in, such as 85x60mm, or a width alone",
    )
    add("--dpi", type=int, metavar="N", help="dots per inch of a .png or .tif (300)")


def add_output(
    parser: Parser, *, tables: bool = True, plot: bool = True, runs: bool = True
) -> None:
    group = parser.add_argument_group("output")
    parser.set_defaults(json=False, csv=False, plot=None, unit=None, seed=None, jobs=1)
    parser.set_defaults(panel=[], size=None, dpi=None)
    if tables:
        formats = group.add_mutually_exclusive_group()
        formats.add_argument("--json", action="store_true", help="write JSON")
        formats.add_argument("--csv", action="store_true", help="write CSV")
    group.add_argument(
        "-o", "--output", metavar="FILE", help="write to a file and not to standard output"
    )
    if plot and tables:
        _add_figure_flags(group.add_argument)
    if plot:
        group.add_argument(
            "--unit",
            metavar="NAME",
            help="the tree's unit of time, such as Myr: for figures, the verdict and covariates",
        )
    if runs:
        group.add_argument(
            "--seed",
            type=int,
            metavar="N",
            help="the random seed (by default from the data; to simulate or bootstrap, drawn)",
        )
        group.add_argument(
            "--jobs", type=int, default=1, metavar="N", help="processes to use; -1 for every core"
        )
