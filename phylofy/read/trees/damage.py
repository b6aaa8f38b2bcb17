"""Saying where and how a tree's text is broken. Speed does not matter here."""

import math
import re

from phylofy.errors import DamagedFileError, shorten
from phylofy.read.streams import decoded
from phylofy.read.trees.lexing import MAPPED_BRANCH, Statement, mapped_times, spans

_FIELD = re.compile(rb"([^(),:]*)([(),:]|\Z)")
_ANOTHER_TREE = re.compile(rb";[ \t]*\n\s*\S|[)\d][ \t]*\n\s*(?:\(|u?tree\s)", re.IGNORECASE)


def damage(file: str, line: int, cause: str) -> DamagedFileError:
    return DamagedFileError(f"{file}, line {line}: {cause}")


def locate_damage(text: bytes, file: str, line: int) -> DamagedFileError:
    position, cause = _first_fault(text)
    near = " ".join(decoded(text[max(0, position - 20) : position + 20]).split())
    line += text.count(b"\n", 0, position)
    return damage(file, line, f"{cause}, near {near!r}. Mend the tree there, or export it again.")


def is_cut_off(statement: Statement) -> bool:
    """Whether the text that ends a file is the start of one tree, and no more than that."""
    masked, open_comment = _masked(statement.text)
    unfinished = open_comment >= 0 or masked.count(b"(") > masked.count(b")") or b"(" not in masked
    unfinished = unfinished or masked.rstrip().endswith(b":")
    unmasked = statement.text[open_comment:] if open_comment >= 0 else b""
    return unfinished and not _ANOTHER_TREE.search(masked + unmasked)


def _masked(text: bytes) -> tuple[bytes, int]:
    """The text with comments blanked and quoted words made plain; where a comment stays open."""
    masked = bytearray(text)
    for start, end in spans(text):
        if end < 0:
            return bytes(masked[:start]), start
        masked[start:end] = (b" " if text.startswith(b"[", start) else b"q") * (end - start)
    return MAPPED_BRANCH.sub(_as_length, bytes(masked)), -1


def _as_length(branch: re.Match[bytes]) -> bytes:
    try:
        mapped_times(branch[1])
    except ValueError:
        return b":" + re.sub(rb"[,:]", b" ", branch[0][1:])
    return b":0".ljust(len(branch[0]))


def _first_fault(text: bytes) -> tuple[int, str]:
    masked, open_comment = _masked(text)
    if open_comment >= 0:
        return open_comment, "a comment opens with '[' and never closes"
    if stray := re.search(rb"[\0\1]", text) or re.search(rb"""\]|(?<=[(,])\s*+['"]""", masked):
        kind = {b"]": "a ']' closes no comment", b"'": "a quote never closes"}
        return stray.start(), kind.get(stray[0][-1:].replace(b'"', b"'"), "there is binary data")
    depth, previous = 0, b""
    for match in _FIELD.finditer(masked):
        field, mark = match[1].replace(b"\n", b"").strip(), match[2]
        if previous and not depth and mark in (b"(", b",", b")"):
            return match.start(2), "text follows the tree's last ')', so a '(' or ';' is missing"
        if previous == b":" and not _is_length(field):
            return match.start(), f"the branch length {shorten(decoded(field))!r} is not a number"
        if mark == b"(" and (field or previous in (b")", b":")):
            return match.start(2), "a comma is missing before '('"
        if mark == previous == b":":
            return match.start(2), "a branch has two lengths"
        depth += (mark == b"(") - (mark == b")")
        previous = mark
    return len(text.rstrip()), f"the tree ends with {depth} '(' still open"


def _is_length(field: bytes) -> bool:
    try:
        return b"_" not in field and not math.isinf(float(field))
    except ValueError:
        return False
