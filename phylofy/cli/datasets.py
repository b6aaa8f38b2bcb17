"""``phylofy datasets``."""

from argparse import Namespace

from phylofy.cli import arguments

SUMMARY = "list what can be loaded from the examples, an R package or an R data file"
USAGE = "[PACKAGE] [options]"
EXAMPLES = ("", "ape", "laser_2.4-1.tar.gz")


def configure(parser: arguments.Parser) -> None:
    parser.add_argument(
        "package",
        nargs="?",
        metavar="PACKAGE",
        help="an installed R package, or the path of a data file, tarball or folder",
    )
    arguments.add_output(parser, plot=False, runs=False)


def run(args: Namespace) -> int:
    from phylofy.cli import console
    from phylofy.errors import PhylofyError
    from phylofy.read.contents import datasets

    args.sources = [args.package]
    console.check_outputs(args)
    rows = [{"source": source, "contents": text} for source, text in datasets(args.package).items()]
    if not rows:
        raise PhylofyError(
            f"{args.package}: it holds no trees or times. Try another package or file."
        )
    console.write_listing("datasets", rows, args)
    return 0
