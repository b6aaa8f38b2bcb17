"""One tree's Newick text to flat arrays, by whole-string and array operations alone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
import orjson

from phylofy.data.tree import MAX_TIPS, Tree
from phylofy.errors import PhylofyError
from phylofy.read.damage import locate_damage
from phylofy.read.lexing import spans, unquoted
from phylofy.read.streams import decoded
from phylofy.values import Array

_MARKS = b"(),:"
_OPEN, _CLOSE, _COMMA, _COLON = _MARKS
_NOT_MARKS = bytes(set(range(256)) - set(_MARKS))
_MARKS_TO_COMMAS = bytes.maketrans(_MARKS, b",,,,")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]"))
_PLACEHOLDER = re.compile("\x01([0-9]+)\x01")


@dataclass(frozen=True)
class TreeText:
    """A tree not yet parsed: its text from the first bracket, without the semicolon."""

    text: bytes
    file: str
    line: int
    translate: Mapping[str, str] | None = None
    clock_rate: float = 1.0


class _MalformedError(Exception):
    """The quick scan found a fault; `locate_damage` finds where."""


def parse_newick(source: TreeText, name: str) -> Tree:
    try:
        text, quoted = _bare(source.text)
        marks = text.translate(None, _NOT_MARKS) + b";"
        _check_size(marks)
        # Field k is the text just before mark k.
        fields = text.translate(_MARKS_TO_COMMAS, b"\n").split(b",")
        codes = np.frombuffer(marks, np.uint8)
        opens, colons = codes == _OPEN, codes == _COLON
        ends = (~(opens | colons)).nonzero()[0]
        parent = _parents(marks, opens, codes == _CLOSE, ends)
        length = np.full(len(ends), np.nan)
        length[colons[ends - 1]] = _lengths(list(compress(fields, b"\0" + colons.tobytes())))
        if b"".join(compress(fields, opens.tobytes())).strip():
            raise _MalformedError
    except _MalformedError:
        raise locate_damage(source.text, source.file, source.line) from None
    names_tip = (opens[:-1] | (codes[:-1] == _COMMA)) & ~opens[1:]
    labels = _labels(b",".join(compress(fields, b"\0" + names_tip.tobytes())), quoted)
    return finished_tree(parent, length, labels, source, name)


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


def _check_size(marks: bytes) -> None:
    if len(marks) > MAX_TIPS and (marks.count(b",") >= MAX_TIPS or len(marks) > 8 * MAX_TIPS):
        raise PhylofyError(
            f"the tree is over the limit of {MAX_TIPS:,} tips. Split it into clades first."
        )


def _parents(marks: bytes, opens: Array, closes: Array, ends: Array) -> Array:
    """Each comma or closing bracket ends a node, so the nodes come in postorder."""
    depth = (opens.view(np.int8) - closes.view(np.int8)).cumsum(dtype=np.int32)
    level = depth[ends - 1]
    misplaced = b")(" in marks or b":(" in marks or b"::" in marks
    if misplaced or marks[0] != _OPEN or depth[-1] or level[:-1].min() < 1:
        raise _MalformedError
    # Within a level, siblings are neighbours, and the last is followed by their parent.
    order = level[:-1].astype(np.min_scalar_type(level.max())).argsort(kind="stable")
    last = closes[ends[order]]
    parent = np.full(len(ends), -1)
    parent[order] = (order[last] + 1)[last.cumsum() - last]
    return parent


def _lengths(fields: list[bytes]) -> Array:
    """A JSON parser reads 17-digit numbers several times faster than float(), and as exactly."""
    joined = b",".join(fields)
    try:
        numbers = (
            None if joined.translate(None, b"0123456789.eE+-, ") else orjson.loads(b"[%b]" % joined)
        )
    except orjson.JSONDecodeError:  # JSON has no .5 or 1.
        numbers = None
    try:
        lengths = np.fromiter(numbers or map(float, fields), float, len(fields))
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
