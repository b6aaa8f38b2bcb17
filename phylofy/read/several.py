"""Several sources on the command line, as the one mapping of clades that the readers take."""

import glob
import os
from collections.abc import Iterable, Sequence

from phylofy.r.host import Serialised
from phylofy.read.files import archives, paths, triage


def expanded(texts: Sequence[str]) -> list[str]:
    """Each source once, and ``*.tre`` as its files, since Windows' shells leave that undone."""
    sources = []
    for text in texts:
        literal = paths.split_path(text) or not {"*", "?"} & set(text)
        sources += [text] if literal else sorted(glob.glob(os.path.expanduser(text))) or [text]
    return list(dict.fromkeys(sources))


def named_sources(texts: Sequence[str]) -> str | dict[str, str]:
    """One source as it is; several by the names of their clades."""
    if len(texts) == 1:
        return texts[0]
    by_path = {_as_path(text): text for text in texts}
    return dict(zip(triage.clade_names(by_path), by_path.values(), strict=True))


def lone_name(source: object) -> str | None:
    """The name that one file, or one R object, would have as a clade among others."""
    if isinstance(source, Serialised):
        return source.name or None
    if not isinstance(source, str | os.PathLike):
        return None
    located = paths.split_path(os.fsdecode(source))
    return triage.stem(located[0].name) if located and located[0].is_file() else None


def _as_path(text: str) -> str:
    """A path whose stem is the clade's name: a file's own, or the name after a colon."""
    located = paths.split_path(text)
    if located and located[1] is None:
        return located[0].absolute().as_posix()
    above, colon, name = ("", ":", "stdin") if text == "-" else text.rpartition(":")
    return f"{triage.stem(above)}/{name}.x" if colon else text


def input_files(texts: Iterable[str | None]) -> list[str]:
    """The files that these sources or tables read, which no output may replace."""
    files = []
    for path, selector in filter(None, (paths.split_path(text) for text in texts if text)):
        files.append(str(path))
        if path.is_dir():
            inside = triage.data_files(archives.in_folder(path))
            any_of_them = selector or (path / "DESCRIPTION").exists()
            read = inside if any_of_them else triage.chosen(inside, None)
            files += [str(path / name) for name in read]
    return files
