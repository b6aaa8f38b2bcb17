"""A file, a folder or an archive as a source; and several sources as the clades of one."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from phylofy.errors import PhylofyError, attempt, counted, listing
from phylofy.read.entries import Failure, Item, Source, clade_items
from phylofy.read.files import archives, packages, triage
from phylofy.read.files.archives import Member
from phylofy.read.files.formats import file_entries
from phylofy.read.options import Reading

# A download may hold a zip of tarballs. An archive that holds itself must end somewhere.
_MAX_NESTING = 3


def of_clades(place: str, sources: Mapping[str, Source | PhylofyError], *notes: str) -> Source:
    """One bad source ends nothing: it is an entry with its error."""

    def entries() -> Iterator[Item]:
        taken = set(sources)
        for name, source in sources.items():
            if isinstance(source, PhylofyError):
                yield Failure(source, place, clade=name)
            else:
                yield from clade_items(_lazily(source), name, source.place, taken)

    inner = (note for s in sources.values() if isinstance(s, Source) for note in s.notes)
    return Source(place, "clades", entries, (*notes, *inner))


def _lazily(source: Source) -> Iterator[Item]:
    yield from source.entries()


@dataclass(frozen=True)
class Opener:
    """Archives stay open until ``stack`` closes. ``depth`` counts the archives around a file."""

    options: Reading
    stack: ExitStack
    depth: int = 0

    def file(self, file: Member, place: str, title: str, selector: str | None = None) -> Source:
        def entries() -> Iterator[Item]:
            with file() as handle:
                yield from file_entries(handle, place, selector, self.options)

        members = (
            archives.in_archive(file, place, self.stack) if self.depth < _MAX_NESTING else None
        )
        if members is None:
            return Source(place, selector or title, entries)
        inner = Opener(self.options, self.stack, self.depth + 1)
        if packages.is_package(members):
            return inner._dataset(packages.tarball_datasets(members), place, selector)
        return inner._collection(members, place, ":", selector)

    def folder(self, folder: Path, selector: str | None) -> Source:
        if packages.is_package_folder(folder):
            return self._dataset(packages.folder_datasets(folder), str(folder), selector)
        return self._collection(archives.in_folder(folder), str(folder), "/", selector)

    def _dataset(self, datasets: packages.Datasets, place: str, selector: str | None) -> Source:
        name, rest = packages.split_selector(datasets, selector, place)
        return self.file(datasets[name], f"{place}:{name}", name, rest)

    def _collection(
        self, members: Mapping[str, Member], place: str, joint: str, selector: str | None
    ) -> Source:
        files = triage.data_files(members)
        if selector is not None:
            by_file = {PurePosixPath(path).name: member for path, member in members.items()}
            known = named(files) | packages.by_name(by_file)
            in_full = by_file | dict(members)
            return self._dataset(in_full if selector in in_full else known, place, selector)
        paths = triage.chosen(files, self.options.encoding)
        others = sorted(files.keys() - set(paths))
        if not paths:
            only = f", only {listing(others)}" if others else ""
            raise PhylofyError(f"{place}: it holds no data files{only}. Give trees or tables.")
        passed = f"{counted(len(others), 'file')} with no tree in {place}: {listing(others)}"
        notes = (f"passed over {passed}.",) if others else ()
        sources = {
            name: attempt(self.file, files[path], f"{place}{joint}{path}", name)
            for name, path in zip(triage.clade_names(paths), paths, strict=True)
        }
        if len(sources) > 1:
            return of_clades(place, sources, *notes)
        (only_one,) = sources.values()
        if isinstance(only_one, PhylofyError):
            raise only_one
        return Source(only_one.place, only_one.title, only_one.entries, notes + only_one.notes)


def named(files: Mapping[str, Member]) -> dict[str, Member]:
    return dict(zip(triage.clade_names(files), files.values(), strict=True))
