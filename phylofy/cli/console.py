"""Results to standard output or a file; warnings and progress to standard error."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable

from phylofy.display import Record
from phylofy.errors import PhylofyError
from phylofy.read.several import input_files
from phylofy.report.export import serial
from phylofy.report.export.files import atomic, check_destinations, reporting_failure
from phylofy.report.figures import canvas, panels, saving
from phylofy.report.text import Section, as_text, printable
from phylofy.values import whole
from phylofy.version import __version__


def say(label: str, message: str) -> None:
    print(f"{label}: {printable(message)}", file=sys.stderr)


def check_outputs(args: Namespace) -> None:
    outputs = [path for path in (args.output, args.plot, args.annotate) if path not in (None, "-")]
    if outputs:
        typed = _typed_inputs(args)
        check_destinations(outputs, input_files(typed), reads_stdin="-" in typed)
    if args.plot is not None:
        saving.format_of(args.plot)
        saving.size_of(args.size)
        if args.dpi is not None:
            whole("--dpi", args.dpi, 30, 4800)
    elif args.panel or args.size or args.dpi is not None:
        raise PhylofyError("--panel, --size and --dpi describe a figure. Add --plot FILE.")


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


def draw(plots: panels.Plots, args: Namespace) -> None:
    """Write the figure that the flags describe, and print its caption."""
    drawn, size = panels.chosen(plots, args.panel), saving.size_of(args.size)
    image = saving.image_of(drawn, saving.format_of(args.plot), size, args.dpi)
    with atomic(args.plot) as handle:
        handle.write(image.content)
    say("caption", image.caption)
    if len(plots) > 1 and not args.panel:
        say("note", f"--panel draws any of these alone: {', '.join(plots)}.")
    for message in image.warnings:
        say("warning", f"{args.plot}: {message}")


def unit(args: Namespace) -> str:
    return args.unit or canvas.DEFAULT_UNIT
