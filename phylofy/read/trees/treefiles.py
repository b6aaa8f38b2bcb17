"""The trees in Newick and Nexus files, one at a time and unparsed."""

import math
import re
from collections.abc import Iterator, Mapping

from phylofy.errors import DamagedFileError, shorten
from phylofy.read.entries import CutOff, Entry, TreeText
from phylofy.read.streams import decoded
from phylofy.read.trees.annotations import stated_ages
from phylofy.read.trees.damage import damage, is_cut_off, locate_damage
from phylofy.read.trees.lexing import (
    Statement,
    find_mark,
    statements,
    unquoted,
    without_comments,
    words,
)
from phylofy.read.trees.taxa import Taxa

_REMARK = re.compile(rb"\A(?:\s*(?:#|//)[^\n]*)+")
_CLOCK_RATE = re.compile(rb"[&,\s]clockrate\s*=\s*([^\s,\]]*)", re.IGNORECASE)
_WEIGHT = re.compile(rb"(?:\[\s*|\s)&w(?![a-z_])\s*=?([^\],&]*)", re.IGNORECASE)
_COMMAND = re.compile(rb"\s*(?:#nexus\s*)?(\w*)(.*)", re.IGNORECASE | re.DOTALL)
_CLOCK_NOTE = "branch lengths were divided by each tree's clock rate, to turn them into time."


def newick_entries(chunks: Iterator[bytes], file: str) -> Iterator[Entry | CutOff]:
    for statement in statements(chunks, file):
        if remark := _REMARK.match(statement.text):
            line = statement.line + remark[0].count(b"\n")
            statement = Statement(statement.text[remark.end() :], line, statement.ended)
        start = find_mark(statement.text, b"(")
        head = without_comments(statement.text if start < 0 else statement.text[:start])
        if start >= 0:
            # A name may stand before a tree, on its own line or on the tree's.
            name = head.strip().rpartition(b"\n")[2].rstrip(b"= \t")
            stray = re.search(rb"[)]|:\s*+[-+\d.eE]++\s*+,", head)
            if stray and not name.startswith((b"'", b'"')):
                yield Entry(
                    damage(file, statement.line, "a tree lacks its first '('. Add it."), file
                )
                continue
            name = b"" if re.fullmatch(rb"\d+\s+\d+", name) else name  # PHYLIP's counts
            yield tree_entry(statement, start, unquoted(name), file)
        elif head.strip() or _swallows_trees(statement):
            yield Entry(_not_a_tree(statement, file), file)


def nexus_entries(chunks: Iterator[bytes], file: str) -> Iterator[Entry | CutOff]:
    block, taxa, translate = b"", Taxa(), dict[str, str]()
    for statement in statements(chunks, file):
        start = find_mark(statement.text, b"(")
        head = without_comments(statement.text if start < 0 else statement.text[:start])
        command, rest = _COMMAND.findall(head)[0]
        command, among_trees = command.lower(), block in (b"", b"trees", b"smptrees")
        if command == b"begin" and start < 0:
            block, translate = rest.strip().lower(), {}
            taxa.begin_block()
        elif command in (b"end", b"endblock") and start < 0:
            block = b""
        elif command == b"taxlabels":
            taxa.labels(rest)
        elif command == b"title" and statement.ended:
            taxa.title(rest)
        elif command == b"link" and statement.ended:
            taxa.link(rest)
        elif command == b"translate" and among_trees and statement.ended:
            translate = _translation(statement, file)
        elif command in (b"tree", b"utree") and among_trees and (start >= 0 or not statement.ended):
            name = unquoted(rest.strip().lstrip(b"*").rstrip(b"=").strip())
            entry = tree_entry(statement, start, name, file, translate or taxa.current)
            yield entry.noting(*taxa.notes) if isinstance(entry, Entry) and not translate else entry
        elif _swallows_trees(statement) or (among_trees and _is_broken_tree(command, start)):
            yield Entry(_not_a_tree(statement, file), file)
        elif among_trees and not statement.ended and command and b"tree".startswith(command):
            yield CutOff(file, statement.line)


def tree_entry(
    statement: Statement,
    start: int,
    name: str,
    file: str,
    translate: Mapping[str, str] | None = None,
) -> Entry | CutOff:
    """The tree whose first bracket is at ``start`` in the statement."""
    if not statement.ended and is_cut_off(statement):
        return CutOff(file, statement.line)
    if start < 0:
        return Entry(_not_a_tree(statement, file), file)
    head = statement.text[:start]
    line = statement.line + head.count(b"\n")
    rate = _clock_rate(head, file, line)
    text = TreeText(statement.text[start:], file, line, translate, rate)
    notes = (_CLOCK_NOTE,) if rate != 1 else ()
    stated = stated_ages(text.text) if rate == 1 else ()
    place, weight = f"{file}, line {line}", _weight(head)
    if weight is not None and not 0 <= weight < math.inf:
        cause = "the tree's weight [&W] is not a number or fraction of 0 or more. Mend it there."
        return Entry(damage(file, line, cause), place, name)
    return Entry(text, place, name, notes, stated_ages=stated, weight=weight)


def _weight(head: bytes) -> float | None:
    """That of ``[&W 0.25]`` or ``[&W 1/4]``, and NaN if it is neither."""
    if not (match := _WEIGHT.search(head)):
        return None
    above, slash, below = match[1].partition(b"/")
    try:
        return float(above) / (float(below) if slash else 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _is_broken_tree(command: bytes, start: int) -> bool:
    return command in (b"tree", b"utree") or (
        start >= 0 and command not in (b"title", b"link", b"id")
    )


def _swallows_trees(statement: Statement) -> bool:
    """Whether a comment that never closes has hidden the rest of the file."""
    return not statement.ended and not is_cut_off(statement)


def _not_a_tree(statement: Statement, file: str) -> DamagedFileError:
    if b"[" in statement.text and _swallows_trees(statement):
        return locate_damage(statement.text, file, statement.line)
    text = shorten(" ".join(decoded(statement.text[:200]).split()), 40)
    return damage(file, statement.line, f"{text!r} is not a tree. Mend or remove it.")


def _clock_rate(head: bytes, file: str, line: int) -> float:
    match = _CLOCK_RATE.search(head)
    try:
        rate = float(match[1]) if match else 1.0
    except ValueError:
        rate = 0.0
    if not 0 < rate < float("inf"):
        raise damage(file, line, "the clock rate is not a positive number. Mend it there.")
    return rate


def _translation(statement: Statement, file: str) -> dict[str, str]:
    table: dict[str, str] = {}
    item: list[bytes] = []
    for word in [*words(_COMMAND.findall(without_comments(statement.text))[0][1]), b","]:
        if word != b",":
            item.append(word)
        elif item:
            key = unquoted(item[0])
            run_on = any(part.isdigit() or part.startswith(b"(") for part in item[2:-1])
            if len(item) < 2 or key in table or run_on or b"=" in item:
                offset = max(statement.text.find(item[-1] if len(item) < 3 else item[1]), 0)
                raise damage(
                    file,
                    statement.line + statement.text.count(b"\n", 0, offset),
                    f"the TRANSLATE entry {shorten(key)!r} is repeated or malformed. Give each "
                    "entry a key, a name and a comma, and end the table with a semicolon.",
                )
            table[key], item = " ".join(map(unquoted, item[1:])), []
    return table
