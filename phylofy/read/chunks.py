"""Taking the entries of a set a chunk at a time, which is how they are parsed and fitted."""

from collections.abc import Iterator

import numpy as np

from phylofy.errors import PhylofyError
from phylofy.read.entries import Entry, TreeText
from phylofy.trees.tree import Tree

# Chunks depend on the source alone, so results are the same on any number of workers.
CHUNK_TREES = 128
# Large trees come fewer to a chunk, which bounds a worker's memory.
_CHUNK_BYTES = 3 * 2**20
# The first are smaller, so that workers can share a small set too.
_FIRST_TREES = 48


def chunks(entries: Iterator[Entry], limit: int = CHUNK_TREES) -> Iterator[list[Entry]]:
    """The entries before a fault in the source still come out before its error."""
    chunk, size = [], 0
    try:
        for count, entry in enumerate(entries, start=1):
            chunk.append(entry)
            size += _size(entry)
            if len(chunk) >= min(limit, max(_FIRST_TREES, count / 2)) or size >= _CHUNK_BYTES:
                yield chunk
                chunk, size = [], 0
    except PhylofyError:
        if chunk:
            yield chunk
        raise
    if chunk:
        yield chunk


def _size(entry: Entry) -> int:
    """The length of its text, or about what that would be at 40 bytes for a tip and its node."""
    content = entry.content
    if isinstance(content, TreeText):
        return len(content.text)
    if isinstance(content, PhylofyError):
        return 0
    if isinstance(content, np.ndarray):
        return 40 * content.size
    return 40 * (content.n_tips if isinstance(content, Tree) else len(content))
