"""The formats that are read whole: workbooks, data frames, tables, JSON and XML."""

from dataclasses import replace
from typing import Any

from phylofy.read.entries import Entry
from phylofy.read.files.table_sources import sheet
from phylofy.read.options import Reading
from phylofy.read.streams import decoded
from phylofy.read.tables import frames, own_formats
from phylofy.read.tables.time_lists import table_entries, text_table_entries
from phylofy.read.trees import phyloxml
from phylofy.read.trees.dendropy_trees import nexml_trees


def workbook_entries(
    content: bytes, place: str, selector: str | None, options: Reading
) -> list[Entry]:
    table, column = sheet(content, place, selector, options.decimal)
    return table_entries(table, replace(options, column=column or options.column))


def frame_entries(frame: Any, options: Reading) -> list[Entry]:
    return table_entries(frames.pandas_table(frame, "the table", options.decimal), options)


def text_entries(kind: str, text: bytes, file: str, options: Reading) -> list[Entry]:
    if kind == "json":
        return own_formats.json_entries(decoded(text), file, options)
    if kind == "table":
        return text_table_entries(decoded(text), file, options)
    if phyloxml.is_phyloxml(text):
        return phyloxml.phyloxml_entries(decoded(text), file)
    return [Entry(tree, file, tree.name) for tree in nexml_trees(text, file)]
