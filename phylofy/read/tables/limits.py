"""How large a table may be. Each limit is checked before any cell is looked at."""

from collections.abc import Iterator

from phylofy.errors import PhylofyError

# As many as a sheet of Excel has.
MAX_ROWS = 2**20
# Each cell becomes a Python string, so these keep a table within a few GiB of memory.
MAX_CELLS = 20_000_000
MAX_TEXT_MIB = 128
MAX_WORKBOOK_MIB = 256


def check_size(place: str, rows: int = 0, cells: int = 0, text: int = 0, workbook: int = 0) -> None:
    """``text`` and ``workbook`` are unpacked bytes."""
    for size, limit, noun in (
        (rows, MAX_ROWS, "rows"),
        (cells, MAX_CELLS, "cells"),
        (text / 2**20, MAX_TEXT_MIB, "MiB of text"),
        (workbook / 2**20, MAX_WORKBOOK_MIB, "MiB of unpacked workbook"),
    ):
        if size > limit:
            raise PhylofyError(
                f"{place}: the table is past the limit of {limit:,} {noun}. Keep only the columns "
                "that you need, thin a covariate's rows, or give trees in place of their ages."
            )


def limited(chunks: Iterator[bytes], place: str) -> Iterator[bytes]:
    """A table's text, up to where it passes a limit."""
    rows = cells = size = 0
    for chunk in chunks:
        size += len(chunk)
        check_size(place, text=size)
        rows += chunk.count(b"\n")
        cells += len(chunk) - len(chunk.translate(None, b",;\t|\n"))
        check_size(place, rows, cells)
        yield chunk
