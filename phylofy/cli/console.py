"""Results to standard output or a file; warnings and progress to standard error."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from phylofy.display import Record
from phylofy.read.several import input_files
from phylofy.report.export import serial
from phylofy.report.export.files import atomic, check_destinations, reporting_failure
from phylofy.report.figures import canvas
from phylofy.report.text import Section, as_text, printable
from phylofy.version import __version__


def say(label: str, message: str) -> None:
    print(f"{label}: {printable(message)}", file=sys.stderr)


def check_outputs(args: Namespace) -> None:
    outputs = [path for path in (args.output, args.plot, args.annotate) if path not in (None, "-")]
    if outputs:
        typed = _typed_inputs(args)
        check_destinations(outputs, input_files(typed), reads_stdin="-" in typed)
    if args.plot is not None:
        canvas.format_of(args.plot)


def _typed_inputs(args: Namespace) -> list[str]:
    """Every argument that may name a file to read."""
    covariates = [text.partition("=")[2] for text in args.covariate]
    return [
        *args.sources,
        *covariates,
        *filter(None, (args.species, args.sampling, args.clades, args.groups)),
    ]


def output_format(args: Namespace) -> str:
    """``json``, ``csv`` or ``text``: as flagged, or else as the output's name suggests."""
    if args.json or args.csv:
        return "json" if args.json else "csv"
    suffix = os.path.splitext(args.output or "")[1].lower()
    return suffix[1:] if suffix in (".json", ".csv") else "text"


def write(pieces: Iterable[str], path: str | None) -> None:
    if path in (None, "-"):
        with reporting_failure("standard output"):
            sys.stdout.writelines(pieces)
            sys.stdout.flush()
        return
    with atomic(str(path)) as handle:
        handle.writelines(piece.encode(errors="backslashreplace") for piece in pieces)


def write_listing(key: str, rows: list[Record], args: Namespace) -> None:
    """Rows that are not about trees, in the format asked for."""
    kind, header, cells = output_format(args), list(rows[0]), [list(row.values()) for row in rows]
    if kind == "json":
        text = (
            serial.as_json({"schema": serial.SCHEMA, "version": __version__, key: rows}, 1) + "\n"
        )
    elif kind == "csv":
        text = serial.csv_lines([header, *cells])
    else:
        text = as_text([Section(header=header, rows=cells, align="l" * len(header))])
    write([text], args.output)


def draw(plots: Mapping[str, Callable[[Any], Any]], path: str) -> None:
    image = canvas.rendered(canvas.figure_of(plots.values()), canvas.format_of(path))
    with atomic(path) as handle:
        handle.write(image)


def unit(args: Namespace) -> str:
    return args.unit or canvas.DEFAULT_UNIT
