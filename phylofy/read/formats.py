"""Handing one file to the reader of its format."""

from collections.abc import Iterable
from dataclasses import replace
from typing import IO

from phylofy.errors import PhylofyError
from phylofy.read import frames, own_formats, phyloxml
from phylofy.read.dendropy_trees import nexml_trees
from phylofy.read.entries import Entry, Item
from phylofy.read.kinds import container_kind, sniffed
from phylofy.read.options import Reading
from phylofy.read.r_objects import r_entries
from phylofy.read.streams import decoded, joined, text_chunks, whole_content
from phylofy.read.table_sources import pick
from phylofy.read.tables import table_entries, text_table_entries
from phylofy.read.traces import trace_entries
from phylofy.read.treefiles import newick_entries, nexus_entries


def file_entries(
    handle: IO[bytes], place: str, selector: str | None, options: Reading
) -> Iterable[Item]:
    kind = container_kind(handle, place)
    if kind == "r":
        return r_entries(whole_content(handle, place), place, selector, options)
    if kind == "workbook":
        sheets = frames.sheets(whole_content(handle, place), place, options.decimal)
        name, column = pick(sheets, selector, place, "sheets")
        return table_entries(sheets[name], replace(options, column=column or options.column))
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
    if kind == "nexus":
        return nexus_entries(chunks, file)
    if kind == "newick":
        return newick_entries(chunks, file)
    if kind == "trace":
        return trace_entries(chunks, file, options.column)
    text = joined(chunks, file)
    if kind == "json":
        return own_formats.json_entries(decoded(text), file, options)
    if kind == "table":
        return text_table_entries(decoded(text), file, options)
    if phyloxml.is_phyloxml(text):
        return phyloxml.phyloxml_entries(decoded(text), file)
    return [Entry(tree, file, tree.name) for tree in nexml_trees(text, file)]
