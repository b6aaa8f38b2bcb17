"""Handing one file to the reader of its format.

Only the readers of Newick and Nexus are imported at the start, which is then quicker.
"""

from collections.abc import Iterable
from typing import IO

from phylofy.errors import PhylofyError
from phylofy.read.entries import Item
from phylofy.read.files.kinds import container_kind, sniffed
from phylofy.read.options import Reading
from phylofy.read.streams import joined, text_chunks, whole_content
from phylofy.read.trees.logs import recognised, report_entries
from phylofy.read.trees.traces import trace_entries
from phylofy.read.trees.treefiles import newick_entries, nexus_entries


def file_entries(
    handle: IO[bytes], place: str, selector: str | None, options: Reading
) -> Iterable[Item]:
    kind = container_kind(handle, place)
    if kind == "r":
        return r_entries(whole_content(handle, place), place, selector, options)
    if kind == "workbook":
        from phylofy.read.files.other_formats import workbook_entries

        return workbook_entries(whole_content(handle, place), place, selector, options)
    if kind != "text":
        raise PhylofyError(f"{place}: it is an archive within archives. Unpack it.")
    if selector is not None:
        raise PhylofyError(
            f"{place}: only R data, workbooks, folders and archives take a name after a colon. "
            "Use --tree for one tree of a set, or --column for a table."
        )
    return _text_entries(handle, place, options)


def _text_entries(handle: IO[bytes], file: str, options: Reading) -> Iterable[Item]:
    kind, chunks = sniffed(text_chunks(handle, file, options.encoding), file)
    report, chunks = recognised(chunks)
    if report:
        return report_entries(report, chunks, file)
    if kind == "nexus":
        return nexus_entries(chunks, file)
    if kind == "newick":
        return newick_entries(chunks, file)
    if kind == "trace":
        return trace_entries(chunks, file, options.column)
    from phylofy.read.files.other_formats import text_entries

    return text_entries(kind, joined(chunks, file), file, options)


def r_entries(content: bytes, place: str, selector: str | None, options: Reading) -> list[Item]:
    from phylofy.read.r_data.r_objects import object_entries

    return object_entries(content, place, selector, options)
