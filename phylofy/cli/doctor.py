"""``phylofy doctor``."""

import os
import sys
from argparse import Namespace

from phylofy.cli import arguments
from phylofy.errors import PhylofyError

SUMMARY = "check R, rpy2 and the R packages, and give the command that mends each"
USAGE = "[options]"
EXAMPLES = ("", "--json")


def configure(parser: arguments.Parser) -> None:
    arguments.add_output(parser, plot=False, runs=False)
    parser.add_argument(
        "--python", action="store_true", help="print only the path of the Python that runs phylofy"
    )


def run(args: Namespace) -> int:
    if args.python:  # the R package asks this of the command, to start the same Python
        if args.json or args.csv or args.output:
            raise PhylofyError("--python prints only a path. Leave out the other flags.")
        sys.stdout.buffer.write(os.fsencode(os.path.abspath(sys.executable)) + b"\n")
        return 0

    from phylofy.cli import console
    from phylofy.r.doctor import doctor
    from phylofy.report.text import Section, as_text

    console.check_outputs(args)
    checks = doctor()
    if console.output_format(args) != "text":
        console.write_listing("checks", [vars(check) for check in checks], args)
        return 0
    rows = [[check.name, "ok" if check.ok else "missing", check.detail] for check in checks]
    remedies = dict.fromkeys(f"{check.remedy}\n" for check in checks if check.remedy)
    table = Section(
        "R is needed only for package:dataset sources, cross-checks and the R package.",
        (),
        ["part", "state", "detail"],
        rows,
        "lll",
    )
    console.write([as_text([table]), ("\n" if remedies else ""), *remedies], args.output)
    return 0
