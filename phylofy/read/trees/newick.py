"""Newick text to flat arrays, by whole-string and array operations alone."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import orjson

from phylofy.errors import PhylofyError
from phylofy.read.entries import TreeText
from phylofy.read.streams import decoded
from phylofy.read.trees.damage import locate_damage
from phylofy.read.trees.lexing import MAPPED_BRANCH, mapped_times, spans, unquoted
from phylofy.trees.tree import MAX_TIPS, Tree
from phylofy.values import Array

_MARKS = b"(),:\0"
_OPEN, _CLOSE, _COMMA, _COLON, _END = _MARKS
_MARKS_TO_COMMAS = bytes.maketrans(_MARKS, b",,,,,")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]"))
_PLACEHOLDER = re.compile("\x01([0-9]+)\x01")


class _MalformedError(Exception):
    """The quick scan found a fault; `locate_damage` finds where."""


def parse_newick(source: TreeText, name: str) -> Tree:
    try:
        return _scan([(source, name)])[0]
    except _MalformedError:
        raise locate_damage(source.text, source.file, source.line) from None


def parse_together(sources: Sequence[tuple[TreeText, str]]) -> list[Tree] | None:
    """Several named trees in one scan, which is faster for small ones. None if any has a fault."""
    try:
        return _scan(sources)
    except (_MalformedError, PhylofyError):
        return None


def _scan(sources: Sequence[tuple[TreeText, str]]) -> list[Tree]:
    texts, quoted = zip(*(_bare(source.text) for source, _ in sources), strict=True)
    fields = _Fields(b"".join(map(_terminated, texts)))
    opens, colons = fields.marks == _OPEN, fields.marks == _COLON
    ends = (~(opens | colons)).nonzero()[0]
    parent = _parents(fields.marks, ends)
    length = np.full(len(ends), np.nan)
    length[colons[ends - 1]] = _lengths(fields.joined(_following(colons)), int(colons.sum()))
    if fields.joined(opens & (fields.sizes > 1)).replace(b",", b"").strip():
        raise _MalformedError
    names_tip = _following(opens | (fields.marks == _COMMA)) & ~opens
    names, roots = fields.joined(names_tip), (parent < 0).nonzero()[0]
    node_runs = pairwise([0, *(roots + 1).tolist()])
    name_runs = pairwise(
        [0, *(fields.sizes * names_tip).cumsum(dtype=np.int32)[ends[roots]].tolist()]
    )
    trees = []
    for (a, b), (c, d), words, named in zip(node_runs, name_runs, quoted, sources, strict=True):
        own = parent[a:b] - a
        own[-1] = -1
        trees.append(finished_tree(own, length[a:b], _labels(names[c : d - 1], words), *named))
    return trees


class _Fields:
    """Text cut after each mark: field k is the text just before mark k."""

    def __init__(self, text: bytes) -> None:
        self._text = np.frombuffer(text.translate(_MARKS_TO_COMMAS), np.uint8)
        at = (self._text == _COMMA).nonzero()[0]
        self.marks = np.frombuffer(text, np.uint8)[at]
        self.sizes = np.diff(at.astype(np.int32), prepend=np.int32(-1))

    def joined(self, chosen: Array) -> bytes:
        """The chosen fields, with commas between them."""
        return self._text[chosen.repeat(self.sizes)][:-1].tobytes() if chosen.any() else b""


def _following(chosen: Array) -> Array:
    return np.append(False, chosen[:-1])


def finished_tree(
    parent: Array, length: Array, labels: list[str], source: TreeText, name: str
) -> Tree:
    """Apply what the file around the tree says: its TRANSLATE table and clock rate."""
    named = map(source.translate.get, labels, labels) if source.translate else labels
    if source.clock_rate != 1:
        with np.errstate(over="ignore"):
            length = length / source.clock_rate
    return Tree(parent, length, tuple(named), name=name)


def _bare(text: bytes) -> tuple[bytes, list[str]]:
    """The text without comments, and with a numbered placeholder for each quoted word."""
    if b"\0" in text or b"\1" in text:
        raise _MalformedError
    if b"'" not in text:
        brackets = text.translate(None, _NOT_BRACKETS) if b"[" in text or b"]" in text else b""
        bare = b"".join(text.replace(b"]", b"[").split(b"[")[::2]) if brackets else text
        if b'"' not in bare and brackets == b"[]" * (len(brackets) // 2):
            return bare, []
    parts, quoted, position = [], list[str](), 0
    for start, end in spans(text):
        if end < 0:
            raise _MalformedError
        parts.append(text[position:start])
        if not text.startswith(b"[", start):
            parts.append(b"\1%d\1" % len(quoted))
            quoted.append(unquoted(text[start:end]))
        position = end
    bare = b"".join([*parts, text[position:]])
    if b"]" in bare or re.search(rb"""[(,]\s*['"]""", bare):
        raise _MalformedError
    return bare, quoted


def _terminated(text: bytes) -> bytes:
    if b"{" in text:
        text = MAPPED_BRANCH.sub(_summed, text)
    # A tip and its node need five marks, so more than eight a tip is a tree too large as well.
    if len(text) > MAX_TIPS and (
        text.count(b",") >= MAX_TIPS or sum(map(text.count, _MARKS)) > 8 * MAX_TIPS
    ):
        raise PhylofyError(
            f"the tree is over the limit of {MAX_TIPS:,} tips. Split it into clades first."
        )
    if not text.lstrip().startswith(b"("):
        raise _MalformedError
    return text.replace(b"\n", b"") + bytes([_END])


def _summed(branch: re.Match[bytes]) -> bytes:
    try:
        return b":%r" % math.fsum(mapped_times(branch[1]))
    except (ValueError, OverflowError):
        raise _MalformedError from None


def _parents(marks: Array, ends: Array) -> Array:
    """Each comma, closing bracket or end of a tree ends a node, so the nodes come in postorder."""
    opens, closes, colons = marks == _OPEN, marks == _CLOSE, marks == _COLON
    level = (opens.view(np.int8) - closes.view(np.int8)).cumsum(dtype=np.int32)[ends - 1]
    roots = marks[ends] == _END
    misplaced = (closes[:-1] & opens[1:]) | (colons[:-1] & (opens | colons)[1:])
    if misplaced.any() or level.min() < 0 or not np.array_equal(level == 0, roots):
        raise _MalformedError
    # Within a level, siblings are neighbours, and the last is followed by their parent.
    order = level.astype(np.min_scalar_type(level.max())).argsort(kind="stable")
    order = order[np.count_nonzero(roots) :]
    last = closes[ends[order]]
    parent = np.full(len(ends), -1)
    parent[order] = (order[last] + 1)[last.cumsum() - last]
    return parent


def _lengths(joined: bytes, count: int) -> Array:
    """A JSON parser reads 17-digit numbers several times faster than float(), and as exactly."""
    try:
        numbers = (
            [] if joined.translate(None, b"0123456789.eE+-, ") else orjson.loads(b"[%b]" % joined)
        )
    except orjson.JSONDecodeError:  # JSON has no .5 or 1.
        numbers = []
    try:
        lengths = np.fromiter(numbers or map(float, joined.split(b",")), float, count)
    except ValueError:
        raise _MalformedError from None
    if b"_" in joined or np.isinf(lengths).any():
        raise _MalformedError
    return lengths


def _labels(joined: bytes, quoted: list[str]) -> list[str]:
    labels = decoded(joined).split(",")
    if b" " in joined or b"\t" in joined:
        labels = [label.strip() for label in labels]
    if quoted:
        labels = [_PLACEHOLDER.sub(lambda match: quoted[int(match[1])], label) for label in labels]
    return labels
