"""Which of the files in a folder or an archive hold trees, and what each clade is called."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from phylofy.errors import PhylofyError
from phylofy.read.entries import distinct
from phylofy.read.files.archives import Member
from phylofy.read.files.kinds import container_kind, sniffed
from phylofy.read.r_data.r_values import parse_r_data
from phylofy.read.streams import composed, text_chunks, whole_content
from phylofy.read.trees.logs import recognised, report_entries
from phylofy.read.trees.treefiles import nexus_entries

_PACKED = re.compile(r"(?:\.tar)?\.(?:gz|bz2|xz|zst)$", re.IGNORECASE)
_NO_DATA = re.compile(
    r"(?:^|/)(?:\.(?!\./)|~\$|__MACOSX/|(?:readme|licen[cs]e|copying|citation|manifest)(?![a-z])[^/]*$)"
    r"|(?:^|/)thumbs\.db$|[-_]licen[cs]e(?:\.txt)?$|~$"
    r"|\.(?:md|rst|pdf|docx?|rtf|html?|png|jpe?g|svg|tiff?|eps|ya?ml|toml|ini|r|rmd|rproj|py|ipynb|sh)$",
    re.IGNORECASE,
)
_TREE_SUFFIX = re.compile(
    r"\.(?:tre|trees?|treefile|t|nwk|newick|nw|new|nhx|nex|nexus|nxs|phyloxml|nexml|rda|rdata|rds|zip)$",
    re.IGNORECASE,
)


def data_files(members: Mapping[str, Member]) -> dict[str, Member]:
    """Without what is plainly no data, in the order of their names with 2 before 10."""

    def order(path: str) -> list[str]:
        return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.casefold()), path]

    return {path: members[path] for path in sorted(members, key=order) if not _NO_DATA.search(path)}


def chosen(files: Mapping[str, Member], encoding: str | None) -> list[str]:
    """The files with trees; or the tables, if there are no trees."""
    held = {path: _holding(path, member, encoding) for path, member in files.items()}
    wanted = "trees" if "trees" in held.values() else "table"
    return [path for path in files if held[path] == wanted]


def _holding(path: str, member: Member, encoding: str | None) -> str:
    """``trees``, ``table`` or ``other``. A file named as a tree is one, however broken."""
    named_so = bool(_TREE_SUFFIX.search(_PACKED.sub("", path)))
    try:
        with member() as handle:
            kind = container_kind(handle, path)
            if kind == "r":
                from phylofy.read.r_data import r_search

                found = r_search.candidates(parse_r_data(whole_content(handle, path), path))
                return "trees" if any(c.rank < r_search.Rank.TIMES for c in found) else "table"
            if kind != "text":
                return "table" if kind == "workbook" else "trees"
            kind, chunks = sniffed(text_chunks(handle, path, encoding), path)
            report, chunks = recognised(chunks)
            if report:
                return "trees" if next(report_entries(report, chunks, path), None) else "other"
            if kind == "nexus":  # it may be an alignment
                return "trees" if next(nexus_entries(chunks, path), None) else "other"
            if kind == "xml":
                return (
                    "trees" if re.search(rb"(?i)phyloxml|nexml", next(chunks)[:9999]) else "other"
                )
    except PhylofyError:
        return "trees" if named_so else "other"
    return "table" if kind in ("table", "json") and not named_so else "trees"


def clade_names(paths: Collection[str]) -> list[str]:
    """Each file's stem. Where stems are the same, as much more of the path as tells them apart."""
    names = {path: stem(path) for path in paths}
    folders = {path: PurePosixPath(path).parent.name for path in paths}
    for longer in (
        lambda path: folders[path] if len(set(names.values())) == 1 else "",
        lambda path: folders[path] and f"{folders[path]}/{stem(path)}",
        lambda path: path,
    ):
        counts = Counter(names.values())
        tried = {path: name if counts[name] == 1 else longer(path) for path, name in names.items()}
        if all(tried.values()) and len(set(tried.values())) == len(tried):
            return list(tried.values())
    return distinct(names.values())


def stem(path: str) -> str:
    return composed(PurePosixPath(_PACKED.sub(".x" if ".tar." in path else "", path)).stem)
