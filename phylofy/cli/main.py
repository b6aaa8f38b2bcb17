"""The ``phylofy`` program."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from phylofy.cli import (
    compare,
    crosscheck,
    datasets,
    diagnose,
    doctor,
    fit,
    lineages,
    report,
    simulate,
    study,
    times,
)
from phylofy.cli.model_arguments import FORMULA_FLAGS, set_absent_flags
from phylofy.cli.repeats import Parser
from phylofy.errors import PhylofyError
from phylofy.report.text import printable
from phylofy.version import __version__

COMMANDS = (
    compare,
    report,
    lineages,
    fit,
    diagnose,
    times,
    simulate,
    study,
    crosscheck,
    datasets,
    doctor,
)
_EXAMPLES = """examples:
  phylofy compare tree.nwk --species 120
  phylofy fit tree.nwk --model birth-death --species 120
  phylofy report run.trees --burnin 0.1 -o report.html

Each command has its own --help."""


def build_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = Parser(
        prog="phylofy",
        description=(
            "How fast did a clade split, did that change, did it come in bursts, and can you "
            "believe it?"
        ),
        epilog=_EXAMPLES,
        formatter_class=layout,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"phylofy {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], module.SUMMARY
        command = commands.add_parser(
            name,
            help=summary,
            usage=f"phylofy {name} {module.USAGE}",
            description=f"{summary[0].upper()}{summary[1:]}.\n\nexamples:\n"
            + "\n".join(f"  phylofy {name} {example}".rstrip() for example in module.EXAMPLES),
            formatter_class=layout,
            allow_abbrev=False,
        )
        set_absent_flags(command)
        command.set_defaults(annotate=None, rows=None)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str]) -> int:
    """Exit 0 on success, 1 where a check fails, 2 on bad input and 130 on Ctrl-C."""
    try:
        parser = build_parser()
        args = parser.parse_args(_with_formulas_attached(argv))
        if "run" not in args:
            parser.print_help()
            return 2
        args.argv = list(argv)
        return args.run(args)
    except PhylofyError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 2
    except MemoryError:
        print("error: out of memory. Use --thin, a smaller tree or fewer --jobs.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130


def _with_formulas_attached(argv: Sequence[str]) -> list[str]:
    """argparse would take a formula such as ``-log(j)`` for a flag."""
    joined: list[str] = []
    for word in argv:
        if joined and joined[-1] in FORMULA_FLAGS and not word.startswith("--"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def run() -> NoReturn:
    # The matrices are small, and starting a thread for each core costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Once it has freed a block this large, glibc stops handing back the memory of each array.
    bytes(2**24)
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main(sys.argv[1:])
    except BrokenPipeError:  # the reader has all that it wanted
        status = 0
    try:
        sys.stdout.flush()
    except OSError:  # it is dealt with already, and Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # spares the interpreter a last search for cycles
    sys.exit(status)
