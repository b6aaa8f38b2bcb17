"""Comments, quotes and statements: the syntax that Newick and Nexus share."""

import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from phylofy.read.streams import check_size, decoded, drained

# Groups repeat as (?>(?:...)*) because (?:...)*+ matches wrongly before Python 3.11.5.
# A quote opens only at the start of a word, so Cook's_petrel needs none.
_WORD_START = rb"(?<![^\s(),\]=;*])"
_QUOTED = _WORD_START + rb"""(?:'(?>(?:[^'\n]|'')*)'|"[^"\n]*+")"""
# A comment with none inside it. An annotation's quoted values may hold brackets.
_COMMENT = rb"""\[&(?>(?:[^\[\]"]++|(?<=[={,])"[^"\n]*+"|")*)\]|\[[^\[\]]*+\]"""
_SPAN = re.compile(_QUOTED + b"|" + _COMMENT + rb"|\[")
# phytools writes a branch as the time spent in each state, :{A,0.5:B,1.2}
MAPPED_BRANCH = re.compile(rb":\s*\{([^{}()]*)\}")
_BRACKET = re.compile(rb"[\[\]]")


@dataclass(frozen=True)
class Statement:
    """Text up to a semicolon, and the line it starts on. ``ended`` is false if none came."""

    text: bytes
    line: int
    ended: bool = True


def comment_end(text: bytes, start: int) -> int:
    """The position after the comment that opens at ``start``, or -1 if it never closes."""
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == b"[" else -1
        if not depth:
            return bracket.end()
    return -1


def spans(text: bytes) -> Iterator[tuple[int, int]]:
    """Where each comment and quoted word starts and ends; an open comment ends at -1."""
    position = 0
    while position >= 0 and (match := _SPAN.search(text, position)):
        position = comment_end(text, match.start()) if match[0] == b"[" else match.end()
        yield match.start(), position


@cache
def _run_until(mark: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"""(?:[^%s\['"]++|%s|%s|['"])*""" % (re.escape(mark), _COMMENT, _QUOTED))


def find_mark(text: bytes, mark: bytes, start: int = 0) -> int:
    """The first ``mark`` outside comments and quotes, or -1."""
    while start >= 0 and (run := _run_until(mark).match(text, start)) and run.end() < len(text):
        if text.startswith(mark, run.end()):
            return run.end()
        start = comment_end(text, run.end())
    return -1


def without_comments(text: bytes) -> bytes:
    if b"[" not in text:
        return text
    parts, position = [], 0
    for start, end in spans(text):
        if text.startswith(b"[", start):
            parts.append(text[position:start])
            position = end if end >= 0 else len(text)
    return b" ".join([*parts, text[position:]])


def mapped_times(states: bytes) -> list[float]:
    return [float(state.partition(b",")[2]) for state in states.split(b":")]


def words(text: bytes) -> list[bytes]:
    """The words and commas of text without comments. Quoted words keep their quotes."""
    return re.findall(_QUOTED + rb"|,|[^\s,]+", text)


def unquoted(word: bytes) -> str:
    quote = word[:1]
    if len(word) > 1 and quote in b"'\"" and word.endswith(quote):
        word = word[1:-1].replace(quote * 2, quote)
    return decoded(word)


def statements(chunks: Iterator[bytes], place: str) -> Iterator[Statement]:
    """Split a stream of whole lines at its semicolons."""
    parts: list[bytes] = []
    line, held, wanted = 1, 0, 0
    for chunk in chunks:
        parts.append(chunk)
        held += len(chunk)
        check_size(held, place)
        # Waiting for the text to double keeps the cost linear when one tree spans many chunks.
        if held >= wanted:
            rest, line = yield from _split(drained(parts), line)
            parts, held, wanted = [rest], len(rest), 2 * len(rest)
    rest, line = yield from _split(drained(parts), line)
    if rest.strip():
        yield _statement(rest, line, ended=False)


def _split(text: bytes, line: int) -> Generator[Statement, None, tuple[bytes, int]]:
    start = 0
    while (end := text.find(b";", start)) >= 0:
        body = text[start:end]
        if b"'" in body or b'"' in body or _brackets_differ(body):
            if (end := find_mark(text, b";", start)) < 0:
                break
            body = text[start:end]
        yield _statement(body, line)
        first, last = body.find(b"\n"), body.rfind(b"\n")
        line += body.count(b"\n", first, last + 1)
        start = end + 1
    return text[start:], line


def _brackets_differ(text: bytes) -> bool:
    codes = np.frombuffer(text, np.uint8)  # several times faster than bytes.count
    return np.count_nonzero(codes == ord("[")) != np.count_nonzero(codes == ord("]"))


def _statement(text: bytes, line: int, ended: bool = True) -> Statement:
    body = text.lstrip()
    return Statement(body, line + text.count(b"\n", 0, len(text) - len(body)), ended)
