"""From an entry's text to its tree, singly or a chunk at a time."""

from phylofy.errors import PhylofyError
from phylofy.read.entries import Entry, TreeText
from phylofy.read.options import Reading
from phylofy.read.trees.dendropy_trees import parse_with_dendropy
from phylofy.read.trees.newick import parse_newick, parse_together
from phylofy.trees.times import Data
from phylofy.trees.tree import Tree
from phylofy.values import Array, copy_with


def parsed_content(entry: Entry, options: Reading) -> Tree | Data | Array:
    content = entry.content
    if isinstance(content, PhylofyError):
        raise content
    if isinstance(content, TreeText):
        parse = parse_newick if options.reader == "phylofy" else parse_with_dendropy
        return parse(content, entry.name)
    if isinstance(content, Tree) and content.name != entry.name:
        return copy_with(content, name=entry.name)
    return content


def parsed_chunk(chunk: list[Entry], options: Reading) -> list[Entry]:
    """The entries with trees in place of their text; or as they were, if any text has a fault."""
    texts = [(e.content, e.name) for e in chunk if isinstance(e.content, TreeText)]
    if options.reader != "phylofy" or not 1 < len(texts) == len(chunk):
        return chunk
    if (trees := parse_together(texts)) is None:
        return chunk
    return [entry.changed(content=tree) for tree, entry in zip(trees, chunk, strict=True)]
