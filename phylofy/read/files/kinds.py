"""Telling a file's format from its content."""

import re
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import IO

from phylofy.errors import DamagedFileError, PhylofyError
from phylofy.read.r_data.r_values import OBJECT_MAGIC, WORKSPACE_MAGIC
from phylofy.read.streams import reading, unpacked
from phylofy.read.tables.limits import limited
from phylofy.read.trees.lexing import without_comments

_NEXUS = re.compile(rb"\s*(?:#nexus|begin\s+\w+\s*;|u?tree\s+[^\s(=]+\s*=)", re.IGNORECASE)
_TREE_START = re.compile(
    rb"\(\s*\(|\([^(),:\n]*:\s*[-+.\d][^(),\n]*,|^[ \t]*\([^()]*[,(]", re.MULTILINE
)
# What stands on the line before a tree in a table's row, or after it.
_ROW_BEFORE = re.compile(rb'\S.*\t\s*"?\s*$|[,;]\s*"\s*$')
_ROW_AFTER = re.compile(rb';"?(?:\t+[^\s(]|(?<="),)')
_OWN_TABLE = re.compile(rb"[\w,]*\bj,[\w,]*\bcensored\b|wait\n\d\S{9}")


def container_kind(handle: IO[bytes], place: str) -> str:
    """``r``, ``tar``, ``zip``, ``workbook`` or ``text``."""
    with reading(place):
        head = unpacked(handle).read(512)
    if head.startswith(WORKSPACE_MAGIC + OBJECT_MAGIC) and head[:5] not in (b"A\n2\n1", b"A\n3\n1"):
        return "r"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        names = set(open_zip(handle, place).namelist())
        return "workbook" if names & {"[Content_Types].xml", "META-INF/manifest.xml"} else "zip"
    return "tar" if head[257:262] == b"ustar" else "text"


def open_zip(handle: IO[bytes], place: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(unpacked(handle))
    except (zipfile.BadZipFile, OSError, EOFError, NotImplementedError, UnicodeError) as error:
        raise DamagedFileError(
            f"{place}: the zip archive or workbook is damaged ({error}). Fetch it again, or save "
            "the sheet as CSV."
        ) from None


def sniffed(chunks: Iterator[bytes], file: str) -> tuple[str, Iterator[bytes]]:
    """The kind of the text (nexus, newick, trace, xml, json or table), and all its chunks."""
    first = b""
    for chunk in chunks:
        first += chunk
        if len(first) > 2**16:
            break
    if not first.strip():
        raise PhylofyError(f"{file}: it is empty. Give a file with a tree or a table of times.")
    if b"\0" in first[:200]:
        raise PhylofyError(f"{file}: it is binary data. Give a tree, a table or an R data file.")
    kind, whole = _text_kind(first[: 2**18]), chain([first], chunks)
    # What phylofy wrote opens at any size.
    return kind, limited(whole, file) if kind == "table" and not _OWN_TABLE.match(first) else whole


def _text_kind(head: bytes) -> str:
    if head.lstrip().startswith(b"<"):
        return "xml"
    if re.match(rb'\s*\{\s*"', head):
        return "json"
    if re.search(rb"(?im)^[ \t]*(?:#nexus|begin\s+(?:smp)?trees\s*;)", head):
        return "nexus"
    if _NEXUS.match(bare := without_comments(head)):
        return "nexus"
    bare = re.sub(rb"(?m)^[ \t]*#.*|\A\s*/\*(?s:.*?)\*/", b"", bare)
    if not (tree := _TREE_START.search(bare)):
        hidden = head.lstrip().startswith((b"(", b"[")) and _TREE_START.search(head)
        return "newick" if hidden or _is_one_bracket(bare.strip()) else "table"
    start = bare.index(b"(", tree.start())
    before = bare[bare.rfind(b"\n", 0, start) + 1 : start][-200:]
    line = bare[start:].partition(b"\n")[0]
    headed = b"\t" in bare[:start].strip().partition(b"\n")[0]
    in_row = _ROW_BEFORE.search(before) or _ROW_AFTER.search(line) or headed
    return "trace" if in_row or before.strip() == b'"' else "newick"


def _is_one_bracket(text: bytes) -> bool:
    """A tree of one tip, as opposed to a table whose heading is a unit in brackets."""
    unquoted = re.sub(rb"'[^']*'", b"", text)
    return text.startswith(b"(") and unquoted.find(b";") == len(unquoted) - 1
