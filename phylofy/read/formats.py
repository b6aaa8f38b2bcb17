"""Telling a file's format from its content, and handing it to the right reader."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO

from phylofy.errors import PhylofyError
from phylofy.read import packages, r_objects
from phylofy.read.dendropy_trees import nexml_trees
from phylofy.read.entries import CutOff, Entry
from phylofy.read.kinds import container_kind, text_kind
from phylofy.read.options import Reading
from phylofy.read.r_values import parse_r_data
from phylofy.read.streams import decoded, joined, reading, text_chunks, whole_content
from phylofy.read.tables import read_table
from phylofy.read.traces import trace_entries
from phylofy.read.treefiles import newick_entries, nexus_entries


def file_entries(
    handle: IO[bytes], place: str, selector: str | None, options: Reading
) -> Iterable[Entry | CutOff]:
    kind = container_kind(handle, place)
    if kind == "r":
        return r_entries(whole_content(handle, place), place, selector, options)
    if kind in ("zip", "workbook"):
        raise PhylofyError(
            f"{place}: it is a zip archive or a workbook. Unpack it, or save the sheet as CSV."
        )
    if kind == "tar":
        datasets = packages.tarball_datasets(whole_content(handle, place), place)
        return package_entries(datasets, place, selector, options)
    if selector is not None:
        raise PhylofyError(
            f"{place}: only R data files and packages take a name after a colon. "
            "Use --tree for one tree of a set, or --column for a table."
        )
    return _text_entries(text_chunks(handle, place, options.encoding), place, options)


def r_entries(
    content: bytes, place: str, selector: str | None, options: Reading
) -> list[Entry | CutOff]:
    found = r_objects.candidates(parse_r_data(content, place))
    selector = "$".join(filter(None, (selector, options.column))) or None
    return list(r_objects.candidate_entries(r_objects.choose(found, selector, place), place))


def package_entries(
    datasets: packages.Datasets, place: str, selector: str | None, options: Reading
) -> list[Entry | CutOff]:
    name, rest = packages.split_selector(datasets, selector, place)
    with reading(place):
        content = datasets[name]()
    return list(file_entries(io.BytesIO(content), f"{place}:{name}", rest, options))


def _text_entries(chunks: Iterator[bytes], file: str, options: Reading) -> Iterable[Entry | CutOff]:
    first = b""
    for chunk in chunks:
        first += chunk
        if len(first) > 2**16:
            break
    if not first.strip():
        raise PhylofyError(f"{file}: it is empty. Give a file with a tree or a table of times.")
    if b"\0" in first[:200]:
        raise PhylofyError(f"{file}: it is binary data. Give a tree, a table or an R data file.")
    kind, chunks = text_kind(first[: 2**18]), chain([first], chunks)
    if kind == "nexus":
        return nexus_entries(chunks, file)
    if kind == "newick":
        return newick_entries(chunks, file)
    if kind == "trace":
        return trace_entries(chunks, file, options.column)
    text = joined(chunks, file)
    if kind == "xml":
        return [Entry(tree, file, tree.name) for tree in nexml_trees(text, file)]
    return [
        Entry(read_table(decoded(text), file, options.input, options.column, options.decimal), file)
    ]
